"""Accounting for every count of a file, and keeping what its left-out counts could change."""

from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from app.feeds.fields import CountForm
from app.feeds.own.cells import UNDATED, MappedTable
from app.feeds.own.locating import NO_PLACE
from app.feeds.own.rows import REPEAT
from app.feeds.own.totals import is_whole
from app.geography.areas import is_county, is_unallocated, state_of
from app.observations import Account, LeftOut

_RECENT = pd.Timedelta(days=14)


def _with_amounts(cells: pd.DataFrame, form: CountForm) -> pd.DataFrame:
    """The cells that make up the file's total. Of running totals, that is each series' last."""
    cells = cells[((cells["reason"] != REPEAT) & cells["value"].notna()).to_numpy()]
    if form == "daily":
        return cells
    dated = cells[cells["date"].notna().to_numpy()]
    series = dated.groupby(["place", "stratum"])["date"]
    return dated[(dated["date"] == series.transform("max")).to_numpy()]


def account_of(
    mapped: MappedTable, cells: pd.DataFrame, form: CountForm, disease: str, measure: str
) -> Account:
    """Where the file has a total of its own, its parts are counted within that, and not again."""
    home = mapped.located.home
    sums = _with_amounts(cells, form).groupby(["area", "reason"], observed=True, dropna=False)["value"].sum()
    amounts = [
        (area if isinstance(area, str) else "", reason, value) for (area, reason), value in sums.items()
    ]
    states = {state_of(area) for area, _, _ in amounts if area}
    only_state = next(iter(states)) if len(states) == 1 else ""
    by_state: dict[str, dict[str, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    for area, reason, value in amounts:
        by_state[area[:2] or only_state][area][reason] = value

    placed = state_only = 0.0
    left_out: Counter[str] = Counter()
    for _, of_state in sorted(by_state.items()):
        areas = of_state.keys() - {""}
        counties = {area for area in areas if (len(area) == 5 or area[2:3] == "/") and area != home}
        wholes = sorted((area for area in areas if is_whole(area, home)), key=len)[:1]
        if wholes and "" not in of_state[wholes[0]] and counties:
            del of_state[wholes.pop()]  # its parts are used in its place
        if wholes and ":" in wholes[0] and wholes[0] != home and len(counties) > 5:
            wholes = []  # New York City, beside the rest of its state
        parts = of_state.keys() - wholes
        if any(map(is_county, counties)) and wholes:
            parts &= {*counties, ""}
        by_reason: Counter[str] = Counter()
        for area in parts:
            by_reason.update(of_state[area])
        pooled = sum(of_state[area].get("", 0) for area in parts if is_unallocated(area))
        placed, state_only = placed + by_reason[""] - pooled, state_only + pooled
        if wholes:
            # Whatever the total holds beyond the parts in use is in the whole's figure, and so is not lost.
            beyond = of_state[wholes[0]].get("", 0) - by_reason[""]
            is_state = len(wholes[0]) == 2 and bool(parts)
            placed, state_only = placed + beyond * (not is_state), state_only + beyond * is_state
        left_out.update(dict(sorted((of_state[wholes[0]] if wholes else by_reason).items())))
    del left_out[""]
    lost = {reason: int(count) for reason, count in left_out.items() if count}
    total = int(placed + state_only + sum(lost.values()))
    return Account(
        disease, measure, total, int(placed), int(state_only), lost, is_running=form == "cumulative"
    )


def left_out_by_area(mapped: MappedTable, cells: pd.DataFrame, form: CountForm) -> list[LeftOut]:
    """Undated counts could belong to any day. Of the others, only those of the last two weeks matter."""
    found = []
    used = cells.loc[(cells["reason"] == "").to_numpy(), ["area", "date"]]
    states = {state_of(area) for area in used["area"].unique()}
    if form == "daily":
        undated = cells[(cells["reason"] == UNDATED).to_numpy()].groupby("area", observed=True)["value"].sum()
        found += [LeftOut(str(area), UNDATED, int(count)) for area, count in undated.items()]
    is_summed = len(states) == 1 and not used["area"].isin(states).any()
    if is_summed and (unknown := _recent(cells[(cells["reason"] == NO_PLACE).to_numpy()], used, form)):
        found.append(LeftOut(states.pop(), NO_PLACE, unknown))
    for city in mapped.located.places.itertuples():
        if city.short_of and (
            count := _recent(cells[(cells["place"] == city.identity).to_numpy()], used, form)
        ):
            reason = f"listed under {city.joined}, which lies in several counties"
            found += [LeftOut(county, reason, count, is_in_state=True) for county in city.short_of]
    return [each for each in found if each.number > 0]


def _recent(cells: pd.DataFrame, used: pd.DataFrame, form: CountForm) -> int:
    cells = cells[cells["date"].notna()].sort_values("date")
    if form == "cumulative":
        cells = cells.assign(value=cells.groupby(["place", "stratum"])["value"].diff())
    return int(np.nansum(cells.loc[cells["date"] > used["date"].max() - _RECENT, "value"]))
