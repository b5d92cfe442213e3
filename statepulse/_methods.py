"""Each method on a tidy frame, with no store. A date without a row is missing, never zero.

These are the methods as published. They take every day as complete and every figure as true; a store also
looks for unfilled days, reporting rhythms and mistyped figures.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from enum import IntEnum
from typing import Literal

import numpy as np
import pandas as pd

from app.errors import UserError
from app.geography.population import built_in_population
from app.observations import COVID
from app.settings.transmission import GENERATION_INTERVALS, GenerationIntervals
from indicators import capacity as hospitals
from indicators import trajectory as curves
from indicators import transmission
from indicators import trends as shares
from indicators.arrays import Floats, Integers
from indicators.series import lagged
from indicators.transmission import weekly
from indicators.transmission.generation import Generation
from indicators.transmission.parameters import DEFAULTS
from statepulse._tidy import WHOLE, Grid, first_column, known_disease

_SHARES = [("count", "total"), ("visits", "total_visits"), ("positive_tests", "tests")]


def trajectory(
    frame: pd.DataFrame,
    population: float | Mapping[str, float] | pd.Series | pd.DataFrame | None = None,
    *,
    measure: Literal["cases", "deaths"] | None = None,
) -> pd.DataFrame:
    """CDC's two-week burden, epidemic curve status and days of downward trajectory.

    Args:
        frame: One row an area and day, with `date`, `area` unless there is only one, and people: either running
            totals (`cumulative_cases`, `cumulative_deaths` or `cumulative`) or new counts (`new_cases`,
            `new_deaths` or `new_count`).
        population: Residents: one number, a mapping or Series by area, or a frame with `area` and `population`.
            By default the Census estimate, for areas that are FIPS codes.
        measure: Whose columns and thresholds to use. By default cases, unless the frame has only deaths.

    Returns:
        One row an area and day: `two_week_count` (people), `two_week_rate` (per 100,000), `spline` (per 100,000
        a day), `slope` (its change in a day), `status`, `days_downward`, `rebound` and `cycles`. The first two
        weeks, and the two after a gap, have the status `no_data`.
    """
    if measure not in (None, "cases", "deaths"):
        raise UserError(f"The measure is cases or deaths, not {measure!r}.")
    has_only_deaths = frame.filter(like="deaths").columns.size and not frame.filter(like="cases").columns.size
    measure = measure or ("deaths" if has_only_deaths else "cases")
    grid = Grid.of(frame)
    counts, is_running = _counts(grid, measure)
    totals = counts if is_running else np.where(np.isnan(counts), np.nan, np.nancumsum(counts, axis=1))
    result = curves.trajectory(
        totals, _residents(grid, population), curves.CASES if measure == "cases" else curves.DEATHS
    )
    table = grid.tidy(
        {
            "two_week_count": result.curve.two_week_count,
            "two_week_rate": result.two_week_rate,
            "spline": result.curve.spline,
            "slope": result.curve.slope,
            "status": _names(curves.Status, result.status),
            "days_downward": result.downward.days,
            "rebound": result.downward.rebound,
            "cycles": result.downward.cycles,
        }
    )
    runs = {"days_downward": "Int64", "rebound": "boolean", "cycles": "Int64"}
    return table.assign(**table[list(runs)].astype(runs).mask(table["status"] == curves.Status.NO_DATA.code))


def trends(frame: pd.DataFrame, count: str | None = None, total: str | None = None) -> pd.DataFrame:
    """CDC's binomial trend in a daily share, such as emergency visits or positivity.

    Args:
        frame: One row an area and day, with `date`, `area` unless there is only one, and two daily counts.
        count: The column of the numerator. By default `count`, `visits` or `positive_tests`.
        total: The column of what it is out of. By default `total`, `total_visits` or `tests`.

    Returns:
        One row an area and report date, whose window is the 12 days that end 3 days before it: `trend`, `z`,
        `p_value`, `days_decreasing`, and `robust`, whether the trend stands out from daily noise.
    """
    usual = next((pair for pair in _SHARES if pair[0] in frame), _SHARES[0])
    grid = Grid.of(frame)
    result = shares.binomial_trends(
        grid[first_column(frame, [count or usual[0]], "counts")],
        grid[first_column(frame, [total or usual[1]], "totals")],
    )
    figures = {name: getattr(result, name) for name in ("z", "p_value", "days_decreasing", "robust")}
    return grid.tidy({"trend": _names(shares.Trend, result.trend), **figures})


def weekly_trends(frame: pd.DataFrame, count: str = "count", total: str | None = None) -> pd.DataFrame:
    """A quasi-Poisson trend over the last five weeks.

    Args:
        frame: One row an area and week, with `date` (its last day), `area` unless there is only one, and counts.
        count: The column of each week's count.
        total: The column of what it is out of, such as all visits or hospitals reporting, if there is one.

    Returns:
        One row an area and week: `trend`, `percent_change` (in a week), `p_value` and `weeks_decreasing`.
    """
    grid = Grid.of(frame, step_days=7)
    totals = grid[first_column(frame, [total], "totals")] if total else None
    result = shares.weekly_trends(grid[first_column(frame, [count], "counts")], totals)
    figures = {name: getattr(result, name) for name in ("percent_change", "p_value", "weeks_decreasing")}
    return grid.tidy({"trend": _names(shares.Trend, result.trend), **figures})


def rt(frame: pd.DataFrame, *, by_onset: bool = False, disease: str = COVID) -> pd.DataFrame:
    """Reproduction numbers from daily cases.

    Args:
        frame: One row an area and day, with `date`, `area` unless there is only one, and cases as for `trajectory`.
        by_onset: Whether the dates are those of onset or specimen, so that the last days are still filling up.
        disease: Whose interval between infections to use: `covid19`, `influenza` or `rsv`.

    Returns:
        One row a `measure` (`case`, or Cori's `instant`), area and day, for the 7 days that end on it: `mean`,
        `lower` and `upper` (95%), the same corrected for cases still to come, `category` and `caveat`.
    """
    grid = Grid.of(frame)
    counts, is_running = _counts(grid, "cases")
    parameters = (
        DEFAULTS
        if known_disease(disease) == COVID
        else Generation(*GENERATION_INTERVALS.of(disease)).for_days()
    )
    result = transmission.rt_from_counts(
        counts - lagged(counts, 1) if is_running else counts, by_onset=by_onset, parameters=parameters
    )
    return result.to_frame(grid.areas.tolist(), grid.dates[0].date())


def weekly_rt(
    frame: pd.DataFrame,
    disease: str,
    population: float | Mapping[str, float] | pd.Series | pd.DataFrame | None = None,
    *,
    generation: tuple[float, float] | None = None,
) -> pd.DataFrame:
    """Rt and CDC's growth categories from shares of emergency visits, or from weekly admissions.

    Args:
        frame: One row an area and week, with `date` (its last day), `area` unless there is only one, and either
            `percent` (of all visits, which may also be daily) or `admissions`, the latter optionally with
            `hospitals`, the number or share reporting.
        disease: `covid19`, `influenza` or `rsv`.
        population: For visits, as for `trajectory`: the residents of the area whose visits make each share.
        generation: The generation interval's mean and SD in days. By default the disease's own.

    Returns:
        One row an area and week: `mean`, `lower`, `upper` (95%), `category` and `caveat` from all the weeks, and
        the same beginning with `at_the_time_` from the weeks up to each.
    """
    column = first_column(frame, ["percent", weekly.ADMISSIONS], "visit shares or admissions")
    basis = weekly.VISITS if column == "percent" else weekly.ADMISSIONS
    given = {known_disease(disease): dict(zip(("mean", "sd"), generation or (), strict=False))}
    try:
        interval = Generation(*GenerationIntervals.model_validate(given).of(disease))
    except ValueError:
        raise UserError("A generation interval has a mean of 1.5 to 14 days and an SD of 0.5 to 7.") from None
    try:
        grid, step = Grid.of(frame, step_days=7), 7
    except UserError:
        if basis == weekly.ADMISSIONS:
            raise
        grid, step = Grid.of(frame), 1
    values = grid[column]
    if (values < 0).any() or np.isinf(values).any() or (basis == weekly.VISITS and (values > 100).any()):
        raise UserError(f"The column {column} holds a figure that is negative or impossibly large.")
    if basis == weekly.VISITS:
        signal = weekly.visit_shares(values, _residents(grid, population), grid.dates[-1], step)
    else:
        signal = weekly.admission_counts(
            values, grid.dates[-1], grid["hospitals"] if "hospitals" in frame else None
        )
    result = weekly.weekly_rt(signal, weekly.DYNAMICS[basis, disease], interval)
    columns: dict[str, np.ndarray] = {}
    for prefix, each in (("", result.in_hindsight), ("at_the_time_", result.at_the_time)):
        columns |= {f"{prefix}{name}": getattr(each, name) for name in ("mean", "lower", "upper")}
        for name, kind, codes in (
            ("category", transmission.Growth, each.category),
            ("caveat", weekly.Doubt, each.doubt),
        ):
            columns[prefix + name] = np.where(codes > 0, _names(kind, codes), np.array(None))
    return replace(grid, dates=result.ends).tidy(columns)


def line_list_rt(
    cases: pd.DataFrame, pairs: pd.DataFrame | None = None, *, as_of: date | None = None, seed: int = 1
) -> pd.DataFrame:
    """Reproduction numbers from a line list, by the transmission probability matrix.

    Args:
        cases: One row a case, with `id`, one or more of the dates `onset`, `specimen` and `report`, and
            optionally `area`, `contact_id`, `outbreak_id` and `imported`.
        pairs: One row a traced link, with `primary_id` and `secondary_id`.
        as_of: The last day whose reports are all in. By default it is found from the list.
        seed: The same seed gives the same draws.

    Returns:
        As `rt`, for each area and for `all` of them together.
    """
    from indicators.transmission.last_day import last_full_day

    try:
        if (last_day := as_of or last_full_day(cases)) is None:
            raise ValueError("it has no usable date")
        line_list = transmission.check_line_list(cases, pairs, as_of=last_day)
        result = transmission.rt_from_line_list(line_list, total=WHOLE, seed=seed)
    except ValueError as error:
        raise UserError(f"The line list cannot be used: {error}") from None
    return result.rt.to_frame(result.areas, result.first_day)


def capacity(frame: pd.DataFrame, *, weekly: bool = False) -> pd.DataFrame:
    """Hospital occupancy, allowing for hospitals that did not report.

    Args:
        frame: One row a `facility` and `date` in one state, optionally with its `area`, and pairs of columns in
            beds or ventilators: `inpatient_beds_used` and `inpatient_beds`, or the same for `icu_beds` or
            `ventilators`.
        weekly: Whether the rows are weeks' daily averages. Daily figures are smoothed over 7 days.

    Returns:
        One row a `measure`, area (and `all`) and date, in percent: `estimate`, `lower` and `upper` (95%), and
        `response_rate`.
    """
    grid = Grid.of(frame, 7 if weekly else 1, by=first_column(frame, ["facility"], "facilities"))
    area_of = frame.groupby("facility")["area"].last().reindex(grid.areas) if "area" in frame else pd.Series()
    areas = sorted(area_of.dropna().unique())
    members = np.array([*(area_of == area for area in areas), np.ones(len(grid.areas), dtype=bool)])
    reports = {item: hospitals.Reported(grid[str(item)]) for item in hospitals.Item if item in frame}
    if not any(set(measure.items) <= reports.keys() for measure in hospitals.Measure):
        raise UserError("The frame needs a pair of columns such as inpatient_beds_used and inpatient_beds.")
    shown = ("estimate", "lower", "upper", "response_rate")
    tables = {
        str(measure): grid.tidy({name: getattr(result, name) for name in shown}, [*areas, WHOLE])
        for measure, result in hospitals.estimate_capacity(reports, members, weekly=weekly).items()
    }
    return pd.concat(tables, names=["measure"]).reset_index("measure").reset_index(drop=True)


def _counts(grid: Grid, measure: str) -> tuple[Floats, bool]:
    """Also whether they are running totals."""
    running = [f"cumulative_{measure}", "cumulative"]
    name = first_column(grid.frame, [*running, f"new_{measure}", "new_count"], measure)
    return grid[name], name in running


def _residents(
    grid: Grid, population: float | Mapping[str, float] | pd.Series | pd.DataFrame | None
) -> Floats:
    if population is None:
        population = built_in_population(grid.dates[-1].year)
    elif isinstance(population, pd.DataFrame):
        population = population.set_index(first_column(population, ["area"], "areas"))["population"]
    if np.isscalar(population):
        if len(grid.areas) > 1:
            raise UserError(f"The frame has {len(grid.areas):,} areas, so give a population for each.")
        population = pd.Series(population, grid.areas)
    residents = pd.Series(population, dtype=float).reindex(grid.areas)
    if (unknown := residents.index[~(residents > 0)]).size:
        raise UserError(
            f"There is no population for the area {unknown[0]!r}. FIPS codes are text, such as '01001'."
        )
    return residents.to_numpy()


def _names(kind: type[IntEnum], codes: Integers) -> np.ndarray:
    return np.array([kind(code).name.lower() for code in range(len(kind))], dtype=object)[codes]
