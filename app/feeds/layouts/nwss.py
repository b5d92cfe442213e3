"""CDC's National Wastewater Surveillance System: samples, states' levels and cut-offs. Also plain files of samples."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT, Layout, ReadOptions, Source, titled
from app.feeds.mapping import CONCENTRATIONS, SAMPLE_FIELDS
from app.feeds.places import PlaceColumns, place_below_nation
from app.feeds.series import long_observations
from app.feeds.tables.numbers import Numbers
from app.feeds.tables.table import Header, Table, column_key, quoted
from app.feeds.wastewater import CUTOFFS, PUBLISHED, read_samples, virus_named, virus_of_file
from app.geography.areas import find_state, states
from app.observations import Dataset, Reading
from indicators.levels import LEVELS
from indicators.wastewater import RECIPES

SAMPLES = Source("nwss", "CDC's wastewater samples (NWSS)", rank=30)
STATE_LEVELS = Source("nwss_levels", "CDC's published wastewater levels", rank=31)

_CDC = {
    "site": ("site", "sewershed_id", "site_id", "wwtp_name"),
    "date": ("sample_collect_date",),
    "concentration": ("pcr_target_avg_conc", "pcr_target_avg_conc_lin"),
    "detection_limit": ("lod_sewage",),
    "detected": ("pcr_target_detect",),
    "disease": ("pcr_target",),
    "units": ("pcr_target_units",),
    "laboratory": ("source", "lab_id"),
    "method": ("major_lab_method",),
    "location": ("sample_location",),
    "population": ("population_served",),
    "fips": ("county_fips",),
    "county": ("counties_served", "county_names"),
    "state": ("state_territory", "wwtp_jurisdiction"),
}
_PLAIN = {
    **{field: (field,) for field in (*SAMPLE_FIELDS, "disease", "state")},
    "date": ("date", "sample_date", "collection_date"),
    "population": ("population", "population_served"),
    "fips": ("fips", "county_fips"),
    "county": ("county", "counties"),
}


def _samples_layout(title: str, source: Source, spellings: Mapping[str, tuple[str, ...]]) -> Layout:
    def columns(header: Header) -> dict[str, str]:
        return {field: found for field, names in spellings.items() if (found := header.first_of(*names))}

    def recognises(header: Header) -> bool:
        found = columns(header).keys()
        return found >= {"site", "date"} and not found.isdisjoint(CONCENTRATIONS)

    def read(table: Table, options: ReadOptions) -> Reading:
        return read_samples(table, replace(options.mapping, columns=columns(table.header)), options, source)

    return Layout(title, source, recognises, read)


SAMPLES_LAYOUT = _samples_layout("CDC wastewater samples", SAMPLES, _CDC)
PLAIN_LAYOUT = _samples_layout("Wastewater samples", DEPARTMENT, _PLAIN)

_STATE, _WEEK, _PERIOD = "State/Territory", "Week_Ending_Date", "Data_Collection_Period"
_VALUE, _CATEGORY, _COVERAGE = "State/Territory_WVAL", "WVAL_Category", "Coverage"
_ORDER_OF_2026 = [_WEEK, _PERIOD, _STATE, _VALUE, _CATEGORY, _COVERAGE, "National_WVAL", "Regional_WVAL"]
_CATEGORIES: dict[str, float] = {column_key(level): code for code, level in enumerate(LEVELS)}
_CATEGORIES |= {"minimal": 0, "": np.nan, "nodata": np.nan, "limitednodata": np.nan}


def _read_levels(table: Table, options: ReadOptions) -> Reading:
    disease, note = virus_of_file(table, options)
    notes, third = [note], table.texts_in([2])
    if table.header.keys[2] != column_key(_STATE) and 2 * sum(map(bool, map(find_state, third))) > len(third):
        table = replace(table, header=Header(_ORDER_OF_2026))
        notes.append(
            "Its titles are not in the order of its columns, which were read in CDC's order of 2026."
        )
    if table.header.has(_PERIOD) and (whole := np.asarray(table.text(_PERIOD) == "All Results")).any():
        notes += [f"{(~whole).sum():,} rows repeat weeks for shorter periods."] * (not whole.all())
        table = table.where(whole)
    placed = place_below_nation(table, PlaceColumns(state=_STATE), options)
    table, reading = placed.table, placed.reading()
    weeks, values = table.dates(_WEEK), table.numbers(_VALUE, whole=False).values
    table.refuse(~np.is_busday(weeks, weekmask="Sat"), lambda _: "the week does not end on a Saturday.")
    table.refuse(values < 0, lambda _: "the activity level is below zero.")
    levels = table.each(_CATEGORY, lambda text: _CATEGORIES.get(column_key(text), -1), float)
    table.refuse(levels < 0, lambda row: f"{quoted(table.text(_CATEGORY)[row])} is not one of CDC's levels.")
    limited = np.zeros(len(table))
    if table.header.has(_COVERAGE):
        limited += table.each(_COVERAGE, lambda text: text.lower().startswith("limited"), bool)
    for measure, figures in zip(PUBLISHED, (values, levels, limited), strict=True):
        dataset = Dataset(STATE_LEVELS.key, disease, measure, "specimen", "week")
        reading.observations[dataset] = long_observations(
            placed, weeks, Numbers(figures, np.zeros(len(table), dtype=bool))
        )
    return replace(reading, notes=[*notes, *reading.notes])


LEVELS_LAYOUT = Layout(
    "CDC wastewater levels by state", STATE_LEVELS, titled(_STATE, _WEEK, _VALUE, _CATEGORY), _read_levels
)

ABOVE = [f"{level}_above" for level in LEVELS[1:]]


def _read_cutoffs(table: Table, _options: ReadOptions) -> Reading:
    rows = pd.DataFrame(table.number_block(ABOVE, whole=False).values, columns=ABOVE)
    is_rising = (np.diff(rows, prepend=0) > 0).all(axis=1)
    table.refuse(~is_rising, lambda _: "the four cut-offs must be above zero, each above the one before.")
    years = pd.Series(table.text("method")).astype(str).str.extract(r"\b(20\d\d)\b", expand=False)
    rows = rows.assign(year=years.astype(float), disease=list(map(virus_named, table.text("pathogen"))))
    cause = f"the method must have its year, {min(RECIPES)} or later, like {max(RECIPES)}-08."
    table.refuse(~(rows["year"] >= min(RECIPES)).to_numpy(), lambda _: cause)
    table.refuse(
        rows["disease"].isna().to_numpy(), lambda _: "the pathogen is not SARS-CoV-2, influenza A or RSV."
    )
    table.refuse(rows.duplicated(["year", "disease"]).to_numpy(), lambda _: "it repeats a year and pathogen.")
    return Reading(references={CUTOFFS: pd.DataFrame({"area": list(states())}).merge(rows, how="cross")})


CUTOFFS_LAYOUT = Layout(
    "Wastewater cut-offs", STATE_LEVELS, titled("method", "pathogen", *ABOVE), _read_cutoffs
)
