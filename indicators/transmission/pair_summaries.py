"""Serial intervals of linked pairs: the appendix's Tables 3 and 4 and its Figures 1 and 7."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import scipy

from indicators.transmission.line_list import CLINICAL_COLUMNS, LineList
from indicators.transmission.parameters import DEFAULTS, SerialInterval, TransmissionParameters

_FIT_COLUMNS = ["mean", "p10", "p90", "shape", "scale"]


@dataclass(frozen=True, eq=False)
class SerialIntervals:
    """Summaries of linked pairs, in days. A figure that would rest on too few pairs is NaN.

    `table`: `variable`, `group`, `pairs`, and the fitted gamma's `mean`, `p10`, `p90`, `shape` and `scale`.
    `histogram`: `period`, `days`, `pairs` and the `fitted` number of pairs.
    `people`: `variable`, `group`, `role`, `cases` and `percent` of all pairs; for age, `mean` and `sd`.
    `left_out`: pairs with an `unknown_onset`, or an interval `too_short` or `too_long` to be fitted.
    """

    fit: SerialInterval | None
    table: pd.DataFrame
    histogram: pd.DataFrame
    people: pd.DataFrame
    left_out: Mapping[str, int]


def serial_intervals(
    line_list: LineList,
    *,
    period_starts: Sequence[date] | None = None,
    residence: Mapping[str, str] | None = None,
    parameters: TransmissionParameters = DEFAULTS,
) -> SerialIntervals:
    """Fit a gamma overall, by each trait of the primary case and by the period of its onset.

    Periods are calendar months unless `period_starts` divides them. `residence` names each area's class,
    such as metropolitan or not. Imputed onsets are never used.
    """
    pairs = _all_pairs(line_list)
    days, longest = pairs["days"], parameters.interval.longest_days
    left_out = {"unknown_onset": days.isna(), "too_short": days < 1, "too_long": days > longest}
    used = _usable(pairs, parameters)
    primary = line_list.cases.reindex(used["primary"]).reset_index(drop=True)
    groupings = {
        **dict(_traits(primary)),
        "age": _age_groups(primary["age"], parameters.age_breaks),
        "residence": primary["area"].map(residence or {}),
        "link": used["link"],
        "period": _periods(used["primary_onset"], period_starts),
    }
    # A trait that only a few primary cases have on record would point to them.
    people = used["primary"]
    samples = [
        (variable, str(group), sample)
        for variable, groups in groupings.items()
        if variable in ("link", "period") or people[groups.notna()].nunique() >= parameters.fewest_pairs
        for group, sample in used["days"].groupby(groups, observed=True)
    ]
    samples.append(("total", "all", used["days"]))
    fits, table, histogram = _fitted(samples, parameters)
    counts = {reason: int(found.sum()) for reason, found in left_out.items()}
    return SerialIntervals(fits[-1], table, histogram, _people(line_list, pairs, parameters), counts)


def every_period(
    line_list: LineList, starts: Sequence[date], parameters: TransmissionParameters = DEFAULTS
) -> tuple[list[date], pd.DataFrame, pd.DataFrame]:
    """The `starts` that have pairs on both sides, and the fits of every period that some of them can bound.

    The frames are like the `table` and `histogram` of `SerialIntervals`, and `period_names` picks from them.
    """
    used = _usable(_all_pairs(line_list), parameters)
    onsets = used["primary_onset"]
    cuts = [day for day in sorted(set(starts)) if 0 < (onsets < pd.Timestamp(day)).sum() < len(used)]
    position = pd.DatetimeIndex(cuts).as_unit("s").searchsorted(onsets, side="right")
    edges = [None, *cuts, None]
    samples = [
        ("period", _period_name(start, end), used["days"][(position >= first) & (position < last)])
        for (first, start), (last, end) in combinations(enumerate(edges), 2)
        if start or end
    ]
    return cuts, *_fitted([*samples, ("total", "all", used["days"])], parameters)[1:]


def period_names(starts: Sequence[date]) -> list[str]:
    """In order, of the periods into which one or more dates divide time. Each date begins a period."""
    return [_period_name(start, end) for start, end in pairwise([None, *sorted(set(starts)), None])]


def _period_name(start: date | None, end: date | None) -> str:
    if start is None:
        return f"before {end:%Y-%m-%d}"
    return f"{start:%Y-%m-%d} to {end - timedelta(days=1):%Y-%m-%d}" if end else f"from {start:%Y-%m-%d}"


def with_reversed_pairs(line_list: LineList, parameters: TransmissionParameters = DEFAULTS) -> pd.DataFrame:
    """The appendix's Figure 7: the pairs as `recorded`, and with a share of the closest ones `reversed`.

    One row for each `analysis` and number of `days`: `pairs`, the `empirical` and `fitted` share with at most
    so many whole days, and the fit's `mean`, `p10`, `p90`, `shape` and `scale`. The gamma is that of the days
    plus `shift`. Empty with too few pairs.
    """
    reach, longest = parameters.longest_negative_days, parameters.interval.longest_days
    days = np.arange(-reach, longest + 1)
    sample = _usable(_all_pairs(line_list), parameters)["days"].to_numpy(int)
    recorded = np.bincount(sample + reach, minlength=len(days))
    # Pairs with the same interval are alike, so none is drawn. Rounding the running total keeps the share.
    close = np.where(days <= reach, recorded, 0)
    moved = np.diff(np.rint(parameters.negative_share * close.cumsum()).astype(int), prepend=0)
    swapped = recorded - moved
    swapped[:reach] = np.pad(moved, (0, reach))[2 * reach : reach : -1]
    frames = []
    for analysis, pairs, shift in (("recorded", recorded, 0), ("reversed", swapped, reach + 1)):
        fit = _fit(pd.Series(np.repeat(days + shift, pairs)), parameters)
        if fit is None:
            return pd.DataFrame()
        described = np.subtract(_describe(fit), [shift, shift, shift, 0, 0])
        columns = {
            "analysis": analysis,
            "days": days,
            "pairs": pairs,
            "empirical": pairs.cumsum() / pairs.sum(),
            "fitted": scipy.stats.gamma.cdf(days + shift + 0.5, fit.shape, scale=fit.scale),
        }
        frames.append(
            pd.DataFrame(columns | dict(zip(_FIT_COLUMNS, described, strict=True)) | {"shift": shift})
        )
    return pd.concat(frames, ignore_index=True)


def _all_pairs(line_list: LineList) -> pd.DataFrame:
    pairs = pd.concat(
        [line_list.pairs.assign(link="named"), _outbreak_pairs(line_list).assign(link="outbreak")],
        ignore_index=True,
    )
    return pairs.assign(days=(pairs["secondary_onset"] - pairs["primary_onset"]).dt.days)


def _usable(pairs: pd.DataFrame, parameters: TransmissionParameters) -> pd.DataFrame:
    return pairs[pairs["days"].between(1, parameters.interval.longest_days)].reset_index(drop=True)


def _fitted(
    samples: Sequence[tuple[str, str, pd.Series]], parameters: TransmissionParameters
) -> tuple[list[SerialInterval | None], pd.DataFrame, pd.DataFrame]:
    """From each variable, group and its intervals: the fits, their table, and the periods' histograms."""
    fits = [_fit(sample, parameters) for _, _, sample in samples]
    table = pd.DataFrame(
        [
            (variable, group, len(sample), *_describe(fit))
            for (variable, group, sample), fit in zip(samples, fits, strict=True)
        ],
        columns=["variable", "group", "pairs", *_FIT_COLUMNS],
    )
    histogram = pd.concat(
        [
            _histogram(group, sample, fit, parameters.interval.longest_days)
            for (variable, group, sample), fit in zip(samples, fits, strict=True)
            if variable == "total" or (variable == "period" and fit)
        ],
        ignore_index=True,
    )
    return fits, table, histogram


