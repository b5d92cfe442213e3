"""Daily cases counted from a line list, for a disease that has no counts."""

from dataclasses import replace

import pandas as pd

from app.feeds.layouts.line_list import SOURCE
from app.geography.areas import unallocated
from app.observations import Basis, Observed
from app.pipeline.filling import Filling
from app.pipeline.inputs import Feed, StateInputs
from app.pipeline.line_lists import checked
from app.pipeline.totals import covered_areas
from indicators.completeness import completeness_from_delays, periods_short_of_complete, unfilled_periods
from indicators.transmission.line_list import DATE_COLUMNS


def listed_cases(inputs: StateInputs, disease: str) -> tuple[Feed, Filling] | None:
    """By specimen date if most cases have one, as it fills sooner than onset; else by each case's first date."""
    line_list = checked(inputs.line_lists[disease])
    dates, end = line_list.cases[DATE_COLUMNS], pd.Timestamp(line_list.as_of)
    if dates.empty:
        return None
    usual = dates.columns[dates.notna().mean() > 0.5]
    basis: Basis = "specimen" if "specimen" in usual else "report" if [*usual] == ["report"] else "episode"
    dated = dates.min(axis=1) if basis == "episode" else dates[basis].fillna(dates.max(axis=1))

    counties = line_list.cases["area"].astype(object)
    areas = counties.fillna(unallocated(inputs.state) if counties.notna().any() else inputs.state)
    days = pd.date_range(dated.min(), end, name="date", unit="s")
    if days.empty:
        return None
    counted = pd.DataFrame({"area": areas.astype(str), "date": dated}).value_counts().unstack(fill_value=0)
    values = counted.reindex(columns=days, fill_value=0).sort_index().astype(float)
    source = replace(SOURCE, statewide=covered_areas(inputs, line_list)[inputs.state])
    feed = Feed(source, basis, "day", (Observed(values, values.notna(), values.isna()),))

    if basis == "report":
        return feed, Filling(end, is_known=True)
    ages, delays = ((later - dated).dt.days.to_numpy(float) for later in (end, dates["report"]))
    shares = completeness_from_delays(ages, delays) if "report" in usual else None
    if shares is None:
        return feed, Filling(end, unfilled_periods(values.sum().to_numpy(), basis))
    return feed, Filling(end, periods_short_of_complete(shares), is_known=True, completeness=shares)
