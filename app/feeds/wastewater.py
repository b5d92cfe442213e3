"""Reading wastewater samples, CDC's or a department's own, by a mapping of their columns.

Each series, which is one site's samples by one method, is stored as an area: its state's code, `~` and its name.
"""

import re
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd

from app.feeds.fields import DAY_FIELDS
from app.feeds.layout import ReadOptions, Source
from app.feeds.mapping import CONCENTRATIONS, ColumnMapping
from app.feeds.own.rows import few, recoded, unwanted_rows
from app.feeds.places import row_ranges
from app.feeds.series import observation_frame, refuse_vast_span
from app.feeds.sewersheds import labels, place_sites
from app.feeds.tables.numbers import Numbers
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Table, column_key
from app.observations import DISEASES, Dataset, Reading
from indicators.arrays import Booleans, Floats
from indicators.wastewater import one_a_day, with_limits

WASTEWATER = "wastewater"
"""The measure of samples. A non-detect is minus its limit, as `indicators.wastewater` takes it."""
PUBLISHED = (f"{WASTEWATER}_activity", f"{WASTEWATER}_level", f"{WASTEWATER}_limited_coverage")
"""CDC's own figures for a state: the value, a position in `LEVELS`, and 1 or 0."""
CUTOFFS = f"{WASTEWATER}_cutoffs"
"""The kind of reference table with `area`, `year`, `disease` and four cut-offs."""
MOST_SERIES, MOST_LIMITS = 10_000, 6
"""A site with more detection limits than that has one for each sample, and they tell no method."""

_TARGETS = {
    "covid19": r"(sarscov2|covid(19)?)(n[12]?)?",
    "influenza": r"(influenza|flu)(a|av|avirus)?",
    "rsv": r"rsv|respiratorysyncytialvirus",
}
_IN_A_NAME = {
    "covid19": r"j9g8.acpt|covid|sars|sc2",
    "influenza": r"ymmh.divb|influenza|(?<![a-z])flu(?![b-z])",
    "rsv": r"45cq.cw4i|rsv",
}
_UNDETECTED = (
    r"n\.?d\.?|no[nt][- ]?detect(ed)?|undetected|negative"
    r"|b[dq]l|blo[dq]|(below|<=?|≤) ?(lo[dq]|m?dl|detection.*)"
)
_UNDER = r"(?:<=?|≤) ?(\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?(?:e\+?\d\d?)?)"
_LARGEST_LOG = 12


def sites_kind(source: str, disease: str) -> str:
    """The kind of reference table that describes each series."""
    return f"{WASTEWATER}_sites:{source}:{disease}"


def virus_named(text: str) -> str | None:
    return next((key for key, name in _TARGETS.items() if re.fullmatch(name, column_key(text))), None)


def virus_of_file(table: Table, options: ReadOptions) -> tuple[str, str]:
    """For a file whose rows name none: the disease, and a note on how it was chosen."""
    name = PureWindowsPath(table.name).name.casefold()
    named = [key for key, pattern in _IN_A_NAME.items() if re.search(pattern, name)]
    if len(named) == 1 and options.disease not in (None, named[0]):
        cause = f"its name says {DISEASES[named[0]]} and --disease says {options.disease}."
        raise FileError(table.name, f"{cause} Rename it or load it apart.")
    if options.disease:
        return options.disease, f"Read as {DISEASES[options.disease]}, as asked."
    if len(named) != 1:
        cause = "it does not say which virus it is of. Put covid, flu or rsv in its name, or give --disease."
        raise FileError(table.name, cause)
    return named[0], f"Read as {DISEASES[named[0]]}, from the file's name."


def read_samples(table: Table, mapping: ColumnMapping, options: ReadOptions, source: Source) -> Reading:
    dated = next(filter(None, map(mapping.title, DAY_FIELDS)), None)
    if not dated or not mapping.title("site"):
        raise FileError(table.name, "a mapping of wastewater samples needs site and date under [columns].")
    reading = Reading()
    if mapping.rows:
        table = table.where(unwanted_rows(table, mapping) == "")
    table, rows = place_sites(table, mapping, options, reading)
    rows["date"] = table.dates(dated)
    rows["limit"] = _amounts(table, mapping.title("detection_limit"))
    for disease, title, wanted in _viruses(table, mapping, options, reading):
        samples = _results(table.where(wanted), title, mapping, rows[wanted], reading)
        _add_series(table.name, samples, Dataset(source.key, disease, WASTEWATER, "specimen"), reading)
    if not any(frame["value"].notna().any() for frame in reading.observations.values()):
        raise FileError(table.name, "no sample has a result.")
    return reading


def _viruses(
    table: Table, mapping: ColumnMapping, options: ReadOptions, reading: Reading
) -> list[tuple[str, str, Booleans]]:
    """Each disease, with the column and the rows of its results."""
    every, title = np.ones(len(table), dtype=bool), mapping.title("concentration")
    if not title:
        titles = {disease: mapping.title(field) for field, disease in CONCENTRATIONS.items()}
        return [(disease, title, every) for disease, title in titles.items() if disease and title]
    if not mapping.title("disease") and "disease" not in mapping.constants:
        disease, note = virus_of_file(table, options)
        reading.notes.append(note)
        return [(disease, title, every)]
    targets = labels(table, mapping, "disease")
    codes = mapping.values.get("disease", {})
    meant = np.array([virus_named(recoded(text, codes)) or "" for text in targets.categories])
    others = few(targets.categories[meant == ""].tolist())
    if (meant == "").all():
        cause = f"its target {others} is not SARS-CoV-2, influenza A or RSV. If it is, map it under [values.disease]."
        raise FileError(table.name, cause)
    if (unread := (meant == "")[targets.codes]).any():
        reading.unplaced.append(f"{row_ranges(table.row_numbers[unread])}: another target, {others}")
    return [(each, title, (meant == each)[targets.codes]) for each in DISEASES if each in meant]


