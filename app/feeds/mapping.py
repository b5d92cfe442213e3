"""The mapping file, which says what a department's own columns, rows and codes mean."""

import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

import tomli_w

from app.feeds.fields import (
    ADD_OVER,
    DATE_FIELDS,
    FIGURES,
    OTHER_SPELLINGS,
    PLACE_FIELDS,
    TABLE_FIELDS,
    CountForm,
)
from app.feeds.line_lists.fields import CASE_FIELDS, PAIR_FIELDS
from app.feeds.tables.dates import DateOrder
from app.feeds.tables.sheet import FileError
from app.observations import DISEASES, Basis

MAX_BYTES = 200_000
MOST_UNFILLED_DAYS = 90

CONCENTRATIONS = {"concentration": None, **{f"{disease}_concentration": disease for disease in DISEASES}}
"""The fields that make a mapping one of wastewater samples, with the disease that each is of."""
SAMPLE_FIELDS = (
    *CONCENTRATIONS,
    *("site", "detection_limit", "detected", "units", "method", "laboratory", "location"),
)

_PERSON_FIELDS = (*CASE_FIELDS, *PAIR_FIELDS)
_SECTIONS = ("columns", "rows", "constants", "places", "values")
_CHOICES = {
    "counts": get_args(CountForm),
    "basis": get_args(Basis),
    "unit": ("percent", "proportion"),
    "measure": (*FIGURES, *OTHER_SPELLINGS),
    "unfilled_days": tuple(map(str, range(MOST_UNFILLED_DAYS + 1))),
    "absent": ("zero", "missing"),
}
_CONSTANTS = (*PLACE_FIELDS, "disease", "method", *_CHOICES)

Titles = str | list[str]


@dataclass(frozen=True)
class ColumnMapping:
    columns: Mapping[str, Titles] = field(default_factory=dict)
    """For a field, the title of the department's column; for a figure, also several that are to be added."""
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For a field, what to read in place of each of the department's codes."""
    date_order: DateOrder | None = None
    rows: Mapping[str, Titles] = field(default_factory=dict)
    """For a title, the values whose rows are kept."""
    constants: Mapping[str, str] = field(default_factory=dict)
    """What the file leaves unsaid."""
    places: Mapping[str, str] = field(default_factory=dict)
    """For a place as the file names it, the one that it counts towards."""

    def titles(self, name: str) -> list[str]:
        return listed(self.columns.get(name, []))

    def title(self, name: str) -> str | None:
        return next(iter(self.titles(name)), None)

    @property
    def of_people(self) -> dict[str, str]:
        """The columns of a line list or of pairs."""
        return {name: self.titles(name)[0] for name in self.columns if name in _PERSON_FIELDS}

    @property
    def is_for_figures(self) -> bool:
        """As against one for a line list, or none."""
        names_a_figure = any(name not in _PERSON_FIELDS for name in self.columns)
        return names_a_figure or bool(self.rows or self.constants or self.places)

    @property
    def is_for_samples(self) -> bool:
        return not self.columns.keys().isdisjoint(CONCENTRATIONS)

    def as_toml(self) -> str:
        sections = {name: getattr(self, name) for name in ("date_order", *_SECTIONS)}
        written = tomli_w.dumps({name: content for name, content in sections.items() if content})
        return re.sub(r"\[\n    (.*),\n\]", r"\1", written)  # a list of one is written as its text


def listed(titles: Titles) -> list[str]:
    return [titles] if isinstance(titles, str) else list(titles)


def suggested_mapping(error: Exception) -> str:
    """To end a refusal with. Empty if no mapping could help."""
    if not isinstance(error, FileError) or not error.guess:
        return ""
    advice = "The mapping that it suggests. Save it as a .toml file, correct it, and give it with --mapping."
    return f"\n\n# {advice}\n{error.guess}"


def read_mapping(path: Path) -> ColumnMapping:
    try:
        with path.open("rb") as file:
            return parse_mapping(str(path), file.read(MAX_BYTES + 1))
    except OSError as error:
        raise FileError(str(path), f"it cannot be read: {error.strerror}.") from error


