"""Cities of 15,000 residents or more, which some departments list apart from their counties."""

import csv
import re
from dataclasses import dataclass
from functools import cache

from app.geography.areas import GEOGRAPHY, region_code
from app.geography.names import name_key

CITY = "city"
"""The scheme in the area code of a city that has figures of its own."""

_NEW_YORK_CITY = "36:city:New York City"
_KIND = re.compile(r"^(city|town|village) of |[ ,(]+(city|town|village)\)?$", re.IGNORECASE)


@dataclass(frozen=True)
class City:
    code: str
    name: str
    population: int
    counties: tuple[str, ...]
    """Those that it lies in, leaving out any that holds only its edge."""

    @property
    def is_whole_counties(self) -> bool:
        return self.code == _NEW_YORK_CITY


@cache
def _cities() -> dict[tuple[str, str], City]:
    with (GEOGRAPHY / "cities.csv").open(encoding="utf-8", newline="") as lines:
        cities = {
            (state, name_key(name)): City(
                region_code(state, CITY, name), name, int(population), tuple(counties.split())
            )
            for state, name, population, counties in list(csv.reader(lines))[1:]
        }
    return cities | {("36", "nyc"): cities["36", "newyorkcity"]}


def city_named(name: str, state: str) -> City | None:
    """`Detroit`, `Detroit City` and `City of Detroit` are one city."""
    return _cities().get((state, name_key(name))) or _cities().get((state, name_key(_KIND.sub("", name))))


def city_of(area: str) -> City | None:
    """None for any other area, and for a city that is not built in."""
    state, *rest = area.split(":", 2)
    return city_named(rest[1], state) if rest[:1] == [CITY] else None
