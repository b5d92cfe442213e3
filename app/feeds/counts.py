"""What the readers of case and death counts share."""

import re

import numpy as np
import pandas as pd

from app.feeds.layout import ReadOptions
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Table
from app.geography.areas import is_unallocated
from app.observations import COUNT_MEASURES, COVID, Account

_NAME_HINTS = {"cases": r"confirmed|(?<![a-z])cases?(?![a-z])", "deaths": r"death|fatalit|mortality"}
_FALLS_OF_DAILY_COUNTS = 0.25
_FEWEST_FALLS = 3


def count_measure(table: Table, options: ReadOptions, otherwise: str | None = None) -> str:
    """For a file whose content cannot tell cases from deaths: its name does, or else the user."""
    # Innermost first: a worksheet's title, then the file's name. Folders say nothing.
    file, _, worksheet = table.name.partition(" [")
    named: list[str] = []
    for name in (worksheet, re.split(r"[/\\]", file)[-1]):
        named = named or [
            measure for measure, hint in _NAME_HINTS.items() if re.search(hint, name.casefold())
        ]
        if "deaths" in named and "case" not in name.casefold():
            named = ["deaths"]  # as in "confirmed deaths"
    if options.measure in COUNT_MEASURES and options.measure is not None:
        if len(named) == 1 and named != [options.measure]:
            cause = (
                f"its name says {named[0]} and --measure says {options.measure}. Rename it or load it apart."
            )
            raise FileError(table.name, cause)
        return options.measure
    if len(named) != 1:
        if otherwise:
            return otherwise
        cause = "neither its content nor its name tells cases from deaths. Give --measure cases or --measure deaths."
        raise FileError(table.name, cause)
    return named[0]


def rises_and_falls(observations: pd.DataFrame) -> tuple[int, int]:
    area, values = observations["area"].cat.codes.to_numpy(), observations["value"].to_numpy()
    order = np.lexsort((observations["date"].to_numpy(), area))
    changes = np.diff(values[order])[np.diff(area[order]) == 0]
    return int((changes > 0).sum()), int((changes < 0).sum())


def falls_like_daily_counts(observations: pd.DataFrame) -> bool:
    """Running totals fall only on a correction; daily counts fall about as often as they rise."""
    rises, falls = rises_and_falls(observations)
    return bool(falls >= _FEWEST_FALLS and falls >= _FALLS_OF_DAILY_COUNTS * (falls + rises))


def refuse_daily_counts(table: Table, observations: pd.DataFrame) -> None:
    if falls_like_daily_counts(observations):
        raise FileError(
            table.name,
            "this layout holds running totals, but the numbers fall as often as daily counts do. "
            "Daily counts need the plain layout, with a column `new_cases` or `new_deaths`.",
        )


def running_account(measure: str, in_file: float, observations: pd.DataFrame) -> Account:
    """For COVID-19's running totals, whose rows add up to `in_file` on the file's last date."""
    last = observations[observations["date"] == observations["date"].max()]
    stored = int(last["value"].sum())
    state_only = int(last.loc[last["area"].astype(str).map(is_unallocated).to_numpy(bool), "value"].sum())
    rest = int(in_file) - stored
    left_out = {"of other states, or with no known place": rest} if rest else {}
    return Account(COVID, measure, int(in_file), stored - state_only, state_only, left_out, is_running=True)
