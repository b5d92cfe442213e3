"""How many of real files' figures are called suspect, and how many slips typed into them are caught.

Run from the repository's root: python -m scripts.validate_suspects [--tuning] [--seed 1]
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from app.feeds.layout import ReadOptions
from app.feeds.recognise import read_file
from indicators.arrays import Floats
from indicators.suspect import Suspects, suspect_counts, suspect_levels, suspect_totals
from tests.reference import reference_folder

Series = Iterator[tuple[str, Callable[[Floats], Suspects], Floats]]
SLIPS = 2000
LEAST_TYPED = 50
"""Slips are typed into figures of at least this."""
SPAN = 30
"""Periods kept on each side of a slip: more than the check looks at."""

weekly_counts, weekly_levels = (partial(each, weekly=True) for each in (suspect_counts, suspect_levels))


def grid(frame: pd.DataFrame, area: str, date: str, value: str, step: str = "D") -> Floats:
    dated = frame.assign(day=pd.to_datetime(frame[date], errors="coerce")).dropna(subset="day")
    wide = dated.groupby([area, "day"], observed=True)[value].sum(min_count=1).unstack()
    return wide.reindex(columns=pd.date_range(*wide.columns[[0, -1]], freq=step)).to_numpy(dtype=float)


def loaded(pattern: str, *measures: str) -> Floats:
    """The measures of the files, stacked as further rows."""
    frames = [
        frame.assign(area=frame["area"].astype(str) + dataset.disease + dataset.measure, step=dataset.cadence)
        for path in sorted(reference_folder().glob(pattern))
        for file in read_file(path.name, path.read_bytes(), ReadOptions())
        for dataset, frame in file.reading.observations.items()
        if dataset.measure in measures
    ]
    rows = pd.concat(frames)
    return grid(rows, "area", "date", "value", "D" if rows["step"].iloc[0] == "day" else "7D")


def tuning() -> Series:
    """The files for trying thresholds, apart from those whose results are reported."""
    yield "JHU cases", suspect_totals, loaded("feeds/jhu/2020-11-24/*", "cases_cumulative")
    states = loaded("feeds/nyt/us-states.csv.gz", "cases_cumulative")
    yield "New York Times, states' new cases", suspect_counts, np.diff(states)
    yield "New York tests", suspect_counts, loaded("feeds/testing/New_York*", "positive_tests", "tests")
    counties = loaded("feeds/jhu/2020-11-24/*", "cases_cumulative")
    yield "JHU new cases", suspect_counts, np.diff(counties)
    yield "JHU weekly cases", weekly_counts, np.diff(counties[:, ::7])
    tracked = pd.read_csv(reference_folder() / "feeds/testing/ctp_all-states-history.csv.gz")
    yield "COVID Tracking, patients", suspect_levels, grid(tracked, "state", "date", "hospitalizedCurrently")


def reported() -> Series:
    for measure, name in (("cases", "confirmed"), ("deaths", "deaths")):
        totals = loaded(f"feeds/usafacts/2021-01-08/covid_{name}*", f"{measure}_cumulative")
        yield f"USAFacts {measure}, totals", suspect_totals, totals
    facilities, by_state = "feeds/hospital/hhs_facility_GA*", "feeds/hospital/hhs_state_timeseries_13col*"
    beds = ("inpatient_beds", "inpatient_beds_used", "icu_beds", "icu_beds_used", "inpatient_beds_disease")
    yield "HHS facilities, beds and patients", weekly_levels, loaded(facilities, *beds)
    yield "HHS states, beds", suspect_levels, loaded(by_state, "inpatient_beds")
    yield "HHS states, daily admissions", suspect_counts, loaded(by_state, "admissions")
    yield "NHSN weekly admissions", weekly_counts, loaded("feeds/current/nhsn_hrd_admissions*", "admissions")

    folder = reference_folder() / "departments"
    table = pd.read_csv(folder / "ca_covid19cases_test.csv.gz")
    yield "California, reported cases", suspect_counts, grid(table, "area", "date", "reported_cases")
    table = pd.read_csv(folder / "pa_aggregate_cases.csv.gz")
    yield "Pennsylvania, new cases", suspect_counts, grid(table, "Jurisdiction", "Date", "New Cases")
    table = pd.read_csv(folder / "va_vdh_cases.csv.gz")
    yield "Virginia, totals", suspect_totals, grid(table, "FIPS", "Report Date", "Total Cases")
    table = pd.read_csv(folder / "md_cases_by_county.csv.gz").drop(columns="OBJECTID").melt("DATE")
    table["DATE"] = table["DATE"].str[:10]
    yield "Maryland, totals", suspect_totals, grid(table, "variable", "DATE", "value")
    table = pd.read_csv(folder / "ct_cases_by_county.csv")
    yield "Connecticut, patients", suspect_levels, grid(table, "County", "Date updated", "Hospitalized cases")
    table = pd.read_excel(folder / "wa_cases_hospitalizations_deaths.xlsx", "Cases", engine="calamine")
    table = table[pd.to_datetime(table["WeekStartDate"]).dt.day_name() == "Sunday"]
    yield (
        "Washington, weekly cases",
        weekly_counts,
        grid(table, "County", "WeekStartDate", "TotalCases", "7D"),
    )


def mistyped(figure: float, too_many: bool, random: np.random.Generator) -> float:
    """One digit, anywhere, struck twice or left out."""
    digits = str(int(figure))
    at = random.integers(len(digits))
    return float(digits[: at + 1] + digits[at:] if too_many else digits[:at] + digits[at + 1 :])


def excerpts(values: Floats, random: np.random.Generator, least: float) -> Floats:
    """Stretches of series, each centred on a figure of at least `least`."""
    rows, columns = np.nonzero(values >= least)
    chosen = random.choice(len(rows), SLIPS)
    padded = np.pad(values, ((0, 0), (SPAN, SPAN)), constant_values=np.nan)
    return padded[rows[chosen, np.newaxis], columns[chosen, np.newaxis] + np.arange(2 * SPAN + 1)]


def measure(
    check: Callable[[Floats], Suspects], values: Floats, random: np.random.Generator
) -> dict[str, str]:
    figures = int((values > 0).sum())
    as_newest = [check(excerpts(values, random, 1)[:, : SPAN + 1]).where[:, SPAN].mean() for _ in range(25)]
    row = {
        "figures": f"{figures:,}",
        "named per 1,000": f"{1000 * check(values).where.sum() / figures:.1f}",
        "as the newest": f"{1000 * np.mean(as_newest):.1f}",
    }
    for too_many, kind in ((True, "too many"), (False, "too few")):
        typed = excerpts(values, random, LEAST_TYPED)
        typed[:, SPAN] = [mistyped(figure, too_many, random) for figure in typed[:, SPAN]]
        row[kind] = f"{check(typed).where[:, SPAN].mean():.0%}"
        row[f"{kind}, newest"] = f"{check(typed[:, : SPAN + 1]).where[:, SPAN].mean():.0%}"
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    random = np.random.default_rng(arguments.seed)
    series = tuning() if arguments.tuning else reported()
    print(
        pd.DataFrame({name: measure(check, values, random) for name, check, values in series}).T.to_string()
    )


if __name__ == "__main__":
    main()