def parse_mapping(name: str, written: bytes) -> ColumnMapping:
    if len(written) > MAX_BYTES:
        raise FileError(name, f"a mapping may be {MAX_BYTES // 1000} kB at most.")
    try:
        return mapping_from(tomllib.loads(written.decode("utf-8-sig")))
    except UnicodeError:
        raise FileError(name, "a mapping file must be TOML, saved as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise FileError(name, f"it is not valid TOML: {error}.") from error
    except ValueError as error:
        raise FileError(name, str(error)) from None


def mapping_from(content: Mapping[str, Any]) -> ColumnMapping:
    """From parsed TOML. A ValueError says what is wrong with it."""
    _table(content, "a mapping file", ("date_order", *_SECTIONS))
    if content.get("date_order") not in (None, *get_args(DateOrder)):
        raise ValueError('date_order must be "mdy", "dmy" or "ymd".')
    values = _table(content.get("values", {}), "[values]", (*_PERSON_FIELDS, "disease", "measure"))
    if values.keys() & {"county", "state"}:
        raise ValueError("places cannot be recoded under [values]. A table of figures takes [places].")
    mapping = ColumnMapping(
        _columns(content.get("columns", {})),
        {key: _texts(codes, f"[values.{key}]") for key, codes in values.items()},
        content.get("date_order"),
        _texts(content.get("rows", {}), "[rows]", or_lists=True),
        _texts(content.get("constants", {}), "[constants]", _CONSTANTS),
        _texts(content.get("places", {}), "[places]"),
    )
    if not mapping.is_for_samples and (stray := sorted(mapping.columns.keys() & set(SAMPLE_FIELDS))):
        raise ValueError(f"{stray[0]} is for wastewater samples, and needs concentration under [columns].")
    chosen = [
        *mapping.constants.items(),
        *(("measure", each) for each in mapping.values.get("measure", {}).values()),
    ]
    for key, value in chosen:
        if key in _CHOICES and value and value not in _CHOICES[key]:
            raise ValueError(f"{key} cannot be {value!r}. {_advice(value, _CHOICES[key])}")
    return mapping


def _columns(given: Any) -> dict[str, Titles]:
    fields = (*TABLE_FIELDS, *OTHER_SPELLINGS, *SAMPLE_FIELDS, *_PERSON_FIELDS)
    columns: dict[str, Titles] = {}
    for written, titles in _texts(given, "[columns]", fields, or_lists=True, or_numbers=False).items():
        name = OTHER_SPELLINGS.get(written, written)
        columns[name] = listed(columns[name]) + listed(titles) if name in columns else titles
        if len(listed(columns[name])) > 1 and name not in (*FIGURES, ADD_OVER):
            raise ValueError(f"{name} in [columns] takes one title.")
        for title in listed(titles):
            if set(slots := re.findall(r"\{(\w*)\}", title)) - {"county", "date", "disease"} or (
                len(set(slots)) < len(slots)
            ):
                raise ValueError("a title can hold {county}, {date} and {disease}, once each.")
    if len(dated := [name for name in DATE_FIELDS if name in columns]) > 1 and not set(dated) <= {
        "week",
        "week_start",
        "week_ending",
    }:
        raise ValueError(f"it names {' and '.join(dated)}. Keep the one date that the rows are counted by.")
    return columns


def _table(given: Any, where: str, keys: Collection[str] | None) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise ValueError(f"{where} must be a table of keys and values.")
    for key in given:
        if keys is not None and key not in keys:
            raise ValueError(f"{key!r} is not a key of {where}. {_advice(key, keys)}")
    return given


def _texts(
    given: Any,
    where: str,
    keys: Collection[str] | None = None,
    *,
    or_lists: bool = False,
    or_numbers: bool = True,
) -> dict[str, Any]:
    def text(key: str, value: Any) -> Any:
        if (
            or_lists
            and isinstance(value, list)
            and value
            and not any(isinstance(each, list) for each in value)
        ):
            return [text(key, each) for each in value]
        if not isinstance(value, str) and not (or_numbers and type(value) is int):
            raise ValueError(f"the value of {key!r} in {where} must be text in quotation marks.")
        return str(value)

    return {key: text(key, value) for key, value in _table(given, where, keys).items()}


def _advice(wrong: str, choices: Collection[str]) -> str:
    if len(choices) <= 15:
        return f"The choices are {', '.join(choices)}."
    if all(map(str.isdigit, choices)):
        return f"Give a whole number up to {len(choices) - 1}."
    near = get_close_matches(wrong, list(choices), n=3)
    return f"Did you mean {' or '.join(near)}? " * bool(near) + "docs/reference/layouts.md lists them."
