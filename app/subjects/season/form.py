"""The editor's fields: a scenario as text, and text back to a scenario with what is wrong beside each field."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from app.errors import UserError
from app.subjects.scenarios.controls.form import Field, bound_message, parse, text_of
from app.subjects.season.names import PUSH, PUSH_NAME
from app.subjects.season.request import built_in_scenarios
from app.subjects.season.words import title_of
from sim.season import AGE_GROUPS, SeasonScenario

NAME, AGES = (
    Field("name", "Name", "name"),
    Field("vaccination.ages", "Age groups, with commas between", "name"),
)


def _period(policy: str) -> list[Field]:
    return [
        Field(f"{policy}.0.start", "From", "optional date"),
        Field(f"{policy}.0.days", "For how many days", "whole"),
    ]


SECTIONS = {
    "Vaccination": [
        Field("vaccination.scale", "Doses, against the usual", "percent"),
        Field("vaccination.shift_days", "Days later (negative if earlier)", "whole"),
        Field("vaccination.start", "Only doses from (blank for all)", "optional date"),
        AGES,
    ],
    "Schools close": _period("school_closure"),
    "The ill stay at home": [Field("stay_home.0.share", "Share who do", "percent"), *_period("stay_home")],
    "Less contact outside the home": [
        Field("contact_reduction.0.share", "Fall in contact", "percent"),
        *_period("contact_reduction"),
    ],
}
FIELDS = {each.key: each for fields in ([NAME], *SECTIONS.values()) for each in fields}
GUIDE = (
    "A measure with all its fields blank is off. Otherwise it starts, unless dated, the day after the data end, "
    "and lasts, unless its days are given, to the end of May."
)


def texts_of(key: str, scenario: SeasonScenario) -> dict[str, str]:
    settings = scenario.model_dump(mode="json")

    def text(field: Field) -> str:
        section, *_, name = field.path
        holder = settings[str(section)]
        value = (holder if isinstance(holder, dict) else next(iter(holder), {})).get(name)
        return "" if value is None else ", ".join(value) if field is AGES else text_of(value, field.kind)

    is_copy = key in (*built_in_scenarios(), PUSH)
    name = f"My {title_of(scenario).lower().removeprefix('a ')}" if is_copy else scenario.name
    return {each: name if field is NAME else text(field) for each, field in FIELDS.items()}


def check(texts: Mapping[str, str | None]) -> tuple[SeasonScenario | None, dict[str, str]]:
    """A scenario, or else the problems by field."""
    settings: dict[str, Any] = {}
    problems = {}
    for key, field in FIELDS.items():
        text = str(texts.get(key) or "").strip()
        try:
            if field is NAME:
                settings[key] = _name(text)
            elif text:
                section, *place, name = key.split(".")
                holder = settings.setdefault(section, [{}])[0] if place else settings.setdefault(section, {})
                holder[name] = _ages(text) if field is AGES else parse(text, field.kind)
        except UserError as error:
            problems[key] = str(error)
    try:
        scenario = SeasonScenario.model_validate(settings)
    except ValidationError as error:
        return None, dict(map(_problem, error.errors())) | problems
    return (None if problems else scenario.model_copy(update={"description": _described(scenario)})), problems


def _name(text: str) -> str:
    taken = {name.casefold() for key, each in built_in_scenarios().items() for name in (key, title_of(each))}
    if text.casefold() in {*taken, PUSH_NAME.casefold()}:
        raise UserError("That is the name of a built-in scenario. Choose another.")
    return str(parse(text, "name"))


def _ages(text: str) -> list[str]:
    given = {part.strip().replace("–", "-") for part in text.split(",")}
    if not given <= set(AGE_GROUPS):
        raise UserError(f"Give any of {', '.join(AGE_GROUPS)}.")
    return [group for group in AGE_GROUPS if group in given]


def _problem(error: Mapping[str, Any]) -> tuple[str, str]:
    key = ".".join(map(str, error["loc"]))
    return key, "This is needed." if error["type"] == "missing" else bound_message(error, FIELDS[key].kind)


def _described(scenario: SeasonScenario) -> str:
    """So that a colleague who is sent the link can tell what was assumed."""
    vaccination, parts = scenario.vaccination, []
    if vaccination.scale != 1 or vaccination.shift_days:
        days = vaccination.shift_days
        moved = f", {abs(days)} days {'later' if days > 0 else 'earlier'}" if days else ""
        ages = "" if vaccination.ages == AGE_GROUPS else f" at ages {', '.join(vaccination.ages)}"
        start = f" from {vaccination.start}" if vaccination.start else ""
        parts.append(f"{100 * vaccination.scale:g}% of the usual doses{ages}{start}{moved}")
    for what, period in [
        *(("schools close", each) for each in scenario.school_closure),
        *((f"{100 * each.share:g}% of the ill stay at home", each) for each in scenario.stay_home),
        *((f"{100 * each.share:g}% less contact", each) for each in scenario.contact_reduction),
    ]:
        length = f" for {period.days} days" if period.days else ""
        parts.append(f"{what}{length} from {period.start or 'the day after the data end'}")
    text = "; ".join(parts)
    return text[:1].upper() + text[1:]
