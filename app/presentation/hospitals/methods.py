"""How the hospital figures are made, in brief."""

from indicators.capacity.rules import DEFAULT_RULES as CAPACITY
from indicators.hospital_reporting import LEAST_PERCENT
from indicators.trends.weekly import DEFAULT_RULES as WEEKLY

OCCUPANCY_METHODS = (
    (
        "Hospital occupancy.",
        "Published state figures are shown as published, with an interval only where the source gives one. From "
        "hospitals' own reports, those that reported are weighted up to all known hospitals of their size, missing "
        f"and suppressed items are imputed {CAPACITY.imputations} times, and daily figures are smoothed over "
        f"{CAPACITY.smoothing_days} days. The 95% interval allows for missing reports, not for wrong ones. "
        "A figure far out of line with its hospital's others is flagged, and decides no verdict. CDC "
        "names these steps; their details and the reopening threshold are ours.",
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
