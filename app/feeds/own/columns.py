"""The columns that a mapping's titles stand for. `Cases {date}` or `{county}` can stand for many."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from app.feeds.fields import FIGURES, Figure
from app.feeds.mapping import ColumnMapping, listed
from app.feeds.own.vocabulary import is_stratum, meaning_of, words
from app.feeds.tables.dates import looks_like_date
from app.feeds.tables.table import Header, date_in_title
from app.geography.names import counties_named

_SLOT = re.compile(r"\{(county|date|disease)\}")
_NOT_A_PLACE = re.compile(
    r"\b((object ?|f|row ?)?id|row|index|date|week|year|rate|avg|average|population|notes?|remarks?|comments?)\b|^$"
)


@dataclass(frozen=True)
class FigureColumn:
    figure: Figure
    position: int
    title: str
    """Without what the slots matched."""
    county: str | None = None
    date: str | None = None
    disease: str | None = None


def has_slot(title: str) -> bool:
    return bool(_SLOT.search(title))


def figure_columns(header: Header, mapping: ColumnMapping) -> list[FigureColumn]:
    """A column that is named outright is not matched by a pattern, nor one column by two."""
    taken = {header.position(title) for title in _outright(mapping) if header.has(title)}
    found = []
    for name in mapping.columns:
        for title in mapping.titles(name) if name in FIGURES else ():
            if not has_slot(title):
                found.append(FigureColumn(FIGURES[name], header.position(title), title))
                continue
            for position, slots in _matching(header, title, taken):
                taken.add(position)
                found.append(FigureColumn(FIGURES[name], position, _SLOT.sub("", title), **slots))
    return found


def missing_titles(header: Header, mapping: ColumnMapping) -> list[str]:
    patterns = [title for name in mapping.columns for title in mapping.titles(name) if has_slot(title)]
    return [
        *(title for title in _outright(mapping) if not header.has(title)),
        *(title for title in patterns if not any(_matching(header, title, set()))),
    ]


def _outright(mapping: ColumnMapping) -> list[str]:
    titles = [title for given in mapping.columns.values() for title in listed(given) if not has_slot(title)]
    return [*titles, *mapping.rows]


def _matching(header: Header, pattern: str, taken: set[int]) -> Iterator[tuple[int, dict[str, str]]]:
    pieces = _SLOT.split(pattern)
    fixed, names = pieces[::2], pieces[1::2]
    for position, title in enumerate(header.titles):
        slots = _slots(title, fixed, names) if position not in taken else None
        if slots is None or not looks_like_date(slots.get("date", "2020-01-01")):
            continue
        if "county" not in slots or _may_be_place(slots["county"]):
            yield position, slots


def _slots(title: str, fixed: list[str], names: list[str]) -> dict[str, str] | None:
    """Letter case and punctuation between the fixed words do not matter."""
    if names == ["date"] and not any(fixed):
        return {"date": date_in_title(title)}
    pattern = ""
    for text, name in zip(fixed, [*names, None], strict=True):
        pattern += r"[\W_]*".join(["", *map(re.escape, re.findall(r"[^\W_]+|%", text)), ""])
        pattern += rf"(?P<{name}>[^\W_].*?)" if name else ""
    match = re.fullmatch(pattern, title, re.IGNORECASE) if len(title) < 200 else None
    return match and match.groupdict()


def _may_be_place(text: str) -> bool:
    """What is left counts as a place, so that a misspelt county is reported."""
    if counties_named(text, None) or words(text) in ("total", "all", "unknown", "other") or text.isdigit():
        return len(text) > 3 or not text.isdigit()
    meaning = meaning_of(text)
    is_figure = meaning.measure or meaning.marks & {"probable", "confirmed", "percent"}
    return not (_NOT_A_PLACE.search(words(text)) or is_stratum(text) or is_figure)
