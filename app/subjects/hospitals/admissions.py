"""One area's weekly admissions: sentences, tiles and charts."""

from dataclasses import replace

import pandas as pd

from app.blocks import Notice, Tile
from app.blocks.activity import WAY_SHADES, activity_of, level_rows, with_activity
from app.blocks.classes import NO_CLEAR_TREND
from app.blocks.flags import flag_labels, flag_notices
from app.blocks.palette import GREY, Shade
from app.blocks.seasons import latest_turn, seasons_sentences, turn_words
from app.blocks.signal import Signal
from app.blocks.view import View
from app.blocks.words import capitalised, counted, number, short_date
from app.feeds.hospitals import ADMISSIONS
from app.feeds.layout import DEPARTMENT
from app.subjects.hospitals import results
from app.subjects.hospitals.words import response, why_a_range
from indicators.quality import Flag
from indicators.trends import Trend
from indicators.trends.direction import Way
from indicators.trends.weekly import DEFAULT_RULES

TRENDS = {
    Trend.INCREASING: WAY_SHADES[Way.RISING],
    Trend.STABLE: NO_CLEAR_TREND,
    Trend.DECREASING: WAY_SHADES[Way.FALLING],
    Trend.INSUFFICIENT_DATA: Shade("No trend can be judged", GREY),
}
_COURSES = {Trend.INCREASING: "have risen", Trend.DECREASING: "have fallen"}
_WINDOW = counted(DEFAULT_RULES.window_weeks, "week")


def count(row: pd.Series) -> str:
    """A range where hospitals' small counts are suppressed."""
    least, most = number(row["least"]), number(row["most"])
    return least if least == most else f"{least} to {most}"


def finding(view: View, area: str) -> list[str]:
    row = results.current_row(view, ADMISSIONS, area)
    if row is None:
        return []
    name, trend = results.whose(view, area, row), Trend(row["trend"])
    history = filled_weeks(results.own_history(view, ADMISSIONS, area))
    # A department's totals for a place may be of its residents, wherever they were admitted.
    of_place = row["source"] == DEPARTMENT.key and pd.isna(row["hospitals"])
    noun = f"{'hospital ' * of_place}admission{'s' * (count(row) != '1')}"
    figure = f"{count(row)} {view.disease_name} {noun} {results.when(row)}{_context(row, history)}."
    rest = [] if row["flags"] else seasons_sentences(comparable_weeks(history), number)
    found, leads = activity_of(row, history), _direction_leads(row)
    rest = list(filter(None, [*_cautions(view, area, row), *rest, found.level_sentence(is_named=leads)]))
    lead = f"There {'was' if count(row) == '1' else 'were'}" if of_place else "Hospitals reported"
    if leads:
        headline = f"{capitalised(view.disease_name)} hospital admissions in {name} {found.predicate()}."
        return [headline, f"{lead} {figure}", *rest]
    if trend == Trend.INSUFFICIENT_DATA:
        lead = f"{capitalised(name)} had" if of_place else f"Hospitals in {name} reported"
        return [f"{lead} {figure}", *rest]
    course = _COURSES.get(trend, "show no clear trend")
    what = "admissions per reporting hospital" if row["plain_counts_differ"] else "hospital admissions"
    but = f", but {turn_words(weeks)}" if (weeks := _turn(row, history)) else ""
    return [
        f"{capitalised(view.disease_name)} {what} in {name} {course} over the past {_WINDOW}{but}.",
        f"{lead} {figure}",
        *rest,
    ]


def shade(row: pd.Series) -> Shade:
    """The direction, or else the trend, with its span so that the latest week cannot belie it."""
    trend = Trend(row["trend"])
    if _direction_leads(row):
        return activity_of(row).way_shade
    if trend in _COURSES:
        return replace(
            TRENDS[trend], label=f"{'Rose' if trend == Trend.INCREASING else 'Fell'} over {_WINDOW}"
        )
    return TRENDS[trend]


def _direction_leads(row: pd.Series) -> bool:
    """Short of a marked move, the trend says more if it finds a slow change, or too few admissions."""
    found = activity_of(row)
    return found.is_moving or (found.way != Way.UNKNOWN and row["trend"] == Trend.STABLE)


def _turn(row: pd.Series, history: pd.DataFrame) -> int:
    """Only between weeks that are exact and well reported, and per hospital where the trend is."""
    doubts = Flag.FEW_HOSPITALS | Flag.SUSPECT
    sound = history[~results.flagged(history, doubts) & (history["least"] == history["most"])]
    reporting = sound["hospitals" if pd.notna(row["hospitals"]) else "response_rate"]
    trend = Trend(row["trend"]).name.lower()
    plain = latest_turn(trend, row["date"], sound[ADMISSIONS])
    each = latest_turn(trend, row["date"], sound[ADMISSIONS], reporting) if row["per_hospital"] else plain
    return min(plain, each, key=abs) if plain * each > 0 else 0


def filled_weeks(history: pd.DataFrame) -> pd.DataFrame:
    return history[~results.flagged(history, Flag.UNFILLED)]


