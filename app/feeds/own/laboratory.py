"""What positivity is out of: positive and negative results where a table gives both, and else all tests."""

from collections.abc import Mapping

import pandas as pd

from app.feeds.own.cells import ANY_DISEASE, MappedTable
from app.feeds.own.placing import local_name
from app.feeds.own.rows import few
from app.feeds.own.vocabulary import meaning_of
from app.feeds.series import TEST_MEASURES
from app.feeds.tables.table import quoted
from app.observations import DISEASES

OUTCOMES = POSITIVE, NEGATIVE, INCONCLUSIVE = "positive_tests", "negative_tests", "inconclusive_tests"


def laboratory_figures(
    mapped: MappedTable, given: Mapping[str, pd.DataFrame], all_positives: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """By stored measure, from one disease's figures, which have negatives or all tests."""
    positive, negative, tests = given[POSITIVE], given.get(NEGATIVE), given.get("tests")
    notes = mapped.reading.notes
    if negative is None:
        notes += _unread_negatives(mapped, positive["disease"].iloc[0])
        return dict(zip(TEST_MEASURES, (positive, given["tests"], given["tests"]), strict=True))

    positives = [positive]
    is_panel = (negative["disease"] == ANY_DISEASE).all() and all_positives["disease"].nunique() > 1
    if is_panel:
        # A specimen with one virus is a negative for the others, and is not in that column.
        positives = [rows for _, rows in all_positives.groupby("disease", observed=True)]
        out_of = "them and every disease's positives" if tests is None else "all tests"
        notes.append(f"The negatives are of no one disease, so positivity is out of {out_of}.")
    decided = _added([*positives, negative])
    if tests is None:
        tests = _added([decided, given[INCONCLUSIVE]]) if INCONCLUSIVE in given else decided
    elif is_panel:
        decided = tests
    elif lacking := sorted(_areas_with_figures(tests) - _areas_with_figures(negative)):
        # An area keeps one denominator on all dates, since a change would read as a trend.
        decided = pd.concat([decided[~decided["area"].isin(lacking)], tests[tests["area"].isin(lacking)]])
        names = list(map(local_name, lacking))
        notes.append(f"No negatives are given for {few(names)}, so positivity there is out of all tests.")
    return dict(zip(TEST_MEASURES, (positive, decided, tests), strict=True))


def _areas_with_figures(frame: pd.DataFrame) -> set[str]:
    return set(frame.loc[frame["value"].notna(), "area"].unique())


def _unread_negatives(mapped: MappedTable, disease: str) -> list[str]:
    """A mapping is followed as it is written, so what it passes over is only pointed out."""
    read = {column.position for column in mapped.columns}
    for position, title in enumerate(mapped.table.header.titles):
        meaning = meaning_of(title)
        if meaning.measure != NEGATIVE or meaning.rest or meaning.is_share:
            continue
        if position in read:
            return [f"No negatives are given for {DISEASES[disease]}, so its positivity is out of all tests."]
        if meaning.disease in (None, disease):
            advice = f"To have it out of positives and negatives, map that column as `{NEGATIVE}`."
            return [f"Column {quoted(title)} was not read, so positivity is out of all tests. {advice}"]
    return []


def _added(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """A sum with a part that is missing, or has no row, is missing."""
    parts = pd.concat(frames).groupby(["area", "date"], observed=True)
    sums = parts.agg(disease=("disease", "first"), suppressed=("suppressed", "any"), row=("row", "min"))
    return sums.assign(value=parts["value"].sum(min_count=len(frames))).reset_index()[frames[0].columns]
