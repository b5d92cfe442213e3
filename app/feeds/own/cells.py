"""A mapped table as cells: one for each number, with all that its row and its column say of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from app.feeds.counts import count_measure
from app.feeds.fields import BEDS, COUNTS, FIGURES, OTHER_SPELLINGS, PERCENTS, UNNAMED, Figure
from app.feeds.hospitals import add_counties, by_facility, disease_of
from app.feeds.layout import DEPARTMENT, ReadOptions, Source
from app.feeds.mapping import ColumnMapping
from app.feeds.own.columns import FigureColumn, figure_columns
from app.feeds.own.dating import Dating, dates_of_columns, dates_of_rows
from app.feeds.own.locating import NO_PLACE, OTHER_STATES, Located, is_breakdown, locate
from app.feeds.own.rows import (
    REPEAT,
    disease_meant,
    disease_of_table,
    few,
    figure_named,
    labelled,
    unwanted_rows,
    virus_type,
)
from app.feeds.own.vocabulary import disease_named, meaning_of
from app.feeds.places import Placed
from app.feeds.tables.numbers import suppression_limit
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Table, quoted
from app.observations import COVID, DISEASES, NO_DISEASE, Reading
from indicators.arrays import Booleans

UNDATED = "with no date"
ANY_DISEASE = "any"
"""Of a denominator that serves each disease in the table."""
OTHER_PATHOGEN = "other"
_SHARED = ("total_visits", "tests", "negative_tests", "inconclusive_tests")


@dataclass(frozen=True)
class Cells:
    figure: Figure
    titles: list[str]
    frame: pd.DataFrame
    """`index` and `row` (in the table and in the file), `column`, `disease`, `type`, `place`, `area`, `date`,
    `value`, `suppressed`, and the `reason` for which it is not used, which is empty if it is."""
    suppressed_below: int | None
    has_percent_signs: bool


class MappedTable:
    """Making one adds to `reading` what the user should know of its rows."""

    def __init__(
        self,
        table: Table,
        mapping: ColumnMapping,
        options: ReadOptions,
        reading: Reading,
        *,
        source: Source,
        is_guessed: bool,
    ) -> None:
        self.source, self.source_is_own, self.is_guessed = source, source == DEPARTMENT, is_guessed
        self.table, self.mapping, self.options, self.reading = table, mapping, options, reading
        self.columns = figure_columns(table.header, mapping)
        self._diseases_in_titles = set(map(disease_named, {each.title for each in self.columns})) - {None}
        self._reasons = unwanted_rows(table, mapping)
        self._measures = labelled(table, mapping.title("measure"))
        self._diseases = labelled(table, mapping.title("disease") or mapping.title("measure"))
        self._disease_of_row = self._diseases.each(lambda text: disease_meant(text, mapping) or "")
        self._is_known = self._known_rows()
        wanted = self._is_known & (self._reasons == "")
        self.located: Located = locate(
            table, mapping, options, [each.county for each in self.columns], wanted
        )
        reading.notes += self.located.notes
        reading.unplaced += self.located.unplaced
        self.places = self.located.places
        self.places.loc[
            self.places["label"].map(is_breakdown) & (self.places["reason"] == NO_PLACE), "reason"
        ] = REPEAT
        self._by_column = any(each.county for each in self.columns)
        self._place_codes = self.located.codes
        if not self._by_column:
            left_out = self.places["reason"].to_numpy(object)[self._place_codes]
            if elsewhere := (wanted & (left_out == OTHER_STATES)).sum():
                reading.notes.append(f"{elsewhere:,} rows of other states were left out, as asked.")
            wanted &= left_out == ""
        self.wanted: Booleans = wanted
        self.dating, self._row_dates, self._column_dates = self._dates()
        reading.notes += self.dating.notes
        if facility := mapping.title("facility"):
            self._place_at_facilities(facility)

    def _known_rows(self) -> Booleans:
        """Rows of other pathogens, or of measures that have no field, are named and skipped."""
        mapping, known = self.mapping, np.ones(len(self.table), dtype=bool)
        kinds = []
        if "disease" in mapping.columns:
            unknown = self._disease_of_row == ""
            if "measure" in mapping.columns:
                unknown &= ~self._measures.each(self._is_shared, bool)
            kinds.append((self._diseases, unknown, f"not {', '.join(list(DISEASES.values())[:-1])} or RSV"))
        if "measure" in mapping.columns:
            unknown = ~self._measures.each(
                lambda text: bool(figure_named(text, Figure(UNNAMED), mapping)), bool
            )
            kinds.append((self._measures, unknown, "no measure that is known; [values.measure] can name it"))
        for column, unknown, what in kinds:
            asked = known & (self._reasons == "")
            if (skipped := unknown & asked).any():
                names = few([column.texts[code] for code in pd.unique(column.codes[skipped])])
                if (skipped == asked).all():
                    raise self.table.error(np.argmax(skipped), f"every row is of {names}: {what}.")
                self.reading.unplaced.append(f"{skipped.sum():,} rows of {names}: {what}")
            known &= ~unknown
        return known

    def _is_shared(self, label: str) -> bool:
        figure = figure_named(label, Figure(UNNAMED), self.mapping)
        return bool(figure and figure.measure in (*_SHARED, *BEDS))

    def _dates(self) -> tuple[Dating, np.ndarray, np.ndarray | None]:
        dates = np.full(len(self.table), np.datetime64("NaT"), dtype="datetime64[D]")
        if any(each.date for each in self.columns):
            dating = dates_of_columns(self.table, self.columns)
            return dating, dates, dating.dates
        dating = dates_of_rows(self.table.where(self.wanted), self.mapping)
        dates[self.wanted] = dating.dates
        if (others := ~self.wanted & self._is_known).any():
            with suppress(FileError):  # they are dated only to account for them
                dates[others] = dates_of_rows(
                    self.table.where(others), self.mapping, may_lack_most=True
                ).dates
        return dating, dates, None

    def _place_at_facilities(self, title: str) -> None:
        codes = self._place_codes[self.wanted]
        counties = pd.Categorical(self.places["area"].to_numpy()[codes])
        placed = by_facility(Placed(self.table.where(self.wanted), counties, codes, [], []), title)
        add_counties(self.reading, placed, np.asarray(counties), self._row_dates[self.wanted])
        first = len(self.places)
        facilities = pd.DataFrame(
            {"area": placed.areas.categories.astype(object), "reason": "", "joined": ""}
        )
        facilities = facilities.assign(identity=first + facilities.index, is_bare_total=False)
        self.places = pd.concat([self.places, facilities], ignore_index=True)
        self._place_codes = self._place_codes.copy()
        self._place_codes[self.wanted] = first + placed.places

    def row_areas(self) -> np.ndarray | None:
        """None where the columns name the places."""
        return None if self._by_column else self.places["area"].to_numpy()[self._place_codes]

    def cells(self) -> Iterator[Cells]:
        blocks: dict[Figure, list[tuple[Booleans, list[int]]]] = defaultdict(list)
        for named in dict.fromkeys(column.figure for column in self.columns):
            positions = [number for number, column in enumerate(self.columns) if column.figure == named]
            for figure, rows in self._figures_under(named):
                blocks[figure].append((rows & self._is_known, positions))
        for figure, parts in blocks.items():
            frames = [self._frame(figure, rows, positions) for rows, positions in parts if rows.any()]
            if not frames:
                continue
            columns = [self.columns[number] for _, positions in parts for number in positions]
            rows = np.any([rows for rows, _ in parts], axis=0)
            texts = self.table.where(rows & self.wanted).texts_in([column.position for column in columns])
            titles = [column.title for column in columns]
            if self.mapping.title("measure") and columns[0].figure.measure == UNNAMED:
                titles = [self._measures.texts[code] for code in pd.unique(self._measures.codes[rows])]
            yield Cells(
                figure,
                list(dict.fromkeys(titles)),
                frames[0]
                if len(frames) == 1
                else pd.concat(frames, ignore_index=True).astype(
                    dict.fromkeys(("column", "disease", "type", "area", "reason"), "category")
                ),
                suppression_limit(texts),
                any(text.endswith("%") for text in texts),
            )

    def _figures_under(self, named: Figure) -> Iterator[tuple[Figure, Booleans]]:
        """What a column holds, and in which rows."""
        every = np.ones(len(self.table), dtype=bool)
        if named.measure != UNNAMED:
            yield named, every
        elif "measure" in self.mapping.columns:
            figures = [figure_named(text, named, self.mapping) for text in self._measures.texts]
            for figure in dict.fromkeys(filter(None, figures)):
                yield figure, np.array([each == figure for each in figures])[self._measures.codes]
        else:
            given = self.mapping.constants.get("measure") or self.options.measure
            if given in (None, "cases", "deaths"):
                given = count_measure(self.table, replace(self.options, measure=given))
            figure = FIGURES[OTHER_SPELLINGS.get(str(given), str(given))]
            yield (
                (Figure(figure.measure, figure.form or named.form) if figure.measure in COUNTS else figure),
                every,
            )

    def _frame(self, figure: Figure, rows: Booleans, numbers: Sequence[int]) -> pd.DataFrame:
        columns = [self.columns[number] for number in numbers]
        index, width = np.flatnonzero(rows), len(columns)
        of_row, of_column = np.repeat(index, width), np.tile(np.arange(width), len(index))
        place = self._place_codes[numbers][of_column] if self._by_column else self._place_codes[of_row]
        date = (
            self._row_dates[of_row] if self._column_dates is None else self._column_dates[numbers][of_column]
        )
        reason = _first_of(
            pd.Categorical(self._reasons)[of_row],
            pd.Categorical(self.places["reason"])[place],
            pd.Categorical.from_codes(np.isnat(date).astype(int), ["", UNDATED]),
        )
        value, suppressed = self._numbers(figure, rows, [column.position for column in columns])
        disease, kind = self._diseases_of(figure, columns, of_row, of_column)
        return pd.DataFrame(
            {
                "index": of_row,
                "row": self.table.row_numbers[of_row],
                "column": pd.Categorical([column.title for column in columns])[of_column],
                "disease": disease,
                "type": kind,
                "place": self.places["identity"].to_numpy()[place],
                "area": pd.Categorical(self.places["area"])[place],
                "date": date.astype("datetime64[s]"),
                "value": value,
                "suppressed": suppressed,
                "reason": reason,
            }
        )

    def _numbers(self, figure: Figure, rows: Booleans, positions: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """Rows that are left out need not hold numbers."""
        wanted = self.wanted[rows]
        values = np.empty((len(wanted), len(positions)))
        suppressed = np.zeros(values.shape, dtype=bool)
        # A week's beds are a daily average.
        whole = figure.measure not in PERCENTS and not (figure.measure in BEDS and self.dating.has_weeks)
        if wanted.any():
            numbers = self.table.where(rows & self.wanted).number_block(positions, whole=whole)
            values[wanted], suppressed[wanted] = numbers.values, numbers.suppressed
        values[~wanted] = self.table.where(rows & ~self.wanted).rough_numbers(positions)
        return values.ravel(), suppressed.ravel()

    def _diseases_of(
        self, figure: Figure, columns: Sequence[FigureColumn], of_row: np.ndarray, of_column: np.ndarray
    ) -> tuple[pd.Categorical, pd.Categorical]:
        """Each cell's disease, and its type of virus. The row's word counts before the title's."""
        in_rows = pd.Categorical(self._disease_of_row)[of_row]
        types = pd.Categorical(
            self._diseases.each(lambda text: virus_type(text) if self._names_disease(text) else "")
        )
        if figure.measure in BEDS and disease_of(figure.measure, COVID) == NO_DISEASE:
            return pd.Categorical.from_codes(np.zeros(len(of_row), dtype=int), [NO_DISEASE]), in_rows
        named = [self._disease_in_title(column) for column in columns]
        disease = _first_of(in_rows, pd.Categorical([each for each, _ in named])[of_column])
        if (disease == "").any():
            disease = _first_of(
                disease, pd.Categorical([self._usual_disease(figure)])[np.zeros(len(of_row), int)]
            )
        return disease, _first_of(types[of_row], pd.Categorical([each for _, each in named])[of_column])

    def _names_disease(self, label: str) -> bool:
        return disease_meant(label, self.mapping) is not None

    def _disease_in_title(self, column: FigureColumn) -> tuple[str, str]:
        if column.disease:
            if (disease := disease_meant(column.disease, self.mapping)) is None:
                note = (
                    f"column {quoted(self.table.header.titles[column.position])}: it is of another pathogen"
                )
                self.reading.unplaced += [] if note in self.reading.unplaced else [note]
            return disease or OTHER_PATHOGEN, virus_type(column.disease)
        if "disease" in self.mapping.constants and len(self._diseases_in_titles) < 2:
            return "", meaning_of(column.title).virus_type
        return disease_named(column.title) or "", meaning_of(column.title).virus_type

    def _usual_disease(self, figure: Figure) -> str:
        if figure.measure in _SHARED:
            return ANY_DISEASE
        disease, note = disease_of_table(self.table, self.mapping, self.options)
        self.reading.note(note)
        return disease


def _first_of(first: pd.Categorical, *others: pd.Categorical) -> pd.Categorical:
    """For each cell, the first text that is not empty."""
    texts = pd.Index(["", *first.categories, *(text for each in others for text in each.categories)]).unique()
    codes = texts.get_indexer(first.categories)[first.codes]
    for other in others:
        codes = np.where(codes == 0, texts.get_indexer(other.categories)[other.codes], codes)
    return pd.Categorical.from_codes(codes, texts)


def leave_out(frame: pd.DataFrame, cells: Booleans, reason: str) -> None:
    """Those that are left out already keep their reason."""
    if reason not in frame["reason"].cat.categories:
        frame["reason"] = frame["reason"].cat.add_categories(reason)
    frame.loc[np.asarray(cells) & (frame["reason"] == "").to_numpy(), "reason"] = reason
