"""From a mapped table to the datasets that are stored."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from app.feeds.fields import BEDS, COUNTS, PERCENTS, CountForm
from app.feeds.layout import ReadOptions, Source
from app.feeds.mapping import ColumnMapping
from app.feeds.own.accounts import account_of, left_out_by_area
from app.feeds.own.cells import ANY_DISEASE, OTHER_PATHOGEN, UNDATED, MappedTable
from app.feeds.own.dating import is_monthly, weekly_dates
from app.feeds.own.forms import Summed, as_percent, disagreement, form_of, stated_form
from app.feeds.own.laboratory import NEGATIVE, OUTCOMES, POSITIVE, laboratory_figures
from app.feeds.own.strata import add_up, blank_short_totals, drop_repeats
from app.feeds.own.totals import settle_totals
from app.feeds.series import absent_rows_as_zero, refuse_vast_span, span_of
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Table
from app.feeds.visits import refuse_uneven_weeks
from app.observations import POPULATION, Basis, Cadence, Dataset, Provenance, Reading, cumulative_of
from indicators.capacity import Measure

_ACCOUNTED = ("cases", "deaths", "admissions", "visits", "positive_tests", "tests")
_SUNDAY = 6


def read_mapped(
    table: Table, mapping: ColumnMapping, options: ReadOptions, source: Source, *, is_guessed: bool = False
) -> Reading:
    omits_zeros = options.absent_is_zero or mapping.constants.get("absent") == "zero"
    reading = Reading(omits_zeros=omits_zeros)
    table = replace(table, date_order=table.date_order or mapping.date_order)
    mapped = MappedTable(table, mapping, options, reading, source=source, is_guessed=is_guessed)
    _refuse_unusable_dates(mapped)
    every = [cells for cells in mapped.cells() if (cells.frame["reason"] == "").any()]
    for cells in every:
        drop_repeats(mapped, cells)
    settle_totals(mapped, every)
    _Datasets(mapped, [Summed(cells, add_up(mapped, cells)) for cells in every]).store()
    if not reading.observations:
        raise FileError(table.name, "it has no row with both a date and a figure.")
    _add_population(mapped)
    reading.notes = list(dict.fromkeys(reading.notes))
    return reading


def _refuse_unusable_dates(mapped: MappedTable) -> None:
    table, dating = mapped.table, mapped.dating
    areas = mapped.places.loc[mapped.places["reason"] == "", "area"].nunique()
    refuse_vast_span(table.name, dating.distinct, areas)
    if is_monthly(dating.distinct):
        raise FileError(table.name, "its dates are a month apart. Figures must be daily or weekly.")
    if (
        dating.is_weekly
        and not weekly_dates(dating.distinct)[1].all()
        and not any(each.date for each in mapped.columns)
    ):
        dated = ~np.isnat(dating.dates)
        refuse_uneven_weeks(table.where(mapped.wanted).where(dated), dating.dates[dated])


class _Datasets:
    def __init__(self, mapped: MappedTable, summed: list[Summed]) -> None:
        self.mapped, self.reading, self.summed = mapped, mapped.reading, summed
        self.measures = dict.fromkeys(each.cells.figure.measure for each in summed)
        told: Basis | None = mapped.mapping.constants.get("basis") or mapped.options.basis  # type: ignore[assignment]
        self.basis = told or mapped.dating.basis

    def store(self) -> None:
        for measure in ("cases", "deaths", "admissions"):
            if measure in self.measures:
                self._store_counts(measure)
        self._store_shares(("visits", "total_visits"), "visits_percent")
        self._store_shares((*OUTCOMES, "tests"), "positivity_percent")
        for each in self.summed:
            measure = each.cells.figure.measure
            if measure in PERCENTS and measure in self.measures:
                self._note(each, "percentages")
                self._store_all(PERCENTS[measure], as_percent(self.mapped, each), each, None)
            elif measure in BEDS:
                self._refuse_negative(each)
                self._store_all(measure, each.sums, each, None)
        for used, available in (measure.items for measure in Measure):
            if used in self.measures and available not in self.measures:
                raise self._error(f"column `{used}` needs a column `{available}`.")

    def _error(self, cause: str) -> FileError:
        return FileError(self.mapped.table.name, cause, self.mapped.table.header_row)

    def _refuse_negative(self, summed: Summed) -> None:
        if (rows := summed.sums.loc[summed.sums["value"] < 0, "row"]).size:
            cause = f"{summed.title} is negative. Leave an unknown figure blank."
            raise FileError(self.mapped.table.name, cause, int(rows.min()))

    def _forms(self, measure: str) -> dict[CountForm, Summed]:
        beside = {
            stated_form(self.mapped, each) for each in self.summed if each.cells.figure.measure in COUNTS
        }
        own = [each for each in self.summed if each.cells.figure.measure == measure]
        forms: dict[CountForm, Summed] = {}
        for each in own:
            # `cases` beside `cumulative_cases` is the new ones.
            is_other_form = len(own) > 1 and each.cells.figure.form is None
            form: CountForm = (
                ("cumulative" if any(other.cells.figure.form == "daily" for other in own) else "daily")
                if is_other_form
                else form_of(self.mapped, each, beside)
            )
            if forms.setdefault(form, each) is not each:
                raise self._error(
                    f"{each.title} and {forms[form].title} hold the same figure. Map one of them."
                )
        return forms

    def _store_counts(self, measure: str) -> None:
        forms = self._forms(measure)
        form = counted = next(iter(forms))
        if len(forms) > 1:
            note, restarts = disagreement(forms["daily"], forms["cumulative"])
            self.reading.note(note)
            # Running totals survive a missing day; a week's own count needs no week before it.
            keeps_new = restarts or self.mapped.dating.has_weeks or measure == "admissions"
            form = "daily" if keeps_new else "cumulative"
            counted = form if note else "daily"
        chosen = forms[form]
        if form == "cumulative":
            blank_short_totals(chosen.cells, chosen.sums)
        if "facility" in self.mapped.mapping.columns:
            self._refuse_negative(chosen)
        self._note(chosen, form)
        self._account(forms[counted], counted)
        self._store_all(measure, chosen.sums, chosen, form, (forms[counted], counted))

    def _store_shares(self, measures: tuple[str, ...], published: str) -> None:
        """A count and what it is out of, in one form. With both, a published percentage is not needed."""
        count, total = measures[0], measures[-1]
        given = [measure for measure in measures if measure in self.measures]
        if not given:
            return
        if count not in given or not {total, NEGATIVE} & set(given):
            if published in self.measures or (given == [total] and len(self.measures) > 1):
                return
            raise self._error(
                f"`{given[0]}` needs `{total if count in given else count}` beside it, or map `{published}`."
            )
        self.measures.pop(published, None)
        leading = self._forms(given[-1])
        form: CountForm = "daily" if "daily" in leading else "cumulative"
        parts = {measure: self._in_form(measure, form) for measure in given}
        for part in parts.values():
            self._account(part, form)
            if form == "cumulative":
                blank_short_totals(part.cells, part.sums)
        self._note(parts[count], form)
        for disease in self._diseases(parts[count].sums):
            frames = {name: rows for name, part in parts.items() if len(rows := _of_disease(part, disease))}
            if frames.keys().isdisjoint((total, NEGATIVE)):
                title = parts[total if total in parts else NEGATIVE].title
                raise self._error(f"{title} has no figures for {disease}, which the counts beside it need.")
            if count == POSITIVE:
                frames = laboratory_figures(self.mapped, frames, parts[count].sums)
            for measure, frame in frames.items():
                self._store(disease, measure, frame, parts.get(measure), form, (parts[count], form))

    def _in_form(self, measure: str, form: CountForm) -> Summed:
        own = [each for each in self.summed if each.cells.figure.measure == measure]
        fitting = [each for each in own if each.cells.figure.form == form]
        fitting = fitting or [each for each in own if stated_form(self.mapped, each) in (form, None)]
        if not fitting:
            raise self._error(
                f"{own[0].title} is not in the form of the counts beside it: one is a running total."
            )
        return fitting[0]

    def _diseases(self, frame: pd.DataFrame) -> list[str]:
        return sorted(set(frame["disease"].unique()) - {OTHER_PATHOGEN})

    def _note(self, summed: Summed, form: str) -> None:
        if self.mapped.source_is_own:
            period = "weekly" if self.mapped.dating.has_weeks else "daily"
            what = {"daily": f"{period} new counts", "cumulative": "running totals"}.get(form, form)
            measure = summed.cells.figure.measure.removesuffix("_percent").replace("_", " ")
            titles = list(filter(None, dict.fromkeys(title.strip(" _") for title in summed.cells.titles)))
            columns = f"{'Column' if len(titles) == 1 else 'Columns'} {', '.join(map(repr, titles[:4]))}"
            self.reading.notes.append(f"{columns if titles else 'The figures'}: read as {measure}, {what}.")

    def _account(self, summed: Summed, form: CountForm) -> None:
        frame, measure = summed.cells.frame, summed.cells.figure.measure
        undated = frame.loc[(frame["reason"] == UNDATED).to_numpy(), "row"].nunique()
        if undated:
            self.reading.notes.append(f"{undated:,} {'rows have' if undated > 1 else 'row has'} no date.")
        for disease in self._diseases(summed.sums) if measure in _ACCOUNTED else ():
            cells = frame[(frame["disease"] == disease).to_numpy()]
            self.reading.accounts.append(account_of(self.mapped, cells, form, disease, measure))

    def _store_all(
        self,
        measure: str,
        sums: pd.DataFrame,
        origin: Summed,
        form: CountForm | None,
        counted: tuple[Summed, CountForm] | None = None,
    ) -> None:
        for disease in self._diseases(sums):
            self._store(disease, measure, sums[sums["disease"] == disease], origin, form, counted)

    def _store(
        self,
        disease: str,
        measure: str,
        sums: pd.DataFrame,
        origin: Summed | None,
        form: CountForm | None,
        counted: tuple[Summed, CountForm] | None,
    ) -> None:
        mapped = self.mapped
        unfilled = mapped.mapping.constants.get("unfilled_days", mapped.options.unfilled_days)
        left_out = []
        if counted:
            cells = counted[0].cells.frame
            left_out = left_out_by_area(mapped, cells[cells["disease"] == disease], counted[1])
        said = Provenance(
            is_basis_stated=self.basis is not None,
            unfilled_days=None if unfilled is None else int(unfilled),
            suppressed_below=origin.cells.suppressed_below if origin else None,
            left_out=left_out,
        )
        stored_as = cumulative_of(measure) if form == "cumulative" else measure
        # Hospitals' own reports have always been kept under the day of report.
        basis = "report" if "facility" in mapped.mapping.columns else self.basis or "report"
        for cadence, frame in self._by_cadence(sums.drop(columns="disease")):
            frame = frame.assign(area=frame["area"].astype("category").cat.remove_unused_categories())
            dataset = Dataset(mapped.source.key, disease, stored_as, basis, cadence)
            if form and "facility" not in mapped.mapping.columns and mapped.source_is_own:
                frame = self._with_absent_rows(frame, cadence, form)
            self.reading.observations[dataset] = frame.reset_index(drop=True)
            self.reading.provenance[dataset] = said

    def _by_cadence(self, frame: pd.DataFrame) -> Iterator[tuple[Cadence, pd.DataFrame]]:
        days, position = np.unique(frame["date"].to_numpy().astype("datetime64[D]"), return_inverse=True)
        moved, is_weekly = weekly_dates(days)
        if self.mapped.dating.is_weekly:
            is_weekly[:] = True
        elif is_weekly.all() and frame["date"].iloc[0].weekday() == _SUNDAY:
            self.reading.notes.append(
                "The dates are Sundays, and were read as each week's last day. If they are its first, map `week_start`."
            )
        elif is_weekly.any() and not is_weekly.all():
            self.reading.notes.append(
                f"The figures are daily at first, and weekly from {moved[is_weekly][0]}."
            )
        if (moved != days).any():
            self.reading.notes.append("Weekly reports on another weekday than usual were kept in their week.")
            frame = frame.assign(date=moved[position].astype("datetime64[s]"))
        cadences: dict[Cadence, np.ndarray] = {"day": ~is_weekly, "week": is_weekly}
        yield from ((cadence, frame[dates[position]]) for cadence, dates in cadences.items() if dates.any())

    def _with_absent_rows(self, counts: pd.DataFrame, cadence: Cadence, form: CountForm) -> pd.DataFrame:
        """A date without a row is a zero only if the user says so. Otherwise the reading gets a note."""
        span = span_of(counts["date"].to_numpy().astype("datetime64[D]"), cadence)
        absent = len(span) * counts["area"].nunique() - len(counts)
        if absent and form == "daily" and self.reading.omits_zeros:
            return pd.concat([counts, absent_rows_as_zero(counts, span)], ignore_index=True)
        if absent:
            advice = " If no row means none, give --absent-is-zero." if form == "daily" else ""
            self.reading.notes.append(f"Area-dates that have no row count as missing: {absent:,}.{advice}")
        return counts


def _of_disease(summed: Summed, disease: str) -> pd.DataFrame:
    own = summed.sums[summed.sums["disease"] == disease]
    return own if len(own) else summed.sums[summed.sums["disease"] == ANY_DISEASE]


def _add_population(mapped: MappedTable) -> None:
    """Only that of a city or a region, for which there may be no other."""
    title, areas = mapped.mapping.title("population"), mapped.row_areas()
    if title and areas is not None:
        residents = pd.DataFrame({"area": areas, "population": mapped.table.rough_numbers([title])[:, 0]})
        is_local = residents["area"].str.contains(":", na=False).astype(bool)
        local = residents[mapped.wanted & is_local & (residents["population"] > 0)]
        # With strata, the largest is that of the whole population only if a row for it is there.
        if len(local) and "add_over" not in mapped.mapping.columns:
            mapped.reading.references[POPULATION] = (
                local.astype({"area": str}).groupby("area", as_index=False).max()
            )
