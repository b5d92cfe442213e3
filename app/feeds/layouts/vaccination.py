"""The share of a state's residents who are vaccinated by each date, for this season's scenarios."""

import re

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT, Layout, ReadOptions, titled
from app.feeds.places import PlaceColumns, Placed, place_below_nation
from app.feeds.population_facts import amounts
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Table, quoted
from app.feeds.visits import disease_of_file, diseases_named
from app.observations import Reading
from indicators.arrays import Floats

VACCINATION = "vaccination:"
"""Followed by a disease: the kind of reference table with `area`, `date`, `youngest`, `oldest`, `share` and `source`.

`youngest` and `oldest` are whole years, both included. Where `share` is of only some people of those ages, such as
those at high risk, `people` is their number.
"""
OLDEST = 99
_FIRST_MONTH = 7
_AGES = re.compile(
    r"(?:ages? )?(?:(?P<all>all(?: ages)?|overall|total)|(?:under |< ?)(?P<under>\d+)"
    r"|(?:6 ?mo(?:nth)?s?|(?P<first>\d+))(?: years?)? ?(?:(?:-|–|to) ?(?P<last>\d+)|\+|and (?:over|older)))"
    r"(?: ?y(?:ea)?rs?)?(?P<some> \(high risk\))?"
)
_AGE_COLUMNS = ["youngest", "oldest", "is_partial"]
_PART_OF_A_STATE = re.compile(r"[^-]+-.+")
_USUAL_FLU = "flu.coverage.rd2526.sc_A"
_USUAL_INFANTS = "c"


def season_of(dates: pd.Series) -> pd.Series:
    """The year in which it begins."""
    return dates.dt.year - (dates.dt.month < _FIRST_MONTH)


def season_name(year: int) -> str:
    return f"{year}-{(year + 1) % 100:02}"


def _ages(placed: Placed, column: str) -> pd.DataFrame:
    ages = placed.table.each(column, _age_range)
    texts = placed.table.text(column)
    placed.table.refuse(
        pd.isna(ages), lambda row: f"{quoted(texts[row])} is not a range of ages such as 18-49 or 65+."
    )
    return pd.DataFrame(list(ages), columns=_AGE_COLUMNS)


def _age_range(text: str) -> tuple[int, int, bool] | None:
    if not (found := _AGES.fullmatch(text.casefold())):
        return None
    youngest = int(found["first"] or 0)
    oldest = min(int(found["under"]) - 1 if found["under"] else int(found["last"] or OLDEST), OLDEST)
    return (youngest, oldest, bool(found["some"])) if youngest <= oldest else None


def _aged(placed: Placed, youngest: int, oldest: int = OLDEST) -> pd.DataFrame:
    return pd.DataFrame([(youngest, oldest, False)] * len(placed.table), columns=_AGE_COLUMNS)


def _in_states(table: Table, column: str, options: ReadOptions) -> Placed:
    return place_below_nation(table, PlaceColumns(state=column), options)


def _only(table: Table, column: str, *texts: str) -> Table:
    if not (wanted := table.holds(column, *texts)).any():
        raise FileError(table.name, f"no row has {quoted(texts[0])} in column {quoted(column)}.")
    return table.where(wanted)


def _shares(placed: Placed, column: str, whole: int = 100) -> Floats:
    values = amounts(placed.table, [column], whole=False)[:, 0]
    placed.table.refuse(values > whole, lambda _: f"{quoted(column)} cannot be over {whole}.")
    return values / whole


def _rows(placed: Placed, day: str, ages: pd.DataFrame, **columns: object) -> pd.DataFrame:
    """`columns` has `disease` and `share`, and may have `people` and a `part` to be added to others."""
    rows = ages.assign(area=np.asarray(placed.areas), date=placed.table.dates(day), **columns)
    placed.table.refuse(
        rows.drop(columns=["share", "people"], errors="ignore").duplicated().to_numpy(),
        lambda _: "its state, ages and date are given twice.",
    )
    return rows


