"""What a page or report is made of, with no word of how it is drawn. All text is plain text."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal

import numpy as np

from app.blocks.palette import ACCENT, ACCENT_PALE, GREY_PALE, MUTED, Shade, Tone
from app.blocks.words import long_date
from indicators.arrays import Booleans, Floats, Integers

Values = Any
"""A pandas Series or Index, a NumPy array or a list. NaN leaves a gap."""


@dataclass(frozen=True)
class Credit:
    source: str
    through: date | None = None
    note: str = ""

    def __str__(self) -> str:
        through = f"Data through {long_date(self.through)}." if self.through else ""
        return " ".join(filter(None, (self.note, f"Source: {self.source}.", through)))


@dataclass(frozen=True)
class Line:
    name: str
    x: Values
    y: Values
    colour: str = ACCENT
    style: Literal["solid", "thin", "dashed"] = "solid"


def unbroken_runs(y: Floats) -> list[Integers]:
    """The positions of each stretch without NaN, so that a gap stays empty."""
    known = np.flatnonzero(~np.isnan(y))
    return np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else []


def lone_values(y: Floats) -> Booleans:
    """A line needs two points in a row; these are drawn as dots, or they would not show."""
    known = np.pad(~np.isnan(y), 1)
    return known[1:-1] & ~known[:-2] & ~known[2:]


@dataclass(frozen=True)
class Bars:
    """Several in one chart are stacked."""

    name: str
    x: Values
    y: Values
    colour: str = ACCENT_PALE


@dataclass(frozen=True)
class Points:
    name: str
    x: Values
    y: Values
    colour: str = ACCENT


@dataclass(frozen=True)
class Band:
    name: str
    x: Values
    lower: Values
    upper: Values
    colour: str = ACCENT


@dataclass(frozen=True)
class Level:
    """A horizontal reference line."""

    name: str
    y: float
    colour: str = MUTED


@dataclass(frozen=True)
class Period:
    """A shaded stretch of days, both ends included."""

    name: str
    start: date
    end: date
    colour: str = GREY_PALE


@dataclass(frozen=True)
class Event:
    name: str
    day: date


@dataclass(frozen=True)
class Strip:
    """A band of daily classes under the plot. A chart has one at most."""

    name: str
    x: Values
    shades: Sequence[Shade]
    legend: Sequence[Shade]
    """The order in which classes are listed."""


Layer = Line | Bars | Points | Band | Level | Period | Event | Strip


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    layers: Sequence[Layer]
    credit: Credit
    decimals: int = 1
    y_range: tuple[float, float] | None = None
    """Default: from zero to the largest value."""
    x_title: str = ""
    """Only where x is not a date."""
    area: str | None = None
    """The title links to this area's page."""


@dataclass(frozen=True)
class Key:
    """One entry of a legend. `kind` is a line's style, or `bars`, `points`, `band`, `period` or `swatch`."""

    kind: str
    colour: str
    label: str
    count: int | None = None


def chart_legends(charts: Sequence[Chart]) -> list[list[Key]]:
    """The keys of the layers, then those of the status band's classes that occur."""
    keys: dict[str, Key] = {}
    classes: list[Shade] = []
    for layer in (layer for chart in charts for layer in chart.layers):
        if isinstance(layer, Strip):
            occurring = {*layer.shades, *classes}
            classes = [shade for shade in dict.fromkeys([*layer.legend, *classes]) if shade in occurring]
        elif not isinstance(layer, Event):
            kind = (
                "dashed"
                if isinstance(layer, Level)
                else getattr(layer, "style", type(layer).__name__.lower())
            )
            keys.setdefault(layer.name, Key(kind, layer.colour, layer.name))
    swatches = [Key("swatch", shade.colour, shade.label) for shade in classes]
    return [legend for legend in (list(keys.values()), swatches) if legend]


@dataclass(frozen=True)
class SmallCharts:
    """Small multiples, which share the first one's unit and legend."""

    title: str
    charts: Sequence[Chart]
    credit: Credit


@dataclass(frozen=True)
class Map:
    title: str
    unit: str
    state: str | None
    """None for the nation."""
    level: str
    areas: Sequence[str]
    shades: Sequence[Shade]
    details: Sequence[Sequence[str]]
    """For each area, its name and then lines about it."""
    legend: Sequence[Shade]
    credit: Credit

    def counts(self) -> dict[Shade, int]:
        counted = Counter(self.shades)
        return {shade: counted[shade] for shade in self.legend}

    def keys(self) -> list[Key]:
        return [Key("swatch", shade.colour, shade.label, count) for shade, count in self.counts().items()]


