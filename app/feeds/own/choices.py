"""What a user can choose from to map a table, without writing a mapping."""

from dataclasses import dataclass, replace

from app.feeds.fields import FIGURES
from app.feeds.layout import ReadOptions
from app.feeds.mapping import ColumnMapping, listed
from app.feeds.own.guess import ASK_FOR_PLACE, guess_mapping
from app.feeds.own.guess.candidates import candidates_in
from app.feeds.recognise import begins_with_titles, layouts, own_table
from app.feeds.tables.formats import open_sheets
from app.feeds.tables.numbers import is_figure
from app.feeds.tables.table import Table, headers_in, table_under

_MOST_TITLES = 300
_MOST_LABELS = 30


@dataclass(frozen=True)
class Choices:
    titles: list[str]
    """Those of its columns, and patterns such as `Cases {date}` for the runs of them."""
    labels: dict[str, list[str]]
    """By title, what the columns with a few texts hold: the rows that can be kept."""
    mapping: ColumnMapping
    """The one to start from."""


def choices_for(
    name: str, content: bytes, options: ReadOptions, in_use: ColumnMapping | None
) -> Choices | None:
    """For the first sheet that holds a department's own figures. None for any other kind of file."""
    for sheet in open_sheets(name, content):
        headers = list(headers_in(sheet, options.mapping.of_people))
        if in_use is None and any(layout.recognises(header) for header in headers for layout in layouts()):
            continue
        table = own_table(sheet, options) or own_table(sheet, replace(options, mapping=ColumnMapping()))
        if table is None and begins_with_titles(sheet):
            table = table_under(sheet, 0)
        if table is not None:
            return _choices(table, options, in_use)
    return None


def _choices(table: Table, options: ReadOptions, in_use: ColumnMapping | None) -> Choices:
    header, dated = table.header, set(table.header.date_columns)
    mapping = in_use or (
        options.mapping if options.mapping.columns else guess_mapping(table, options).mapping
    )
    constants = {name: value for name, value in mapping.constants.items() if value != ASK_FOR_PLACE}
    plain = [title for position, title in enumerate(header.titles) if title and position not in dated][
        :_MOST_TITLES
    ]
    patterns = [each.title for each in candidates_in(header, plain, options.state, may_name_places=True)]
    mapped = [title for titles in mapping.columns.values() for title in listed(titles)]
    texts = {title: table.texts_in([header.position(title)]) for title in plain}
    # Only a table with figures in it is known not to be a list of people.
    has_figures = not mapping.columns.keys().isdisjoint(FIGURES)
    labels = {
        title: each
        for title, each in texts.items()
        if has_figures
        and 1 < len(each) <= min(_MOST_LABELS, len(table) // 2)
        and not all(map(is_figure, each))
    }
    return Choices(
        list(dict.fromkeys([*plain, *patterns, *mapped])), labels, replace(mapping, constants=constants)
    )
