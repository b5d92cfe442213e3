"""The mapping that a table's titles and labels suggest."""

import re
from dataclasses import dataclass, replace

from app.feeds.fields import DATE_FIELDS, FIGURES, PLACE_FIELDS
from app.feeds.layout import ReadOptions
from app.feeds.mapping import ColumnMapping
from app.feeds.own.guess.figures import with_figures
from app.feeds.own.guess.labels import find_labels
from app.feeds.own.guess.strata import with_strata
from app.feeds.own.guess.survey import Survey
from app.feeds.own.vocabulary import date_field, words
from app.feeds.tables.table import Header, Table

ASK_FOR_PLACE = "THE COUNTY, CITY OR STATE"
_PLACE_TITLE = re.compile(
    r"((county|fips|geoid|state|area|city|town|parish|borough|locality|jurisdiction|location|region|district|health"
    r"|geography|place|name|code|of|residence|disease|pathogen|measure|metric|indicator)( |$))+"
)


@dataclass
class Guess:
    mapping: ColumnMapping
    doubts: list[str]
    """What the user must confirm before it is used."""
    notes: list[str]

    @property
    def has_figures(self) -> bool:
        return any(name in FIGURES for name in self.mapping.columns)

    @property
    def has_dates(self) -> bool:
        columns = self.mapping.columns
        return any(name in DATE_FIELDS or "{date}" in str(titles) for name, titles in columns.items())


def may_hold_figures(header: Header) -> bool:
    """Whether the row is one of titles, with a date among them. A person's record must not pass for one."""
    if dated := header.date_columns:
        leading = header.titles[: dated[0]]
        beside = [*leading, *header.titles[dated[-1] + 1 :] * (len(dated) > 2)]
        return any(_PLACE_TITLE.fullmatch(words(title)) for title in beside) or (
            leading == [""] and len(dated) > 2
        )
    is_dated = any(date_field(title) not in (None, "year", "season") for title in header.titles)
    return is_dated and sum(map(bool, header.titles)) > 1


def guess_mapping(table: Table, options: ReadOptions) -> Guess:
    """What `options.mapping` says is kept, and the rest is guessed."""
    survey = Survey(table, options)
    guess = Guess(find_labels(survey), survey.doubts, survey.notes)
    if not guess.has_figures:
        guess.mapping = with_figures(survey, guess.mapping)
    if guess.has_figures and guess.has_dates:
        guess.mapping = with_strata(survey, guess.mapping)
        _doubt_place(guess)
    return guess


def guess_labels(table: Table, options: ReadOptions) -> ColumnMapping:
    """Only the columns of dates, places, diseases and measures."""
    return find_labels(Survey(table, options))


def _doubt_place(guess: Guess) -> None:
    mapping = guess.mapping
    if {*mapping.columns, *mapping.constants} & set(PLACE_FIELDS):
        return
    if "facility" in mapping.columns:
        guess.doubts.append(
            "it does not say where the hospitals are. Add a column `county`, `fips` or `state`"
        )
    elif not any("{county}" in title for name in FIGURES for title in mapping.titles(name)):
        guess.doubts.append(
            "it names no place, and may be a county's or a city's own. Give --place with that place's name, "
            "or with the state's"
        )
        guess.mapping = replace(mapping, constants={**mapping.constants, "area": ASK_FOR_PLACE})
