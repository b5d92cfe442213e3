"""How a results table holds our figures beside CDC's.

The plain columns hold what pages show. A row of an unfilled date repeats the last complete one there, and
`days_unfilled` says how far back that is. Where CDC's own figure is another, it has a column of its own.
"""

from collections.abc import Iterable

import pandas as pd

from indicators.quality import Flag


def as_cdc(column: str) -> str:
    return f"cdc_{column}"


def cdc_figures(table: pd.DataFrame, columns: Iterable[str]) -> dict[str, pd.Series]:
    """As CDC would give them, but NaN for what an unfilled date has none of. Categories come as codes."""
    unfilled = (table["flags"] & int(Flag.UNFILLED)) > 0

    def figure(name: str) -> pd.Series:
        ours = table[name].cat.codes if table[name].dtype == "category" else table[name]
        ours = ours.astype(float).mask(unfilled)
        return table[as_cdc(name)].fillna(ours) if as_cdc(name) in table else ours

    return {name: figure(name) for name in columns}
