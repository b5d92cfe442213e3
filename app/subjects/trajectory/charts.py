"""The epidemic curve of one area."""

import pandas as pd

from app.blocks import Bars, Chart, Layer, Line, Strip
from app.blocks.classes import DAILY, IN_DOUBT
from app.blocks.flags import NOT_YET_COMPLETE
from app.blocks.palette import ACCENT, MUTED, NO_DATA, STALLED, WITHHELD
from app.blocks.view import View
from app.blocks.withheld import or_withheld
from app.subjects.trajectory.maps import STATUS_SHADES, status_shades
from indicators.quality import Flag
from indicators.trajectory.definitions import PER

_QUIET_DAYS_SHOWN = 14


def population_behind(view: View, measure: str, area: str) -> float:
    """The denominator, which for a partial total is that of the counties it covers."""
    return view.for_any_day(_denominators)[measure, area]


def _denominators(view: View) -> dict[tuple[str, str], float]:
    return view.sources.set_index(["measure", "area"])["population"].to_dict()


def curve_chart(view: View, measure: str, area: str) -> Chart | None:
    history = view.history(DAILY[measure], area)
    if history.empty:
        return None
    first_reported = history.index[history["cumulative"] > 0].min()
    if pd.notna(first_reported):
        history = history.loc[first_reported - pd.Timedelta(days=_QUIET_DAYS_SHOWN) :]
    per_resident = population_behind(view, measure, area) / PER
    unfilled = (history["flags"] & int(Flag.UNFILLED)) > 0
    days, new = history.index, history["new_count"]
    shades = [
        NOT_YET_COMPLETE if late else each
        for each, late in zip(status_shades(history), unfilled, strict=True)
    ]
    shades = or_withheld(view, DAILY[measure], area, days, shades)
    layers: list[Layer] = [Bars(f"Reported {measure}", days, new.mask(unfilled))]
    if unfilled.any():
        layers.append(Bars(NOT_YET_COMPLETE.label, days, new.where(unfilled), NOT_YET_COMPLETE.colour))
    if "nowcast" in history and history["nowcast"].notna().any():
        layers.append(Line("Expected once complete", days, history["nowcast"], MUTED, "dashed"))
    layers += [
        Line("Smoothed, as fitted each day", days, history["spline"].mask(unfilled) * per_resident, ACCENT),
        Strip(
            "Status",
            days,
            shades,
            [*STATUS_SHADES.values(), STALLED, IN_DOUBT, NOT_YET_COMPLETE, WITHHELD, NO_DATA],
        ),
    ]
    note = "Bars below zero are the source's corrections." if (history["new_count"] < 0).any() else ""
    credit = view.credit(DAILY[measure], [area], history.index[-1], note)
    return Chart(
        f"New {measure}", f"{measure.capitalize()} a day; the band shows each day's status", layers, credit
    )
