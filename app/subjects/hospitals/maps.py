"""Occupancy by county or region. The classes are ours."""

import pandas as pd

from app.blocks.activity import direction_map, level_map
from app.blocks.classes import bounded_shades
from app.blocks.maps import Figure, MapIndicator, by_upper_bounds
from app.blocks.palette import ORANGES
from app.blocks.words import capitalised, number
from app.feeds.hospitals import ADMISSIONS
from app.subjects.hospitals.results import SERIES
from app.subjects.hospitals.words import BEDS, OF_DISEASE, label
from indicators.capacity import Measure

_BOUNDS = {
    Measure.INPATIENT: (60, 70, 80, 90),
    Measure.ICU: (60, 70, 80, 90),
    Measure.INPATIENT_DISEASE: (2, 5, 10, 15),
    Measure.VENTILATOR: (20, 40, 60, 80),
    Measure.VENTILATOR_DISEASE: (5, 10, 20, 40),
}


def _indicator(measure: Measure) -> MapIndicator:
    bounds = _BOUNDS[measure]
    shades, high = bounded_shades(bounds, ORANGES, "%"), bounds[-2]

    def headline(rows: pd.DataFrame, of_all: str) -> str:
        count = (rows["estimate"] > high).sum()
        use = "are used by patients with the disease" if measure in OF_DISEASE else "are in use"
        return f"In {number(count) if count else 'none'} {of_all}, over {high}% of {BEDS[measure]} {use}."

    return MapIndicator(
        f"hospital_{measure}",
        capitalised(label(measure)),
        f"Percent of {BEDS[measure]}, by where the hospitals are",
        SERIES[measure],
        shades,
        lambda rows: by_upper_bounds(rows["estimate"], bounds, shades),
        [
            Figure("estimate", "Percent", 1),
            Figure("hospitals", "Hospitals reporting"),
            Figure("response_rate", "Percent reporting"),
        ],
        headline,
        "No data means no hospital with such capacity, or too few reports.",
    )


MAPS = {measure: _indicator(measure) for measure in Measure}
_ADMITTED = [Figure("least", "Admissions"), Figure("rate", "Per 100,000", 2)]
ADMISSIONS_MAPS = (
    level_map("admissions_level", "admissions", SERIES[ADMISSIONS], _ADMITTED),
    direction_map("admissions_direction", "admissions", SERIES[ADMISSIONS], _ADMITTED),
)
