"""Policy dates, to be marked on the charts of transmission: one row an event."""

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT, Layout, ReadOptions
from app.feeds.places import place_plain_rows, usual_place_columns
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Header, Table
from app.observations import EVENTS, SIMULATED, Reading

_TEXT_COLUMNS = ("event", "policy")
_LONGEST_TEXT = 300


def _recognises(header: Header) -> bool:
    """With any further column it may be a log of what happened to people, whose text must not be shown."""
    places = usual_place_columns(header)
    known = 2 + header.has(SIMULATED) + (sum(map(bool, vars(places).values())) if places else 0)
    return (
        header.has("date")
        and bool(header.first_of(*_TEXT_COLUMNS))
        and sum(map(bool, header.titles)) == known
    )


def _read(table: Table, options: ReadOptions) -> Reading:
    if usual_place_columns(table.header):
        placed = place_plain_rows(table, options)
        table, areas, reading = placed.table, np.asarray(placed.areas), placed.reading()
    elif options.state:
        areas, reading = np.full(len(table), options.state), Reading()
    else:
        raise FileError(table.name, "its events name no state. Add a `state` column or give --state.")
    texts = pd.Series(np.asarray(table.text(next(filter(table.header.has, _TEXT_COLUMNS)))), dtype=str)
    table.refuse((texts == "").to_numpy(), lambda _: "the event has no description.")
    too_long = (texts.str.len() > _LONGEST_TEXT).to_numpy()
    table.refuse(too_long, lambda _: f"the description is over {_LONGEST_TEXT} characters.")
    events = pd.DataFrame({"area": pd.Series(areas, dtype=str), "date": table.dates("date"), "event": texts})
    reading.references[EVENTS] = events.drop_duplicates()
    reading.span = (events["date"].min().date(), events["date"].max().date())
    return reading


LAYOUT = Layout("Policy dates", DEPARTMENT, _recognises, _read, generic=True)
