"""What a projection can be trusted for. Every figure comes from the saved backtest."""

from functools import cache

import pandas as pd

from app.blocks import Block, Credit, Heading, Notice, Prose, Table
from app.blocks.words import counted, number
from app.subjects.projection.names import FOLDER

_ALIKE = 0.1
"""Scores within this share of each other are called alike."""


@cache
def _scores() -> pd.DataFrame:
    return backtest_scores()


def tested_weeks() -> int:
    return int(_scores()["week"].max())


def _against_baseline(scores: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By week ahead: the projection's summary, and that of the baseline that scored best."""
    best = summarise(scores, ["method"])["score"].drop(SIMULATOR).idxmin()
    by_week = summarise(scores, ["method", "week"])
    return by_week.loc[SIMULATOR], by_week.loc[best]


def verdict(scores: pd.DataFrame) -> str:
    ours, baseline = _against_baseline(scores)
    ratio = ours["score"].mean() / baseline["score"].mean()
    compared = (
        "better than" if ratio < 1 - _ALIKE else "worse than" if ratio > 1 + _ALIKE else "about as well as"
    )
    return (
        f"On real 2020 data it did {compared} assuming that each week repeats the last. Its middle line was "
        f"typically off by {ours['miss'].iloc[0]:.0%} one week ahead and {ours['miss'].iloc[-1]:.0%} at "
        f"{counted(ours.index[-1], 'week')}, when its 95% band held the reported count "
        f"{ours['in_95'].iloc[-1]:.0%} of the time."
    )


def trust_notice() -> Notice:
    return Notice("Simulated: plan for the band, not the line", verdict(_scores()), "neutral")


def trust_blocks() -> list[Block]:
    scores = _scores()
    ours, baseline = _against_baseline(scores)
    own = scores[scores["method"] == SIMULATOR]
    tested = (
        f"Tested by projecting {len(own) // len(ours)} times from the past: {own['state'].nunique()} states, on "
        f"{own['origin'].nunique()} dates from {own['origin'].min():%B} to {own['origin'].max():%B %Y}."
    )
    too_low = (own["ratio"] < 1).mean()
    lean = f"too low in {too_low:.0%}" if too_low >= 0.5 else f"too high in {1 - too_low:.0%}"
    points = [
        (
            "Use it for",
            f"a plausible range of the state's reported cases, up to {counted(len(ours), 'week')} ahead.",
        ),
        (
            "Do not use it to",
            "call a peak or the start of a wave. It knows nothing of holidays, variants, vaccines or changes in "
            f"testing. In the test, its middle line was {lean} of the weeks.",
        ),
        (
            "Not tested:",
            "the effect of any policy, hospital beds, and any year but 2020. Policies act on top of today's "
            "behaviour, so one that is already partly in force will avert less than is shown.",
        ),
    ]
    rows = [
        [
            counted(week, "week"),
            *(f"{ours.at[week, name]:.0%}" for name in ("in_50", "in_95", "miss")),
            f"{baseline.at[week, 'miss']:.0%}",
            number(ours.at[week, "score"] / baseline.at[week, "score"], 2),
        ]
        for week in ours.index
    ]
    table = Table(
        "How it did on real data",
        [
            "Ahead",
            "In the 50% band",
            "In the 95% band",
            "Typical miss",
            "Typical miss, repeating",
            "Relative score",
        ],
        rows,
        numeric=range(1, 6),
        subtitle="Beside repeating the last week. A relative score under 1 favours the projection",
        credit=Credit(
            "USAFacts",
            note="The score is the weighted interval score. The test used counts as later revised.",
        ),
    )
    return [Heading("What a projection can be trusted for", tested), Prose("", points), table]


BACKTEST_FILE = FOLDER / "backtest.csv"
SIMULATOR, POOLED, OWN = "projection", "carry-forward, pooled errors", "carry-forward, own errors"
"""The methods that are scored."""


def backtest_scores() -> pd.DataFrame:
    """By `state`, `origin`, `method` and `week` ahead.

    `score` is the weighted interval score in cases, and `log_score` that of their logarithms. `ratio` is the
    median over what was reported. `in_50` and `in_95` say whether those intervals held it.
    """
    return pd.read_csv(BACKTEST_FILE, comment="#", dtype={"state": str}, parse_dates=["origin"])


def summarise(scores: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Means, and `miss`: the median of how far the median was from the reported count, as a share of it."""
    groups = scores.assign(miss=(scores["ratio"] - 1).abs()).groupby(by)
    return groups[["score", "log_score", "in_50", "in_95"]].mean().assign(miss=groups["miss"].median())
