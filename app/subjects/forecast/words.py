"""What is said of a forecast."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from app.blocks import Notice
from app.blocks.room import room
from app.blocks.view import View, days_of_patience
from app.blocks.words import about, capitalised, counted, long_date, number, short_date
from app.geography.areas import is_county
from app.subjects.forecast.results import chance_of_rise, is_recent
from app.subjects.forecast.rows import ADMISSIONS, CASES, CURRENT, LIVE, REPLAY, REVISED, VISITS

NAMES = {ADMISSIONS: "hospital admissions", VISITS: "emergency visits", CASES: "cases"}
UNITS = {ADMISSIONS: "Admissions a week", VISITS: "Percent of all emergency visits", CASES: "Cases a week"}
KINDS = {LIVE: "Made at the time", REPLAY: "Replays", REVISED: "Replays on revised data"}
METHOD = (
    (
        "The forecast.",
        "It learns from past weeks at this time of year, in every state that is loaded, and allows for holidays "
        "and for the revisions that first reports get. It cannot foresee a new variant or a change in policy.",
    ),
    (
        "The score.",
        "A scheduled run keeps its forecast, which never changes afterwards. A replay is made later from the "
        "releases of the time. One on revised data has hindsight, and flatters the forecast.",
    ),
)


def figure(target: str, value: float) -> str:
    """To two digits, since a forecast knows no more."""
    if target != VISITS:
        return about(value)
    decimals = 2 if 0.005 <= value < 1 else 1 if 1 <= value < 10 else 0
    return f"{number(value, decimals)}%"


def range_of(target: str, row: pd.Series | Mapping[str, Any]) -> str:
    return f"{figure(target, row['lower_95']).rstrip('%')} to {figure(target, row['upper_95'])}"


def in_two_weeks(rows: pd.DataFrame) -> pd.Series:
    """Counted from the last week of data, or else the nearest that is forecast."""
    weeks_ahead = (rows["date"] - rows["last_week"]).dt.days // 7
    return rows.iloc[(weeks_ahead - 2).abs().argmin()]


def chance_text(chance: float) -> str:
    return "under 5%" if chance < 0.05 else "over 95%" if chance > 0.95 else f"{round(chance * 20) * 5}%"


def sentences(view: View, area: str, rows: pd.DataFrame) -> list[str]:
    """The range in two weeks and the chance of a rise, and then the rest."""
    row = in_two_weeks(rows)
    target, place = row["target"], view.full_name(area)
    if is_county(area) and not row["is_own"]:
        place = f"the health service area of {place}"
    what = f"{view.disease_name} {NAMES[target]} in {place}"
    share = " of all visits" * (target == VISITS)
    lead = (
        f"{capitalised(what)} are forecast at {range_of(target, row)}{share} in the week to {short_date(row['date'])}, "
        f"and the chance of a rise is {chance_text(chance_of_rise(row))}."
    )
    if not is_recent(view, rows):
        lead = f"As of {long_date(row['last_week'])}: {lead}"
    reported = number(row["reported"], 2) + "%" if target == VISITS else number(row["reported"])
    last = f"the week to {short_date(row['last_week'])}"
    if pd.isna(row["reported"]):
        before = f"about {figure(target, row['latest'])} inferred for {last}"
    else:
        before = f"{reported} reported for {last}"
        least_told = max(0.05 * row["reported"], 0.01 if target == VISITS else 2)
        if abs(row["latest"] - row["reported"]) > least_told:
            before += f", which is expected to come to about {figure(target, row['latest'])}"
    return [lead, f"That is a 95% range. Its middle is {figure(target, row['median'])}, against {before}."]


def beds_sentence(view: View, rows: pd.DataFrame) -> str:
    """From the state's admissions, for the week in which their range reaches highest."""
    now, row = room(view), rows.loc[rows["upper_95"].idxmax()]
    beds_each = view.settings.stay_days[view.disease] / 7 * (now.scale.get(view.disease, 1) if now else 1)
    median, most, latest = (beds_each * row[name] for name in ("median", "upper_95", "latest"))
    needed = (
        f"The forecast admissions would fill about {about(median)} beds in the week to {short_date(row['date'])}, "
        f"and up to {about(most)}, against about {about(latest)} now."
    )
    if not (now and now.has_beds and now.is_current):
        return f"{needed} No current count of free beds is loaded."
    verdict = "could be too few" if most - latest > now.free else "would be enough for that, across the state"
    return f"{needed} The {about(now.free)} beds free in the week to {short_date(now.date)} {verdict}."


def caution(view: View, rows: pd.DataFrame) -> Notice | None:
    """The one that matters most."""
    row = rows.iloc[0]
    refresh = view.results.refresh
    made_on = pd.Timestamp(refresh.known_on or refresh.through or refresh.published_on)
    today = view.day if view.chosen_day or view.is_simulated else made_on
    notice = caution_on(row, today, days_of_patience(view.settings, "week"))
    if notice is None and row["kind"] not in (CURRENT, LIVE):
        return Notice(
            "A replay", "This forecast was made afterwards, from the data up to this date.", "neutral"
        )
    return notice


def caution_on(row: pd.Series, today: pd.Timestamp, patience: int) -> Notice | None:
    age, missed = (today - row["last_week"]).days, (row["reference_date"] - row["last_week"]).days // 7 - 1
    what = capitalised(NAMES[row["target"]])
    if age > patience or missed:
        text = f"{what} end on {long_date(row['last_week'])}"
        text += (
            f", {counted(age, 'day')} ago."
            if age > patience
            else f", so it looks {counted(missed, 'week')} further ahead."
        )
        return Notice("A forecast from old data", text)
    if change := row["sudden_change"]:
        text = (
            f"{what} {'rose' if change > 0 else 'fell'} {abs(change):.0%} more in the latest week than the other "
            "signal explains. The range allows for that being undone, and for its lasting."
        )
        return Notice("Reporting may have changed", text)
    if row["weeks_missing"]:
        text = (
            f"The last {counted(row['weeks_missing'], 'week')} looked unreported here, so the range is wider."
        )
        return Notice("Recent reports are missing", text.replace("last 1 week", "last week"))
    return None
