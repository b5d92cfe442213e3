"""Weekly cases and deaths, and a department's percentages, for every area and week."""

from collections.abc import Iterator

import pandas as pd

from app.feeds.visits import PERCENT
from app.observations import ADMISSION_PERCENT, COUNT_MEASURES, POSITIVITY_PERCENT
from app.pipeline.inputs import StateInputs, Step
from app.store.results import TableKey
from app.subjects.weekly.tables.counts import counts_on_offer
from app.subjects.weekly.tables.figures import chosen_tables
from app.subjects.weekly.tables.percents import percents_on_offer

PERCENT_MEASURES = (PERCENT, POSITIVITY_PERCENT, ADMISSION_PERCENT)


def _run(inputs: StateInputs) -> Iterator[tuple[TableKey, pd.DataFrame]]:
    for disease in inputs.diseases():
        for measures, on_offer in ((COUNT_MEASURES, counts_on_offer), (PERCENT_MEASURES, percents_on_offer)):
            for measure in measures:
                offered = list(on_offer(inputs, disease, measure))
                for name, table in chosen_tables(measure, offered, inputs.settings):
                    yield (disease, name), table


STEP = Step(_run)
