"""Publishers' layouts that a mapping describes. Each is a file in assets/mappings."""

import tomllib
from dataclasses import replace
from pathlib import Path

from app.feeds.layout import Layout, ReadOptions, Source
from app.feeds.mapping import mapping_from
from app.feeds.own.columns import missing_titles
from app.feeds.own.datasets import read_mapped
from app.feeds.tables.table import Header, Table
from app.observations import Reading
from app.resources import ASSETS


def _layout(file: Path) -> Layout:
    content = tomllib.loads(file.read_text(encoding="utf-8"))
    title, source, also_has = (
        content.pop("title"),
        Source(**content.pop("source")),
        content.pop("also_has", []),
    )
    mapping = mapping_from(content)

    def recognises(header: Header) -> bool:
        return header.has(*also_has) and not missing_titles(header, mapping)

    def read(table: Table, options: ReadOptions) -> Reading:
        return read_mapped(table, mapping, replace(options, basis=None, absent_is_zero=False), source)

    return Layout(title, source, recognises, read)


LAYOUTS = [_layout(file) for file in sorted((ASSETS / "mappings").glob("*.toml"))]
