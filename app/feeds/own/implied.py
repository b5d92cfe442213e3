"""What a given mapping implies and does not spell out. Without it, rows would pass for another place or disease."""

import re
from dataclasses import replace

from app.feeds.fields import ADD_OVER, FIGURES, PLACE_FIELDS, WEEK_FIELDS
from app.feeds.layout import ReadOptions
from app.feeds.mapping import ColumnMapping, Titles, listed
from app.feeds.own.guess import guess_labels
from app.feeds.own.placing import is_state_label
from app.feeds.own.rows import disease_meant, unwanted_rows
from app.feeds.own.vocabulary import date_field, disease_named, is_total, is_virus_type, words
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Table, quoted

_LOCAL = PLACE_FIELDS[:-1]


def with_implied_columns(table: Table, mapping: ColumnMapping, options: ReadOptions) -> ColumnMapping:
    kept = table.where(unwanted_rows(table, mapping) == "")
    bare = {name: titles for name, titles in mapping.columns.items() if name not in (*PLACE_FIELDS, ADD_OVER)}
    guessed = guess_labels(table, replace(options, mapping=replace(mapping, columns=bare)))
    columns = {
        **_with_regions(table, mapping, guessed),
        **_year(table, mapping),
        **_place(kept, mapping, guessed, options.state),
        **_disease(kept, mapping, guessed, options),
    }
    if types := _bare_types(kept, replace(mapping, columns=columns)):
        columns = {name: title for name, title in columns.items() if (name, title) != ("disease", types)}
        columns[ADD_OVER] = list(dict.fromkeys([*mapping.titles(ADD_OVER), types]))
    elif ADD_OVER in columns:
        apart = [each for name in ("disease", *_LOCAL) for each in listed(columns.get(name, []))]
        columns[ADD_OVER] = [each for each in mapping.titles(ADD_OVER) if not _is_among(table, each, apart)]
    return replace(mapping, columns={name: titles for name, titles in columns.items() if titles != []})


def _is_among(table: Table, title: str, titles: list[str]) -> bool:
    return table.header.position(title) in map(table.header.position, titles)


def _with_regions(table: Table, mapping: ColumnMapping, guessed: ColumnMapping) -> dict[str, Titles]:
    """Among regions, `Los Angeles` is not the county."""
    places, region = mapping.columns.keys() & set(_LOCAL), guessed.title("region")
    if region and places in ({"area"}, {"county"}) and not mapping.places:
        name = places.pop()
        if _is_among(table, region, mapping.titles(name)) and len(table.texts_in([region])) > 2:
            return {"region" if each == name else each: titles for each, titles in mapping.columns.items()}
    return dict(mapping.columns)


def _year(table: Table, mapping: ColumnMapping) -> dict[str, Titles]:
    """Of a week that is given by its number alone."""
    weeks = [title for name in WEEK_FIELDS for title in mapping.titles(name)]
    if not weeks or mapping.columns.keys() & {"year", "season"} or "{" in weeks[0]:
        return {}
    if not all(re.fullmatch(r"\d\d?(\.0)?|", text) for text in table.texts_in(weeks[:1])):
        return {}
    fields = {date_field(title): title for title in table.header.titles}
    return next(({name: fields[name]} for name in ("year", "season") if name in fields), {})


def _place(
    kept: Table, mapping: ColumnMapping, guessed: ColumnMapping, state: str | None
) -> dict[str, Titles]:
    """One county's or region's rows must not become the state's for want of a line in the mapping."""
    if {*mapping.columns, *mapping.constants} & set(_LOCAL) or "{county}" in str(mapping.columns):
        return {}
    found: dict[str, Titles] = {}
    for name in _LOCAL:
        if (title := guessed.title(name)) is None:
            continue
        names = [each for each in kept.texts_in([title]) if each]
        if all(is_state_label(each, state) for each in names):
            continue
        if _is_among(kept, title, [*mapping.rows, *mapping.titles(ADD_OVER)]):
            found[name] = title
        elif len(names) == 1 and not (name == "region" and re.search(r"\d", names[0])):  # as in HHS Region 4
            raise FileError(
                kept.name, f"its rows are of {quoted(names[0])} alone. Map the column as `{name}`."
            )
    return found


def _disease(
    kept: Table, mapping: ColumnMapping, guessed: ColumnMapping, options: ReadOptions
) -> dict[str, Titles]:
    """A column of diseases that the mapping filters or adds over, or that holds the types of one virus."""
    title = guessed.title("disease")
    figures = [each for name in FIGURES for each in mapping.titles(name)]
    if title is None or mapping.columns.keys() & {"disease", "measure"} or any(map(disease_named, figures)):
        return {}
    labels = kept.texts_in([title])
    diseases = {disease_meant(label, mapping) for label in labels}
    if None in diseases and (options.disease or "disease" in mapping.constants or any(map(is_total, labels))):
        return {}  # the user says what a label means that is not known here
    is_named = _is_among(kept, title, [*mapping.rows, *mapping.titles(ADD_OVER)])
    are_types = len(labels) > 1 and len(diseases) == 1 and any(map(is_virus_type, labels))
    return {"disease": title} if is_named or are_types else {}


def _bare_types(kept: Table, mapping: ColumnMapping) -> str | None:
    """The title of a column of `A` and `B`, which leave the virus unsaid."""
    titles = [each for each in kept.header.titles if re.search(r"\b((sub)?type|strain|virus)\b", words(each))]
    for title in [*mapping.titles("disease"), *titles]:
        labels = kept.texts_in([title])
        are_bare = all(is_virus_type(each) or is_total(each) for each in labels) and not any(
            disease_meant(each, mapping) for each in labels
        )
        if are_bare and sum(map(is_virus_type, labels)) > 1:
            return title
    return None
