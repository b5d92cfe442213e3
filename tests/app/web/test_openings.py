"""How the subjects' pages open, which of them the navigation holds, and where the reopening criteria apply."""

import json
import re
from dataclasses import replace
from unittest.mock import Mock

import pandas as pd
import pytest

from app.blocks import Article, Chart, Credit, Heading, More, Notice, Prose, Table, Tile, Tiles, leaves
from app.blocks.opening import folded
from app.blocks.topic import topics
from app.briefing.area import area_article, area_page
from app.briefing.summary import changes, criteria_blocks
from app.subjects.hospitals.article import hospitals_article
from tests.app.web.access.readers import Installation
from tests.made_up import plain_counts, three_epidemics
from tests.product import Product

PATHS = ["/area", "/visits", "/hospitals", "/transmission", "/projection", "/nation", "/data"]


def chart(title):
    return Chart(title, "Cases", [], Credit("A source"))


def test_the_picture_comes_first_with_its_gravest_caution_and_nothing_is_lost():
    mild, grave = Notice("Mild", "One."), Notice("Grave", "It is low. Much more.", "bad")
    first, second, table = chart("First"), chart("Second"), Table("Places", ["Place"], [])
    tiles = Tiles([Tile("Cases", "7")])
    lede = "St. Louis had 7. That is 2 more. It is early."
    page = folded(
        Article("Up.", lede, [mild, tiles, Heading("Cases", "Of all ages."), grave, first, second, table])
    )
    assert page.lede == "St. Louis had 7. That is 2 more."
    assert page.blocks == [
        first,
        replace(grave, text="It is low. Also: mild. See “How this is made”."),
        tiles,
        Prose("In more detail", [("", "It is early. Of all ages.")]),
        More("second", "Second; Places", [second, table]),
        More("method", "How this is made", [grave, mild]),
    ]


def test_sections_for_which_there_is_no_room_are_folded_whole():
    sections = [block for number in range(9) for block in (Heading(f"Part {number}"), chart("Curve"))]
    blocks = folded(Article("Up.", "", sections)).blocks
    assert [block.title for block in blocks if isinstance(block, More)] == [f"Part {n}" for n in range(2, 9)]
    assert len({block.key for block in blocks if isinstance(block, More)}) == 7
    assert sum(isinstance(block, Chart) for block in leaves(blocks)) == 9


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    """Daily figures from March 2020, and the same two years later."""
    product, daily = Product(tmp_path_factory.mktemp("home")), three_epidemics()
    counts = plain_counts(daily | {"44001": daily["10001"]})
    later = counts.assign(date=pd.to_datetime(counts["date"]) + pd.DateOffset(years=2))
    counts = pd.concat([counts.assign(date=pd.to_datetime(counts["date"])), later])
    beds = pd.DataFrame({"area": "10", "date": counts["date"].unique()})
    product.publish(
        product.write("counts.csv", counts.assign(visits=30, total_visits=900)),
        product.write("beds.csv", beds.assign(inpatient_beds=1000, inpatient_beds_used=700)),
    )
    return product


@pytest.fixture(scope="module")
def reader(loaded):
    return Installation(loaded).browser()


def drawn(reader, path, search, part="page"):
    return json.loads(reader.page(path, search))["response"][part]["children"]


@pytest.mark.parametrize("path", PATHS)
def test_a_page_opens_with_a_sentence_and_a_picture(reader, path):
    head, *parts = (json.dumps(part) for part in drawn(reader, path, "?state=DE&date=2020-04-29&open="))
    first = next(part for part in parts if '"toolbar"' not in part)
    assert '"H1"' in head
    assert '"role": "img"' in first


@pytest.mark.parametrize("area", ["10", "10001"])
@pytest.mark.parametrize("day", ["2020-04-29", "2021-06-01"])
def test_an_areas_page_holds_all_that_its_article_does(loaded, area, day):
    def held(article):
        blocks = [block for block in leaves(article.blocks) if isinstance(block, Chart | Table | Tiles)]
        return {str(tile) for block in blocks for tile in getattr(block, "tiles", None) or [block.title]}

    view = loaded.view("DE", day)
    assert held(area_page(view, area)) == held(area_article(view, area)) != set()


def test_an_areas_closed_sections_are_made_only_when_opened(loaded, monkeypatch):
    view, asked = loaded.view("DE", "2020-04-29"), []
    spied = [
        replace(
            topic, area_blocks=lambda *place, own=topic: asked.append(own.chapter) or own.area_blocks(*place)
        )
        for topic in topics()
    ]
    monkeypatch.setattr("app.briefing.area.topics", lambda: spied)
    sections = {block.title: block for block in area_page(view, "10").blocks if isinstance(block, More)}
    assert asked == [""]
    assert any(isinstance(block, Chart) for block in leaves([sections["Hospitals"]]))
    assert set(asked) == {"", "Hospitals"}
    assert "Wastewater" not in sections


def test_views_of_a_day_share_their_work_and_only_recent_days_are_kept(loaded):
    view, work = loaded.view("DE", "2020-04-29"), Mock()
    for same in (view, view.days_before(7).days_before(-7)):
        same.once(work)
    assert work.call_count == 1
    for days in range(1, 200):
        view.days_before(days).once(id)
    view.days_before(0).once(work)
    assert work.call_count == 2


def test_the_navigation_holds_only_what_can_be_shown(reader):
    def paths(search):
        return set(re.findall(r'"href": "(/\w*)', json.dumps(drawn(reader, "/", search, "nav"))))

    assert paths("?state=DE") >= {*PATHS, "/counties"}
    assert "/counties" not in paths("?state=DE&disease=rsv")
    assert paths("?state=DE").isdisjoint({"/wastewater", "/forecast"})
    assert paths("?state=RI").isdisjoint({"/hospitals"})
    assert paths("?state=DE&disease=rsv").isdisjoint({"/visits", "/transmission", "/projection", "/nation"})
    assert "/projection?" in json.dumps(drawn(reader, "/forecast", "?state=DE"))


@pytest.mark.parametrize(
    ("day", "asked", "is_shown"),
    [
        ("2020-04-29", None, True),
        ("2022-04-29", None, False),
        ("2022-04-29", True, True),
        ("2020-04-29", False, False),
    ],
)
def test_reopening_criteria_are_shown_where_they_apply_or_are_asked_for(loaded, day, asked, is_shown):
    view = loaded.view("DE", day)
    view = replace(view, settings=view.settings.model_copy(update={"reopening_criteria": asked}))
    assert bool(criteria_blocks(view, "10")) == is_shown
    assert ("reopening" in repr(hospitals_article(view)).lower()) == is_shown
    assert is_shown or "criterion" not in repr(changes(view, "10"))


def test_exports_keep_the_criteria_where_pages_leave_them_out(loaded):
    assert loaded.export("summary", "DE").set_index("area").at["10", "criterion_cases"] in ("met", "not_met")