def _outbreak_pairs(line_list: LineList) -> pd.DataFrame:
    """Pair each outbreak's earliest case with those of its others that have no known source."""
    cases = line_list.cases
    members = cases.loc[(cases["outbreak"] >= 0) & cases["onset"].notna(), ["outbreak", "onset"]]
    members = members.sort_values("onset", kind="stable").reset_index(names="case")
    earliest = members.groupby("outbreak").transform("first")
    pairs = pd.DataFrame(
        {
            "primary": earliest["case"],
            "primary_onset": earliest["onset"],
            "secondary": members["case"],
            "secondary_onset": members["onset"],
        }
    )
    imported = cases.index[cases["imported"].fillna(False)]
    explained = pairs["secondary"].isin(line_list.pairs["secondary"]) | pairs["secondary"].isin(imported)
    return pairs[(pairs["primary"] != pairs["secondary"]) & ~explained]


def _traits(cases: pd.DataFrame) -> Iterator[tuple[str, pd.Series]]:
    for name in CLINICAL_COLUMNS:
        codes = (~cases[name]).astype("Int8").fillna(-1).to_numpy(int)
        yield name, pd.Series(pd.Categorical.from_codes(codes, ["yes", "no"]), index=cases.index)
    for name in ("sex", "race"):
        yield name, cases[name]