@dataclass(frozen=True)
class Cell:
    text: str
    area: str | None = None
    """Links to this area's page."""
    tone: Tone | None = None
    """Shown as a badge."""
    colour: str | None = None
    """Shown as a swatch before the text."""
    detail: str = ""
    href: str | None = None


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    numeric: Sequence[int] = ()
    """Positions of right-aligned columns."""
    subtitle: str = ""
    credit: Credit | None = None
    if_empty: str = "None."
    groups: Sequence[str] = ()
    """For each row, the subheading that it stands under."""
    downloadable: bool = True


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    detail: str = ""
    badge: str = ""
    tone: Tone = "neutral"


@dataclass(frozen=True)
class Tiles:
    tiles: Sequence[Tile]
    compact: bool = False
    """For values that are phrases: the badge leads."""


@dataclass(frozen=True)
class Card:
    """One disease at a glance."""

    title: str
    badge: str
    tone: Tone
    disease: str
    """The title links to its overview."""
    chart: Chart | None = None
    legend: Sequence[Key] = ()
    lines: Sequence[Sequence[str]] = ()
    """Each a label, a figure, a level and a direction."""
    outlook: str = ""
    caution: str = ""


@dataclass(frozen=True)
class Notice:
    title: str
    text: str
    tone: Tone = "warning"
    command: str = ""
    """What to run about it."""


@dataclass(frozen=True)
class Prose:
    title: str
    points: Sequence[tuple[str, str]]
    """A bold lead, which may be empty, and its text."""


@dataclass(frozen=True)
class Heading:
    text: str
    detail: str = ""


@dataclass(frozen=True)
class Row:
    """Blocks side by side where there is room."""

    blocks: Sequence["Block"]

    @property
    def has_aside(self) -> bool:
        """Words beside a chart or table take a third of the width."""
        return [isinstance(block, Prose) for block in self.blocks] == [False, True]


@dataclass(frozen=True)
class More:
    """One click away on a page, and a section like any other in a report."""

    key: str
    """Names it in the URL's `open`."""
    title: str
    blocks: Sequence["Block"]


Block = Chart | SmallCharts | Map | Table | Tiles | Card | Notice | Prose | Heading | Row | More


def more(key: str, title: str, blocks: Sequence[Block]) -> list[Block]:
    """Nothing if it would be empty."""
    return [More(key, title, blocks)] if blocks else []


class _Later(Sequence[Block]):
    def __init__(self, make: Callable[[], Sequence[Block]]) -> None:
        self._make = make

    @cached_property
    def _blocks(self) -> Sequence[Block]:
        return self._make() or [
            Notice("Nothing to show", "There are no such figures by this date.", "neutral")
        ]

    def __getitem__(self, position: Any) -> Any:
        return self._blocks[position]

    def __len__(self) -> int:
        return len(self._blocks)

    def __repr__(self) -> str:
        return repr(self._blocks)


def later(key: str, title: str, make: Callable[[], Sequence[Block]]) -> More:
    """For what is costly, and seldom empty: it is made only when it is opened."""
    return More(key, title, _Later(make))


def leaves(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every block that holds no others, in order."""
    for block in blocks:
        yield from leaves(block.blocks) if isinstance(block, Row | More) else [block]


def unfolded(blocks: Sequence[Block]) -> list[Block]:
    """With each `More` laid out under its title, unless it opens with a heading or is one titled block."""
    laid: list[Block] = []
    for block in blocks:
        if not isinstance(block, More):
            laid.append(block)
            continue
        inner = unfolded(block.blocks)
        is_titled = isinstance(inner[0], Heading) or (len(inner) == 1 and hasattr(inner[0], "title"))
        laid += inner if is_titled else [Heading(block.title), *inner]
    return laid


@dataclass(frozen=True)
class Article:
    headline: str
    """One sentence, made from the data, that answers the page's question."""
    lede: str = ""
    blocks: Sequence[Block] = field(default_factory=list)


def in_pairs(blocks: Sequence[Block]) -> list[Row]:
    return [Row(blocks[first : first + 2]) for first in range(0, len(blocks), 2)]
