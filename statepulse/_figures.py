"""Charts and maps as Plotly figures that stand alone, with their title, legend and source."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from textwrap import wrap

from plotly.graph_objects import Figure

from app.blocks import Block, Chart, Map, SmallCharts, chart_legends, leaves
from app.blocks.crediting import credit_text
from app.blocks.maps import state_map
from app.blocks.palette import MUTED
from app.blocks.topic import map_indicators, topics
from app.blocks.view import View
from app.briefing.area import area_article
from app.briefing.nation import nation_article, statewide_tables
from app.briefing.overview import overview_article
from app.errors import UserError
from app.store.database import Store
from app.store.results import read_across_states
from app.web.figures import chart_figure, plain
from app.web.map_figure import standalone_map

_CREDIT_WIDTH = 130


class Figures(Mapping[str, Figure]):
    """Plotly figures by title. Each is drawn when it is asked for, by its title or by a part that only it has."""

    def __init__(self, blocks: Sequence[Block], view: View | None = None) -> None:
        self._view = view
        self._blocks: dict[str, Chart | Map] = {}
        for block in _pictures(blocks):
            title = block.title if isinstance(block, Chart) else f"{block.title}, by {block.level}"
            self._blocks.setdefault(
                title if self._blocks.get(title, block).unit == block.unit else f"{title} ({block.unit})",
                block,
            )

    def __iter__(self) -> Iterator[str]:
        return iter(self._blocks)

    def __len__(self) -> int:
        return len(self._blocks)

    def __repr__(self) -> str:
        return "\n".join(self)

    def __getitem__(self, title: str) -> Figure:
        found = [each for each in self if each.casefold() == title.casefold()]
        found = found or [each for each in self if title.casefold() in each.casefold()]
        if len(found) != 1:
            raise _NoSuchFigure(
                f"{len(found)} figures have {title!r} in their title. Choose from: {'; '.join(found or self)}."
            )
        block = self._blocks[found[0]]
        figure = Figure(
            chart_figure(block, set_axes=False)
            if isinstance(block, Chart)
            else standalone_map(block, self._view)
        )
        return _labelled(figure, block, self._view)


class _NoSuchFigure(UserError, KeyError):
    __str__ = Exception.__str__


def figures_of(store: Store, view: View, area: str | None) -> Figures:
    if area not in (None, view.state):
        if area not in view.areas.index:
            raise UserError(f"{view.state_name} has no area {area!r}. The table summary lists them.")
        return Figures(area_article(view, str(area)).blocks, view)
    statewide = statewide_tables(lambda name: read_across_states(store, view.disease, name))
    articles = [overview_article(view), area_article(view, view.state), nation_article(view, statewide)]
    articles += [topic.article(view) for topic in topics() if topic.article]
    levels = view.mappable_levels()
    maps = [state_map(view, each, level).map for level in levels for each in map_indicators(view, level)]
    return Figures([*(block for article in articles for block in article.blocks), *maps], view)


def _pictures(blocks: Sequence[Block]) -> Iterator[Chart | Map]:
    for block in leaves(blocks):
        if isinstance(block, SmallCharts):
            yield from (
                replace(each, title=f"{block.title}: {each.title}", credit=block.credit)
                for each in block.charts
            )
        elif isinstance(block, Chart | Map):
            yield block


def _labelled(figure: Figure, block: Chart | Map, view: View | None) -> Figure:
    """A page puts these around the figure, in HTML."""
    figure.update_traces(showlegend=False)
    keys = (
        block.keys()
        if isinstance(block, Map)
        else [key for legend in chart_legends([block]) for key in legend]
    )
    add, nowhere = (
        (figure.add_scattergeo, {"lon": [None], "lat": [None]})
        if isinstance(block, Map)
        else (figure.add_scatter, {"x": [None], "y": [None]})
    )
    for key in keys:
        is_line = key.kind in ("solid", "thin", "dashed")
        add(
            name=plain(key.label),
            mode="lines" if is_line else "markers",
            line={"color": key.colour, "dash": "dash" if key.kind == "dashed" else "solid"},
            marker={
                "color": key.colour,
                "symbol": "square",
                "size": 12,
                "opacity": 0.35 if key.kind == "band" else 1,
            },
            showlegend=True,
            **nowhere,
        )
    simulated = "Simulated data. " * bool(view and view.is_simulated)
    credit = wrap(simulated + credit_text(block.credit, view), _CREDIT_WIDTH)
    figure.add_annotation(
        text="<br>".join(map(plain, credit)),
        xref="paper",
        yref="paper",
        x=0,
        y=0,
        yshift=-48,
        xanchor="left",
        yanchor="top",
        align="left",
        showarrow=False,
        font={"size": 11, "color": MUTED},
    )
    return figure.update_layout(
        title={"text": plain(block.title), "subtitle": {"text": plain(block.unit)}, "x": 0.01},
        showlegend=True,
        legend={"itemclick": False, "itemdoubleclick": False},
        margin={"l": 16, "r": 16, "t": 80, "b": 64 + 15 * len(credit)},
        paper_bgcolor="white",
    )
