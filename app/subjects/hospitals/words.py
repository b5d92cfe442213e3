"""What the capacity measures are called, and how their figures are written."""

import pandas as pd

from app.blocks.view import View
from app.blocks.words import beside, counted, number
from app.feeds.layout import DEPARTMENT
from app.feeds.layouts import hhs_facility, hhs_state, nhsn_estimates
from app.observations import COVID
from indicators.capacity import SUPPRESSION_LIMIT, Measure
from indicators.capacity.rules import DEFAULT_RULES as CAPACITY
from indicators.hospital_reporting import LEAST_PERCENT
from indicators.trends.weekly import DEFAULT_RULES as WEEKLY

LIMITED = (Measure.INPATIENT, Measure.ICU)
"""The measures that the reopening criterion holds under a threshold."""
BEDS = {
    Measure.INPATIENT: "inpatient beds",
    Measure.ICU: "ICU beds",
    Measure.INPATIENT_DISEASE: "inpatient beds",
    Measure.VENTILATOR: "ventilators",
    Measure.VENTILATOR_DISEASE: "ventilators",
}
OF_DISEASE = (Measure.INPATIENT_DISEASE, Measure.VENTILATOR_DISEASE)
_COUNT_SUSPECTED = {nhsn_estimates.SOURCE.key, hhs_state.WHOLE.key, hhs_facility.SOURCE.key}
_LEAST_SHOWN = 0.05
_DOUBTFUL_RATIO = 1.1
CONTRADICTED = "Too low: contradictory reports"


def label(measure: Measure, disease_name: str | None = None) -> str:
    """As written inside a sentence."""
    if measure not in OF_DISEASE:
        return f"{BEDS[measure]} in use"
    return f"{BEDS[measure]} used by {f'{disease_name} patients' if disease_name else 'patients with the disease'}"


def percent(value: float) -> str:
    return "under 0.1%" if 0 < value < _LEAST_SHOWN else f"{number(value, 1)}%"


def occupancy(view: View, measure: Measure, value: float) -> str:
    """Never rounded onto the criterion's threshold."""
    return f"{beside(value, view.settings.capacity_threshold, 1)}%" if measure in LIMITED else percent(value)


def both_ways(view: View, measure: Measure, row: pd.Series) -> str:
    """Empty unless a figure behind it may be mistyped."""
    if pd.isna(row.get("as_reported")):
        return ""
    given, other = (occupancy(view, measure, row[name]) for name in ("as_reported", "without_suspect"))
    return f"{given} as reported, and {other} with that figure at its usual level"


def is_in_doubt(view: View, measure: Measure, row: pd.Series) -> bool:
    """Whether the two ways tell different stories."""
    if pd.isna(row.get("as_reported")):
        return False
    low, high = sorted(row[["as_reported", "without_suspect"]])
    return (
        measure in LIMITED and low < view.settings.capacity_threshold <= high
    ) or high > _DOUBTFUL_RATIO * low


def interval(row: pd.Series, threshold: float) -> str:
    if pd.isna(row["lower"]) or pd.isna(row["upper"]):
        return "The source gives no interval"
    lower, upper = beside(row["lower"], threshold, 1), beside(row["upper"], threshold, 1)
    if row["estimated"] and lower == upper and row["response_rate"] == 100:
        return "Reports are complete"
    return f"95% interval {lower} to {upper}"


def response(row: pd.Series) -> str:
    """Empty if the source does not say."""
    hospitals, rate = row["hospitals"], row["response_rate"]
    if pd.isna(hospitals):
        return "" if pd.isna(rate) else f"{response_percent(rate)} of hospitals"
    return counted(round(hospitals), "hospital") + ("" if pd.isna(rate) else f" ({response_percent(rate)})")


def response_percent(rate: float) -> str:
    return f"{beside(rate, 100, 0)}%"


def why_a_range(source: str) -> str:
    hidden = "Small counts" if source == DEPARTMENT.key else f"Counts under {SUPPRESSION_LIMIT:g}"
    return f"{hidden} are withheld"


def definition(view: View, measure: Measure, source: str) -> str:
    """Where sources differ in whom they count."""
    if measure == Measure.ICU and source in (hhs_state.WHOLE.key, hhs_state.EXTRACT.key):
        return "Adult beds only."
    if measure == Measure.INPATIENT_DISEASE and view.disease == COVID and source in _COUNT_SUSPECTED:
        return "Includes suspected cases."
    return ""


OCCUPANCY_METHODS = (
    (
        "Hospital occupancy.",
        "Published state figures are shown as published, with an interval only where the source gives one. From "
        "hospitals' own reports, those that reported are weighted up to all known hospitals of their size, missing "
        f"and suppressed items are imputed {CAPACITY.imputations} times, and daily figures are smoothed over "
        f"{CAPACITY.smoothing_days} days. The 95% interval allows for missing reports, not for wrong ones. "
        "A figure far out of line with its hospital's others is flagged, and decides no verdict. CDC "
        "names these steps; their details and the threshold are ours.",
    ),
)
ADMISSIONS_METHODS = (
    (
        "Hospital admissions.",
        f"Confirmed admissions a week. The trend is a quasi-Poisson regression over {WEEKLY.window_weeks} weeks, "
        f"per reporting hospital where their number is known. Weeks with under {LEAST_PERCENT:g}% of hospitals, "
        "or when reporting was voluntary, are left out of trends and of comparisons with past seasons. "
        "The method is ours.",
    ),
)
