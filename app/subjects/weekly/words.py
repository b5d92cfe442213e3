"""One area's weekly figure in sentences, tiles and cautions."""

import pandas as pd

from app.blocks import Notice, Tile
from app.blocks.activity import activity_of
from app.blocks.flags import FLAG_TEXT, flag_labels
from app.blocks.seasons import seasons_sentences
from app.blocks.view import View
from app.blocks.words import capitalised, counted, long_date, reporting_part, short_date
from app.pipeline.totals import counties_inside
from app.subjects.weekly.maps import trend_shade, turn
from app.subjects.weekly.signals import POSITIVE_SHARE, Signal, rate_text
from app.subjects.weekly.tables.percents import LEAST_DAYS
from indicators.quality import NOT_REPORTING, WEEK, Flag
from indicators.trends.course import LEAST_CHANGE, STEADY_WEEKS, WINDOW_WEEKS
from indicators.trends.shares import LEAST_COVERAGE
from indicators.trends.weekly import DEFAULT_RULES

_NEARLY_ALL = 0.95
"""Of an area's residents. With fewer, its total is named as a part's."""

COUNT_METHODS = (
    (
        "Weekly counts.",
        f"They are never spread over days. The trend is a quasi-Poisson regression over {WINDOW_WEEKS} weeks, at p "
        f"under {DEFAULT_RULES.significance:g}; where the latest weeks go another way, both are said. Weeks that are "
        "still filling decide nothing. A total adds up the counties that have a figure, and its rate is of their "
        "residents. The method and the map's classes are ours.",
    ),
)
PERCENT_METHODS = (
    (
        "A department's percentages.",
        "With no counts they cannot be tested or added up, so their direction only describes the curve. It is "
        f"rising if the last two weeks are both above the three before, if it rose {STEADY_WEEKS} weeks in "
        f"a row, or if it rose twice and never fell, by over {LEAST_CHANGE:.0%} of its size; and "
        "falling likewise. Daily percentages are averaged "
        "over seven days.",
    ),
)

# The shared explanations speak of days, and of CDC's status.
_FLAG_TEXT = {
    Flag.STALLED: "The count dropped from plenty to none. That is no evidence of a fall in disease.",
    Flag.MEMBERS_STALLED: "Counties that usually give a fair part of this count have no report, so it is too low.",
    Flag.CUMULATIVE_FELL: "The source took back more than it added in this week, so the week has no trend.",
    Flag.PARTIAL_COVERAGE: "Some counties have no figure for this week, so the count and rate cover the others. "
    "If the file leaves out weeks with nothing to report, load it with --absent-is-zero.",
    Flag.UNALLOCATED: "Over a tenth of the week's count has no county, so county figures are too low.",
    Flag.GAP: f"The week's average rests on {LEAST_DAYS} or 6 of its days.",
}
_NO_POPULATION = "A rate, or a status from daily counts, needs the population of this place to be loaded."
_EXCEEDS_WHOLE = (
    "In recent weeks the file's counties add up to clearly more than its own total for them. One of the two is "
    "wrong, so the counties get no trend."
)


def finding(signal: Signal, view: View, area: str) -> list[str]:
    row = signal.current_row(view, area)
    if row is None:
        return []
    name, history = view.full_name(area), view.history(signal.series, area)
    if row.get("coverage", 1) < _NEARLY_ALL:
        name = reporting_part(name, row["coverage"])
    found = activity_of(row, history)
    leads = found.is_moving and row["trend"] != "insufficient_data"
    if leads:
        what = f"The share of {signal.of} for {view.disease_name} in {name}"
        said = [f"{what} {found.predicate(singular=True)}.", capitalised(_figure(signal, view, row))]
        said.append(found.holiday_caution(row["date"]))
    elif row["trend"] == "insufficient_data":
        said = [_figure(signal, view, row, f"In {name}, "), _why_no_trend(signal, row)]
    else:
        said = [_course(signal, view, name, row), capitalised(_figure(signal, view, row))]
        said.append(_doubt(row) if row["suspect"] else "")
    said += [
        *seasons_sentences(comparable(history, row), signal.text),
        found.level_sentence(is_named=leads),
        _still_filling(signal, history, row),
        _NO_POPULATION if signal.is_count and pd.isna(view.areas.at[area, "population"]) else "",
    ]
    return list(filter(None, [*said, _parts_in_doubt(signal, view, area)]))


def _parts_in_doubt(signal: Signal, view: View, area: str) -> str:
    rows = view.current(signal.series)
    if not (
        signal.is_count and (area == view.state or counties_inside(area)) and rows["exceeds_whole"].any()
    ):
        return ""
    return "The file's counties add up to clearly more than its total, so one of the two is wrong."


def comparable(history: pd.DataFrame, row: pd.Series) -> pd.Series:
    """The sound weeks up to the row's. None unless that is one, or another would stand for it."""
    weeks = history.loc[: row["date"]]
    if row.get("is_daily"):
        weeks = weeks.iloc[::-WEEK].iloc[::-1]
    unsound = weeks["suspect"] | ((weeks["flags"] & int(NOT_REPORTING | Flag.CUMULATIVE_FELL)) > 0)
    if "coverage" in weeks:
        # A week that lacks much of the area compares only with others like it.
        is_part = row["coverage"] < _NEARLY_ALL
        unlike = (weeks["coverage"] - row["coverage"]).abs() > 1 - _NEARLY_ALL
        unsound |= (
            weeks["exceeds_whole"]
            | (is_part and unlike.any())
            | (unlike & (weeks["coverage"] < LEAST_COVERAGE))
        )
    return weeks["settled"].mask(unsound).iloc[: 0 if unsound.iloc[-1] else None]