def _reading(placed: Placed, rows: pd.DataFrame, source: str, *notes: str) -> Reading:
    reading = placed.reading()
    rows = rows.assign(people=rows.get("people", np.nan), source=source)
    unsized = rows["is_partial"] & rows["people"].isna()
    if unsized.any():
        reading.notes.append("Rows for people at high risk were left out, as their number is not given.")
    rows = rows.assign(people=rows["people"].where(rows["is_partial"]))[~unsized].dropna(subset="share")
    if rows.empty:
        raise FileError(placed.table.name, "it gives no coverage that can be used.")
    for disease, own in rows.groupby("disease"):
        kept = own[["area", "date", "youngest", "oldest", "share", "people", "source"]]
        reading.references[f"{VACCINATION}{disease}"] = kept.reset_index(drop=True)
    first, last = map(season_name, season_of(rows["date"]).agg(["min", "max"]))
    seasons = f"the season {first}" if first == last else f"the seasons {first} to {last}"
    reading.notes += [*notes, f"Scenarios will use it for {seasons}, and for no other."]
    return reading


def _read_flu_hub(table: Table, options: ReadOptions) -> Reading:
    placed = _in_states(table, "Geography", options)
    share = _shares(placed, _USUAL_FLU)
    rows = _rows(placed, "Week_Ending_Sat", _ages(placed, "Age"), disease="influenza", share=share)
    source = "the Flu Scenario Modeling Hub's assumption of usual coverage"
    return _reading(
        placed, rows, source, "Scenario A, usual coverage, was read. It is assumed, not measured."
    )


def _read_rsv_infants(table: Table, options: ReadOptions) -> Reading:
    """Antibodies and the maternal vaccine go to different babies, so their doses add up."""
    placed = _in_states(_only(table, "Scenario", _USUAL_INFANTS), "Geography", options)
    doses, births = amounts(placed.table, ["Weekly_doses", "Births_per_year"], required=True, whole=False).T
    placed.table.refuse(births == 0, lambda _: "there are no births.")
    kinds = np.asarray(placed.table.text("Dose_type"))
    rows = _rows(placed, "date", _aged(placed, 0, 0), disease="rsv", share=doses / births, part=kinds)
    weekly = rows.groupby(list(rows.columns.drop(["share", "part"])), as_index=False)["share"].sum()
    weekly["share"] = weekly.groupby(["area", season_of(weekly["date"])])["share"].cumsum().clip(upper=1)
    source = "the RSV Scenario Modeling Hub's assumption of moderate coverage"
    note = "Scenario C, moderate coverage, was read. It is assumed, not measured."
    return _reading(placed, weekly, source, note)


def _read_rsv_seniors(table: Table, options: ReadOptions) -> Reading:
    placed = _in_states(table, "Geography", options)
    share, people = _shares(placed, "cum_cov_percent"), amounts(placed.table, ["pop"], whole=False)[:, 0]
    rows = _rows(placed, "date", _ages(placed, "age_group"), disease="rsv", share=share, people=people)
    source = "the RSV Scenario Modeling Hub's figures for the state's HHS region"
    return _reading(placed, rows, source, "Each state has its HHS region's figures, reported or projected.")


def _read_monthly(table: Table, options: ReadOptions) -> Reading:
    disease, note = disease_of_file(table, options, "influenza")
    placed = _in_states(table, "geography", options)
    rows = _rows(placed, "time_end", _aged(placed, 0), disease=disease, share=_shares(placed, "estimate", 1))
    return _reading(placed, rows, "CDC's monthly survey estimates", note)


def _read_adult_survey(table: Table, options: ReadOptions) -> Reading:
    disease, note = disease_of_file(table, options, "covid19")
    overall = _only(_only(table, "indicator_category", "boosted"), "group_name", "overall")
    is_part = overall.each("geography", _PART_OF_A_STATE.fullmatch, bool)
    if is_part.all():
        raise FileError(table.name, "it has rows for parts of states only.")
    placed = _in_states(overall.where(~is_part), "geography", options)
    rows = _rows(placed, "date", _aged(placed, 18), disease=disease, share=_shares(placed, "estimate"))
    left_out = "Only the rows for all adults of a whole state were read."
    return _reading(placed, rows, "CDC's National Immunization Survey", note, left_out)


