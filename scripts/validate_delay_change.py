"""How often a line list's corrected Rt is withheld for a change in delays, with and without one.

Run from the repository's root: python -m scripts.validate_delay_change
"""

import numpy as np
import pandas as pd

from indicators.transmission import check_line_list
from indicators.transmission.delays import reported_share
from indicators.transmission.line_list import known_on
from indicators.transmission.line_list_rt import recent_delays
from indicators.transmission.onsets import day_numbers
from indicators.transmission.parameters import DEFAULTS
from scripts.validate_rt import LISTS, line_list, simulated_infections
from tests.indicators.transmission.real_data import read_sierra_leone
from tests.reference import reference_folder

CUTS = 12
"""A week apart, back from each list's last day."""
UNINTERVIEWED_DAYS = (3, 7, 14)
LEAST_RECENT = 100
"""Cuts with fewer reports in their last two weeks are not scored."""


def judged(name: str, cases: pd.DataFrame, day: pd.Timestamp, truth: pd.DataFrame) -> list[dict[str, object]]:
    """Whether Rt is withheld, and how far the corrected count of the last week's onsets is from the final one."""
    checked = check_line_list(cases, as_of=day.date())
    recent = recent_delays(checked)
    if recent.cases.sum() < LEAST_RECENT:
        return []
    areas = checked.cases["area"][recent.cases].astype(str).to_numpy()
    alone = np.mean([recent.are_unlike(areas == area) for area in pd.unique(areas)])

    dated = checked.cases.dropna(subset="onset")
    onsets = day_numbers(dated["onset"], checked).astype(int)
    delays = day_numbers(known_on(dated), checked).astype(int) - onsets
    share = reported_share(onsets, delays, 0, DEFAULTS.delays)
    assert share is not None
    corrected = np.count_nonzero(onsets > -7) / np.take(share, range(7), mode="clip").mean()
    final = (day - truth["onset"]).dt.days.between(0, 6).sum()
    error = abs(corrected / final - 1)
    return [{"list": name, "withheld": recent.are_unlike(), "areas alone": alone, "error": error}]


def uninterviewed(cases: pd.DataFrame, day: pd.Timestamp, days: int) -> pd.DataFrame:
    """The newer a report, the likelier that its onset still holds the specimen date."""
    age = (day - cases["report"]).dt.days
    waiting = np.random.default_rng(1).random(len(cases)) > age / days
    return cases.assign(
        onset=cases["onset"].mask(waiting & cases["onset"].notna(), cases["specimen"].fillna(cases["report"]))
    )


def main() -> None:
    rows = []
    for _, as_of, infections in simulated_infections():
        cases = line_list(infections, *LISTS["symptomatic only"]).drop(columns="contact_id")
        for cut, day in enumerate(pd.date_range(end=as_of, periods=CUTS, freq="7D")):
            rows += judged("Simulated, steady delays", cases, day, cases)
            for days in UNINTERVIEWED_DAYS if cut % 4 == 3 else ():
                name = f"Simulated, interviews within {days} days"
                rows += judged(name, uninterviewed(cases, day, days), day, cases)
    if reference_folder().is_dir():
        cases = read_sierra_leone(reference_folder())
        for day in pd.date_range(*cases["specimen"].quantile([0.05, 0.95]).dt.normalize(), freq="7D"):
            rows += judged("Sierra Leone", cases, day, cases)
    results = pd.DataFrame(rows).groupby(["list", "withheld"])
    print(results.mean().assign(cuts=results.size()).to_string(float_format="{:.1%}".format))


if __name__ == "__main__":
    main()
