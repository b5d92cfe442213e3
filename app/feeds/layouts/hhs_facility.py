"""HHS's Reported Patient Impact and Hospital Capacity by Facility: one row a hospital and week."""

from functools import reduce

import numpy as np

from app.feeds.hospitals import ADMISSIONS, HospitalRows, Part, add_counties, by_facility
from app.feeds.layout import Layout, ReadOptions, Source, titled
from app.feeds.layouts.hhs_state import ADMITTED
from app.feeds.place_labels import Label
from app.feeds.places import PlaceColumns, place_rows
from app.feeds.tables.numbers import Numbers
from app.feeds.tables.table import Table
from app.geography.areas import RECODES
from app.observations import COVID, NO_DISEASE, Reading
from indicators.capacity import SUPPRESSION_LIMIT, Item, Reported, recover_averages

SOURCE = Source("hhs_facility", "HHS's weekly reports by hospital", rank=22)

# For each item, the ways of making it from columns, best first.
_ITEMS: dict[tuple[str, Item], list[tuple[str, ...]]] = {
    (NO_DISEASE, Item.INPATIENT_BEDS): [("inpatient_beds",)],
    (NO_DISEASE, Item.INPATIENT_BEDS_USED): [("inpatient_beds_used",)],
    (NO_DISEASE, Item.ICU_BEDS): [("total_icu_beds",)],
    (NO_DISEASE, Item.ICU_BEDS_USED): [("icu_beds_used",)],
    (COVID, Item.INPATIENT_BEDS_DISEASE): [
        ("inpatient_beds_used_covid",),
        (
            "total_adult_patients_hospitalized_confirmed_and_suspected_covid",
            "total_pediatric_patients_hospitalized_confirmed_and_suspected_covid",
        ),
    ],
    ("influenza", Item.INPATIENT_BEDS_DISEASE): [("total_patients_hospitalized_confirmed_influenza",)],
}
_DAYS_TO_WEEK_END = 6


def _read(table: Table, options: ReadOptions) -> Reading:
    # By state alone: a hospital with a wrong county code still has beds.
    placed = by_facility(place_rows(table, PlaceColumns(state="state"), options), "hospital_pk")
    week_ends = placed.table.dates("collection_week") + _DAYS_TO_WEEK_END
    rows = HospitalRows(placed, week_ends, SOURCE, "week", placed.reading())
    rows.reading.notes.append("Each week is dated by its last day.")
    add_counties(rows.reading, placed, _county_codes(placed.table), week_ends)

    for (disease, item), ways in _ITEMS.items():
        if stems := next((way for way in ways if rows.has(*(f"{stem}_7_day_avg" for stem in way))), None):
            average = reduce(_added, (_average(rows, stem) for stem in stems))
            rows.add(disease, item, Numbers(average.values, ~np.isnan(average.below)))
            _add_bound(rows, disease, item, Part.UPPER, average.below)
    for disease, stems in ADMITTED.items():
        if rows.has(*(columns := [f"{stem}_7_day_sum" for stem in stems])):
            _add_admissions(rows, disease, columns)
    return rows.reading


def _county_codes(table: Table) -> np.ndarray:
    if not table.header.has("fips_code"):
        return np.full(len(table), "")
    return table.each(
        "fips_code", lambda text: RECODES.get(code := Label.from_cells(text, "", "").code, code)
    )


def _average(rows: HospitalRows, stem: str) -> Reported:
    def reported(column: str) -> Reported:
        numbers = rows.numbers(column)
        return Reported(numbers.values, np.where(numbers.suppressed, SUPPRESSION_LIMIT, np.nan))

    average, total, days = (f"{stem}_7_day_{ending}" for ending in ("avg", "sum", "coverage"))
    if not rows.has(total, days):
        return reported(average)
    return recover_averages(reported(average), reported(total), rows.numbers(days).values)


def _added(first: Reported, second: Reported) -> Reported:
    """Beside patients who are counted, a suppressed part is taken at the middle of its range."""
    known = np.nan_to_num(first.values) + np.nan_to_num(second.values)
    limit = np.nan_to_num(first.below) + np.nan_to_num(second.below)
    answered, suppressed = first.answered & second.answered, (known == 0) & (limit > 0)
    return Reported(
        np.where(answered & ~suppressed, known + limit / 2, np.nan),
        np.where(answered & suppressed, limit, np.nan),
    )


def _add_admissions(rows: HospitalRows, disease: str, columns: list[str]) -> None:
    parts = [rows.total(column) for column in columns]
    total = rows.total(*columns)
    rows.add(disease, ADMISSIONS, total)
    for end, if_suppressed in ((Part.LOWER, 1), (Part.UPPER, SUPPRESSION_LIMIT - 1)):
        bound = np.sum([np.where(part.suppressed, if_suppressed, part.values) for part in parts], axis=0)
        _add_bound(rows, disease, ADMISSIONS, end, np.where(total.suppressed, bound, np.nan))


def _add_bound(rows: HospitalRows, disease: str, subject: str, end: Part, bound: np.ndarray) -> None:
    """Only suppressed figures have one."""
    if (has := ~np.isnan(bound)).any():
        rows.where(has).add(disease, subject, Numbers(bound[has], np.zeros(has.sum(), dtype=bool)), end)


LAYOUT = Layout(
    "HHS hospitals by facility",
    SOURCE,
    titled("hospital_pk", "collection_week", "state", "inpatient_beds_7_day_avg"),
    _read,
)
