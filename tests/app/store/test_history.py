"""The revision history against a plain model of what it promises."""

import itertools
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from app.observations import COVID, Dataset, Reading
from app.store.loads import add_load, withdraw_load
from app.store.packing import unpack
from app.store.snapshot import Snapshot

START = date(2020, 6, 1)
SUPPRESSED, MISSING = "suppressed", "missing"


def store_cells(store, dataset, cells, received):
    rows = [
        (area, day, np.nan if isinstance(value, str) else float(value), value == SUPPRESSED)
        for (area, day), value in cells.items()
    ]
    frame = pd.DataFrame(rows, columns=["area", "date", "value", "suppressed"]).astype(
        {"date": "datetime64[s]"}
    )
    with store.writing() as connection:
        described = {"file_name": "f", "layout": "l", "digest": "d", "received": received, "summary": {}}
        return add_load(connection, Reading({dataset: frame}), **described)


def known_cells(snapshot, dataset):
    if dataset not in snapshot.datasets("10"):
        return {}
    observed = snapshot.observed("10", dataset)
    values = observed.values.astype(object).fillna(MISSING).mask(observed.suppressed, SUPPRESSED).stack()
    return {(area, day.date()): value for (area, day), value in values[observed.listed.stack()].items()}


@pytest.mark.parametrize(("seed", "cadence", "step"), [(1, "day", 1), (2, "day", 1), (3, "week", 7)])
def test_any_order_of_loads_and_withdrawals(store, seed, cadence, step):
    random, dataset = np.random.default_rng(seed), Dataset("department", COVID, "cases", cadence=cadence)
    grid = list(itertools.product(["10001", "10003"], [START + timedelta(step * day) for day in range(6)]))
    standing = {}
    for _ in range(8):
        cells = {
            cell: [0, 1, 1, MISSING, SUPPRESSED][random.integers(5)] for cell in grid if random.random() < 0.6
        }
        received = START + timedelta(int(random.integers(4)))
        standing[received, store_cells(store, dataset, cells, received).id] = cells
        if random.random() < 0.3:
            wrong = list(standing)[random.integers(len(standing))]
            withdraw_load(store, wrong[1])
            del standing[wrong]
        for known_on in (START + timedelta(1), START + timedelta(3)):
            expected = {
                cell: value
                for key in sorted(standing)
                if key[0] <= known_on
                for cell, value in standing[key].items()
            }
            assert known_cells(Snapshot(store, known_on), dataset) == expected


def test_a_load_stores_only_what_changed_and_a_snapshot_does_not_move(store):
    dataset = Dataset("department", COVID, "cases")
    first = {("10001", START + timedelta(day)): day for day in range(10)}
    load = store_cells(store, dataset, first, START)
    before = Snapshot(store)
    revised = store_cells(store, dataset, first | {("10001", START): 99}, START)
    withdraw_load(store, load.id)
    assert (load.summary["changed"], revised.summary["changed"]) == (10, 1)
    assert known_cells(before, dataset) == known_cells(Snapshot(store, load_ids=[load.id]), dataset) == first


def test_the_latest_reference_table_is_the_only_one_unpacked(store, monkeypatch):
    for day in (2, 3, 1):
        reading = Reading(references={"notes": pd.DataFrame({"area": ["10"], "day": [day]})})
        with store.writing() as connection:
            described = {"file_name": "f", "layout": "l", "digest": "d", "summary": {}}
            add_load(connection, reading, received=START + timedelta(day), **described)
    unpacked = []
    monkeypatch.setattr("app.store.snapshot.unpack", lambda each: unpacked.append(each) or unpack(each))
    assert Snapshot(store).latest_reference("10", "notes")["day"].item() == 3
    assert len(unpacked) == 1
    assert Snapshot(store, START).latest_reference("10", "notes") is None
    assert Snapshot(store, START).latest_reference("10", "notes", timeless=True)["day"].item() == 1
