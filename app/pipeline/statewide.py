"""A state's own rows, published again so that the nation can be drawn without unpacking every county."""

from collections.abc import Iterator

import pandas as pd

from app.store.results import TableKey

VISITS = "visits"
"""The measure of the weekly shares that CDC publishes."""


def statewide_table(measure: str) -> str:
    return f"statewide_{measure}"


def statewide_rows(
    state: str, disease: str, measure: str, table: pd.DataFrame, **more: object
) -> Iterator[tuple[TableKey, pd.DataFrame]]:
    """Nothing if the table has none. `more` are further columns."""
    own = table[table["area"] == state]
    if len(own):
        yield (disease, statewide_table(measure)), own.astype({"area": str}).assign(**more)
