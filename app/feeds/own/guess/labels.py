"""Which columns hold the dates, places, diseases and measures of a table's rows."""

import re
from dataclasses import replace

from app.feeds.fields import BEDS, DAY_FIELDS, FIGURES, PLACE_FIELDS
from app.feeds.mapping import ColumnMapping, listed
from app.feeds.own.dating import holds_days_of_month, is_undated, names_weeks
from app.feeds.own.guess.survey import Survey
from app.feeds.own.placing import is_county_name, is_total_label
from app.feeds.own.vocabulary import (
    date_field,
    disease_named,
    is_stamp,
    is_stratum,
    meaning_of,
    scheme_of,
    words,
)
from app.feeds.place_labels import is_no_county
from app.feeds.tables.dates import looks_like_date
from app.feeds.tables.table import quoted
from app.geography.areas import find_state

_PLACE_TITLES = {
    "area": ("area",),
    "fips": ("fips", "county fips", "fips code", "county fips code", "geoid", "county code", "fips county"),
    "county": ("county", "county name", "parish", "borough"),
    "state": ("state", "state name", "state code", "state fips"),
}
_FACILITY_TITLES = ("facility id", "hospital id", "facility", "hospital", "facility name", "hospital name")
_OTHER_PLACE = re.compile(
    r"\b(?:(?P<city>city|town|municipality)|(?P<region>region|district|coalition|location|geography|area|zone)"
    r"|(?P<county>county|parish|locality|jurisdiction|place))\b"
)
_NOT_A_NAME = re.compile(r"\b(type|level|code|id|number|population)\b")


def find_labels(survey: Survey) -> ColumnMapping:
    if survey.date_field is None and len(survey.header.date_columns) < 2:
        _find_date(survey)
    if survey.columns.keys().isdisjoint(PLACE_FIELDS):
        _find_places(survey)
    _find_disease(survey)
    _find_measure(survey)
    _find_population(survey)
    return replace(survey.given, columns=survey.columns)


def _find_date(survey: Survey) -> None:
    """Of several, the one that tells most rows apart; on a tie, the day of report before the others."""
    fields = {title: name for title in survey.free() if (name := date_field(title))}
    order = ["date", "report_date", "week_ending", "week_start", *list(DAY_FIELDS)[2:], "week"]
    choices = [title for title, name in fields.items() if name in order and _may_date(survey, title, name)]
    if not choices:
        return
    distinct = {title: len(survey.distinct(title)) for title in choices}
    is_dates = {title: any(map(looks_like_date, survey.texts[title][:20])) for title in choices}
    most = max(count for title, count in distinct.items() if is_dates[title] or not any(is_dates.values()))
    title = min(
        choices,
        key=lambda each: (
            not is_dates[each],
            is_stamp(each),
            distinct[each] < 0.9 * most,
            order.index(fields[each]),
        ),
    )
    survey.columns[fields[title]] = title
    if fields[title] == "week" and all(
        text.replace(".0", "").isdigit() and len(text) < 5 for text in survey.texts[title]
    ):
        titles = {name: each for each, name in reversed(fields.items())}
        if name := next(filter(titles.__contains__, ("year", "season")), None):
            survey.columns[name] = titles[name]
    if len(choices) > 1:
        survey.notes.append(f"Of its {len(choices)} date columns, {quoted(title)} was used.")


def _may_date(survey: Survey, title: str, name: str) -> bool:
    """A plain title is believed, so that a wrong cell under it is named."""
    texts = [text for text in survey.texts[title][:50] if not is_undated(text)]
    return (
        words(title) in ("date", name.replace("_", " "))
        or name == "week"
        or holds_days_of_month(survey.table, title)
        or 2 * sum(map(looks_like_date, texts)) > len(texts)
        or names_weeks(survey.table, survey.header.position(title), surely=False)
    )


