"""The briefing: the three viruses on one screen, then the map, hospital room and what changed."""

from dataclasses import replace

from app.blocks import Article, Block, Heading, Row
from app.blocks.place import leading_area
from app.blocks.room import room
from app.blocks.room_figure import room_chart, room_sentence
from app.blocks.topic import signals
from app.blocks.view import View
from app.blocks.words import joined, uncapitalised
from app.briefing import overview
from app.briefing.cards import card, first_finding
from app.briefing.changed import what_changed
from app.briefing.standing import Standing, has_current_data, of_each_disease
from app.observations import DISEASES
from app.store.database import Store

ROOM_HEADING = "Hospital room"


def briefing_area(view: View, asked: str | None = None) -> str:
    """By default the state, or where no disease has statewide figures, the first place that leads."""
    if asked is not None and asked in view.areas.index:
        return asked
    current = [each for each in view.once(of_each_disease) if has_current_data(each)]
    if any(signal.is_current for each in current for signal in signals(each, view.state).values()):
        return view.state
    leading = [leading_area(each) for each in current]
    return view.state if view.state in leading or not leading else leading[0]


def standings(view: View, area: str) -> list[Standing]:
    """The one of most concern first."""
    found = [Standing.of(each, area) for each in view.once(of_each_disease)]
    return sorted(found, key=lambda each: each.concern, reverse=True)


def headline(found: list[Standing], area: str) -> str:
    said: list[str] = []
    unjudged: list[str] = []
    missing: list[str] = []
    for each in found:
        other = None if each.sentence else first_finding(each, area)
        if each.sentence:
            said.append(each.sentence)
        elif other and not each.current:
            said.append(f"{DISEASES[each.view.disease]}: {uncapitalised(other[0][0])}")
        else:
            (unjudged if each.current else missing).append(each.view.disease_name)
    if unjudged:
        said.append(f"No level or direction can be given for {joined(unjudged, 'or')}.")
    if missing:
        said.append(f"There are no current figures for {joined(missing, 'or')}.")
    return " ".join(said)


def briefing_article(view: View, area: str, store: Store | None = None) -> Article:
    """`store` is for its archive, which only those who may see every count are compared with."""
    found = standings(view, area)
    current = [each.view for each in found if has_current_data(each.view)]
    lede = "" if area == view.state else f"These figures are for {view.full_name(area)}."
    wider = {each.name.lower(): each.wider_area for one in found for each in one.current if each.wider_area}
    lede += "".join(f" Its {name} are those of its {kind}." for name, kind in wider.items())
    blocks: list[Block] = [
        *overview.behind_the_calendar(view, found[0].view.day),
        Row([card(each, area) for each in found]),
        *_maps(current),
        *_room(found[0].view, area),
        *what_changed(store, current, area),
    ]
    return Article(headline(found, area), lede, blocks)


def _maps(views: list[View]) -> list[Block]:
    found = [
        replace(each, title=f"{DISEASES[view.disease]}: {uncapitalised(each.title)}")
        for view in views
        for each in overview.first_maps(view, 1)
    ]
    return [Heading(f"Across {views[0].state_name}"), Row(found)] if found else []


def _room(view: View, area: str) -> list[Block]:
    week = room(view)
    if not (week and week.is_current and (chart := room_chart(view))):
        return []
    title = ROOM_HEADING if area == view.state else f"{ROOM_HEADING}, statewide"
    return [Heading(title, room_sentence(view)), chart]


def forecast_sentences(found: list[Standing]) -> list[str]:
    return [outlook.sentence for each in found for outlook in list(each.outlooks.values())[:1]]


def sentences(view: View) -> list[str]:
    """For the body of an email: the headline, each forecast, and hospital room."""
    found = standings(view, area := briefing_area(view))
    beds = [each.detail for each in _room(found[0].view, area) if isinstance(each, Heading)]
    return [headline(found, area), *forecast_sentences(found), *beds]