def _diseases(placed: Placed, column: str) -> list[str]:
    texts = placed.table.text(column)
    named = {text: diseases_named(text) for text in texts.categories}
    placed.table.refuse(
        np.array([len(named[text]) != 1 for text in texts]),
        lambda row: f"{quoted(texts[row])} is not one of COVID-19, influenza and RSV.",
    )
    return [named[text][0] for text in texts]


def _read_respvaxview(table: Table, options: ReadOptions) -> Reading:
    vaccinated = _only(_only(table, "indicator_label", "up-to-date"), "indicator_category_label", "yes")
    whole = _only(vaccinated, "geographic_level", "state", "national", "region")
    placed = _in_states(_only(whole, "demographic_level", "overall", "age"), "geographic_name", options)
    share = np.where(
        placed.table.holds("suppression_flag", "1"), np.nan, _shares(placed, "nd_weekly_estimate")
    )
    ages = _ages(placed, "demographic_name")
    rows = _rows(placed, "week_ending", ages, disease=_diseases(placed, "vaccine"), share=share)
    return _reading(placed, rows, "CDC's RespVaxView")


def _read_plain(table: Table, options: ReadOptions) -> Reading:
    if place := table.header.first_of("county", "county name", "region", "district"):
        raise FileError(table.name, f"coverage is read for whole states only, and it has a column {place!r}.")
    placed = _in_states(table, "state", options)
    disease, *notes = (
        [_diseases(placed, "disease")] if table.header.has("disease") else disease_of_file(table, options)
    )
    share = _shares(placed, "vaccinated_percent")
    if 0 < np.nanmax(share, initial=0) <= 0.01:
        raise FileError(table.name, "no figure is over 1. Give percentages, such as 45, and not shares.")
    column = table.header.first_of("age", "ages", "age group")
    ages = _ages(placed, column) if column else _aged(placed, 0)
    rows = _rows(placed, "date", ages, disease=disease, share=share)
    return _reading(placed, rows, DEPARTMENT.title, *map(str, notes))


FLU_HUB_LAYOUT = Layout(
    "Flu Scenario Modeling Hub's vaccine coverage",
    DEPARTMENT,
    titled("Geography", "Age", "Week_Ending_Sat", _USUAL_FLU),
    _read_flu_hub,
)
RSV_INFANTS_LAYOUT = Layout(
    "RSV Scenario Modeling Hub's coverage of infants",
    DEPARTMENT,
    titled("Geography", "Births_per_year", "Scenario", "Dose_type", "Weekly_doses", "date"),
    _read_rsv_infants,
)
RSV_SENIORS_LAYOUT = Layout(
    "RSV Scenario Modeling Hub's coverage of older adults",
    DEPARTMENT,
    titled("Geography", "age_group", "date", "cum_cov_percent", "pop"),
    _read_rsv_seniors,
)
MONTHLY_LAYOUT = Layout(
    "CDC's monthly vaccine coverage",
    DEPARTMENT,
    titled("estimate", "time_end", "geography", "season", "N_vax"),
    _read_monthly,
)
ADULT_SURVEY_LAYOUT = Layout(
    "National Immunization Survey's weekly coverage",
    DEPARTMENT,
    titled("date", "indicator_category", "geography", "group_name", "estimate"),
    _read_adult_survey,
)
RESPVAXVIEW_LAYOUT = Layout(
    "CDC RespVaxView",
    DEPARTMENT,
    titled("vaccine", "geographic_name", "demographic_name", "week_ending", "nd_weekly_estimate"),
    _read_respvaxview,
)
PLAIN_LAYOUT = Layout(
    "Vaccine coverage", DEPARTMENT, titled("state", "date", "vaccinated_percent"), _read_plain, generic=True
)
