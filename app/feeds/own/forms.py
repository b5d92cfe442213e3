"""Whether counts are new or running totals, and whether shares are percentages or proportions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.feeds.counts import falls_like_daily_counts, rises_and_falls
from app.feeds.fields import DENOMINATORS, CountForm
from app.feeds.own.cells import Cells, MappedTable
from app.feeds.own.rows import constant_labels
from app.feeds.own.vocabulary import meaning_of
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import quoted
from indicators.restarts import without_restarts

_RISES_THAT_RAISE_DOUBT = 5
_RISES_BEYOND_A_WAVE = 30
_GIVE_COUNTS = "Give --counts daily or --counts cumulative"
_LEAST_DISAGREEMENT = 0.01


@dataclass(frozen=True)
class Summed:
    cells: Cells
    sums: pd.DataFrame
    """As `add_up` gives them."""

    @property
    def title(self) -> str:
        return quoted(self.cells.titles[0])

    @property
    def series(self) -> pd.DataFrame:
        """With each disease of an area as an area of its own."""
        if self.sums["disease"].nunique() == 1:
            return self.sums
        numbers = self.sums.groupby(["disease", "area"], observed=True).ngroup()
        return self.sums.assign(area=numbers.astype("category"))


def stated_form(mapped: MappedTable, summed: Summed) -> CountForm | None:
    """By the field, the title, or else the user."""
    in_title = {meaning_of(title).form for title in summed.cells.titles}
    told = mapped.mapping.constants.get("counts") or mapped.options.counts
    return summed.cells.figure.form or (in_title.pop() if len(in_title) == 1 else None) or told  # type: ignore[return-value]


def form_of(mapped: MappedTable, summed: Summed, beside: set[CountForm | None]) -> CountForm:
    """`beside` are the stated forms of the table's other measures."""
    form, measure, table = stated_form(mapped, summed), summed.cells.figure.measure, mapped.table
    if form == "daily":
        _refuse_running_totals(mapped, summed)
    if "facility" in mapped.mapping.columns or (form == "daily"):
        return form or "daily"
    looks_daily = falls_like_daily_counts(summed.series)
    if form is None and not looks_daily:
        rises = rises_and_falls(summed.series)[0]
        is_named_new = measure == "admissions" and not mapped.is_guessed
        if beside - {None} == {"cumulative"} and mapped.is_guessed:
            form = "cumulative"
        elif measure in ("cases", "deaths"):
            cause = (
                f"column {summed.title} could hold new counts or running totals. {_GIVE_COUNTS}, "
                f"or call it new_{measure} or cumulative_{measure}."
            )
            raise FileError(table.name, cause, table.header_row)
        elif rises >= (_RISES_BEYOND_A_WAVE if is_named_new else _RISES_THAT_RAISE_DOUBT):
            raise FileError(
                table.name, f"its counts keep rising, as running totals do. {_GIVE_COUNTS}.", table.header_row
            )
    if form != "cumulative":
        return "daily"
    if looks_daily:
        cause = f"column {summed.title} should hold running totals, but it falls as often as daily counts do."
        raise FileError(table.name, cause, table.header_row)
    if (negative := summed.sums.loc[summed.sums["value"] < 0, "row"]).size and mapped.source_is_own:
        raise FileError(table.name, f"the running total in {summed.title} is negative.", int(negative.min()))
    return "cumulative"


def _refuse_running_totals(mapped: MappedTable, summed: Summed) -> None:
    """Counts that are said to be new, against both their title and their course."""
    meaning = meaning_of(summed.cells.titles[0])
    if meaning.form == "daily" or not meaning.marks & {"cumulative", "total"}:
        return
    if summed.cells.figure.measure in DENOMINATORS and meaning.form is None:
        return
    rises, falls = rises_and_falls(summed.series)
    if rises >= (_RISES_THAT_RAISE_DOUBT if meaning.form else _RISES_BEYOND_A_WAVE) and falls < rises / 20:
        field = f"cumulative_{summed.cells.figure.measure}"
        cause = f"column {summed.title} keeps rising, as running totals do. Map it as `{field}`."
        raise FileError(mapped.table.name, cause, mapped.table.header_row)


def disagreement(new: Summed, running: Summed) -> tuple[str, bool]:
    """A note if the two columns disagree, and whether the totals start again where the new counts go on."""
    grids = [each.series.pivot(index="area", columns="date", values="value") for each in (new, running)]
    counts, totals = (grid.to_numpy() for grid in grids[0].align(grids[1], join="inner"))
    rises = np.diff(totals, axis=1)
    known = ~np.isnan(rises + counts[:, 1:])
    size = np.abs(counts[:, 1:][known]).sum()
    if np.abs(rises - counts[:, 1:])[known].sum() <= _LEAST_DISAGREEMENT * size:
        return "", False
    restarts = np.flatnonzero((np.diff(without_restarts(totals), axis=1) > rises).any(axis=0))
    collapsed = (totals[:, 1:] < totals[:, :-1] / 2) & (totals[:, 1:] == counts[:, 1:])
    if len(restarts := np.union1d(restarts, np.flatnonzero(collapsed.any(axis=0)))):
        day = grids[0].columns.intersection(grids[1].columns)[restarts[-1] + 1].date()
        return f"Column {running.title} starts again on {day}, so {new.title} was used.", True
    return (
        f"The columns disagree: {new.title} adds up to {counts[:, 1:][known].sum():,.0f} where {running.title} "
        f"rises by {rises[known].sum():,.0f}, and they differ on {(rises != counts[:, 1:])[known].sum():,} area-dates."
    ), False


def _rows_say_proportion(mapped: MappedTable) -> bool:
    labels = constant_labels(mapped.table.where(mapped.wanted))
    return any("proportion" in meaning_of(label).marks for label in labels)


def as_percent(mapped: MappedTable, summed: Summed) -> pd.DataFrame:
    """From 0 to 100."""
    table, values = mapped.table, summed.sums["value"]
    titles = [*summed.cells.titles, *(column.title for column in mapped.columns)]
    says_proportion = all("proportion" in meaning_of(title).marks for title in summed.cells.titles)
    unit = mapped.mapping.constants.get("unit") or ("proportion" if says_proportion else None)
    if summed.cells.has_percent_signs:
        unit = "percent"
    if unit is None and values.max() <= 1 and _rows_say_proportion(mapped):
        unit = "proportion"
        mapped.reading.notes.append("Its rows say that the figures are proportions, from 0 to 1.")
    if unit is None and 0 < values.max() <= 1:
        says_percent = any("percent" in meaning_of(title).marks for title in titles)
        advice = 'a mapping\'s [constants] can say unit = "percent" or "proportion"'
        if summed.cells.figure.measure == "positivity_percent" or (mapped.is_guessed and not says_percent):
            cause = f"no figure in {summed.title} is over 1, so it could hold percentages or proportions; {advice}."
            raise FileError(table.name, cause, table.header_row)
        mapped.reading.notes.append(
            f"No figure in {summed.title} is over 1%. If they are proportions, {advice}."
        )
    most = 1 if unit == "proportion" else 100
    if (wrong := summed.sums[(values < 0) | (values > most)]).size:
        cause = f"{wrong['value'].iloc[0]:g} in column {summed.title} is not a share from 0 to {most}."
        raise FileError(table.name, cause, int(wrong["row"].iloc[0]))
    return summed.sums.assign(value=np.round(values * (100 / most), 10))