def _course(signal: Signal, view: View, name: str, row: pd.Series) -> str:
    disease, weeks = view.disease_name, turn(signal, row)
    if signal.is_count:
        what, has, shows, it = f"Weekly {disease} {signal.of} in {name}", "have", "show", "they"
    else:
        what = (
            f"{capitalised(disease)} test positivity"
            if signal is POSITIVE_SHARE
            else f"The share of {signal.of} for {disease}"
        )
        what, has, shows, it = f"{what} in {name}", "has", "shows", "it"
    course = {"increasing": f"{has} risen", "decreasing": f"{has} fallen"}.get(
        row["trend"], f"{shows} no clear trend"
    )
    window = f"over the past {WINDOW_WEEKS} weeks"
    if not weeks and not signal.is_count and row["trend"] != "stable":
        return f"{what} is {'rising' if row['trend'] == 'increasing' else 'falling'}."
    if not weeks:
        return f"{what} {course} {window}."
    if abs(weeks) == 1:
        return f"{what} {course} {window}, but {'rose' if weeks > 0 else 'fell'} in the latest week."
    lately = f"{has} {'risen' if weeks > 0 else 'fallen'} for {abs(weeks)} weeks in a row"
    return f"{what} {lately}, though {it} {course} {window} as a whole."


def _figure(signal: Signal, view: View, row: pd.Series, opening: str = "") -> str:
    disease, value, day = view.disease_name, signal.text(row["value"]), long_date(row["date"])
    before = (
        "" if pd.isna(row["week_before"]) else f", after {signal.text(row['week_before'])} the week before"
    )
    if signal.is_count:
        count = counted(row["value"], f"{disease} {signal.of[:-1]}" if opening else signal.of[:-1])
        rate = "" if pd.isna(row["rate"]) else f" ({rate_text(row['rate'])} per 100,000)"
        least = "at least " if row["flags"] & Flag.SUPPRESSED else ""
        return f"{opening}the week to {day} brought {least}{count}{rate}{before}."
    when = f"on average over the {WEEK} days to {day}" if row["is_daily"] else f"in the week to {day}"
    were = "were positive for" if signal is POSITIVE_SHARE else "were for"
    share = f"{opening}{value} of {signal.of} {were} {disease}" if opening else f"it was {value}"
    return f"{share} {when}{before}."


def _doubt(row: pd.Series) -> str:
    which = "That figure" if row["suspect"] else "A recent figure"
    return f"{which} is far out of line with the weeks around it, and may be mistyped or a backlog."


def _why_no_trend(signal: Signal, row: pd.Series) -> str:
    if row.get("exceeds_whole"):
        return _EXCEEDS_WHOLE
    if row["flags"] & Flag.SUSPECT:
        return f"{_doubt(row)} No trend is given."
    if row["flags"] & NOT_REPORTING:
        return "Reports may have stalled, so no trend is given."
    if row["value"] < 0:
        return _FLAG_TEXT[Flag.CUMULATIVE_FELL]
    among = f", with {DEFAULT_RULES.minimum_count:g} {signal.of} among them" if signal.is_count else ""
    return f"A trend needs {DEFAULT_RULES.minimum_weeks} of the last {WINDOW_WEEKS} weeks{among}."


def _still_filling(signal: Signal, history: pd.DataFrame, row: pd.Series) -> str:
    later = history[history["unfilled"] & (history.index > row["date"])]
    if later.empty:
        return ""
    last = long_date(later.index[-1])
    period = "day" if row.get("is_daily") else "week"
    if len(later) > 1:
        return f"The {counted(len(later), period)} to {last} are not yet complete, and are left out."
    if period == "day":
        return f"{last} is not yet complete, and is left out."
    so_far = signal.text(later["value"].iloc[0])
    return f"The week to {last} is not yet complete ({so_far} so far), and is left out."


def tiles(signal: Signal, view: View, area: str) -> list[Tile]:
    row = signal.current_row(view, area)
    if row is None:
        return []
    if signal.is_count:
        level = "" if pd.isna(row["rate"]) else f"{rate_text(row['rate'])} per 100,000"
    else:
        level = "Of tests were positive" if signal is POSITIVE_SHARE else f"Of all {signal.of}"
    before = "" if pd.isna(row["week_before"]) else f"The week before: {signal.text(row['week_before'])}"
    name = signal.of.capitalize() if signal.is_count else signal.title
    detail = ". ".join(filter(None, (level, before, activity_of(row).detail, flag_labels(row["flags"]))))
    shade = trend_shade(signal, row)
    label = f"{name}, {'7 days' if row.get('is_daily') else 'week'} to {short_date(row['date'])}"
    return [Tile(label, signal.text(row["value"]), detail, shade.label, shade.tone)]


def cautions(signal: Signal, row: pd.Series) -> list[Notice]:
    if row.get("exceeds_whole"):
        return [Notice(f"{signal.title}: the counties do not add up", _EXCEEDS_WHOLE)]
    return [
        Notice(f"{signal.title}: {FLAG_TEXT[flag][0].lower()}", _FLAG_TEXT.get(flag, FLAG_TEXT[flag][1]))
        for flag in Flag(int(row["flags"]))
    ]