def _find_places(survey: Survey) -> None:
    for name, titles in _PLACE_TITLES.items():
        if title := survey.written(*titles):
            survey.columns[name] = title
    if "area" in survey.columns and "fips" in survey.columns and "county" in survey.columns:
        del survey.columns["area"]
    facility = survey.written(*_FACILITY_TITLES)
    if facility and any(meaning_of(each).measure in (*BEDS, "admissions") for each in survey.texts):
        survey.columns["facility"] = facility
    area = str(survey.columns.get("area", ""))
    holds_names = area and not survey.is_numeric(area) and len(survey.texts[area]) > 1
    if holds_names and "county" not in survey.columns and _kind_of_names(survey, area) is None:
        survey.columns["region"] = survey.columns.pop("area")
    if survey.columns.keys().isdisjoint(("area", "county", "region")):
        _find_other_places(survey)


def _kind_of_names(survey: Survey, title: str) -> str | None:
    """Whether a column holds counties or states, by what it holds."""
    names = [
        text
        for text in survey.texts[title]
        if not (is_no_county(text) or is_total_label(text) or is_stratum(text))
    ]
    names = [name.rpartition(",")[0] or name for name in names]
    states = sum(find_state(name) is not None for name in names if not name.isdigit())
    counties = sum(is_county_name(name, survey.options.state) for name in names)
    if names and states > 0.7 * len(names) and (states > 1 or not counties):
        return "state"
    is_short_list = counties > 2 and len(names) < 20
    return "county" if counties > (0.25 if is_short_list else 0.5) * len(names) else None


def _find_other_places(survey: Survey) -> None:
    titled = {
        title: match.lastgroup
        for title in survey.free()
        if (match := _OTHER_PLACE.search(words(title))) and not _NOT_A_NAME.search(words(title))
        if not survey.is_numeric(title) or scheme_of(title)
    }
    for title in dict.fromkeys([*titled, *survey.labels()]):
        is_worth_a_look = titled[title] != "city" if title in titled else len(survey.texts[title]) > 2
        kind = _kind_of_names(survey, title) if is_worth_a_look else None
        if kind and kind not in survey.columns:
            survey.columns[kind] = title
            if kind == "county":
                return
    titled = {
        title: kind
        for title, kind in titled.items()
        if title not in survey.columns.values() and _recurs(survey, title)
    }
    if titled and "fips" not in survey.columns and "facility" not in survey.columns:
        title = min(titled, key=lambda each: titled[each] != "city")
        survey.columns["city" if titled[title] == "city" else "region"] = title


def _recurs(survey: Survey, title: str) -> bool:
    """A place comes back on each date. What does not may be people's addresses."""
    if not (name := survey.date_field) or len(survey.table.texts_in(listed(survey.columns[name]))) == 1:
        return True
    return len(survey.table.texts_in([title])) <= 0.75 * len(survey.table)


def _find_disease(survey: Survey) -> None:
    for title in survey.labels():
        names_disease = survey.written("disease") == title or any(map(disease_named, survey.texts[title]))
        if names_disease and "id" not in words(title).split():
            survey.columns.setdefault("disease", title)


def _find_measure(survey: Survey) -> None:
    has_unnamed = any(
        (meaning := meaning_of(title)).names_a_figure
        and not meaning.measure
        and survey.is_numeric(title)
        and not date_field(title)
        for title in survey.free()
    )
    if not (has_unnamed or survey.header.date_columns) or survey.columns.keys() & FIGURES.keys():
        return
    named = {
        title: sum(bool(each.measure) and not each.rest for each in map(meaning_of, survey.texts[title]))
        for title in (*survey.labels(), *listed(survey.columns.get("disease", [])))
        if title in survey.texts
    }
    if any(named.values()):
        survey.columns.setdefault("measure", max(named, key=named.__getitem__))


def _find_population(survey: Survey) -> None:
    residents = [
        title
        for title in survey.free()
        if re.search(r"\bpopulation\b", words(title)) and "per" not in words(title).split()
    ]
    if residents and not survey.columns.keys().isdisjoint(("city", "region")):
        survey.columns["population"] = residents[0]
