"""The columns of figures, as their titles suggest and their values bear out."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from app.feeds.counts import falls_like_daily_counts
from app.feeds.fields import BEDS, FIGURES, PLACE_FIELDS, UNNAMED, WEEK_FIELDS, Figure
from app.feeds.mapping import ColumnMapping
from app.feeds.own.columns import figure_columns
from app.feeds.own.dating import weekly_dates
from app.feeds.own.guess.candidates import Candidate, candidates_in, choose_figures
from app.feeds.own.guess.survey import Survey
from app.feeds.own.placing import is_county_name
from app.feeds.own.vocabulary import date_field, meaning_of, words
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import quoted

_WORTH_NAMING = r"case|death|admi|hospitali|visit|positiv|test|bed|icu|vent|patient"


def with_figures(survey: Survey, mapping: ColumnMapping) -> ColumnMapping:
    numeric = [title for title in survey.free() if survey.is_numeric(title) or _is_plain_figure(title)]
    numeric = [title for title in numeric if not date_field(title) or is_county_name(title, None)]
    has_places = not survey.columns.keys().isdisjoint(PLACE_FIELDS[:-1])
    candidates = candidates_in(survey.header, numeric, survey.options.state, may_name_places=not has_places)
    candidates = [_as_its_values_show(survey, each) for each in candidates]
    if "facility" in survey.columns:
        candidates = [
            each for each in candidates if each.figure and each.figure.measure in (*BEDS, "admissions")
        ]
    chosen, doubts = choose_figures(
        candidates, is_weekly=_is_weekly(survey), has_measures="measure" in survey.columns
    )
    survey.doubts += doubts
    figures = defaultdict(list)
    for each in chosen:
        assert each.figure is not None
        figures[each.figure.field].append(each.title)
    columns = {
        **survey.columns,
        **{name: each[0] if len(each) == 1 else each for name, each in figures.items()},
    }
    mapping = _with_measures(survey, replace(mapping, columns=columns), chosen)
    read = {survey.header.titles[column.position] for column in figure_columns(survey.header, mapping)}
    unread = [title for title in numeric if title not in read and re.search(_WORTH_NAMING, words(title))]
    if unread:
        more = f" and {len(unread) - 6} more" * (len(unread) > 6)
        survey.notes.append(f"Not read: {', '.join(map(quoted, unread[:6]))}{more}.")
    return mapping


def _days(survey: Survey) -> np.ndarray | None:
    """Each row's, if a column has been found that reads as dates."""
    with suppress(FileError):
        if name := survey.date_field:
            return survey.table.dates(str(survey.columns[name]), required=False)
    return None


def _is_weekly(survey: Survey) -> bool:
    if survey.date_field in WEEK_FIELDS:
        return True
    days = _days(survey)
    return days is not None and bool(weekly_dates(np.unique(days[~np.isnat(days)]))[1].any())


def _as_its_values_show(survey: Survey, candidate: Candidate) -> Candidate:
    """Fractions are no counts, and a `total` is a running one unless it falls as new counts do."""
    if candidate.figure is None or candidate.meaning.is_share or candidate.figure.measure in BEDS:
        return candidate
    values = survey.table.rough_numbers(candidate.positions)
    if candidate.figure.measure == UNNAMED and (title := survey.columns.get("measure")):
        values = values[survey.table.each(str(title), _names_a_count, bool)]
    known = values[np.isfinite(values)]
    if len(known) > 1 and np.mean(known % 1 != 0) > 0.3 and not _is_plain_figure(candidate.title):
        return replace(candidate, has_fractions=True)
    if "total" in candidate.meaning.marks and candidate.figure in (Figure("cases"), Figure("deaths")):
        is_new = (_is_weekly(survey) or survey.options.counts == "daily") and _falls_often(
            survey, values[:, 0]
        )
        return (
            candidate if is_new else replace(candidate, figure=replace(candidate.figure, form="cumulative"))
        )
    return candidate


def _names_a_count(label: str) -> bool:
    meaning = meaning_of(label)
    return not meaning.rest and not meaning.is_share


def _falls_often(survey: Survey, values: np.ndarray) -> bool:
    keys = [title for name, title in survey.columns.items() if name in (*PLACE_FIELDS, "disease")]
    series = pd.Categorical(survey.table.combinations(None, *map(str, keys))[0])
    order = np.arange(len(values)) if (days := _days(survey)) is None else days
    return falls_like_daily_counts(pd.DataFrame({"area": series, "date": order, "value": values}))


def _with_measures(survey: Survey, mapping: ColumnMapping, chosen: list[Candidate]) -> ColumnMapping:
    """Spells out what the column of measures holds, where the labels alone do not say."""
    unnamed = [each for each in chosen if each.figure and each.figure.measure == UNNAMED]
    if not unnamed or (title := mapping.title("measure")) is None or "measure" in mapping.values:
        return mapping
    as_share, meant = unnamed[0].meaning.is_share, {}
    for label in survey.texts[title]:
        meaning = meaning_of(label)
        figure = meaning.figure(as_share=as_share) if meaning.measure and not meaning.rest else None
        if figure and as_share:
            meant[label] = figure.field
    unit = {"unit": "proportion"} if "proportion" in unnamed[0].meaning.marks else {}
    values = {**mapping.values, **({"measure": meant} if meant else {})}
    return replace(mapping, values=values, constants={**unit, **mapping.constants})


def _is_plain_figure(title: str) -> bool:
    """A title of the plain layouts, under which a wrong cell is an error and not a sign of another kind of column."""
    return words(title).replace(" ", "_") in FIGURES and words(title) not in ("visits", "admissions", "count")
