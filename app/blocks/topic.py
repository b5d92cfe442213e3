"""What one indicator adds to the pages that all indicators share."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from app.blocks import Article, Block, Chart, Tile
from app.blocks.maps import MapIndicator
from app.blocks.outlook import Outlook
from app.blocks.signal import Signal
from app.blocks.summary import Criterion, SummaryLine
from app.blocks.view import Series, View
from app.declaring import declared


def _nothing(*_: object) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Topic:
    """Each function gives nothing where the topic has no data."""

    order: int
    measures: Mapping[str, str]
    """Its measures in the `SOURCES` table, and what to call them inside a sentence."""
    maps: Sequence[MapIndicator] = ()
    finding: Callable[[View, str], Sequence[str]] = _nothing
    """Sentences on where an area stands. The first topic's first sentence heads the page."""
    tiles: Callable[[View, str], Sequence[Tile]] = _nothing
    """An area's headline figures."""
    summary: Sequence[SummaryLine] = ()
    criteria: Sequence[Criterion] = ()
    state_charts: Callable[[View], Sequence[Chart]] = _nothing
    """For the Overview."""
    area_blocks: Callable[[View, str], Sequence[Block]] = _nothing
    """For an area's own page."""
    panel: Callable[[View, str], Chart | None] | None = None
    """Its chart in each county's panel of the report."""
    chapter: str = ""
    """The title of the page, and of the part of the report, that it belongs to."""
    article: Callable[[View], Article] | None = None
    """That part of the report. One of the topics that share it writes it."""
    methods: Sequence[tuple[str, str]] = ()
    """How its figures are made: a bold lead and a few sentences each."""
    is_repeat: Callable[[View, str], bool] = lambda _view, _area: False
    """Whether another topic says the same of an area from finer data. The Overview then leaves this one out."""
    by_area: Callable[[View, str], Sequence[Block]] = _nothing
    """Its figures for the areas of a level, where no map shows them."""
    county_tiles: Callable[[View], Sequence[Tile]] = _nothing
    """How the counties stand, for the Overview."""
    county_changes: Callable[[View], Sequence[Block]] = _nothing
    """The counties that have turned since the last report."""
    untouched: Callable[[View], Collection[str]] = _nothing
    """Areas that the disease has never reached, which get no panel."""
    signal: Callable[[View, str], Signal | None] = lambda _view, _area: None
    """An area's weekly figure, however old, to stand beside those of other topics."""
    outlooks: Callable[[View, str], Sequence[Outlook]] = _nothing
    """An area's current forecasts, the one to lead with first."""
    covers: Callable[[View, str], bool] = lambda _view, _area: False
    """Whether it has figures for an area although it has no source there, as a forecast does."""

    def series(self) -> list[Series]:
        """The results that its maps and summary lines draw on."""
        drawn_on = [*(each.series for each in self.maps), *(each.series for each in self.summary)]
        return list(dict.fromkeys(filter(None, drawn_on)))

    def found(self, view: View, area: str) -> Sequence[str]:
        """Its `finding`, which a page asks for several times."""
        return view.once(self.finding, area)

    def is_current(self, view: View) -> bool:
        """Whether it has a figure for any area on the day."""
        return any(len(view.current(each)) for each in self.series()) or bool(self.found(view, view.state))


@cache
def topics() -> list[Topic]:
    return sorted((topic for listed in declared("topics") for topic in listed), key=lambda topic: topic.order)


def signals(view: View, area: str) -> dict[str, Signal]:
    """By key. Of several topics' the first that is current stands, or else the first."""
    found: dict[str, Signal] = {}
    for each in filter(None, (view.once(topic.signal, area) for topic in topics())):
        if each.key not in found or each.is_current > found[each.key].is_current:
            found[each.key] = each
    return found


@cache
def measure_labels() -> dict[str, str]:
    return {measure: label for topic in topics() for measure, label in topic.measures.items()}


def map_indicators(view: View, level: str) -> list[MapIndicator]:
    """Those that have data at this level on some day."""
    return view.for_any_day(_map_indicators, level)


def _map_indicators(view: View, level: str) -> list[MapIndicator]:
    areas = view.areas_at(level)
    return [indicator for topic in topics() for indicator in topic.maps if indicator.has_data(view, areas)]


@cache
def series_of(measures: tuple[str, ...]) -> list[Series]:
    """Those of any subject that is there."""
    return [series for topic in topics() for series in topic.series() if series.measure in measures]
