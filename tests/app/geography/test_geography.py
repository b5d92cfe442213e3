import pytest

from app.geography.areas import counties, counties_of, states
from app.geography.cities import city_named, city_of
from app.geography.population import built_in_population
from app.geography.shapes import county_shapes, nation_shapes, region_shapes
from app.resources import ASSETS

STATES = [code for code, state in states().items() if not state.is_territory]


def test_counties_add_up_to_their_states():
    population = built_in_population(2019)
    assert (len(STATES), sum(len(counties_of(state)) for state in STATES)) == (51, 3142)
    assert all(population[counties_of(state)].sum() == population[state] for state in STATES)
    assert (population["13"], built_in_population(2018)["13"]) == (10_617_423, 10_511_131)


def test_every_area_has_a_population_in_any_year():
    assert (built_in_population(2026)[[*states(), *counties()]] > 0).all()


def test_old_and_new_codes_each_cover_a_state_once():
    assert (len(counties_of("09")), len(counties_of("09", ["09110"]))) == (8, 9)
    assert set(counties_of("02", ["02063"])) ^ set(counties_of("02")) == {"02261", "02063", "02066"}
    shapes = county_shapes("09")
    assert shapes[counties_of("09")].area.sum() == pytest.approx(
        shapes[counties_of("09", ["09110"])].area.sum(), rel=0.03
    )


def test_maps_are_equal_area_and_alaska_is_not_torn_by_the_date_line():
    assert county_shapes("08").area.sum() / 1e6 == pytest.approx(269_601, rel=0.005)
    west, _, east, _ = county_shapes("02").total_bounds
    assert east - west < 4e6
    nation = nation_shapes()
    assert sorted(nation.index) == STATES
    assert nation.intersects(nation["02"]).sum() == nation.intersects(nation["15"]).sum() == 1


def test_a_region_is_one_dissolved_shape():
    (metro,) = region_shapes("13", {"metro": ["13121", "13089", "13067"]})
    assert (metro.geom_type, len(metro.interiors)) == ("Polygon", 0)


def test_the_built_in_data_stay_small():
    assert sum(file.stat().st_size for file in ASSETS.rglob("*") if file.is_file()) < 8e6


def test_a_city_is_found_with_the_counties_it_lies_in():
    assert (
        city_named("City of Detroit", "26") == city_named("DETROIT CITY", "26") == city_of("26:city:Detroit")
    )
    assert city_of("26:city:Detroit").counties == ("26163",)
    assert city_named("Kansas City", "29").counties == ("29047", "29095", "29165")
    assert city_named("NYC", "36").is_whole_counties
    assert city_named("Detroit", "13") is city_of("26:region:Detroit") is city_of("26163") is None
