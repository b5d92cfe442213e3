"""The manual's reference pages, from the code: python -m scripts.write_reference"""

import calendar
import inspect
import json
import pkgutil
import re
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python
from sphinx.pycode import ModuleAnalyzer

import statepulse
from app.blocks.flags import FLAG_TEXT
from app.cli import cli
from app.exports.export import Export, exports
from app.feeds import layouts
from app.feeds.fields import FIGURES, OTHER_SPELLINGS, TABLE_FIELDS
from app.feeds.layout import Layout
from app.feeds.layouts.mapped import LAYOUTS
from app.feeds.line_lists.fields import CASE_FIELDS, PAIR_FIELDS
from app.feeds.mapping import SAMPLE_FIELDS
from app.feeds.recognise import sources
from app.feeds.socrata import DATA_SETS
from app.settings import Settings
from app.subjects.projection.method.growth import GROWTH
from app.subjects.scenarios.simulator import files
from app.web.openapi import PARAMETERS
from indicators import completeness
from indicators.capacity.rules import CapacityRules
from indicators.quality import QUALITY
from indicators.trajectory.definitions import CASES
from indicators.transmission import weekly
from indicators.transmission.estimates import Caveat
from indicators.transmission.line_list import Problem
from indicators.transmission.parameters import TransmissionParameters
from indicators.trends.binomial import BinomialRules
from indicators.trends.weekly import WeeklyRules
from sim.season import SeasonScenario

FOLDER = Path(__file__).parents[1] / "docs/reference"
_NOTICE = "<!-- Written by scripts/write_reference.py. Change the code, and run `make docs`. -->"
_BAR = r"\|"
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def _table(titles: list[str], rows: list[list[str]]) -> str:
    lines = (titles, ["---"] * len(titles), *rows)
    return "\n".join(
        f"| {' | '.join(' '.join(cell.split()).replace('|', _BAR) for cell in row)} |" for row in lines
    )


def _codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _value(value: Any) -> str:
    rounded = json.loads(
        json.dumps(to_jsonable_python(value)), parse_float=lambda text: round(float(text), 4)
    )
    return "" if value is None else f"`{json.dumps(rounded)}`"


def _notes(kind: type) -> dict[str, str]:
    """What is said of each attribute of a class, in a docstring below it or a comment beside it."""
    said = {}
    for owner in reversed(kind.__mro__):
        if owner.__module__.startswith(("app.", "indicators.", "sim.")):
            beside = re.findall(r"^    (\w+)(?::| =).*  # (.*)", inspect.getsource(owner), re.MULTILINE)
            said |= {name: f"{text[0].upper()}{text[1:]}." for name, text in beside}
            below = ModuleAnalyzer.for_module(owner.__module__).find_attr_docs()
            said |= {name: " ".join(lines) for (of, name), lines in below.items() if of == owner.__name__}
    return said


def _commands(group: Any, path: str = "statepulse") -> Iterator[str]:
    for name, command in sorted(group.commands.items()):
        if hasattr(command, "commands"):
            yield from _commands(command, f"{path} {name}")
        elif not command.hidden:
            yield f"## {path} {name}\n\n{inspect.cleandoc(command.help or '')}"
            records = filter(None, (each.get_help_record(typer.Context(command)) for each in command.params))
            if rows := [[f"`{usage}`", meaning] for usage, meaning in records]:
                yield _table(["Takes", "Meaning"], rows)


def _inner(annotation: Any) -> Iterator[Any]:
    yield annotation
    for each in get_args(annotation):
        yield from _inner(each)


def _settings(model: type[BaseModel], prefix: str = "", defaults: Any = None) -> Iterator[list[str]]:
    said = _notes(model)
    for name, field in model.model_fields.items():
        default = getattr(defaults, name) if defaults else field.get_default(call_default_factory=True)
        if tables := [
            each for each in _inner(field.annotation) if inspect.isclass(each) and issubclass(each, BaseModel)
        ]:
            if get_origin(field.annotation) is tuple:
                yield [f"`[[{name}]]`", "", said[name]]
            is_named = get_origin(field.annotation) is dict
            within = default if isinstance(default, BaseModel) else None
            yield from _settings(tables[0], f"{prefix}{name}{'.NAME' * is_named}.", within)
            continue
        is_given = (defaults or not field.is_required()) and default is not None
        yield [
            f"`{prefix}{name}`",
            _value(default) if is_given else "",
            f"{said.get(name, '')} {_limits(field)}",
        ]


