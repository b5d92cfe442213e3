"""Columns that tell apart rows of the same place and date. A total is kept; adding needs the user's word."""

import re
from dataclasses import replace

import pandas as pd

from app.feeds.fields import ADD_OVER, FIGURES
from app.feeds.mapping import ColumnMapping
from app.feeds.own.guess.survey import SAMPLE, Survey
from app.feeds.own.vocabulary import date_field, is_stratum, is_total, meaning_of, words
from app.feeds.tables.table import quoted

_FEWEST_ROWS_QUOTED = 10
_FINER = re.compile(r"\b(race|ethnicity|age|sex|gender|status|zip|town|city|facility|hospital|lab)\b")


def with_strata(survey: Survey, mapping: ColumnMapping) -> ColumnMapping:
    keys = [
        title
        for name in mapping.columns
        if name not in (*FIGURES, "population")
        for title in mapping.titles(name)
    ]
    others = [
        title
        for title in survey.free()
        if title not in mapping.rows
        and title not in (each for name in FIGURES for each in mapping.titles(name))
        if not date_field(title) and 1 < len(survey.distinct(title)) <= SAMPLE
        if not survey.is_numeric(title)
        or any(map(is_total, survey.texts[title]))
        or re.search(r"\b(age|zip)\b", words(title))
    ]
    if not others or not all(map(survey.header.has, keys)):
        return mapping
    cells = pd.DataFrame(
        {title: survey.table.text(survey.header.position(title)) for title in dict.fromkeys([*keys, *others])}
    )
    keys, rows, added = list(dict.fromkeys(keys)), dict(mapping.rows), mapping.titles(ADD_OVER)
    for title in sorted(others, key=lambda each: not any(map(is_total, survey.texts[each]))):
        groups = len(cells[keys].drop_duplicates())
        if len(cells[[*keys, title]].drop_duplicates()) == groups:
            continue
        kept = {label: cells[cells[title] == label] for label in survey.texts[title] if is_total(label)}
        whole = [label for label, each in kept.items() if len(each[keys].drop_duplicates()) == groups]
        if whole:
            rows[title], cells = whole[0], kept[whole[0]]
            survey.notes.append(f"Of column {quoted(title)}, the rows for {quoted(whole[0])} were used.")
            continue
        survey.doubts.append(
            f"rows of one place and date differ in {quoted(title)}, and a mapping must say whether to add them "
            "(`add_over`) or which to keep ([rows])"
        )
        if (
            kept
            or 2 * sum(map(is_stratum, survey.texts[title])) >= len(survey.texts[title])
            or _FINER.search(words(title))
        ):
            added.append(title)
            keys.append(title)
        else:
            first = survey.texts[title][0]
            cells = cells[cells[title] == first]
            # What few rows hold may be a person's name.
            is_common = len(cells) >= _FEWEST_ROWS_QUOTED or meaning_of(first).names_a_figure
            rows[title] = first if is_common else "THE VALUE TO KEEP"
    columns = {**mapping.columns, **({ADD_OVER: added} if added else {})}
    return replace(mapping, columns=columns, rows=rows)
