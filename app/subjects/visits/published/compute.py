"""Published percentages of emergency visits, with the publisher's labels. Regions get none: shares do not add up."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT
from app.feeds.visits import LABELS, LEVEL, PERCENT, SERVICE_AREAS, TREND
from app.observations import NO_DISEASE, Dataset
from app.pipeline.frames import VISITS, long_table, statewide_rows
from app.pipeline.inputs import Feed, StateInputs, Step
from app.pipeline.picking import Candidate, pick_sources, source_rows
from app.store.results import SOURCES, TableKey
from app.subjects.visits.shares import on_its_cadence
from indicators.quality import WEEK
from indicators.series import ever, lagged, run_length

_LABEL_COLUMNS = {TREND: "trend", LEVEL: "rating"}


def published_table(cadence: str) -> str:
    """Also the measure's name in the `SOURCES` table, which lists each kind of label apart, where there is one."""
    return f"published_visits_by_{cadence}"


def _run(inputs: StateInputs) -> Iterator[tuple[TableKey, pd.DataFrame]]:
    for disease in inputs.diseases():
        for cadence in ("day", "week"):
            # A department's own come without CDC's labels, and are read in `weekly`.
            feeds = [
                each
                for each in inputs.feeds((disease, PERCENT), cadence=cadence)
                if each.source != DEPARTMENT
            ]
            percents = [on_its_cadence(feed.observed[0], feed) for feed in feeds]
            offers = [
                Candidate(feed, percent[percent.index.isin(inputs.areas.index)].notna())
                for feed, percent in zip(feeds, percents, strict=True)
            ]
            if not offers or (picked := pick_sources(offers, inputs.settings)).empty:
                continue
            table = pd.concat(
                [
                    _table(inputs, disease, feeds[position], percents[position].loc[rows.index])
                    for position, rows in picked.groupby("offer")
                ],
                ignore_index=True,
            ).astype({"area": "category"})
            yield (disease, published_table(cadence)), table
            if cadence == "week" and inputs.state in picked.index:
                source = picked.at[inputs.state, "source"]
                yield from statewide_rows(inputs.state, disease, VISITS, table, source=source)
            labelled = {
                measure: table.loc[table[column].notna(), "area"].unique()
                for measure, column in _LABEL_COLUMNS.items()
            }
            listed = [
                source_rows(picked[picked.index.isin(areas)], measure) for measure, areas in labelled.items()
            ]
            yield (
                (disease, SOURCES),
                pd.concat([source_rows(picked, published_table(cadence)), *listed], ignore_index=True),
            )

    if any(dataset.measure == PERCENT for dataset in inputs.observed) and (
        links := inputs.snapshot.references(inputs.state, SERVICE_AREAS, timeless=True)
    ):
        yield (NO_DISEASE, SERVICE_AREAS), pd.concat(links).drop_duplicates("area", keep="last")


def _table(inputs: StateInputs, disease: str, feed: Feed, percent: pd.DataFrame) -> pd.DataFrame:
    values = percent.to_numpy()
    known, codes = ~np.isnan(values), {}
    for measure, column in _LABEL_COLUMNS.items():
        observed = inputs.observed.get(Dataset(feed.source.key, disease, measure, feed.basis, feed.cadence))
        given = np.nan if observed is None else observed.values.reindex_like(percent).to_numpy()
        codes[column] = np.nan_to_num(np.where(known, given, np.nan), nan=-1).astype(np.int8)
    columns = {
        "percent": values,
        "week_before": lagged(values, WEEK if feed.cadence == "day" else 1),
        "run": run_length(codes["trend"] == LABELS[TREND].index("Decreasing")),
    }
    table = long_table(percent.index, percent.columns, ever(known), columns | codes)
    for measure, column in _LABEL_COLUMNS.items():
        table[column] = pd.Categorical.from_codes(table[column], LABELS[measure])
    return table


STEP = Step(_run, is_national=True)
