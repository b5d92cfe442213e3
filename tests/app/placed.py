"""Storing a department's figures as a reader would give them."""

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT, Layout
from app.feeds.recognise import ReadFile
from app.observations import CADENCE_DAYS, COVID, Dataset, Reading
from app.pipeline.load import store_files

FIRST_WEEK = "2024-10-05"
HIDDEN = "suppressed"
ABSENT = "absent"
_LAYOUT = Layout("A department's table", DEPARTMENT, bool, lambda *_: Reading())


def reading(measure, by_area, *, cadence="week", start=FIRST_WEEK, basis="report", disease=COVID, said=None):
    rows = pd.DataFrame(
        [
            (area, pd.Timestamp(start) + pd.Timedelta(days=step * CADENCE_DAYS[cadence]), value)
            for area, values in by_area.items()
            for step, value in enumerate(values)
            if value is not ABSENT
        ],
        columns=["area", "date", "value"],
    )
    hidden = rows["value"].map(lambda value: value is HIDDEN)
    rows = rows.assign(value=rows["value"].mask(hidden, np.nan).astype(float), suppressed=hidden)
    dataset = Dataset(DEPARTMENT.key, disease, measure, basis, cadence)
    return Reading(
        {dataset: rows.astype({"date": "datetime64[s]"})}, provenance={dataset: said} if said else {}
    )


def publish(product, *readings):
    product.home.mkdir(parents=True, exist_ok=True)
    for each in readings:
        store_files(product.store, [ReadFile("made_up.csv", _LAYOUT, 1, each)])
    product.run("refresh")
