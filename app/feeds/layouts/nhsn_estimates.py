"""NHSN's COVID-19 module of 2020: daily state estimates of occupancy, with 95% intervals."""

from app.feeds.hospitals import Part, missing_where, state_rows
from app.feeds.layout import Layout, ReadOptions, Source, titled
from app.feeds.tables.table import Table
from app.observations import COVID, Reading
from indicators.capacity import Measure

SOURCE = Source("nhsn_2020", "CDC's NHSN estimates of 2020", rank=10)
_STEMS = {
    Measure.INPATIENT: "InBedsOccAnyPat__Numbeds",
    Measure.ICU: "ICUBedsOccAnyPat__N_ICUBeds",
    Measure.INPATIENT_DISEASE: "InBedsOccCOVID__Numbeds",
}
_ENDINGS = {Part.PERCENT: "Est", Part.LOWER: "LoCI", Part.UPPER: "UpCI"}
_INPATIENT = f"{_STEMS[Measure.INPATIENT]}_Est"


def _read(table: Table, options: ReadOptions) -> Reading:
    describes_columns = table.text("state").astype(str) == "Two-letter state abbreviation"
    rows = state_rows(
        table.where(~describes_columns), options, SOURCE, "day", state="state", date="collectionDate"
    )
    empty = rows.numbers(_INPATIENT).values == 0
    if empty.any():
        first = rows.placed.table.row_numbers[empty][0]
        rows.reading.notes.append(
            f"Days with no inpatient in a whole state count as missing: {empty.sum():,}, from row {first}."
        )
    for measure, stem in _STEMS.items():
        for part, ending in _ENDINGS.items():
            if rows.has(column := f"{stem}_{ending}"):
                rows.add(COVID, measure, missing_where(empty, rows.numbers(column)), part)
    return rows.reading


LAYOUT = Layout(
    "NHSN hospital estimates of 2020", SOURCE, titled("state", "collectionDate", _INPATIENT), _read
)