def _age_groups(age: pd.Series, breaks: tuple[int, ...]) -> pd.Series:
    edges = (0, *breaks)
    labels = [*(f"{low}–{high - 1}" for low, high in pairwise(edges)), f"{edges[-1]}+"]
    return pd.cut(age, [*edges, np.inf], right=False, labels=labels)


def _periods(onsets: pd.Series, starts: Sequence[date] | None) -> pd.Series:
    if not starts:
        return onsets.dt.strftime("%Y-%m")
    edges = pd.DatetimeIndex(sorted(set(starts)))
    return pd.Series(
        pd.Categorical.from_codes(edges.searchsorted(onsets, side="right"), period_names(starts))
    )


def _fit(days: pd.Series, parameters: TransmissionParameters) -> SerialInterval | None:
    if len(days) < parameters.fewest_pairs or days.nunique() < 2:
        return None
    shape, _, scale = scipy.stats.gamma.fit(days.to_numpy(float), floc=0)
    return SerialInterval(float(shape), float(scale), parameters.interval.longest_days)


def _describe(fit: SerialInterval | None) -> list[float]:
    if fit is None:
        return [np.nan] * len(_FIT_COLUMNS)
    percentiles = scipy.stats.gamma.ppf([0.1, 0.9], fit.shape, scale=fit.scale)
    return [fit.shape * fit.scale, *percentiles, fit.shape, fit.scale]


def _histogram(period: str, sample: pd.Series, fit: SerialInterval | None, longest: int) -> pd.DataFrame:
    days = np.arange(1, longest + 1)
    if fit is None:
        return pd.DataFrame({"period": period, "days": days, "pairs": np.nan, "fitted": np.nan})
    observed = np.bincount(sample.to_numpy(int), minlength=longest + 1)[1:]
    fitted = len(sample) * scipy.stats.gamma.pdf(days, fit.shape, scale=fit.scale)
    return pd.DataFrame({"period": period, "days": days, "pairs": observed, "fitted": fitted})


def _people(line_list: LineList, pairs: pd.DataFrame, parameters: TransmissionParameters) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = []
    for role in ("primary", "secondary"):
        people = line_list.cases.reindex(pairs[role])
        # People are counted, not pairs: one person can be the primary of many.
        described = people[~people.index.duplicated()]
        for variable, groups in _traits(people):
            if described[variable].count() >= parameters.fewest_pairs:
                for group, number in groups.value_counts(sort=False).sort_index().items():
                    rows.append((variable, group, role, number, 100 * number / len(pairs), np.nan, np.nan))
        if described["age"].count() >= parameters.fewest_pairs:
            age = people["age"].dropna()
            rows.append(("age", "known", role, len(age), 100 * len(age) / len(pairs), age.mean(), age.std()))
    return pd.DataFrame(rows, columns=["variable", "group", "role", "cases", "percent", "mean", "sd"])
