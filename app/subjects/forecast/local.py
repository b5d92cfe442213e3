"""Below the state: CDC's health service areas, and a department's own counties and regions."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from app.blocks.view import View
from app.exports.weekly import weekly_rows
from app.feeds.layout import DEPARTMENT
from app.feeds.layouts import essence, nc_detect, nssp
from app.feeds.visits import PERCENT
from app.observations import COVID, NO_DISEASE, Dataset
from app.pipeline.inputs import StateInputs
from app.store.database import now
from app.store.results import AREAS, Refresh, StateResults
from app.subjects.forecast.national import Round
from app.subjects.forecast.rows import CASES, QUANTILES, TARGETS, VISITS, as_rows, steps_to
from indicators.forecast import LEAST_WEEKS, Panel, forecast, local_forecast
from indicators.forecast.panel import WEEK

OWN_SOURCES = (DEPARTMENT.key, essence.SOURCE.key, nc_detect.SOURCE.key)
_UNSOUND = "unfilled|few_hospitals|suspect|stalled|suppressed"
_WEEKS_KEPT = 6 * 52
LEAST_COUNT = 1
"""A week, on average over half a year. No forecast of fewer has been seen to beat repeating the last week."""


def service_areas(inputs: StateInputs, made: Round, of_state: pd.DataFrame) -> pd.DataFrame | None:
    """Each county gets the forecast of its area. `of_state` is the state's, for visits."""
    dataset = Dataset(nssp.SOURCE.key, made.history.disease, PERCENT, cadence="week")
    state = made.series(VISITS, inputs.state)
    if dataset not in inputs.observed or state is None or of_state.empty:
        return None
    weeks = inputs.observed[dataset].values.reindex(columns=state.ends)
    counties = sorted(set(inputs.counties).intersection(weeks.index.tolist()))
    named = [inputs.service_area_of.get(county, county) for county in counties]
    rows = _below(weeks.loc[counties].groupby(np.array(named)).first(), VISITS, state, of_state)
    if rows is None:
        return None
    county, row = np.nonzero(np.array(named)[:, np.newaxis] == rows["area"].to_numpy(str))
    return rows.take(row).assign(area=np.array(counties)[county])


def departments(
    inputs: StateInputs, made: Round, own: dict[str, pd.DataFrame], least_count: float = LEAST_COUNT
) -> Iterator[pd.DataFrame]:
    """The state's own series learns from CDC's too, where they are loaded. So does a place that stands alone."""
    disease = made.history.disease
    for target, weeks in own.items():
        last = np.datetime64(weeks.columns[-1], "D")
        whole = inputs.state if inputs.state in weeks.index else _largest(inputs, weeks)
        state = Panel(last, weeks.loc[[whole]].to_numpy(), target != VISITS)
        federal = (made.history.panel(each, replace(made.cut, through=last.item())) for each in made.panels)
        longer = [*(found[1] for found in federal if found), *made.history.longer(last, made.cut)]
        found = forecast(state, [1, 2, 3, 4], histories=longer, is_seasonal=disease != COVID)
        if found is None:
            continue
        yield (of_whole := as_rows([str(whole)], target, state, found, last + WEEK, is_own=True))
        for _, areas in weeks.drop(index=whole).groupby(inputs.areas["level"]):
            if state.is_count:
                areas = areas[areas.iloc[:, -LEAST_WEEKS:].mean(axis=1) >= least_count]
            if (rows := _below(areas, target, state, of_whole)) is not None:
                yield rows


def own_series(inputs: StateInputs, disease: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Areas × consecutive weeks, as the other subjects have judged them. Daily cases are the projection's."""
    for target in TARGETS:
        if not _has_history(inputs, disease, target):
            continue
        rows = weekly_rows(_view(inputs, disease), target)
        if rows is None:
            continue
        figure = rows["percent" if target == VISITS else "count"].astype(float)
        is_sound = rows["source"].isin(OWN_SOURCES) & ~rows["flags"].str.contains(_UNSOUND) & (figure >= 0)
        if (rows := rows.assign(figure=figure)[is_sound]).empty:
            continue
        of_state = rows[rows["area"] == inputs.state]
        last = (of_state if len(of_state) else rows)["date"].max()
        # Holidays move some publishers' weeks by a day or two.
        back = ((last - rows["date"]).dt.days / 7).round().astype(int)
        weeks = rows.pivot_table("figure", "area", back).reindex(
            columns=range(min(back.max(), _WEEKS_KEPT), -1, -1)
        )
        yield target, weeks.set_axis(last - pd.to_timedelta(weeks.columns, "W"), axis=1)


def _has_history(inputs: StateInputs, disease: str, target: str) -> bool:
    """Whether the department's files span enough weeks to be worth adding up."""
    days = [
        data.values.columns
        for each, data in inputs.observed.items()
        if (each.source in OWN_SOURCES and each.disease == disease)
        and each.measure.startswith(target.removesuffix("s"))
        and (target != CASES or each.cadence == "week")
    ]
    ends = [day for each in days for day in (*each[:1], *each[-1:])]
    return bool(ends) and (max(ends) - min(ends)).days > 7 * (LEAST_WEEKS - 2)


def _largest(inputs: StateInputs, weeks: pd.DataFrame) -> str:
    return str(inputs.areas["population"].reindex(weeks.index).fillna(0).idxmax())


def _view(inputs: StateInputs, disease: str) -> View:
    """Of the tables that this refresh has made so far."""
    tables = inputs.tables | {(NO_DISEASE, AREAS): inputs.areas.reset_index()}
    refresh = Refresh(0, now(), now().date(), inputs.through, None, [])
    return View(StateResults(inputs.state, refresh, {}, tables), disease, inputs.settings)


def _below(weeks: pd.DataFrame, target: str, state: Panel, of_state: pd.DataFrame) -> pd.DataFrame | None:
    if weeks.empty or of_state.empty:
        return None
    reference = np.datetime64(of_state["reference_date"].iloc[0], "D")
    areas, steps = Panel(state.last, weeks.to_numpy(float), state.is_count), steps_to(reference, state.last)
    assert steps is not None, "the state has a forecast"
    found = local_forecast(areas, state, of_state[QUANTILES].to_numpy(float), steps)
    return found and as_rows(
        weeks.index.tolist(), target, areas, found, reference, is_own=of_state["is_own"].iloc[0]
    )
