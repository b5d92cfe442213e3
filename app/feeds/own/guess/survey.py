"""A table's columns as a guess sees them, and what it has made of them so far."""

from app.feeds.fields import DATE_FIELDS
from app.feeds.layout import ReadOptions
from app.feeds.mapping import ColumnMapping, Titles, listed
from app.feeds.tables.numbers import is_figure
from app.feeds.tables.table import Table

SAMPLE = 400
"""Distinct texts that are looked at to tell what a column holds."""
_MOST_COLUMNS, _MOST_LABEL_COLUMNS = 4_000, 200


class Survey:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.header, self.options = table, table.header, options
        self.given = options.mapping if options.mapping.is_for_figures else ColumnMapping()
        self.columns: dict[str, Titles] = dict(self.given.columns)
        """By field, those that are given or have been found."""
        self.doubts: list[str] = []
        self.notes: list[str] = []
        dated = set(self.header.date_columns)
        titles = [title for each, title in enumerate(self.header.titles) if title and each not in dated]
        self.texts = {
            title: [text for text in self.distinct(title)[:SAMPLE] if text]
            for title in titles[:_MOST_COLUMNS]
        }

    def distinct(self, title: str) -> list[str]:
        """Of the first column with that title."""
        return self.table.texts_in([self.header.position(title)])

    def free(self) -> list[str]:
        taken = {title for titles in self.columns.values() for title in listed(titles)}
        return [title for title in self.texts if title not in taken]

    def is_numeric(self, title: str) -> bool:
        texts = self.texts[title]
        return 2 * sum(map(is_figure, texts)) >= len(texts)

    def labels(self) -> list[str]:
        return [title for title in self.free() if not self.is_numeric(title)][:_MOST_LABEL_COLUMNS]

    def written(self, *names: str) -> str | None:
        """The first that it has, as the file spells it."""
        name = self.header.first_of(*names)
        return name and self.header.titles[self.header.position(name)]

    @property
    def date_field(self) -> str | None:
        return next((name for name in DATE_FIELDS if name in self.columns), None)