def _limits(field: FieldInfo) -> str:
    choices = [
        each for kind in _inner(field.annotation) if get_origin(kind) is Literal for each in get_args(kind)
    ]
    bounds = [
        f"{words} {getattr(each, key):.12g}"
        for each in field.metadata
        for key, words in _BOUNDS.items()
        if hasattr(each, key)
    ]
    if choices:
        return f"Of {_codes(choices)}."
    return f"{' and '.join(bounds).capitalize()}." if bounds else ""


def _python(name: str, thing: Any, depth: int = 2) -> Iterator[str]:
    prose, *sections = re.split(r"\n\n(?=Args:|Returns:)", inspect.getdoc(thing) or "")
    yield f"{'#' * depth} {name}"
    if inspect.isfunction(thing):
        parameters = inspect.signature(thing).parameters.values()
        bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
        yield f"```python\n{name}{inspect.Signature(bare)}\n```"
    yield prose
    for section in sections:
        title, _, body = section.partition(":\n")
        arguments = re.findall(r"^ {4}(\S+): (.*(?:\n {8}.*)*)", body, re.MULTILINE)
        rows = [[f"`{argument}`", text] for argument, text in arguments]
        yield (
            _table(["Takes", "Meaning"], rows) if title == "Args" else f"**Gives:** {' '.join(body.split())}"
        )
    for method, each in vars(thing).items() if inspect.isclass(thing) else ():
        if inspect.isfunction(each) and not method.startswith("_"):
            yield from _python(f"{name}.{method}", each, depth + 1)


def _files() -> Iterator[str]:
    yield "`load` tells these layouts by their content. [Input files](../input-files.md) says how they are used."
    yield "## Layouts"
    rows = [
        [title, "A [mapping](../input-files.md#mappings) in `assets/mappings`."]
        for title in dict.fromkeys(each.title for each in LAYOUTS)
    ]
    for entry in pkgutil.iter_modules(layouts.__path__):
        module = import_module(f"{layouts.__name__}.{entry.name}")
        if titles := dict.fromkeys(each.title for each in vars(module).values() if isinstance(each, Layout)):
            rows.append(["; ".join(titles), (inspect.getdoc(module) or "").split("\n\n")[0]])
    yield _table(["Layout", "What it is"], sorted(rows))
    yield "## Sources\n\nThe lower rank is preferred, unless the setting `source_order` names other keys first."
    ranked = sorted(sources().values(), key=lambda each: (each.rank, each.key))
    yield _table(
        ["Rank", "Key", "Source"], [[str(each.rank), f"`{each.key}`", each.title] for each in ranked]
    )
    yield "## CDC's feeds\n\n`fetch` takes these names. Each release ends on the Saturday before it."
    yield _table(
        ["Name", "Holds", "Data set at data.cdc.gov", "Released"],
        [
            [f"`{name}`", each.title, f"`{each.id}`", calendar.day_name[each.weekday]]
            for name, each in DATA_SETS.items()
        ],
    )
    yield "## Fields of a mapping"
    yield f"A table is described by {_codes(name for name in TABLE_FIELDS if name not in FIGURES)}."
    yield f"Its figures are {_codes(FIGURES)}."
    yield f"These spellings serve too: {_codes(OTHER_SPELLINGS)}."
    yield f"Wastewater samples have {_codes(SAMPLE_FIELDS)}."
    for title, spellings in (("Line lists", CASE_FIELDS), ("Pairs of cases", PAIR_FIELDS)):
        yield f"## {title}"
        rows = [[f"`{name}`", ", ".join(titles) or "As in any file"] for name, titles in spellings.items()]
        yield _table(["Field", "Titles, in any letter case and spacing"], rows)
    yield "## Checks on a line list"
    yield _table(["Found", "Done"], [each.capitalize().split(": ", 1) for each in Problem])


def _measures(export: Export) -> Iterator[str]:
    for name in export.measures or [""]:
        label = export.labels.get(name)
        yield (f"`{name}`" if name else "None") + (f" ({label})" if label else "")


def _tables() -> Iterator[str]:
    yield (
        "`statepulse export`, the [API](../operating.md#api) and `Store.table` give these tables. "
        "[Exports](../operating.md#exports) says what they have in common, and each method's page explains its own."
    )
    rows = [[f"`{name}`", ", ".join(_measures(export))] for name, export in exports().items()]
    yield _table(["Table", "Measures, of which the first is the default"], rows)
    yield "## Quality flags"
    rows = [[f"`{str(flag.name).lower()}`", *texts] for flag, texts in FLAG_TEXT.items()]
    yield _table(["Flag", "Shown as", "Meaning"], rows)
    for title, kind in (("daily Rt", Caveat), ("weekly Rt", weekly.Doubt)):
        yield f"## Caveats of {title}\n\nThe first that applies is given."
        said = _notes(kind)
        yield _table(
            ["Caveat", "Meaning"],
            [[f"`{each.name.lower()}`", said[each.name]] for each in reversed(kind) if each],
        )
    yield "## Parameters of the API"
    yield _table(
        ["Parameter", "Meaning"], [[f"`{name}`", each["description"]] for name, each in PARAMETERS.items()]
    )


