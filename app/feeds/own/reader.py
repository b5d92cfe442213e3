"""Reading a department's own table: by the user's mapping, by one kept from an earlier load, or by a guess."""

from dataclasses import dataclass, replace

from app.feeds.fields import BEDS, FIGURES, PLACE_FIELDS
from app.feeds.layout import DEPARTMENT, KeptMapping, ReadOptions
from app.feeds.mapping import ColumnMapping
from app.feeds.own.columns import missing_titles
from app.feeds.own.datasets import read_mapped
from app.feeds.own.guess import ASK_FOR_PLACE, Guess, guess_mapping
from app.feeds.own.implied import with_implied_columns
from app.feeds.own.rows import few
from app.feeds.own.strata import Repeated
from app.feeds.tables.sheet import FileError, UnknownLayout
from app.feeds.tables.table import Table
from app.geography.areas import states
from app.observations import Reading

_WHAT_IT_HOLDS = ("disease", "measure", "counts", "basis", "unfilled_days")


class Doubtful(FileError):
    """The titles are not the plain ones, and what they suggest is unsure or does not work. A folder skips it."""


@dataclass(frozen=True)
class OwnReading:
    reading: Reading
    mapping: ColumnMapping
    """With the options among its constants, so that it can read the next such file alone."""
    is_kept: bool

    @property
    def title(self) -> str:
        measures = {dataset.measure.removesuffix("_cumulative") for dataset in self.reading.observations}
        if measures & {"cases", "deaths"}:
            return "Plain counts"
        return "Plain hospital reports" if measures <= {"admissions", *BEDS} else "Plain visits or tests"


def read_own(table: Table, options: ReadOptions) -> list[OwnReading]:
    """More than one only where several kept mappings fit, such as one for each disease."""
    if options.mapping.is_for_figures:
        return [_read_given(table, options)]
    kept = [each for each in options.kept if each.titles == table.header.fingerprint]
    return _read_kept(table, options, kept) if kept else [_read_guessed(table, options)]


def _with_options(mapping: ColumnMapping, options: ReadOptions, *, overriding: bool = False) -> ColumnMapping:
    told = {name: str(value) for name in _WHAT_IT_HOLDS if (value := getattr(options, name)) is not None}
    told |= {"absent": "zero"} if options.absent_is_zero else {}
    constants = {**mapping.constants, **told} if overriding else {**told, **mapping.constants}
    if options.place:
        constants = {
            name: value
            for name, value in constants.items()
            if name not in PLACE_FIELDS[: None if options.state else -1]
        }
        constants["area"] = options.place
    return replace(mapping, constants=constants, date_order=options.date_order or mapping.date_order)


def _to_keep(mapping: ColumnMapping, options: ReadOptions) -> ColumnMapping:
    """A table that names no state is kept with the one that it was read for."""
    mapping = _with_options(mapping, options)
    is_placed = "{county}" in str(mapping.columns) or mapping.columns.keys() & set(PLACE_FIELDS)
    if options.state and (not is_placed or mapping.constants.keys() & set(PLACE_FIELDS)):
        return replace(mapping, constants={"state": states()[options.state].postal, **mapping.constants})
    return mapping


def _placed(mapping: ColumnMapping, options: ReadOptions) -> ColumnMapping:
    return _with_options(mapping, ReadOptions(state=options.state, place=options.place))


def _read_given(table: Table, options: ReadOptions) -> OwnReading:
    mapping = _placed(options.mapping, options)
    if mapping.constants.get("area") == ASK_FOR_PLACE:
        raise FileError(table.name, f"in the mapping, put the place's name for {ASK_FOR_PLACE!r}.")
    if mapping.columns.keys().isdisjoint(FIGURES):
        return _read_guessed(table, options)
    mapping = with_implied_columns(table, mapping, options)
    try:
        reading = read_mapped(table, mapping, options, DEPARTMENT)
    except Repeated as error:
        completed = guess_mapping(table, replace(options, mapping=mapping)).mapping
        error.guess = completed.as_toml() if completed != mapping else ""
        raise
    return OwnReading(reading, _to_keep(mapping, options), is_kept=True)


