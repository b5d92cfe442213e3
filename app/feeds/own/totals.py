"""A file's own totals, set against its counties."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from app.feeds.fields import COUNTS
from app.feeds.own.cells import Cells, MappedTable, leave_out
from app.feeds.own.placing import local_name
from app.feeds.own.rows import REPEAT
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import quoted
from app.geography.areas import is_county, state_of
from app.geography.cities import city_of
from app.geography.population import built_in_population
from app.observations import DISEASES

COPIED = "that repeat another disease's figures and exceed their own total"
_LEAST_COVERED = 0.5
"""Of a state's residents. The total of a file with fewer may be just that of its own counties."""
_ALIKE = 0.02
_FAR_ABOVE = 1.1


def is_whole(area: str, home: str | None) -> bool:
    """Whether the file's counties, if it has any, are parts of this area."""
    return len(area) == 2 or area == home or bool((city := city_of(area)) and city.is_whole_counties)


def settle_totals(mapped: MappedTable, every: Sequence[Cells]) -> None:
    counts = [cells for cells in every if cells.figure.measure in COUNTS]
    _drop_local_total(mapped, every, counts)
    for cells in counts:
        _check_parts(mapped, cells)


def _paired(mapped: MappedTable, frame: pd.DataFrame) -> pd.DataFrame:
    """By disease, where the file has one total: `whole` and `parts`, over the dates that have both."""
    areas = frame["area"].cat.categories
    wholes = [area for area in areas if is_whole(area, mapped.located.home)]
    used = frame[(frame["reason"] == "").to_numpy()] if wholes else frame[:0]
    wholes = used.loc[used["area"].isin(wholes), "area"].unique()
    if len(wholes) != 1:
        return pd.DataFrame(columns=["whole", "parts", "area"])
    parts = [
        area
        for area in areas
        if len(area) == 5 and state_of(area) == state_of(wholes[0]) and area != wholes[0]
    ]
    sums = {
        name: used[used["area"].isin(members)]
        .groupby(["disease", "date"], observed=True)["value"]
        .sum(min_count=1)
        for name, members in (("whole", wholes), ("parts", parts))
    }
    return pd.DataFrame(sums).dropna().groupby("disease", observed=True).sum().assign(area=wholes[0])


def _drop_local_total(mapped: MappedTable, every: Sequence[Cells], counts: Sequence[Cells]) -> None:
    """`Total` under a few counties, and no more than their sum, is theirs and not the state's."""
    places = mapped.places[mapped.places["reason"] == ""]
    totals = places[places["is_bare_total"]]
    counties = sorted({area for area in places["area"] if is_county(area)})
    if totals["area"].nunique() != 1:
        return
    if not counties:
        name = local_name(totals["area"].iloc[0])
        mapped.reading.notes.append(f"Its total was read as all of {name}. If it is not, give --place.")
        return
    state, residents = totals["area"].iloc[0], built_in_population(2020)
    if residents[counties].sum() >= _LEAST_COVERED * residents[state]:
        return
    sums = pd.concat(
        [pd.DataFrame(columns=["whole", "parts"]), *(_paired(mapped, each.frame) for each in counts)]
    )
    if sums["whole"].sum() > _FAR_ABOVE * sums["parts"].sum():
        note = f"Its total is well above its counties', so it was read as {local_name(state)}'s. If not, give --place."
    else:
        note = (
            f"Its total is that of its {len(counties)} counties, and was not taken for {local_name(state)}'s."
        )
        for cells in every:
            leave_out(cells.frame, cells.frame["place"].isin(totals["identity"]).to_numpy(), REPEAT)
    mapped.reading.notes.append(note)


def _check_parts(mapped: MappedTable, cells: Cells) -> None:
    frame = cells.frame
    for disease, sums in _paired(mapped, frame).iterrows():
        excess = sums["parts"] - sums["whole"]
        if excess <= _ALIKE * sums["whole"]:
            continue
        own = (frame["disease"] == disease).to_numpy() & (frame["area"] != sums["area"]).to_numpy()
        _refuse_city_counted_twice(mapped, frame[own & (frame["reason"] == "").to_numpy()], excess)
        what = f"{DISEASES.get(str(disease), '')} {cells.figure.measure.replace('_', ' ')}".strip()
        note = (
            f"The counties' {what} add up to {sums['parts'] / max(sums['whole'], 1):.2f} times the file's own "
            f"total for {local_name(sums['area'])}."
        )
        if twin := _twin(frame, own, str(disease)):
            leave_out(frame, own, COPIED)
            note += f" They repeat those of {DISEASES[twin]}, so only the total was kept."
        mapped.reading.notes.append(note)


def _refuse_city_counted_twice(mapped: MappedTable, parts: pd.DataFrame, excess: float) -> None:
    places = mapped.places
    cities = places[
        (places["joined"] != "") & places["area"].isin(filter(is_county, places["area"].dropna()))
    ]
    if len(cities) and np.isclose(
        parts.loc[parts["place"].isin(cities["identity"]), "value"].sum(), excess, _ALIKE
    ):
        name = cities["joined"].iloc[0]
        cause = (
            f"the file's total shows that {quoted(name)} is in its county's figure already. "
            f'Keep it apart in a mapping: under [places], "{name}" = "city: {name}".'
        )
        raise FileError(mapped.table.name, cause)


def _twin(frame: pd.DataFrame, own: np.ndarray, disease: str) -> str | None:
    """Another disease that has the very same figures for the same places and dates."""
    used = (frame["reason"] == "").to_numpy()
    beside = frame[own & used].merge(frame[used & (frame["disease"] != disease)], on=["place", "date"])
    same = (beside["value_x"].fillna(-1) == beside["value_y"].fillna(-1)).groupby(
        beside["disease_y"], observed=True
    )
    return next((str(other) for other, is_same in same.all().items() if is_same and other in DISEASES), None)