def _scenario_files() -> Iterator[str]:
    yield "[Scenarios](../scenarios.md) has examples. An unknown key or an impossible value is refused by name."
    yield f"## This season\n\n{inspect.getdoc(SeasonScenario)}"
    rows = [[f"`{name}`", files.load_season_scenario(name).description] for name in files.SEASON_SCENARIOS]
    yield _table(["Built in", "Asks"], rows)
    yield _table(["Key", "Default", "Meaning"], list(_settings(SeasonScenario)))
    presets = (*files.PRESETS, files.EARLIER_PRESET)
    first, *others = (files.load_scenario("ni", preset) for preset in presets)
    yield f"## The 2020 study\n\n{inspect.getdoc(type(first))} The built-in files are in `assets/scenarios`."
    rows = [[f"`{name}`", files.load_scenario(name).description] for name in files.STUDY_SCENARIOS]
    yield _table(["Built in", "Asks"], rows)
    rows = [[key, meaning] for key, _, meaning in _settings(type(first)) if "." not in key]
    yield _table(["Key", "Meaning"], rows)
    yield "## Presets\n\nA preset or a scenario may set these. Lists are by age: 0-4, 5-9, 10-19, 20-64 and 65+."
    columns = [
        [row for row in _settings(type(each), defaults=each) if "." in row[0]] for each in (first, *others)
    ]
    yield _table(["Key", f"In `{files.DEFAULT_PRESET}`", "Meaning"], columns[0])
    yield "The presets differ in these values. `as-stated` is the study's Table 1."
    rows = [[same[0][0], *(value for _, value, _ in same)] for same in zip(*columns, strict=True)]
    yield _table(
        ["Key", *(f"`{Path(each).stem}`" for each in presets)], [row for row in rows if len(set(row[1:])) > 1]
    )


def _values(rules: Any, prefix: str = "") -> Iterator[list[str]]:
    said = _notes(type(rules))
    for name, value in ((each.name, getattr(rules, each.name)) for each in fields(rules)):
        if is_dataclass(value):
            yield from _values(value, f"{prefix}{name}.")
        else:
            yield [f"`{prefix}{name}`", _value(value), said.get(name, "")]


def _thresholds() -> Iterator[str]:
    yield "These are the methods' own numbers. They are not settings, but the functions of `indicators` take others."
    for title, rules in {
        "Trajectories": CASES,
        "Daily trends": BinomialRules(),
        "Weekly trends": WeeklyRules(),
        "Quality flags": QUALITY,
        "Unfilled days": completeness.RULES,
        "Hospital estimates": CapacityRules(),
        "Transmission": TransmissionParameters(),
        "Projection": GROWTH,
    }.items():
        yield f"## {title}\n\n`{type(rules).__module__}.{type(rules).__name__}`"
        yield _table(["Name", "Value", "Note"], list(_values(rules)))


def pages() -> dict[str, str]:
    settings = (
        "A setting goes in `settings.toml` in the home folder, or in the environment, which wins: "
        "`STATEPULSE_STALE_DAYS`, or `STATEPULSE_EMAIL__PASSWORD` for one in a table, with lists as JSON. "
        "An unknown key in the file is refused. After a change, refresh, and restart the server."
    )
    parts = {
        "Commands": list(_commands(typer.main.get_command(cli))),
        "Settings": [
            settings,
            _table(
                ["Setting", "Default", "Meaning"],
                sorted(_settings(Settings), key=lambda row: row[0].strip("`")),
            ),
        ],
        "Python": [part for name in statepulse.__all__ for part in _python(name, getattr(statepulse, name))],
        "Layouts and fields": list(_files()),
        "Tables and flags": list(_tables()),
        "Scenarios and presets": list(_scenario_files()),
        "Thresholds": list(_thresholds()),
    }
    return {
        f"{title.split()[0].lower()}.md": "\n\n".join([_NOTICE, f"# {title}", *filter(None, body)]) + "\n"
        for title, body in parts.items()
    }


if __name__ == "__main__":
    for file, text in pages().items():
        (FOLDER / file).write_text(text, encoding="utf-8")
