"""A department's line list, one row a case, and its file of who infected whom."""

import re

from app.feeds.layout import Layout, ReadOptions, Source
from app.feeds.line_lists.counties import NoState, areas_of_cases
from app.feeds.line_lists.fields import CASE_FIELDS, PAIR_FIELDS, PERSONAL_IDS, titles_of
from app.feeds.line_lists.tidy import own_counties, problem_notes, tidy_cases, tidy_pairs
from app.feeds.places import usual_place_columns
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Header, Table
from app.geography.areas import state_of
from app.observations import COVID, LINE_LIST, PAIRS, Reading
from indicators.transmission.last_day import last_report_day
from indicators.transmission.line_list import DATE_COLUMNS, check_line_list

SOURCE = Source("line_list", "the department's line list", rank=0)
_FIGURE = re.compile(
    r"cases|deaths|counts?$|^count(?!y|ry)|total|cumulative|visits|tests|positives|beds|admissions|population"
    r"|percent|rate$|^(n|value)$"
)


def _names_people(header: Header) -> bool:
    """Beyond doubt: a bare `id` may as well number the rows of a file of counts."""
    titles = titles_of(header, CASE_FIELDS)
    return "id" in titles and (
        "id" in header.mapped or titles["id"] in PERSONAL_IDS or "contact_id" in titles
    )


def _has_figures(header: Header) -> bool:
    return any(map(_FIGURE.search, header.keys))


def _is_pairs(header: Header) -> bool:
    return {"primary_id", "secondary_id"} <= set(titles_of(header, PAIR_FIELDS))


def _is_line_list(header: Header) -> bool:
    titles = titles_of(header, CASE_FIELDS)
    if _is_pairs(header) or _names_people(header):
        return not _is_pairs(header)
    if "id" not in titles or titles.keys().isdisjoint(DATE_COLUMNS):
        return False
    places = usual_place_columns(header)
    known = len(titles) + (sum(map(bool, vars(places).values())) if places else 0)
    describes_people = len(titles) > 2
    return (
        describes_people
        or known >= sum(map(bool, header.titles))
        or (titles.keys() != {"id", "report"} and not _has_figures(header))
    )


def _read_cases(table: Table, options: ReadOptions) -> Reading:
    if _has_figures(table.header) and not _names_people(table.header):
        cause = (
            "it could be a line list or a file of counts. If each row is one case, call the id column case_id "
            "or name it with --mapping. If not, remove that column."
        )
        raise FileError(table.name, cause, table.header_row)
    tidy = tidy_cases(table, options.mapping)
    cases = tidy.rows.assign(area=areas_of_cases(table, options))
    reading = Reading(notes=tidy.notes)
    if stateless := cases["area"].isna().sum():
        reading.unplaced.append(f"rows with no known county or state: {stateless:,}")
    cases = cases.dropna(subset="area")
    if options.state and not options.keep_other_states:
        wanted = cases["area"].map(state_of) == options.state
        if not wanted.all():
            reading.notes.append(f"{(~wanted).sum():,} rows of other states were left out, as asked.")
        cases = cases[wanted]
    last_day = last_report_day(cases)
    checked = check_line_list(own_counties(cases), as_of=last_day) if last_day else None
    if checked is None or checked.cases.empty:
        raise FileError(table.name, "it has no case in the state with both an id and a usable date.")
    used = ", ".join(name for name in cases if name != "area")
    reading.notes += [
        f"Read {used}; no other column is stored. The latest list of a state replaces those before it.",
        *problem_notes(checked.problems),
    ]
    reading.references[LINE_LIST + (options.disease or COVID)] = cases
    reading.span = (checked.cases[DATE_COLUMNS].min().min().date(), checked.as_of)
    return reading


def _read_pairs(table: Table, options: ReadOptions) -> Reading:
    tidy = tidy_pairs(table, options.mapping)
    if options.state is None:
        raise NoState(table.name, "it is a file of pairs, which names no state. Give --state.")
    onsets = tidy.rows.select_dtypes("datetime").stack().dropna()
    return Reading(
        references={PAIRS + (options.disease or COVID): tidy.rows.assign(area=options.state)},
        notes=tidy.notes,
        span=(onsets.min().date(), onsets.max().date()) if len(onsets) else None,
    )


LAYOUT = Layout("Line list", SOURCE, _is_line_list, _read_cases, personal=True)
PAIRS_LAYOUT = Layout("Linked cases", SOURCE, _is_pairs, _read_pairs, personal=True)
