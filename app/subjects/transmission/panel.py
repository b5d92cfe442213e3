"""Rt in an area's panel of the report."""

from app.blocks import Band, Chart, Level, Line
from app.blocks.palette import WARM
from app.blocks.view import View
from app.subjects.transmission.results import INTERVAL, NAMES, SERIES
from app.subjects.transmission.tables.names import INSTANT

_DAYS_SHOWN = 120
_TOP = 3
"""The first weeks of an outbreak give estimates that would flatten the rest."""


def rt_panel(view: View, area: str) -> Chart | None:
    rows = view.history(SERIES[INSTANT], area).tail(_DAYS_SHOWN)
    if rows.empty or rows["estimate"].isna().all():
        return None
    layers = (
        Band(INTERVAL, rows.index, rows["estimate_lower"], rows["estimate_upper"]),
        Level("Growth above 1", 1, WARM),
        Line(NAMES[INSTANT], rows.index, rows["estimate"]),
    )
    credit = view.credit(SERIES[INSTANT], [area], rows.index[-1])
    unit = f"Higher values are drawn at {_TOP}; a gap is a week with no sound estimate"
    return Chart("Reproduction number (Rt)", unit, layers, credit, decimals=2, y_range=(0, _TOP))
