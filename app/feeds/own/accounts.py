"""Accounting for every count of a file, and keeping what its left-out counts could change."""

from collections import Counter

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
    amounts = _with_amounts(cells, form)
    amounts = amounts.assign(
        area=amounts["area"].astype(object).fillna(""), reason=amounts["reason"].astype(str)
    )
    placed = state_only = 0.0
    left_out: Counter[str] = Counter()
    states = {state_of(area) for area in amounts["area"].unique() if area}
    only_state = next(iter(states)) if len(states) == 1 else ""
    for _, of_state in amounts.groupby(amounts["area"].str[:2].replace("", only_state)):
        areas = set(of_state["area"].unique()) - {""}
        counties = {area for area in areas if (len(area) == 5 or area[2:3] == "/") and area != home}
        wholes = sorted((area for area in areas if is_whole(area, home)), key=len)[:1]
        if wholes and (of_state.loc[of_state["area"] == wholes[0], "reason"] != "").all() and counties:
            of_state, wholes = of_state[of_state["area"] != wholes[0]], []  # its parts are used in its place
        if wholes and ":" in wholes[0] and wholes[0] != home and len(counties) > 5:
            wholes = []  # New York City, beside the rest of its state
        parts = of_state[~of_state["area"].isin(wholes)]
        if any(map(is_county, counties)) and wholes:
            parts = parts[parts["area"].isin([*counties, ""])]
        by_reason = parts.groupby("reason")["value"].sum()
        pooled = parts.loc[
            (parts["reason"] == "") & parts["area"].map(is_unallocated).astype(bool), "value"
        ].sum()
        placed, state_only = placed + by_reason.get("", 0) - pooled, state_only + pooled
        own = of_state[of_state["area"].isin(wholes)].groupby("reason")["value"].sum()
        if wholes:
            # Whatever the total holds beyond the parts in use is in the whole's figure, and so is not lost.
            beyond = own.get("", 0) - by_reason.get("", 0)
            is_state = len(wholes[0]) == 2 and len(parts)
            placed, state_only = placed + beyond * (not is_state), state_only + beyond * bool(is_state)
        left_out.update((own if wholes else by_reason).drop("", errors="ignore").to_dict())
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
