"""Weekly Rt over time, the curve that it comes from, and its map."""

import pandas as pd

from app.blocks import Band, Block, Chart, Layer, Level, Line, Row, Strip
from app.blocks.maps import Figure, MapIndicator
from app.blocks.palette import NO_DATA, WARM, Shade
from app.blocks.view import View
from app.blocks.words import capitalised, long_date, number
from app.subjects.transmission import results as daily
from app.subjects.transmission.weekly.compute import LATER
from app.subjects.transmission.weekly.results import (
    BASES,
    CATEGORIES,
    HOLIDAYS,
    TOO_FEW,
    VISITS,
    Basis,
    shades,
)

_WEEKS = 52


def _weeks(basis: Basis, view: View, area: str) -> tuple[pd.DataFrame, bool]:
    """The last year, and whether it is in hindsight, as it can be only where no later week is loaded."""
    rows = view.history(basis.series, area)
    if rows["value"].isna().all():
        return rows.iloc[:0], False
    rows = rows.loc[: rows["value"].last_valid_index()]
    rows = rows[rows.index > rows.index[-1] - pd.Timedelta(weeks=_WEEKS)]
    is_newest = rows.index[-1] == view.for_any_day(_newest_weeks)[basis.key][area]
    if is_newest:
        rows = rows.assign(**{name.removeprefix(LATER): rows[name] for name in rows.filter(like=LATER)})
    # A line must not run across weeks that have no row.
    gaps = rows.index[:-1][(rows.index[1:] - rows.index[:-1]).days > 10] + pd.Timedelta(weeks=1)
    return rows.reindex(rows.index.union(gaps)), is_newest


def _newest_weeks(view: View) -> dict[str, pd.Series]:
    tables = {basis.key: view.table(basis.series.table) for basis in BASES}
    return {
        key: table[table["value"].notna()].groupby("area", observed=True)["date"].max()
        for key, table in tables.items()
        if table is not None
    }


def charts(basis: Basis, view: View, area: str) -> list[Block]:
    rows, in_hindsight = _weeks(basis, view, area)
    if rows.empty:
        return []
    weeks, sound = rows.index, rows[rows["category"].notna()].reindex(rows.index)
    credit = view.credit(basis.series, [area], weeks[-1])
    curve = Chart(
        capitalised(basis.name),
        basis.unit,
        [Line(capitalised(view.disease_name), weeks, rows["value"])],
        credit,
        basis.decimals,
    )
    if sound["estimate"].isna().all():
        return [curve]
    classes = [
        NO_DATA if pd.isna(value) else shade for shade, value in zip(shades(rows), rows["value"], strict=True)
    ]
    layers: list[Layer] = [
        Band(daily.INTERVAL, weeks, sound["estimate_lower"], sound["estimate_upper"]),
        Line("Rt", weeks, sound["estimate"]),
        Level("Growth above 1", 1, WARM),
        Strip("Growth", weeks, classes, [*CATEGORIES.values(), HOLIDAYS, TOO_FEW, daily.WITHHELD, NO_DATA]),
    ]
    note = (
        "The last two weeks will be revised."
        if in_hindsight
        else "Each week is estimated from that week and earlier ones alone."
    )
    reach = min(0.5, float(sound["estimate_lower"].min())), max(1.5, float(sound["estimate_upper"].max()))
    rt = Chart(
        f"Rt from {basis.name}",
        "People infected by each infected person",
        layers,
        view.credit(basis.series, [area], weeks[-1], note),
        decimals=2,
        y_range=reach,
    )
    return [Row([rt, curve])]


def _map_headline(rows: pd.DataFrame, of_all: str) -> str:
    day, estimated = long_date(rows["date"].max()), rows["category"].notna().sum()
    if not estimated:
        return f"On {day}, no direction could be given for any {of_all}."
    up, down = (holds(rows).sum() or "none" for holds in (daily.is_growing, daily.is_declining))
    return (
        f"On {day}, {number(estimated)} {of_all} had an estimate. Infections were growing or likely growing in "
        f"{up}, and declining or likely declining in {down}."
    )


def _map_shades(rows: pd.DataFrame) -> list[Shade]:
    """An earlier week's good news must not stand for an area that has gone silent since."""
    is_old = rows["date"] < rows["date"].max()
    return [
        NO_DATA if old and shade.tone != "bad" else shade
        for shade, old in zip(shades(rows), is_old, strict=True)
    ]


GROWTH_MAP = MapIndicator(
    "rt_visits",
    "Epidemic growth, from emergency visits",
    "By the chance that Rt is above 1, in each health service area",
    VISITS.series,
    list(CATEGORIES.values()),
    _map_shades,
    [
        Figure("estimate", "Rt", 2),
        Figure("value", "Percent of visits", 2),
        Figure("estimate_lower", f"{daily.INTERVAL} from", 2),
        Figure("estimate_upper", f"{daily.INTERVAL} to", 2),
    ],
    _map_headline,
    "Each county shows its health service area, which it may share with others.",
)
