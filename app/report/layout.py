"""A document as plain data with its pictures drawn, for the PDF's and the HTML file's templates."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from app import blocks
from app.blocks import Block, Cell, Chart, Credit, Key, chart_legends
from app.blocks.crediting import credit_text
from app.blocks.flags import SIMULATED_DATA
from app.blocks.palette import named_colours
from app.blocks.view import View
from app.blocks.words import DISCLAIMER, joined, long_date
from app.geography.shapes import county_shapes, nation_shapes, region_shapes
from app.observations import COUNTY_LEVEL
from app.report.document import Document
from app.report.pictures import chart_svg, map_svg

Data = dict[str, Any]

WIDTH, GUTTER = 512, 16
"""Of the text, and between columns, in points."""
_PANELS_ACROSS = 3


def laid_out(document: Document) -> Data:
    view = document.view
    flatten = _Flattener(view)
    chapters = [
        {
            "title": chapter.title,
            "headline": chapter.article.headline,
            "lede": chapter.article.lede,
            "blocks": [flatten.block(block, WIDTH) for block in chapter.article.blocks]
            + ([flatten.panels(chapter.panels)] if chapter.panels else []),
        }
        for chapter in document.chapters
    ]
    return {
        "title": document.title,
        "date": long_date(view.day),
        "banner": f"{SIMULATED_DATA.title}. {SIMULATED_DATA.text}" if view.is_simulated else "",
        "disclaimer": DISCLAIMER,
        "colours": named_colours(),
        "gutter": GUTTER,
        "has_contents": document.has_contents,
        "chapters": chapters,
    }


def _legends(legends: Sequence[Sequence[Key]]) -> list[list[Data]]:
    return [[asdict(key) for key in legend] for legend in legends]


class _Flattener:
    def __init__(self, view: View) -> None:
        self._view = view

    def block(self, block: Block, width: float) -> Data:
        match block:
            case Chart():
                svg = chart_svg(block, width, 120 if width < WIDTH / 2 else 140)
                unit = (
                    f"{block.unit}, by {block.x_title[:1].lower()}{block.x_title[1:]}"
                    if block.x_title
                    else block.unit
                )
                return self._figure(block.title, unit, svg, chart_legends([block]), block.credit)
            case blocks.Map():
                return self._figure(
                    block.title, block.unit, self._map(block, width), [block.keys()], block.credit
                )
            case blocks.Card(chart=chart):
                figure = self._figure(
                    block.title,
                    chart.unit if chart else "",
                    chart_svg(chart, width, 105) if chart else "",
                    [block.legend] if block.legend else [],
                    chart.credit if chart else None,
                )
                said = {
                    name: getattr(block, name) for name in ("badge", "tone", "lines", "outlook", "caution")
                }
                return figure | said | {"kind": "card"}
            case blocks.SmallCharts():
                return self.panels({chart.title: [chart] for chart in block.charts}, block.title)
            case blocks.Table():
                rows = [
                    [asdict(Cell(cell) if isinstance(cell, str) else cell) for cell in row]
                    for row in block.rows
                ]
                named = {name: getattr(block, name) for name in ("title", "subtitle", "if_empty")}
                lists = {name: list(getattr(block, name)) for name in ("columns", "numeric", "groups")}
                credit = credit_text(block.credit, self._view)
                return {"kind": "table", "rows": rows, "credit": credit, **named, **lists}
            case blocks.Row():
                shares = [2, 1] if block.has_aside else [1] * len(block.blocks)
                room = width - GUTTER * (len(shares) - 1)
                parts = [
                    self.block(each, room * share / sum(shares))
                    for each, share in zip(block.blocks, shares, strict=True)
                ]
                return {"kind": "row", "shares": shares, "blocks": parts}
        return {"kind": type(block).__name__.lower(), **asdict(block)}

    def panels(self, panels: Mapping[str, Sequence[Chart | None]], title: str = "") -> Data:
        """Each area's charts in a row; or, where each has one, several areas in a row."""
        columns = [[chart for chart in column if chart] for column in zip(*panels.values(), strict=True)]
        across = _PANELS_ACROSS if len(columns) == 1 else len(columns)
        width = (WIDTH - GUTTER * (across - 1)) / across

        def picture(chart: Chart | None) -> str | None:
            return chart_svg(chart, width, 62) if chart else None

        def credit(column: Sequence[Chart]) -> str:
            sources = dict.fromkeys(chart.credit.source for chart in column)
            ends = filter(None, (chart.credit.through for chart in column))
            return credit_text(Credit(joined(list(sources)), max(ends, default=None)), self._view)

        return {
            "kind": "panels",
            "title": title,
            "across": across,
            "columns": [
                {
                    "title": "" if title else column[0].title,
                    "unit": column[0].unit,
                    "legends": _legends(chart_legends(column)),
                }
                for column in columns
            ],
            "areas": [
                {"name": name, "svgs": [picture(chart) for chart in row]} for name, row in panels.items()
            ],
            "credit": credit(columns[0])
            if title
            else " ".join(f"{column[0].title}. {credit(column)}" for column in columns),
        }

    def _figure(
        self, title: str, unit: str, svg: str, legends: Sequence[Sequence[Key]], credit: Credit | None
    ) -> Data:
        return {
            "kind": "figure",
            "title": title,
            "unit": unit,
            "svg": svg,
            "legends": _legends(legends),
            "credit": credit_text(credit, self._view),
        }

    def _map(self, block: blocks.Map, width: float) -> str:
        if block.state is None:
            shapes = nation_shapes()
        elif block.level == COUNTY_LEVEL:
            shapes = county_shapes(block.state)
        else:
            shapes = region_shapes(block.state, self._view.regions_at(block.level))
        return map_svg(
            shapes[list(block.areas)],
            [shade.colour for shade in block.shades],
            width,
            205 if width > WIDTH / 3 else 105,
        )
