"""Project from past dates of the real USAFacts file, and score the result beside carrying the last week forward.

Run from the repository's root: nice python -m scripts.backtest_projection [--saved]

It rewrites the scores that the Projection page quotes. With --saved it only prints their tables.
"""

import argparse
import sys
import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

from app.errors import UserError
from app.geography.areas import full_name
from app.pipeline.inputs import StateInputs
from app.settings import Settings
from app.store.snapshot import Snapshot
from app.subjects.projection.method import LEVELS, quantiles
from app.subjects.projection.method.forward import project
from app.subjects.projection.method.past import weekly_totals
from app.subjects.projection.start import Start, starting_point
from app.subjects.projection.words import BACKTEST_FILE, OWN, POOLED, SIMULATOR, backtest_scores, summarise
from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.trajectory import compute as trajectory
from indicators.arrays import Floats
from scripts import projection_scores as scoring
from scripts import projection_trial as trial

RESAMPLES = 2000


def known_on(snapshot: Snapshot, settings: Settings, state: str, origin: pd.Timestamp) -> Start:
    """The file is cut at the origin before anything is computed from it."""
    tables: dict[tuple[str, str], pd.DataFrame] = {}
    for key, table in trajectory.STEP.run(StateInputs(snapshot, state, origin.date(), settings)):
        tables.setdefault(key, table)  # cases come first, and the rest is not needed
        if len(tables) == 2:
            break
    return starting_point(lambda *key: tables.get(key), state, settings, origin.date())


def predictions(start: Start, state: str, settings: Settings, ratios: Floats) -> dict[str, Floats]:
    paths = project(start.cases, built_in_census(state), settings.home, weeks=trial.WEEKS_AHEAD)
    weekly = np.nan_to_num(weekly_totals(start.cases[state].to_numpy()))
    return {
        SIMULATOR: quantiles(
            paths.weekly.pivot(index="replicate", columns="week", values="cases").to_numpy()
        ),
        POOLED: scoring.carried_with_pooled_errors(weekly[-1], ratios),
        OWN: scoring.carried_with_own_errors(weekly, trial.WEEKS_AHEAD),
    }


def scored(predicted: Floats, observed: Floats) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "week": np.arange(len(observed)) + 1,
            "score": scoring.weighted_interval_score(predicted, observed),
            "log_score": scoring.weighted_interval_score(np.log1p(predicted), np.log1p(observed)),
            "ratio": predicted[LEVELS.index(0.5)] / observed,
            **{f"in_{percent}": scoring.covers(predicted, observed, percent) * 1 for percent in (50, 95)},
        }
    )


def backtest(refusals: list[str]) -> Iterator[pd.DataFrame]:
    with trial.loaded_files() as (snapshot, settings):
        elsewhere = trial.tuning_origins(snapshot, settings)
        ratios = np.array([later / weekly_totals(daily)[-1] for daily, later in elsewhere])
        for state in trial.TEST_STATES:
            print(full_name(state), file=sys.stderr)
            reported = trial.state_cases(snapshot, settings, state)
            for origin in trial.TEST_DAYS:
                try:
                    made = predictions(known_on(snapshot, settings, state, origin), state, settings, ratios)
                except UserError as error:
                    refusals.append(f"Refused for {full_name(state)} on {origin:%Y-%m-%d}: {error}")
                    continue
                observed = weekly_totals(
                    reported[: origin + pd.Timedelta(weeks=trial.WEEKS_AHEAD)].to_numpy()
                )
                for method, predicted in made.items():
                    rows = scored(predicted, observed[-trial.WEEKS_AHEAD :])
                    yield rows.assign(state=state, origin=origin, method=method)


def save() -> None:
    notes = [f"Written by scripts/backtest_projection.py. Scored against USAFacts' file of {trial.VINTAGE}."]
    scores = pd.concat(backtest(notes)).set_index(["state", "origin", "method", "week"])
    BACKTEST_FILE.parent.mkdir(exist_ok=True)
    BACKTEST_FILE.write_text(
        "".join(f"# {note}\n" for note in notes) + scores.round(3).to_csv(lineterminator="\n")
    )
    print(*notes[1:], f"{time.process_time():.0f} CPU seconds.", sep="\n")


def show(scores: pd.DataFrame) -> None:
    for by in (["method"], ["method", "week"]):
        print(summarise(scores, by).round(3).to_string(), end="\n\n")
    for measure in ("score", "log_score"):
        for by in ("state", "origin"):
            means = scores.pivot_table(measure, by, "method")
            print(f"{measure}, projection over baseline:")
            print(means[[POOLED, OWN]].rdiv(means[SIMULATOR], axis=0).round(2).to_string(), end="\n\n")
        # States rise and fall together, so dates are what is resampled.
        picks = np.random.default_rng(1).integers(len(means), size=(RESAMPLES, len(means)))
        for baseline in (POOLED, OWN):
            ours, theirs = means[SIMULATOR].to_numpy(), means[baseline].to_numpy()
            low, high = np.quantile(ours[picks].sum(axis=1) / theirs[picks].sum(axis=1), (0.025, 0.975))
            print(f"{measure} over {baseline}, resampling dates: {low:.2f} to {high:.2f}\n")
    projected = scores[scores["method"] == SIMULATOR]
    print(f"The median was too low in {(projected['ratio'] < 1).mean():.0%} of {len(projected)} weeks.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--saved", action="store_true")
    if not parser.parse_args().saved:
        save()
    show(backtest_scores())


if __name__ == "__main__":
    main()
