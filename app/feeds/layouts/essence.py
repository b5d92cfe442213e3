"""An export in the style of ESSENCE's table builder: visits with a syndrome, and all visits, by county.

No real export was available, so the spellings are ours to correct: see docs/visits.md.
"""

import re
from dataclasses import replace

import numpy as np

from app.feeds.layout import Layout, ReadOptions, Source
from app.feeds.own.dating import mmwr_week_ends, names_weeks
from app.feeds.places import PlaceColumns, Placed, place_rows
from app.feeds.series import cadence_of, long_observations
from app.feeds.tables.table import Header, Table, quoted
from app.feeds.visits import VISIT_MEASURES, disease_of_file, diseases_named
from app.observations import COVID, DISEASES, Dataset, Reading

SOURCE = Source("essence", "ESSENCE syndromic surveillance", rank=5)
_DATE = ("timeResolution", "date")
_PLACE = (
    "geographyhospitalregion",
    "hospital region",
    "facility county",
    "geographyregion",
    "region",
    "county",
)
_SYNDROME = ("ccddCategory", "syndrome", "category")
_COUNTS = (("numerator", "denominator"), ("dataCount", "allCount"))
_STATE_AND_COUNTY = re.compile(r"^([A-Za-z]{2})_(.+)$")


def _count_columns(header: Header) -> tuple[str, ...]:
    return next((pair for pair in _COUNTS if header.has(*pair)), ())


def _recognises(header: Header) -> bool:
    # A bare numerator and denominator could be of anything, so one title must be ESSENCE's own.
    its_own = header.first_of("timeResolution", "dataCount", "ccddCategory", "syndrome", *_PLACE[:4])
    return bool(its_own and header.first_of(*_DATE) and header.first_of(*_PLACE) and _count_columns(header))


def _read(table: Table, options: ReadOptions) -> Reading:
    columns = PlaceColumns(county=table.header.first_of(*_PLACE), state=table.header.first_of("state"))
    placed = place_rows(_with_counties_spelt_out(table), columns, options)
    reading = placed.reading()
    if syndrome_column := table.header.first_of(*_SYNDROME):
        by_disease = _by_syndrome(placed, syndrome_column, reading)
    else:
        disease, note = disease_of_file(table, options, usual=COVID)
        by_disease = {disease: placed}
        reading.notes.append(note)

    for disease, rows in by_disease.items():
        date = next(filter(table.header.has, _DATE))
        is_weekly = names_weeks(rows.table, date, surely=table.header.has("timeResolution"))
        dates = mmwr_week_ends(rows.table, date) if is_weekly else rows.table.dates(date)
        if not is_weekly and cadence_of(dates) == "week":
            cause = "the dates are a week apart. Export by day, or with MMWR weeks such as 2025-53."
            raise rows.table.error(0, cause)
        for measure, column in zip(VISIT_MEASURES, _count_columns(table.header), strict=True):
            counts = long_observations(rows, dates, rows.table.numbers(column))
            reading.observations[
                Dataset(SOURCE.key, disease, measure, cadence="week" if is_weekly else "day")
            ] = counts
    return reading


def _with_counties_spelt_out(table: Table) -> Table:
    """`GA_Fulton` becomes `Fulton, GA`."""
    texts = np.array([_STATE_AND_COUNTY.sub(r"\2, \1", text) for text in table.sheet.texts], dtype=object)
    return replace(table, sheet=replace(table.sheet, texts=texts))


def _by_syndrome(placed: Placed, column: str, reading: Reading) -> dict[str, Placed]:
    """A definition is for the first disease that it names: later ones are its exclusions."""
    written = placed.table.text(column)
    chosen: dict[str, str] = {}
    by_disease: dict[str, Placed] = {}
    for syndrome in written.categories:
        rows = placed.where(np.asarray(written == syndrome))
        disease = next(iter(diseases_named(syndrome)), None)
        if disease is None:
            reading.unplaced.append(f"{len(rows.table):,} rows: {quoted(syndrome)} names no known disease")
            continue
        if disease in chosen:
            cause = (
                f"{quoted(syndrome)} and {quoted(chosen[disease])} are both definitions of "
                f"{DISEASES[disease]}, and one visit can meet both. Export one of them."
            )
            raise rows.table.error(0, cause)
        chosen[disease], by_disease[disease] = syndrome, rows
        reading.notes.append(f"{quoted(syndrome)} was read as {DISEASES[disease]}.")
    if not by_disease:
        raise placed.table.error(0, f"no syndrome is one of {', '.join(DISEASES.values())}.")
    return by_disease


LAYOUT = Layout("ESSENCE-style visits", SOURCE, _recognises, _read)