def _read_guessed(table: Table, options: ReadOptions) -> OwnReading:
    given = _placed(options.mapping if options.mapping.is_for_figures else ColumnMapping(), options)
    guess = guess_mapping(table, replace(options, mapping=given))
    try:
        _refuse_doubts(table, guess)
        reading = read_mapped(table, guess.mapping, options, DEPARTMENT, is_guessed=True)
    except FileError as error:
        is_plain = _is_plain(guess.mapping) and guess.has_figures
        refusal = (
            error
            if is_plain or isinstance(error, UnknownLayout)
            else Doubtful(error.file, error.cause, error.row)
        )
        needs_mapping = not is_plain or guess.doubts or isinstance(error, Repeated)
        refusal.guess = guess.mapping.as_toml() if needs_mapping else ""
        raise refusal from None
    reading.notes[:0] = guess.notes
    return OwnReading(reading, _to_keep(guess.mapping, options), is_kept=given.is_for_figures)


def _refuse_doubts(table: Table, guess: Guess) -> None:
    if not guess.has_figures or not guess.has_dates:
        lacking = "its dates" if guess.has_figures else "cases, deaths, visits, tests, admissions or beds"
        titles = few([title for title in table.header.titles if title])
        seen = "" if table.header.may_be_a_person else f" Its columns begin {titles}."
        cause = (
            f"its layout is not known: no column is plainly that of {lacking}.{seen} "
            "Name them with --mapping; see docs/input-files.md."
        )
        raise UnknownLayout(table.name, cause)
    if guess.doubts:
        raise FileError(table.name, f"{'; and '.join(guess.doubts)}.", table.header_row)


def _is_plain(mapping: ColumnMapping) -> bool:
    """Whether it has a date, a place and a figure that are titled as their fields are."""
    plain = {name for name in mapping.columns for title in mapping.titles(name) if _is_own_title(name, title)}
    return bool(plain & FIGURES.keys() and plain & set(PLACE_FIELDS) and len(plain) > 2)


def _is_own_title(name: str, title: str) -> bool:
    return "".join(filter(str.isalnum, title.casefold())) == name.replace("_", "")


def _read_kept(table: Table, options: ReadOptions, kept: list[KeptMapping]) -> list[OwnReading]:
    found: list[OwnReading] = []
    refusal: FileError | None = None
    for each in kept:
        mapping = _with_options(each.mapping, options, overriding=True)
        if any(_chooses_alike(mapping, other.mapping) for other in found) or missing_titles(
            table.header, mapping
        ):
            continue
        try:
            reading = read_mapped(table, mapping, options, DEPARTMENT)
            if cause := each.why_not(table.name, reading):
                raise FileError(table.name, cause)
        except FileError as error:
            if refusal is None:
                cause = f"it has the titles of load {each.load}, whose mapping was tried: {error.cause}"
                refusal = Doubtful(error.file, cause, error.row)
                refusal.guess = each.mapping.as_toml()
            continue
        reading.notes.insert(0, f"Read with the mapping of load {each.load}, whose titles it has.")
        found.append(OwnReading(reading, _to_keep(mapping, options), is_kept=True))
    if found:
        return found
    try:
        guessed = _read_guessed(table, options)
    except FileError:
        if refusal is None:
            raise
        raise refusal from None
    # Without its mapping the file could lose its disease or its filter, unless the user has said what it holds.
    if refusal and not (options.disease or options.place):
        raise refusal
    return [guessed]


def _chooses_alike(one: ColumnMapping, other: ColumnMapping) -> bool:
    """Then the later is a correction of the earlier, and not a second reading of the file."""

    def choice(mapping: ColumnMapping) -> tuple[object, ...]:
        return [mapping.titles(name) for name in mapping.columns if name in FIGURES], dict(mapping.rows)

    return choice(one) == choice(other)
