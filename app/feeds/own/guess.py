"""The mapping that a table's titles and labels suggest."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from app.feeds.counts import falls_like_daily_counts
from app.feeds.fields import (
    ADD_OVER,
    BEDS,
    DATE_FIELDS,
    DAY_FIELDS,
    FIGURES,
    PLACE_FIELDS,
    UNNAMED,
    Figure,
)
from app.feeds.layout import ReadOptions
from app.feeds.mapping import ColumnMapping, Titles, listed
from app.feeds.own.columns import figure_columns, has_slot
from app.feeds.own.dating import holds_days_of_month, is_undated, names_weeks, weekly_dates
from app.feeds.own.guess_figures import Candidate, candidates_in, choose_figures
from app.feeds.own.placing import is_county_name, is_total_label
from app.feeds.own.rows import labelled
from app.feeds.own.vocabulary import (
    date_field,
    disease_named,
    is_stamp,
    is_stratum,
    is_total,
    meaning_of,
    scheme_of,
    words,
)
from app.feeds.place_labels import is_no_county
from app.feeds.tables.dates import looks_like_date
from app.feeds.tables.numbers import is_figure
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Header, Table, quoted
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
_PLACE_TITLE = re.compile(
    r"((county|fips|geoid|state|area|city|town|parish|borough|locality|jurisdiction|location|region|district|health"
    r"|geography|place|name|code|of|residence|disease|pathogen|measure|metric|indicator)( |$))+"
)
_NOT_A_NAME = re.compile(r"\b(type|level|code|id|number|population)\b")
_SAMPLE = 400
"""Distinct texts that are looked at to tell what a column holds."""
_MOST_LABEL_COLUMNS = 200
_FEWEST_ROWS_QUOTED = 10


@dataclass
class Guess:
    mapping: ColumnMapping
    doubts: list[str] = field(default_factory=list)
    """What the user must confirm before it is used."""
    notes: list[str] = field(default_factory=list)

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
    return _Guesser(table, options).guess()


def guess_labels(table: Table, options: ReadOptions) -> ColumnMapping:
    """Only the columns of dates, places, diseases and measures."""
    return _Guesser(table, options).labels()


class _Guesser:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.header, self.options = table, table.header, options
        self.given = options.mapping if options.mapping.is_for_figures else ColumnMapping()
        self.columns: dict[str, Titles] = dict(self.given.columns)
        self.result = Guess(self.given)
        dated = set(self.header.date_columns)
        positions = [each for each, title in enumerate(self.header.titles) if title and each not in dated]
        self.texts = {
            self.header.titles[position]: [text for text in table.texts_in([position])[:_SAMPLE] if text]
            for position in reversed(positions[: 20 * _MOST_LABEL_COLUMNS])
        }
        self.texts = dict(reversed(self.texts.items()))

    def labels(self) -> ColumnMapping:
        if self.columns.keys().isdisjoint(DATE_FIELDS) and len(self.header.date_columns) < 2:
            self._find_date()
        if self.columns.keys().isdisjoint(PLACE_FIELDS):
            self._find_places()
        self._find_labels()
        return replace(self.given, columns=self.columns)

    def guess(self) -> Guess:
        mapping = self.labels()
        if not any(name in FIGURES for name in self.columns):
            mapping = self._with_figures(mapping)
        self.result.mapping = mapping
        if self.result.has_figures and self.result.has_dates:
            self._find_strata()
            self._doubt_place()
        return self.result

    def _free(self) -> list[str]:
        taken = {title for titles in self.columns.values() for title in listed(titles)}
        return [title for title in self.texts if title not in taken]

    def _is_numeric(self, title: str) -> bool:
        texts = self.texts[title]
        return 2 * sum(map(is_figure, texts)) >= len(texts)

    def _labels(self) -> list[str]:
        return [title for title in self._free() if not self._is_numeric(title)][:_MOST_LABEL_COLUMNS]

    def _written(self, *names: str) -> str | None:
        return (
            self.header.titles[self.header.position(name)] if (name := self.header.first_of(*names)) else None
        )

    def _find_date(self) -> None:
        """Of several, the one that tells most rows apart; on a tie, the day of report before the others."""
        fields = {title: name for title in self._free() if (name := date_field(title))}
        order = ["date", "report_date", "week_ending", "week_start", *list(DAY_FIELDS)[2:], "week"]
        choices = [title for title, name in fields.items() if name in order and self._may_date(title, name)]
        if not choices:
            return
        distinct = {title: len(self.table.texts_in([self.header.position(title)])) for title in choices}
        is_dates = {title: any(map(looks_like_date, self.texts[title][:20])) for title in choices}
        most = max(
            count for title, count in distinct.items() if is_dates[title] or not any(is_dates.values())
        )
        title = min(
            choices,
            key=lambda each: (
                not is_dates[each],
                is_stamp(each),
                distinct[each] < 0.9 * most,
                order.index(fields[each]),
            ),
        )
        self.columns[fields[title]] = title
        if fields[title] == "week" and all(
            text.replace(".0", "").isdigit() and len(text) < 5 for text in self.texts[title]
        ):
            helper = next(
                (
                    (name, each)
                    for want in ("year", "season")
                    for each, name in fields.items()
                    if name == want
                ),
                None,
            )
            self.columns |= dict([helper] if helper else [])
        if len(choices) > 1:
            self.result.notes.append(f"Of its {len(choices)} date columns, {quoted(title)} was used.")

    def _may_date(self, title: str, name: str) -> bool:
        """A plain title is believed, so that a wrong cell under it is named."""
        texts = [text for text in self.texts[title][:50] if not is_undated(text)]
        return (
            words(title) in ("date", name.replace("_", " "))
            or name == "week"
            or holds_days_of_month(self.table, title)
            or 2 * sum(map(looks_like_date, texts)) > len(texts)
            or names_weeks(self.table, self.header.position(title), surely=False)
        )

    def _find_places(self) -> None:
        for name, titles in _PLACE_TITLES.items():
            if title := self._written(*titles):
                self.columns[name] = title
        if "area" in self.columns and "fips" in self.columns and "county" in self.columns:
            del self.columns["area"]
        facility = self._written(*_FACILITY_TITLES)
        if facility and any(meaning_of(each).measure in (*BEDS, "admissions") for each in self.texts):
            self.columns["facility"] = facility
        area = str(self.columns.get("area", ""))
        holds_names = area and not self._is_numeric(area) and len(self.texts[area]) > 1
        if holds_names and "county" not in self.columns and self._kind_of_names(area) is None:
            self.columns["region"] = self.columns.pop("area")
        if self.columns.keys().isdisjoint(("area", "county", "region")):
            self._find_other_places()

    def _kind_of_names(self, title: Titles) -> str | None:
        """Whether a column holds counties or states, by what it holds."""
        names = [
            text
            for text in self.texts[str(title)]
            if not (is_no_county(text) or is_total_label(text) or is_stratum(text))
        ]
        names = [name.rpartition(",")[0] or name for name in names]
        states = sum(find_state(name) is not None for name in names if not name.isdigit())
        counties = sum(is_county_name(name, self.options.state) for name in names)
        if names and states > 0.7 * len(names) and (states > 1 or not counties):
            return "state"
        return (
            "county"
            if counties > 0.5 * len(names)
            or (counties > 2 and len(names) < 20 and counties > 0.25 * len(names))
            else None
        )

    def _find_other_places(self) -> None:
        titled = {
            title: match.lastgroup
            for title in self._free()
            if (match := _OTHER_PLACE.search(words(title))) and not _NOT_A_NAME.search(words(title))
            if not self._is_numeric(title) or scheme_of(title)
        }
        for title in dict.fromkeys([*titled, *self._labels()]):
            is_worth_a_look = titled[title] != "city" if title in titled else len(self.texts[title]) > 2
            kind = self._kind_of_names(title) if is_worth_a_look else None
            if kind and kind not in self.columns:
                self.columns[kind] = title
                if kind == "county":
                    return
        titled = {
            title: kind
            for title, kind in titled.items()
            if title not in self.columns.values() and self._recurs(title)
        }
        if titled and "fips" not in self.columns and "facility" not in self.columns:
            title = min(titled, key=lambda each: titled[each] != "city")
            self.columns["city" if titled[title] == "city" else "region"] = title

    def _recurs(self, title: str) -> bool:
        """A place comes back on each date. What does not may be people's addresses."""
        dates = [each for name in DATE_FIELDS for each in listed(self.columns.get(name, []))]
        if not dates or len(self.table.texts_in(dates[:1])) == 1:
            return True
        return len(self.table.texts_in([title])) <= 0.75 * len(self.table)

    def _find_labels(self) -> None:
        """The columns that name each row's disease and measure."""
        for title in self._labels():
            texts = self.texts[title]
            names_disease = self._written("disease") == title or any(map(disease_named, texts))
            is_type_column = self.columns.get("disease") and all(map(is_stratum, texts))
            if (
                names_disease
                and "disease" not in self.columns
                and not is_type_column
                and "id" not in words(title).split()
            ):
                self.columns["disease"] = title
        has_unnamed = any(
            (meaning := meaning_of(title)).names_a_figure
            and not meaning.measure
            and self._is_numeric(title)
            and not date_field(title)
            for title in self._free()
        )
        named = {
            title: sum(
                bool(meaning_of(text).measure) and not meaning_of(text).rest for text in self.texts[title]
            )
            for title in (*self._labels(), *listed(self.columns.get("disease", [])))
            if title in self.texts
        }
        if (
            (has_unnamed or self.header.date_columns)
            and any(named.values())
            and not any(name in FIGURES for name in self.columns)
        ):
            self.columns.setdefault("measure", max(named, key=named.__getitem__))
        residents = [
            title
            for title in self._free()
            if re.search(r"\bpopulation\b", words(title)) and "per" not in words(title).split()
        ]
        if residents and not self.columns.keys().isdisjoint(("city", "region")):
            self.columns["population"] = residents[0]

    def _with_figures(self, mapping: ColumnMapping) -> ColumnMapping:
        numeric = [title for title in self._free() if self._is_numeric(title) or _is_plain_figure(title)]
        numeric = [title for title in numeric if not date_field(title) or is_county_name(title, None)]
        has_places = not self.columns.keys().isdisjoint(PLACE_FIELDS[:-1])
        candidates = candidates_in(self.header, numeric, self.options.state, may_name_places=not has_places)
        candidates = [self._as_its_values_show(each) for each in candidates]
        if "facility" in self.columns:
            candidates = [
                each for each in candidates if each.figure and each.figure.measure in (*BEDS, "admissions")
            ]
        chosen, doubts = choose_figures(
            candidates, is_weekly=self._is_weekly(), has_measures="measure" in self.columns
        )
        self.result.doubts += doubts
        figures = defaultdict(list)
        for each in chosen:
            assert each.figure is not None
            figures[each.figure.field].append(each.title)
        columns = {
            **self.columns,
            **{name: each[0] if len(each) == 1 else each for name, each in figures.items()},
        }
        mapping = self._with_measures(replace(mapping, columns=columns), chosen)
        read = {self.header.titles[column.position] for column in figure_columns(self.header, mapping)}
        unread = [title for title in numeric if title not in read and re.search(_WORTH_NAMING, words(title))]
        if unread:
            more = f" and {len(unread) - 6} more" * (len(unread) > 6)
            self.result.notes.append(f"Not read: {', '.join(map(quoted, unread[:6]))}{more}.")
        return mapping

    def _is_weekly(self) -> bool:
        name = next((name for name in DATE_FIELDS if name in self.columns), None)
        try:
            days = self.table.dates(str(self.columns[name]), required=False) if name in DAY_FIELDS else None
        except FileError:
            return False
        return name is not None and (
            days is None or bool(weekly_dates(np.unique(days[~np.isnat(days)]))[1].any())
        )

    def _as_its_values_show(self, candidate: Candidate) -> Candidate:
        """Fractions are no counts, and a `total` is a running one unless it falls as new counts do."""
        if candidate.figure is None or candidate.meaning.is_share or candidate.figure.measure in BEDS:
            return candidate
        values = self.table.rough_numbers(candidate.positions)
        if candidate.figure.measure == UNNAMED and (title := self.columns.get("measure")):
            is_known = labelled(self.table, str(title)).each(
                lambda text: not meaning_of(text).rest and not meaning_of(text).is_share, bool
            )
            values = values[is_known]
        known = values[np.isfinite(values)]
        if len(known) > 1 and np.mean(known % 1 != 0) > 0.3 and not _is_plain_figure(candidate.title):
            return replace(candidate, has_fractions=True)
        if "total" in candidate.meaning.marks and candidate.figure in (Figure("cases"), Figure("deaths")):
            is_new = (self._is_weekly() or self.options.counts == "daily") and self._falls_often(values[:, 0])
            return (
                candidate
                if is_new
                else replace(candidate, figure=replace(candidate.figure, form="cumulative"))
            )
        return candidate

    def _falls_often(self, values: np.ndarray) -> bool:
        keys = [title for name, title in self.columns.items() if name in (*PLACE_FIELDS, "disease")]
        cells = pd.DataFrame(
            {"all": 0, **{str(key): self.table.text(str(key)) for key in keys}}, range(len(values))
        )
        series = cells.groupby(list(cells), observed=True).ngroup().astype("category")
        name = next((name for name in DATE_FIELDS if name in self.columns), None)
        try:
            order = (
                self.table.dates(str(self.columns[name]), required=False) if name else np.arange(len(values))
            )
        except FileError:
            order = np.arange(len(values))
        return falls_like_daily_counts(pd.DataFrame({"area": series, "date": order, "value": values}))

    def _with_measures(self, mapping: ColumnMapping, chosen: list[Candidate]) -> ColumnMapping:
        """Spells out what the column of measures holds, where the labels alone do not say."""
        unnamed = [each for each in chosen if each.figure and each.figure.measure == UNNAMED]
        if not unnamed or (title := mapping.title("measure")) is None or "measure" in mapping.values:
            return mapping
        as_share, meant = unnamed[0].meaning.is_share, {}
        for label in self.texts[title]:
            meaning = meaning_of(label)
            figure = meaning.figure(as_share=as_share) if meaning.measure and not meaning.rest else None
            if figure and as_share:
                meant[label] = figure.field
        unit = {"unit": "proportion"} if "proportion" in unnamed[0].meaning.marks else {}
        values = {**mapping.values, **({"measure": meant} if meant else {})}
        return replace(mapping, values=values, constants={**unit, **mapping.constants})

    def _find_strata(self) -> None:
        """Columns that tell apart rows of the same place and date. A total is kept; adding needs the user's word."""
        mapping = self.result.mapping
        keys = [
            title
            for name in mapping.columns
            if name not in (*FIGURES, "population")
            for title in mapping.titles(name)
        ]
        others = [
            title
            for title in self._free()
            if title not in mapping.rows
            and title not in (each for name in FIGURES for each in mapping.titles(name))
            if not date_field(title)
            and 1 < len(self.table.texts_in([self.header.position(title)])) <= _SAMPLE
            if not self._is_numeric(title)
            or any(map(is_total, self.texts[title]))
            or re.search(r"\b(age|zip)\b", words(title))
        ]
        if not others or not all(map(self.header.has, keys)):
            return
        cells = pd.DataFrame(
            {title: self.table.text(self.header.position(title)) for title in dict.fromkeys([*keys, *others])}
        )
        keys, rows, added = list(dict.fromkeys(keys)), dict(mapping.rows), mapping.titles(ADD_OVER)
        for title in sorted(others, key=lambda each: not any(map(is_total, self.texts[each]))):
            groups = len(cells[keys].drop_duplicates())
            if len(cells[[*keys, title]].drop_duplicates()) == groups:
                continue
            kept = {label: cells[cells[title] == label] for label in self.texts[title] if is_total(label)}
            whole = [label for label, each in kept.items() if len(each[keys].drop_duplicates()) == groups]
            if whole:
                rows[title], cells = whole[0], kept[whole[0]]
                self.result.notes.append(
                    f"Of column {quoted(title)}, the rows for {quoted(whole[0])} were used."
                )
                continue
            self.result.doubts.append(
                f"rows of one place and date differ in {quoted(title)}, and a mapping must say whether to add them "
                "(`add_over`) or which to keep ([rows])"
            )
            if (
                kept
                or 2 * sum(map(is_stratum, self.texts[title])) >= len(self.texts[title])
                or _is_finer(title)
            ):
                added.append(title)
                keys.append(title)
            else:
                first = self.texts[title][0]
                cells = cells[cells[title] == first]
                # What few rows hold may be a person's name.
                is_common = len(cells) >= _FEWEST_ROWS_QUOTED or meaning_of(first).names_a_figure
                rows[title] = first if is_common else "THE VALUE TO KEEP"
        columns = {**mapping.columns, **({ADD_OVER: added} if added else {})}
        self.result.mapping = replace(mapping, columns=columns, rows=rows)

    def _doubt_place(self) -> None:
        mapping = self.result.mapping
        in_titles = any(
            "{county}" in title for name in FIGURES for title in mapping.titles(name) if has_slot(title)
        )
        is_told = not mapping.constants.keys().isdisjoint(PLACE_FIELDS)
        if "facility" in mapping.columns and mapping.columns.keys().isdisjoint(PLACE_FIELDS) and not is_told:
            self.result.doubts.append(
                "it does not say where the hospitals are. Add a column `county`, `fips` or `state`"
            )
        elif not in_titles and mapping.columns.keys().isdisjoint(PLACE_FIELDS) and not is_told:
            self.result.doubts.append(
                "it names no place, and may be a county's or a city's own. Give --place with that place's name, "
                "or with the state's"
            )
            self.result.mapping = replace(mapping, constants={**mapping.constants, "area": ASK_FOR_PLACE})


ASK_FOR_PLACE = "THE COUNTY, CITY OR STATE"
_WORTH_NAMING = r"case|death|admi|hospitali|visit|positiv|test|bed|icu|vent|patient"


def _is_plain_figure(title: str) -> bool:
    """A title of the plain layouts, under which a wrong cell is an error and not a sign of another kind of column."""
    return words(title).replace(" ", "_") in FIGURES and words(title) not in ("visits", "admissions", "count")


def _is_finer(title: str) -> bool:
    return bool(
        re.search(
            r"\b(race|ethnicity|age|sex|gender|status|zip|town|city|facility|hospital|lab)\b", words(title)
        )
    )
