"""Forecasts as a table of ours, and in the hubverse layout for model output."""

import numpy as np
import pandas as pd

from app.blocks.lookup import records
from app.blocks.view import View
from app.exports.export import Export
from app.geography.population import built_in_population
from app.observations import COVID
from app.subjects.forecast.results import RANGES, chance_of_rise, published
from app.subjects.forecast.rows import ADMISSIONS, QUANTILES, VISITS
from indicators.forecast import LEVELS
from indicators.forecast.quantiles import RATE_CHANGES, rate_change_chances

HUB_NAMES = {COVID: "covid", "influenza": "flu", "rsv": "rsv"}
_HUB_TARGETS = {ADMISSIONS: "wk inc {} hosp", VISITS: "wk inc {} prop ed visits"}
_TASK = ["reference_date", "target", "horizon", "target_end_date", "location"]


def _build(view: View, _measure: str) -> pd.DataFrame | None:
    rows = published(view)
    if rows is None:
        return None
    rows = rows.assign(
        chance_of_rise=np.round([chance_of_rise(row) for _, row in records(rows)], 3),
        source=np.where(rows["is_own"], "department", "cdc"),
    )
    described = ["area", "date", "target", "reference_date", "horizon", "last_week", "kind", "source"]
    columns = [*described, *RANGES, "chance_of_rise", "observed", *QUANTILES]
    return rows[columns].sort_values(
        ["area", "target", "reference_date", "kind", "horizon"], ignore_index=True
    )


EXPORT = Export((), _build)


def hubverse_table(disease: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Shares of visits are proportions here. Rate changes need the week before the reference date."""
    names = {target: name.format(HUB_NAMES[disease]) for target, name in _HUB_TARGETS.items()}
    tasks = rows.assign(target=rows["target"].map(names), target_end_date=rows["date"], location=rows["area"])
    values = rows[QUANTILES].to_numpy() / np.where(rows["target"] == VISITS, 100, 1)[:, np.newaxis]
    parts = [_long(tasks, "quantile", [f"{level:g}" for level in LEVELS], values.round(6))]
    is_fresh = (rows["reference_date"] - rows["last_week"]).dt.days == 7
    if disease == "influenza" and len(changes := tasks[(rows["target"] == ADMISSIONS) & is_fresh]):
        population = built_in_population(changes["reference_date"].max().year)
        given = zip(
            changes[QUANTILES].to_numpy(),
            changes["latest"],
            population[changes["area"]],
            changes["horizon"],
            strict=True,
        )
        chances = np.array([rate_change_chances(*each) for each in given])
        # Ruling nothing out, since the hub scores these by their logarithm.
        chances = (0.995 * chances + 0.001).round(5)
        chances[np.arange(len(chances)), chances.argmax(axis=1)] += 1 - chances.sum(axis=1)
        parts.append(
            _long(
                changes.assign(target="wk flu hosp rate change"), "pmf", list(RATE_CHANGES), chances.round(5)
            )
        )
    return pd.concat(parts, ignore_index=True)


def _long(tasks: pd.DataFrame, output_type: str, ids: list[str], values: np.ndarray) -> pd.DataFrame:
    repeated = tasks[_TASK].take(np.arange(len(tasks)).repeat(len(ids)))
    return repeated.assign(output_type=output_type, output_type_id=ids * len(tasks), value=values.ravel())
