"""What each row of a mapped table is about: its date, disease and measure, and whether it is wanted."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd

from app.feeds.fields import FIGURES, OTHER_SPELLINGS, Figure
from app.feeds.layout import ReadOptions
from app.feeds.mapping import ColumnMapping, listed
from app.feeds.own.vocabulary import disease_named, is_total, meaning_of, words
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Table, combined_codes, quoted
from app.observations import COVID, DISEASES
from indicators.arrays import Booleans

REPEAT = "repeat"
"""Why a cell is not used when it is the total or a part of others that are. It is then in no account."""
NOT_KEPT = "in rows that the mapping does not keep"
_MOST_NAMED = 6


@dataclass(frozen=True)
class Labelled:
    """One column's meaning for each row."""

    codes: np.ndarray
    texts: list[str]

    def each(self, meaning: Callable[[str], object], dtype: type = object) -> np.ndarray:
        found: np.ndarray = np.empty(len(self.texts), dtype=dtype)
        found[:] = [meaning(text) for text in self.texts]
        return found[self.codes]


def labelled(table: Table, title: str | None) -> Labelled:
    """With no title, every row has the empty label."""
    if title is None:
        return Labelled(np.zeros(len(table), dtype=int), [""])
    column = table.text(title)
    return Labelled(np.asarray(column.codes), column.categories.tolist())


def spelling(label: str) -> str:
    """The same for `Confirmed` and `CONFIRMED`, and for 1 and 1.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", " ".join(label.casefold().replace("–", "-").split()))


def recoded(label: str, meanings: Mapping[str, str]) -> str:
    return next((meant for code, meant in meanings.items() if spelling(code) == spelling(label)), label)


def few(labels: list[str]) -> str:
    more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return ", ".join(map(quoted, labels[:_MOST_NAMED])) + more


def unwanted_rows(table: Table, mapping: ColumnMapping) -> np.ndarray:
    """Why the mapping's [rows] leave each row out; empty for one that is kept."""
    reasons = np.full(len(table), "", dtype=object)
    for title, values in mapping.rows.items():
        column, wanted = labelled(table, title), set(map(spelling, listed(values)))
        kept: Booleans = column.each(spelling).astype(str)[:, None] == list(wanted)
        if not kept.any():
            cause = f"no row has {few(listed(values))} in column {quoted(title)}, which holds {few(column.texts)}."
            raise FileError(table.name, cause)
        dropped = ~kept.any(axis=1)
        if any(map(is_total, wanted)):
            reasons[dropped] = REPEAT
        else:
            reasons[dropped & (reasons == "")] = np.where(column.each(is_total, bool), REPEAT, NOT_KEPT)[
                dropped & (reasons == "")
            ]
    if (reasons != "").all():
        raise FileError(table.name, "no row has all the values that the mapping's [rows] ask for.")
    return reasons


def figure_named(label: str, column: Figure, mapping: ColumnMapping) -> Figure | None:
    """For a label in the column of measures, whose figures stand in `column`."""
    meant = recoded(label, mapping.values.get("measure", {}))
    figure = FIGURES.get(OTHER_SPELLINGS.get(meant, meant)) if meant != label else None
    if figure is None and not (meaning := meaning_of(meant)).rest and meaning.measure:
        figure = meaning.figure(as_share="unit" in mapping.constants and "counts" not in mapping.constants)
    if figure is None or figure.form or Figure(figure.measure, column.form).field not in FIGURES:
        return figure
    return Figure(figure.measure, column.form)


def disease_meant(label: str, mapping: ColumnMapping) -> str | None:
    meant = recoded(label, mapping.values.get("disease", {}))
    return meant if meant in DISEASES else disease_named(meant)


def virus_type(label: str) -> str:
    """Empty for the virus as a whole."""
    return meaning_of(label).virus_type if disease_named(label) else words(label)


def disease_of_table(table: Table, mapping: ColumnMapping, options: ReadOptions) -> tuple[str, str]:
    """For figures whose title and row name none: the disease, and a note if the user did not say it."""
    if given := mapping.constants.get("disease"):
        if (disease := disease_meant(given, mapping)) is None:
            raise FileError(
                table.name, f"the disease {quoted(given)} is not one of {', '.join(DISEASES.values())}."
            )
        return disease, ""
    if options.disease:
        return options.disease, ""
    file, _, sheet = table.name.partition(" [")
    above = np.flatnonzero(table.sheet.row_numbers < table.header_row)
    hints = {
        "the rows that are kept": [each for values in mapping.rows.values() for each in listed(values)],
        "its rows": constant_labels(table),
        "the sheet's name": [sheet],
        "the file's name": [PureWindowsPath(file).name],
        "its title": [" ".join(table.sheet.row(row)) for row in above.tolist()],
    }
    for where, texts in hints.items():
        if len(named := set(filter(None, map(disease_named, texts)))) == 1:
            return (disease := named.pop()), f"Read as {DISEASES[disease]}, from {where}."
    return COVID, f"Read as {DISEASES[COVID]}, since the file names no disease. For another, give --disease."


def constant_labels(table: Table) -> list[str]:
    """What every row says. Such labels stand to the left of a long run of dates."""
    columns = (table.texts_in([position]) for position in range(min(len(table.header.titles), 50)))
    return [texts[0] for texts in columns if len(texts) == 1]


def group_numbers(frame: pd.DataFrame, keys: list[str]) -> np.ndarray:
    return combined_codes([frame[key] for key in keys])
