"""Reading the results of transmission, and naming them."""

from dataclasses import replace

import pandas as pd

from app.blocks.palette import BLUES, GREY_PALE, ORANGES, STALLED, Shade
from app.blocks.view import Series, View, days_of_patience
from app.blocks.words import number
from app.feeds.layouts.line_list import SOURCE
from app.subjects.transmission.tables import names as tables
from app.subjects.transmission.tables.names import CASE, INSTANT, MEASURES, RT, rt_table
from indicators.transmission.parameters import DEFAULTS

SERIES = {measure: Series(rt_table(measure), RT, "cases") for measure in MEASURES}
LAGGING = replace(SERIES[INSTANT], cadence="week", unfilled="provisional")
"""The last estimate can be weeks older than the data, and stays current while the later days fill."""
NAMES = {INSTANT: "Rt", CASE: "Case reproduction number"}
INTERVAL = f"{DEFAULTS.level:.0%} interval"
LINE_LIST, FILLING = "line_list", "filling"
DELAYS_CHANGED = "delays_changed"
NO_ROWS = pd.DataFrame(columns=["date", "estimate", "category", "caveat"])

CATEGORIES = {
    "growing": Shade("Growing", ORANGES[4], "bad"),
    "likely_growing": Shade("Likely growing", ORANGES[2], "bad"),
    "not_changing": Shade("Not changing", ORANGES[0]),
    "likely_declining": Shade("Likely declining", BLUES[1], "good"),
    "declining": Shade("Declining", BLUES[3], "good"),
}
FEW_CASES = Shade("Too few cases", "#d5d8da")
WITHHELD = Shade("Not estimated", "#6b7178", "warning")
STILL_FILLING = GREY_PALE
CAVEATS = {
    "negative_count": "the source took back cases that it had reported",
    "series_start": "the data began too recently to show who infected these cases",
    "not_converged": "the Markov chains did not agree",
    "incomplete": "too many of its cases are still to be reported",
    "implausible": "earlier cases cannot explain so many, as after a backlog",
    "few_cases": f"the week had under {DEFAULTS.fewest_cases} cases",
    "missing_days": "some days have no report",
    DELAYS_CHANGED: "reporting delays have changed, so late reports cannot be allowed for",
    tables.STALLED: "reports may have stalled, which would read as a decline",
}


def caveat_shade(caveat: str) -> Shade:
    return {"few_cases": FEW_CASES, tables.STALLED: STALLED}.get(caveat, WITHHELD)


def growth_shades(rows: pd.DataFrame) -> list[Shade]:
    return [
        CATEGORIES.get(category) or caveat_shade(caveat)
        for category, caveat in zip(rows["category"], rows["caveat"], strict=True)
    ]


def rests_on_few(rows: pd.DataFrame) -> pd.Series:
    """The case reproduction number is shown for these weeks, but is no verdict."""
    return rows["estimate"].notna() & (rows["caveat"] == "few_cases")


def is_growing(rows: pd.DataFrame) -> pd.Series:
    return rows["category"].isin(["growing", "likely_growing"])


def is_declining(rows: pd.DataFrame) -> pd.Series:
    return rows["category"].isin(["declining", "likely_declining"])


def interval_text(row: pd.Series) -> str:
    return f"{number(row['estimate_lower'], 2)} to {number(row['estimate_upper'], 2)}"


def sources(view: View) -> pd.DataFrame:
    """By area. `kind` is `line_list`, `filling` for supposed report dates whose end is unfilled, or the basis."""
    return view.for_any_day(_sources)


def _sources(view: View) -> pd.DataFrame:
    rows = view.sources[view.sources["measure"] == RT].set_index("area")
    unfilled = rows.reindex(columns=["unfilled_days"])["unfilled_days"].fillna(0)
    kind = rows["basis"].mask((rows["basis"] == "report") & (unfilled > 0), FILLING)
    return rows.assign(kind=kind.mask(rows["title"] == SOURCE.title, LINE_LIST), unfilled_days=unfilled)


def current(view: View) -> pd.DataFrame:
    """By area, the last week of which anything can be said, unless the source is out of date."""
    return view.once(_current)


def _current(view: View) -> pd.DataFrame:
    rows, source = view.current(LAGGING), sources(view)
    if rows.empty:
        return NO_ROWS
    source = source.reindex(rows.index)
    through = source["last_date"].mask(source["kind"] == "report", rows["date"])
    waited = (view.day - rows["date"]).dt.days - source["unfilled_days"]
    is_recent = (view.day - through).dt.days <= view.patience(SERIES[INSTANT])
    return rows[is_recent & (waited <= days_of_patience(view.settings, LAGGING.cadence))]


def list_facts(view: View) -> pd.Series | None:
    """None if no line list was loaded. One that was not used has only `unused`."""
    facts = view.table(tables.LIST_FACTS)
    return None if facts is None else facts.iloc[0]