def _amounts(table: Table, title: str | None) -> Floats:
    if not title:
        return np.full(len(table), np.nan)
    written = table.text(title)
    # CDC's files have half a million distinct numbers, which are slow to read one by one.
    if table.sheet.separator != ";" and written.categories.str.fullmatch(r"([0-9]{1,12}(\.[0-9]+)?)?").all():
        return pd.to_numeric(written.categories, errors="coerce").to_numpy(float)[written.codes]
    return table.numbers(title, whole=False).values


def _results(
    table: Table, title: str, mapping: ColumnMapping, rows: pd.DataFrame, reading: Reading
) -> pd.DataFrame:
    """The rows with their `result`, and `units` that are never logs."""
    written = table.text(title)
    texts = written.categories.str.lower()
    in_words = np.asarray(texts.str.fullmatch(f"{_UNDETECTED}|{_UNDER}"))
    stated = np.full(len(texts), np.nan)
    stated[in_words] = (
        texts[in_words].str.extract(f"^{_UNDER}$", expand=False).str.replace(",", "").astype(float)
    )
    undetected, amounts = in_words[written.codes], np.full(len(table), np.nan)
    if not undetected.all():
        amounts[~undetected] = _amounts(table.where(~undetected), title)
    limits = np.where(np.isnan(stated[written.codes]), rows["limit"], stated[written.codes])
    answers = labels(table, mapping, "detected")
    undetected |= answers.categories.str.lower().str.fullmatch(f"no?|f(alse)?|0|{_UNDETECTED}")[answers.codes]

    units = labels(table, mapping, "units")
    is_log = units.categories.str.lower().str.startswith("log")[units.codes]
    if (wrong := (amounts < 0) | (limits < 0) | (is_log & (amounts > _LARGEST_LOG))).any():
        cause = "the concentration or its limit is below zero, or too large for a log"
        reading.unplaced.append(f"{row_ranges(table.row_numbers[wrong])}: {cause}")

    def linear(values: Floats) -> Floats:
        return np.power(10, values, out=values.copy(), where=is_log & (values > 0) & (values <= _LARGEST_LOG))

    results = np.where(wrong, np.nan, with_limits(linear(amounts), linear(limits), undetected))
    plain = units.categories.str.lower().str.replace(r"^log ?(10)? ?", "", regex=True)
    return rows.assign(result=results, units=plain[units.codes]).sort_values("date", kind="stable")


def _add_series(name: str, rows: pd.DataFrame, dataset: Dataset, reading: Reading) -> None:
    # Without a stated method, a change of detection limit is the only sign of a new one.
    site = ["state", "site_key"]
    unstated = rows.loc[rows["method"] == "", [*site, "limit"]]
    unstated["limit"] = unstated.groupby(site)["limit"].ffill()
    limits = unstated.groupby(site)["limit"]
    telling = limits.bfill().where(limits.transform("nunique") <= MOST_LIMITS)
    rows = rows.assign(telling=telling.reindex(rows.index).fillna(0))

    grouped = rows.groupby([*site, "laboratory", "method", "units", "telling"], sort=False)
    if grouped.ngroups > MOST_SERIES:
        cause = f"it has more than {MOST_SERIES:,} pairs of site and method, the most that can be loaded."
        raise FileError(name, cause)
    dates, numbers = rows["date"].to_numpy().astype("datetime64[D]"), grouped.ngroup().to_numpy()
    refuse_vast_span(name, dates, grouped.ngroups)
    series = grouped[["site", "counties", "population", "is_upstream", "limit"]].last().reset_index()
    methods = [
        ", ".join(
            filter(None, (laboratory, method and f"method {method}", units, limit and f"limit {limit:g}"))
        )
        for laboratory, method, units, limit in series[
            ["laboratory", "method", "units", "telling"]
        ].to_numpy()
    ]
    codes = series["state"] + "~" + series["site_key"] + "~" + pd.Series(methods, dtype=str)

    _, firsts, cells = np.unique((numbers << 32) + dates.astype(int), return_index=True, return_inverse=True)
    results = one_a_day(rows["result"].to_numpy(), cells)
    reading.observations[dataset] = observation_frame(
        pd.Categorical(codes)[numbers[firsts]], dates[firsts], Numbers(results, np.zeros(len(results), bool))
    )
    described = series[["site", "counties", "population", "is_upstream", "limit"]]
    reading.references[sites_kind(dataset.source, dataset.disease)] = described.assign(
        area=codes, method=methods, is_stated=series["method"] != ""
    )

    sites = len(series.drop_duplicates(site))
    remarks = [
        f"{DISEASES[dataset.disease]}: sites {sites:,}, samples {len(rows):,}, "
        f"of which not detected {(rows['result'] <= 0).sum():,}.",
        f"Results that repeat a site, method and day were averaged: {len(rows) - len(results):,}."
        * (len(results) < len(rows)),
        "No laboratory method is given, so each detection limit at a site is taken for one."
        * bool(series["telling"].any()),
        "Neither methods nor steady detection limits are given, so a change of method would look like one of level."
        * bool(((series["method"] == "") & (series["telling"] == 0)).any()),
    ]
    reading.note(*remarks)