def _context(row: pd.Series, history: pd.DataFrame) -> str:
    """What the week's count should be read with: a caution, or else the week before."""
    if pd.notna(row.get("without_suspect")):
        return ", but a figure in it may be mistyped"
    if results.has_flag(row, Flag.FEW_HOSPITALS):
        return ", when reporting was voluntary" if row["voluntary"] else ", but some did not report"
    before = history[(history.index == row["date"] - pd.Timedelta(weeks=1)) & (history["flags"] == 0)]
    return f", after {count(before.iloc[0])} the week before" if len(before) and not row["flags"] else ""


def _cautions(view: View, area: str, row: pd.Series) -> list[str]:
    said = []
    if pd.notna(row.get("without_suspect")):
        said.append(
            f"With that figure at its usual level there would be about {number(row['without_suspect'])}."
        )
    if results.has_flag(row, Flag.SUSPECT) and row["trend"] == Trend.INSUFFICIENT_DATA:
        said.append("No trend is given, since it would hang on a figure that may be mistyped.")
    if row.get("may_rise"):
        said.append("That count may still rise as late reports arrive.")
    if results.flagged(results.own_history(view, ADMISSIONS, area), Flag.UNFILLED).any():
        said.append("Later reports are not yet complete, and are left out.")
    return said


def why_no_trend(history: pd.DataFrame) -> str:
    """Empty if there is one, or if a notice already says that hospitals are missing."""
    history = filled_weeks(history)
    if (
        history.empty
        or shade(history.iloc[-1]) != TRENDS[Trend.INSUFFICIENT_DATA]
        or history["flags"].iloc[-1]
    ):
        return ""
    return (
        f"A trend needs {DEFAULT_RULES.minimum_weeks} well-reported weeks of the last "
        f"{DEFAULT_RULES.window_weeks}, with {DEFAULT_RULES.minimum_count:g} admissions among them."
    )


def comparable_weeks(history: pd.DataFrame) -> pd.Series:
    """The well-reported weeks with an exact count. None unless the latest is one, or another would stand for it."""
    weeks = _sound_weeks(filled_weeks(history))
    return weeks if len(weeks) and pd.notna(weeks.iloc[-1]) else weeks.iloc[:0]


def _sound_weeks(history: pd.DataFrame) -> pd.Series:
    is_odd = history.reindex(columns=["without_suspect"]).notna().any(axis=1)
    return history[ADMISSIONS].mask(history["too_few"] | is_odd | (history["least"] != history["most"]))


def tiles(view: View, area: str) -> list[Tile]:
    row = results.current_row(view, ADMISSIONS, area)
    if row is None:
        return []
    trend = Trend(row["trend"])
    details = []
    if pd.notna(row["rate"]) and row["least"] == row["most"] and not row["flags"]:
        details.append(f"{number(row['rate'], 1 if row['rate'] >= 1 else 2)} per 100,000")
    if row["least"] != row["most"]:
        details.append(why_a_range(row["source"]))
    if not _direction_leads(row) and trend in _COURSES and pd.notna(row["percent_change"]):
        each = " per reporting hospital" if row["per_hospital"] else ""
        details.append(f"{number(row['percent_change'], signed=True)}% a week{each}, over {_WINDOW}")
    if not _direction_leads(row) and (weeks := _turn(row, results.own_history(view, ADMISSIONS, area))):
        details.append(f"They {turn_words(weeks)}")
    if level := activity_of(row).detail:
        details.append(level)
    if reporting := response(row):
        details.append(f"From {reporting}")
    title = f"{capitalised(view.disease_name)} admissions, week to {short_date(row['date'])}"
    if row["flags"] and not _direction_leads(row) and trend == Trend.INSUFFICIENT_DATA:
        return [Tile(title, count(row), ". ".join(details), flag_labels(row["flags"]), "warning")]
    detail, badge = ". ".join(filter(None, (*details, flag_labels(row["flags"])))), shade(row)
    return [Tile(title, count(row), detail, badge.label, badge.tone)]


def signal(view: View, area: str) -> Signal | None:
    history = results.own_history(view, ADMISSIONS, area)
    if history.empty or (history := filled_weeks(history)).empty:
        return None
    is_current = results.current_row(view, ADMISSIONS, area) is not None
    weeks, credit = _sound_weeks(history), results.credit(history)
    bare = Signal(
        ADMISSIONS, "Hospital admissions", "Admissions a week", weeks, number, credit, is_current, decimals=0
    )
    return with_activity(bare, history)


def levels(view: View) -> pd.DataFrame | None:
    table = view.table(results.SERIES[ADMISSIONS].table)
    return None if table is None else level_rows(ADMISSIONS, table, table["least"])


def notices(view: View, history: pd.DataFrame) -> list[Notice]:
    if stale := results.stale_notice(view, ADMISSIONS, history, "Figures for admissions"):
        return stale
    if history["voluntary"].iloc[-1]:
        text = (
            "Hospitals did not have to report in this week, and many across the country did not. "
            "The total is probably too low, and a fall in it is no evidence of a fall in disease."
        )
        return [Notice("Admissions: reporting was voluntary", text)]
    if (filled := filled_weeks(history)).empty:
        return flag_notices(Flag.UNFILLED, "Admissions")
    return flag_notices(filled["flags"].iloc[-1], "Admissions")
