"""The winter demonstration, in a nation small enough to be quick."""

from contextlib import contextmanager
from functools import partial
from unittest.mock import patch

import sim.season
from app.demo.homes import FILES, clear_unless_of, demo_settings
from app.demo.winter.files import write_files
from app.demo.winter.opening import last_week
from app.demo.winter.stages import first_page
from app.geography.shapes import nation_shapes
from app.store.database import Store

DELAWARE = "10"
NEIGHBOURS = [DELAWARE, "24", "34"]


def small_nation(state=DELAWARE):
    return patch("app.demo.winter.waves.nation_shapes", lambda: nation_shapes()[[state, *NEIGHBOURS[1:]]])


@contextmanager
def small_season():
    """A small population and few parameter sets."""
    with (
        patch("sim.season.fit", partial(sim.season.fit, sets=6)),
        patch("sim.season.season_population", partial(sim.season.season_population, agents=40_000)),
        patch("app.subjects.season.compute._IN_MEMORY", {}),
    ):
        yield


def begin_winter(product):
    """As far as Delaware's first page. Gives the demonstration's settings."""
    settings = demo_settings(product.settings, [], DELAWARE, live=False, winter=True)
    clear_unless_of(settings, last_week(settings))
    with small_nation():
        files = write_files(DELAWARE, last_week(settings), settings.home / FILES)
    first_page(settings, Store(settings.store_url), files)
    return settings
