"""Our activity levels against CDC's, and how often a direction given on first reports is later reversed.

Run from the repository's root: python -m scripts.validate_levels
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from app.feeds.visits import LABELS, LEVEL
from app.geography.areas import states
from app.geography.population import built_in_population
from app.pipeline.activity import own_cutoffs
from indicators.arrays import Floats, Integers
from indicators.levels import LEVELS, NO_LEVEL, level_codes
from indicators.seasons import seasons_of
from indicators.trends.direction import FIRST_REPORT_SHORTFALL, VISITS_A_RESIDENT, Way, weekly_directions
from tests.reference import reference_folder

NAMES = {
    "covid19": ("COVID-19", "covid", "c19"),
    "influenza": ("Influenza", "influenza", "flu"),
    "rsv": ("RSV", "rsv", "rsv"),
}
"""In the files of cut-offs, in NSSP's columns and in NHSN's."""
Row = dict[str, object]


def agreement(ours: Integers, theirs: Integers) -> Row:
    apart = np.abs(ours - theirs)[(ours != NO_LEVEL) & (theirs != NO_LEVEL)]
    shares = {"same": (apart == 0).mean(), "within one": (apart <= 1).mean()} if len(apart) else {}
    return {"weeks": len(apart), **shares}


def our_cutoffs(disease: str, grid: pd.DataFrame) -> Floats:
    return own_cutoffs(disease, grid.to_numpy(float), pd.DatetimeIndex(grid.columns))


def in_season(codes: Integers, grid: pd.DataFrame, season: int) -> Integers:
    return codes[:, seasons_of(pd.DatetimeIndex(grid.columns)) == season]


def by_file(grid: pd.DataFrame, cutoffs: pd.DataFrame) -> Integers:
    return level_codes(grid.to_numpy(float), cutoffs.reindex(grid.index).to_numpy()[:, np.newaxis])


def visit_levels() -> Iterator[Row]:
    feed = pd.read_parquet(reference_folder() / "feeds/current/nssp_rdmq-nq56_2026-08-15.parquet")
    postal = feed["geography"].map({state.name: state.postal for state in states().values()})
    feed = feed.assign(state=postal, week=pd.to_datetime(feed["week_end"])).dropna(subset="state")
    feed = feed.drop_duplicates(["state", "hsa_nci_id", "week"]).set_index(["state", "hsa_nci_id", "week"])
    earlier = pd.read_csv(
        reference_folder() / "season/levels/prism_thresholds_2024-10-06.tsv", sep="\t", index_col=[0, 1]
    )
    for disease, (name, word, _) in NAMES.items():
        labels = (
            feed[f"{word}_threshold_classification"]
            .map(dict(zip(LABELS[LEVEL], range(len(LEVELS)), strict=False)))
            .astype(float)
        )
        shares, is_state = feed[f"percent_visits_{word}"].where(labels.notna()), feed["county"] == "All"
        of_states = shares[is_state].droplevel(1).unstack()
        cutoffs = our_cutoffs(disease, of_states)
        for what, rows in (("state labels", is_state), ("health service areas' labels", ~is_state)):
            grid, theirs = shares[rows].unstack(), labels[rows].unstack().fillna(NO_LEVEL).to_numpy(int)
            ours = level_codes(
                grid.to_numpy(), cutoffs[of_states.index.get_indexer(grid.index.get_level_values(0))]
            )
            yield {"against": f"{what}, 2025-26", "disease": disease} | agreement(
                in_season(ours, grid, 2025), in_season(theirs, grid, 2025)
            )
        both = level_codes(of_states.to_numpy(), cutoffs), by_file(of_states, earlier.loc[name])
        yield {"against": "state cut-offs, 2024-25", "disease": disease} | agreement(
            *(in_season(each, of_states, 2024) for each in both)
        )


def admission_levels() -> Iterator[Row]:
    feed = pd.read_csv(
        reference_folder() / "feeds/current/nhsn_hrd_admissions_2026-07-22.csv.gz",
        parse_dates=["weekendingdate"],
    )
    fixed = pd.read_csv(
        reference_folder() / "season/levels/nhsn_admission_level_cutoffs_2026-10.csv", index_col=[0, 1]
    )
    residents = built_in_population(2023).rename(
        {code: state.postal for code, state in states().items() if not state.is_territory}
    )
    feed = feed[feed["jurisdiction"].isin(residents.index)]
    for disease, (name, _, word) in NAMES.items():
        counts = feed.pivot_table(f"totalconf{word}newadm", "jurisdiction", "weekendingdate")
        counts.loc[:, "2020" if disease == "rsv" else "2024-05-01" : "2024-11-02"] = np.nan  # voluntary
        rates = 100_000 * counts.div(residents[counts.index], axis=0)
        both = level_codes(rates.to_numpy(), our_cutoffs(disease, rates)), by_file(rates, fixed.loc[name])
        for season in (2024, 2025):
            yield {
                "against": f"admission cut-offs, {season}-{season - 1999}",
                "disease": disease,
            } | agreement(*(in_season(each, rates, season) for each in both))


def signs(release: pd.DataFrame, is_count: bool) -> pd.DataFrame:
    """By state and week: 1 for rising, −1 for falling, else 0."""
    grid = release.pivot_table("observation", "location", "target_end_date").T.asfreq("7D").T
    if is_count:
        way = weekly_directions(grid.to_numpy(), 1, shortfall=FIRST_REPORT_SHORTFALL).way
    else:
        visits = VISITS_A_RESIDENT * built_in_population(2023).reindex(grid.index).to_numpy(float)
        way = weekly_directions(100 * grid.to_numpy(), visits[:, np.newaxis] / 100, rounded_to=0.01).way
    return pd.DataFrame((way == Way.RISING).astype(int) - (way == Way.FALLING), grid.index, grid.columns)


def reversals() -> Iterator[Row]:
    """For the newest week of each release since October 2025, against the last release."""
    vintages = pd.read_parquet(reference_folder() / "forecast/vintages.parquet").query(
        "location != 'US' and target_end_date >= '2025-08-01'"
    )
    calls = []
    for target, rows in vintages.groupby("target"):
        is_count, final = target.endswith("hosp"), rows[rows["as_of"] == rows["as_of"].max()]
        later, values = (
            signs(final, is_count),
            final.pivot_table("observation", "location", "target_end_date"),
        )
        first_releases = rows.groupby("target_end_date")["as_of"].min()["2025-10-01":]
        for week, as_of in first_releases.items():
            release, following = rows[rows["as_of"] == as_of], week + pd.Timedelta(weeks=1)
            if week == release["target_end_date"].max() and following in later:
                call = signs(release, is_count)[week].reindex(later.index, fill_value=0)
                calls.append(
                    pd.DataFrame(
                        {
                            "signal": "admissions" if is_count else "visits",
                            "holidays": not (1, 7) < (week.month, week.day) < (12, 20),
                            "called": call != 0,
                            "step revised to the other way": call * values.diff(axis=1)[week] < 0,
                            "call revised to the opposite": call * later[week] < 0,
                            "opposite call a week later": call * later[following] < 0,
                        }
                    )
                )
    for (signal, holidays), rows in pd.concat(calls).groupby(["signal", "holidays"]):
        made = rows[rows["called"]]
        yield {
            "signal": signal,
            "holidays": holidays,
            "weeks": len(rows),
            "calls": len(made),
            **made.iloc[:, 3:].mean(),
        }


def main() -> None:
    print(
        pd.DataFrame([*visit_levels(), *admission_levels()])
        .sort_values(["against", "disease"])
        .round(3)
        .to_string(index=False)
    )
    print(pd.DataFrame(reversals()).round(3).to_string(index=False))


if __name__ == "__main__":
    main()
