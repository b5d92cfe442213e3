"""HHS's PCR results: one row a state, day and outcome."""

import numpy as np
import pandas as pd

from app.feeds.layout import Layout, ReadOptions, Source, titled
from app.feeds.places import PlaceColumns, place_rows
from app.feeds.series import TEST_MEASURES, long_observations
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Table, quoted
from app.observations import COVID, Dataset, Reading

SOURCE = Source("hhs_testing", "HHS laboratory results", rank=25)
_OUTCOMES = ["positive", "negative", "inconclusive"]
_NEW, _RUNNING = "new_results_reported", "total_results_reported"


def _read(table: Table, options: ReadOptions) -> Reading:
    placed = place_rows(table, PlaceColumns(state="state"), options)
    written = placed.table.text("overall_outcome")
    outcomes = np.array([text.casefold() for text in written.categories])[written.codes]
    placed.table.refuse(
        ~np.isin(outcomes, _OUTCOMES),
        lambda row: f"the outcome {quoted(written[row])} is not Positive, Negative or Inconclusive.",
    )
    for needed in _OUTCOMES[:2]:
        if needed not in outcomes:
            raise FileError(table.name, f"it has no {needed} results. Export every outcome together.")

    dates, parts = placed.table.dates("date"), {}
    for outcome in _OUTCOMES:
        rows, its_dates = placed.where(outcomes == outcome), dates[outcomes == outcome]
        if len(its_dates):
            new, running = (
                long_observations(rows, its_dates, rows.table.numbers(column)) for column in (_NEW, _RUNNING)
            )
            parts[outcome] = new.assign(running=running["value"]).astype({"area": str})
    days = pd.concat(parts.values())[["area", "date"]].drop_duplicates(ignore_index=True)
    positive, negative = (_on_every_day(parts[outcome], days, np.nan) for outcome in _OUTCOMES[:2])
    inconclusive = _on_every_day(parts["inconclusive"], days, 0) if "inconclusive" in parts else 0

    reading = placed.reading()
    sums = (positive, positive + negative, positive + negative + inconclusive)
    for measure, values in zip(TEST_MEASURES, sums, strict=True):
        frame = days.astype({"area": "category"}).assign(value=values, suppressed=False)
        reading.observations[Dataset(SOURCE.key, COVID, measure)] = frame
    return reading


def _on_every_day(rows: pd.DataFrame, days: pd.DataFrame, if_never_listed: float) -> pd.Series:
    """An outcome has no rows before its first result, so those days are zeros. Any other absent row is missing."""
    first = rows.sort_values("date").drop_duplicates("area").set_index("area")
    began = first["date"].where(first["value"] == first["running"]).reindex(days["area"]).to_numpy()
    values = days.merge(rows, how="left", on=["area", "date"])["value"]
    return values.mask(days["date"] < began, 0).mask(~days["area"].isin(first.index), if_never_listed)


LAYOUT = Layout("HHS PCR results", SOURCE, titled("state", "overall_outcome", "date", _NEW, _RUNNING), _read)
