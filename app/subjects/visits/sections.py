"""What the pages show of one area's visits or testing."""

import math
from collections.abc import Sequence

import pandas as pd

from app.blocks import Block, Chart, Notice, Row, Tile
from app.blocks.activity import activity_of
from app.blocks.flags import day_of, flag_labels
from app.blocks.outpatient import is_outpatient, renamed
from app.blocks.seasons import seasons_sentences, turn_words
from app.blocks.view import View
from app.blocks.words import as_of, capitalised, counted
from app.subjects.visits.charts import trend_chart, trend_seasons_chart
from app.subjects.visits.compute import POSITIVITY, VISITS, VOLUME, WEEKLY_RULES
from app.subjects.visits.maps import LEAST_TESTS, trend_shade
from app.subjects.visits.signals import NAMES, Signal, current_row, data_end, illness, signal_of
from app.subjects.visits.words import cautions, direction_leads, level_sentence, reasons, trend_sentence, turn
from indicators.trends.direction import Way

_WINDOW = counted(WEEKLY_RULES.window_weeks, "week")
_TURNED = {"increasing": f"Rose over {_WINDOW}", "decreasing": f"Fell over {_WINDOW}"}
"""For a trend that the latest week belies."""


def trend_finding(measures: Sequence[str], view: View, area: str) -> list[str]:
    current = filter(None, (current_row(view, measure, area) for measure in measures))
    return [sentence for each in current for sentence in _sentences(view, area, *each) if sentence]


def _sentences(view: View, area: str, signal: Signal, row: pd.Series) -> list[str]:
    said = [trend_sentence(view, signal, area, row)]
    if signal.measure == VOLUME:
        return said  # the sentence on positivity has given the number of tests
    if signal.is_daily:
        said.append(level_sentence(signal, row))
    elif pd.notna(row["level"]):
        weeks = view.history(signal.series, area)["value"].loc[: day_of(row)]
        before = weeks.get(day_of(row) - pd.Timedelta(weeks=1), math.nan)
        said += [level_sentence(signal, row, before), *seasons_sentences(weeks, signal.text)]
    found = activity_of(row)
    said.append(found.level_sentence(is_named=direction_leads(row)))
    if signal.measure == VISITS and not is_outpatient(view, area):
        said.append(found.holiday_caution(day_of(row)))
    return said


def trend_tiles(measures: Sequence[str], view: View, area: str) -> list[Tile]:
    current = filter(None, (current_row(view, measure, area) for measure in measures))
    return [_tile(view, area, *each) for each in current]


def _tile(view: View, area: str, signal: Signal, row: pd.Series) -> Tile:
    found, leads = activity_of(row), direction_leads(row)
    shade = found.way_shade if leads else trend_shade(signal, row)
    badge, course = shade.label, ""
    if not leads and (weeks := turn(view, signal, area, row)):
        course = f"It {turn_words(weeks)}"
        badge = _TURNED.get(row["trend"], badge)
    elif row["run"] and (found.way == Way.FALLING or not leads):
        course = f"{'Decreasing' if signal.is_daily else 'Trend falling'} for {counted(row['run'], signal.cadence)}"
    details = (
        _of_what(view, area, signal, row),
        as_of(data_end(view, signal, [area], day_of(row)), view.day),
        course,
        found.detail,
        flag_labels(row["flags"]),
        "Latest reports look incomplete" if row["incomplete"] else "",
    )
    period = "past two weeks" if signal.is_daily else "latest week"
    label = renamed(view, area, f"{capitalised(signal.name)}, {period}")
    return Tile(label, signal.text(row["level"]), ". ".join(filter(None, details)), badge, shade.tone)


def _of_what(view: View, area: str, signal: Signal, row: pd.Series) -> str:
    if signal.measure == POSITIVITY:
        tests = row["level_total"]
        return f"Of only {counted(tests, 'test')}" if tests < LEAST_TESTS else "Of tests were positive"
    return signal.unit if signal.measure == VOLUME else f"Of all visits, for {illness(view, area)}"


def trend_charts(measures: Sequence[str], view: View, area: str) -> list[Chart]:
    charts = [trend_chart(view, measure, area) for measure in measures]
    return [chart for chart in (*charts, trend_seasons_chart(view, measures[0], area)) if chart]


def trend_blocks(about: str, measures: Sequence[str], view: View, area: str) -> list[Block]:
    """Cautions once, then each measure's chart beside its reasons."""
    notices: list[Notice] = []
    rows: list[Block] = []
    for measure in measures:
        signal = signal_of(view, measure, area)
        row = view.latest_row(signal.series, area) if signal else None
        if signal is None or row is None:
            continue
        through = data_end(view, signal, [area], row["date"])
        notices += view.stale_notice(signal.series, through, f"Figures for {about.lower()}")
        notices += cautions(about, signal, row)
        if chart := trend_chart(view, measure, area):
            rows.append(Row([chart, reasons(signal, row)]))
        else:
            title = renamed(view, area, f"No recent figures for {NAMES[measure]}")
            notices.append(Notice(title, "That does not mean none.", "neutral"))
    seasons = trend_seasons_chart(view, measures[0], area)
    return [*dict.fromkeys(notices), *rows, *([seasons] if seasons else [])]
