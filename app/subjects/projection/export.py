"""A projection in the hubverse layout for model output."""

import numpy as np
import pandas as pd
from flask import Blueprint, Response

from app.subjects.projection.method import LEVELS, quantiles
from app.subjects.projection.stored import Projection, read_projection
from app.subjects.scenarios.export import as_download, refusing_as_not_found
from app.web.site import current_site

MODEL_ID = "StatePulse-simulated"
"""Hubs take no further column, so this is what says that the figures are simulated."""
TARGET = "wk inc covid case"


def hubverse_table(projection: Projection) -> pd.DataFrame:
    parts = []
    for scenario in projection.scenarios:
        cases = projection.weekly("cases", scenario)
        columns = {
            "model_id": MODEL_ID,
            "reference_date": projection.day,
            "scenario_id": scenario,
            "target": TARGET,
            "horizon": np.repeat(np.arange(cases.shape[1]) + 1, len(LEVELS)),
            "target_end_date": cases.columns.repeat(len(LEVELS)),
            "location": projection.run.state,
            "output_type": "quantile",
            "output_type_id": np.tile(LEVELS, cases.shape[1]),
            "value": quantiles(cases.to_numpy()).T.ravel().round().astype(int),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


routes = Blueprint("projection", __name__)


@routes.get("/projection/<digest>.csv")
@refusing_as_not_found()
def hubverse(digest: str) -> Response:
    projection = read_projection(current_site().store, digest)
    return as_download(hubverse_table(projection), f"{projection.day:%Y-%m-%d}-{MODEL_ID}")
