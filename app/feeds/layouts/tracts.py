"""Residents by census tract, and workers by the tracts where they live and work."""

from dataclasses import replace

import numpy as np
import pandas as pd

from app.feeds import population_facts
from app.feeds.layout import DEPARTMENT, Layout, ReadOptions
from app.feeds.series import refuse_repeated_places
from app.feeds.tables.table import Header, Table
from app.observations import Reading

_CODE_PARTS = {"STATEFP": 2, "COUNTYFP": 3, "TRACTCE": 6}
_WORKERS = ("jobs", "workers")
_MOST_PLAIN_COLUMNS = 5


def _has_population(header: Header) -> bool:
    is_plain = header.first_of(*population_facts.TRACT_COLUMNS) and len(header.titles) <= _MOST_PLAIN_COLUMNS
    is_svi = header.has("STCNTY", "FIPS", "E_TOTPOP")
    return is_svi or (header.has("population") and bool(is_plain or header.has(*_CODE_PARTS)))


def _read_population(table: Table, options: ReadOptions) -> Reading:
    if table.header.has(*_CODE_PARTS):
        parts = [
            pd.Series(table.text(name)).astype(str).str.replace(r"[.,]0+$", "", regex=True).str.zfill(digits)
            for name, digits in _CODE_PARTS.items()
        ]
        written = pd.Categorical(parts[0] + parts[1] + parts[2])
    else:
        written = table.text(table.header.first_of(*population_facts.TRACT_COLUMNS) or "FIPS")
    placed = population_facts.place_tracts(table, written, options)
    refuse_repeated_places(placed)
    residents = population_facts.amounts(
        placed.table, [table.header.first_of("E_TOTPOP") or "population"], required=True
    )
    rows = pd.DataFrame({"area": np.asarray(placed.areas), "population": residents[:, 0]})
    return replace(placed.reading(), references={population_facts.TRACT_POPULATION: rows})


def _read_flows(table: Table, options: ReadOptions) -> Reading:
    """A flow is kept with the state in which it ends, since that is where it places workers."""
    placed = population_facts.place_tracts(table, table.text("work_tract"), options)
    homes = population_facts.tract_codes(placed.table, placed.table.text("home_tract"))
    refuse_repeated_places(replace(placed, places=placed.places * len(homes.categories) + homes.codes))
    workers = population_facts.amounts(
        placed.table, [next(filter(table.header.has, _WORKERS))], required=True
    )
    rows = pd.DataFrame(
        {"area": np.asarray(placed.areas), "home": np.asarray(homes), "workers": workers[:, 0]}
    )
    return replace(placed.reading(), references={population_facts.TRACT_FLOWS: rows})


def _has_flows(header: Header) -> bool:
    return header.has("home_tract", "work_tract") and header.first_of(*_WORKERS) is not None


POPULATION_LAYOUT = Layout("Tract population", DEPARTMENT, _has_population, _read_population)
FLOWS_LAYOUT = Layout("Commuting between tracts", DEPARTMENT, _has_flows, _read_flows)
