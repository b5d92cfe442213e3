"""CDC's National Syndromic Surveillance Program: percentages of emergency visits, by week and by day."""

from dataclasses import replace

import numpy as np
import pandas as pd

from app.feeds import visits
from app.feeds.layout import Layout, ReadOptions, Source, titled
from app.feeds.place_labels import Label
from app.feeds.places import PlaceColumns, Placed, place_below_nation
from app.feeds.series import long_observations
from app.feeds.tables.numbers import MISSING, Numbers
from app.feeds.tables.table import Header, Table, quoted
from app.geography.areas import RECODES, is_county
from app.observations import COVID, DISEASES, Dataset, Reading
from indicators.arrays import Booleans, Floats

SOURCE = Source("nssp", "CDC National Syndromic Surveillance Program", rank=20)
_WORDS = {COVID: "covid", "influenza": "influenza", "rsv": "rsv"}
_LABEL_COLUMNS = {visits.TREND: "ed_trends_{}", visits.LEVEL: "{}_threshold_classification"}
_UNAVAILABLE = ("data unavailable", "no data")
"""Beside either of these the percentage is written as 0.0."""


def _diseases(header: Header) -> dict[str, str]:
    return {disease: word for disease, word in _WORDS.items() if header.has(f"percent_visits_{word}")}


def _is_weekly(header: Header) -> bool:
    return header.has("week_end", "geography") and bool(
        header.first_of("county", "fips") and _diseases(header)
    )


def _read_weekly(table: Table, options: ReadOptions) -> Reading:
    header = table.header
    columns = PlaceColumns(header.first_of("fips"), header.first_of("county"), "geography")
    placed = _one_row_an_area(place_below_nation(table, columns, options))
    reading, rows = placed.reading(), placed.table
    dates, none_suppressed = rows.dates("week_end"), np.zeros(len(rows), dtype=bool)
    visits.refuse_uneven_weeks(rows, dates)

    for disease, word in _diseases(header).items():
        titles = {measure: title.format(word) for measure, title in _LABEL_COLUMNS.items()}
        labels = {
            measure: _labels(rows, title, measure) for measure, title in titles.items() if header.has(title)
        }
        percent = visits.percents(rows, f"percent_visits_{word}")
        unknown = percent.values == 0
        if labels:
            unknown &= np.any([unavailable for _, unavailable in labels.values()], axis=0)
        elif unknown.any():
            reading.notes.append(
                f"Without the column {titles[visits.TREND]!r} a true 0.0 cannot be told from unavailable data, "
                f"so {unknown.sum():,} zeros count as missing."
            )
        measures = {visits.PERCENT: Numbers(np.where(unknown, np.nan, percent.values), percent.suppressed)}
        measures |= {measure: Numbers(codes, none_suppressed) for measure, (codes, _) in labels.items()}
        for measure, numbers in measures.items():
            dataset = Dataset(SOURCE.key, disease, measure, cadence="week")
            reading.observations[dataset] = long_observations(placed, dates, numbers)

    if not any(dataset.measure == visits.LEVEL for dataset in reading.observations):
        reading.notes.append(
            "It gives no levels, such as low or high, so they are worked out from past seasons."
        )
    if any(map(is_county, placed.areas.unique())):
        reading.notes.append("A county's figures are those of its health service area.")
        if header.has("hsa"):
            reading.references[visits.SERVICE_AREAS] = _service_areas(placed, dates)
    return reading


def _one_row_an_area(placed: Placed) -> Placed:
    """Percentages must never be added up, as counts are where a merged place is listed beside its successor."""
    if placed.table.header.has("fips"):
        retired = placed.table.each("fips", lambda text: Label.from_cells(text, "", "").code in RECODES, bool)
        placed = placed.where(~(retired & placed.areas.isin(placed.areas[~retired].unique())))
    return replace(placed, places=placed.areas.codes.astype(np.int64))


def _labels(table: Table, column: str, measure: str) -> tuple[Floats, Booleans]:
    """Each row's position in `LABELS` (NaN if it has none), and whether it says that there are no data."""
    written = table.text(column)
    texts = written.categories.str.casefold()
    positions = pd.Index(visits.LABELS[measure]).str.casefold().get_indexer(texts)
    unavailable = texts.isin(_UNAVAILABLE)
    table.refuse(
        ((positions < 0) & ~unavailable & ~texts.isin(MISSING))[written.codes],
        lambda row: (
            f"{quoted(written[row])} in column {column!r} is none of {', '.join(visits.LABELS[measure])}."
        ),
    )
    return np.where(positions < 0, np.nan, positions)[written.codes], unavailable[written.codes]


def _service_areas(placed: Placed, dates: np.ndarray) -> pd.DataFrame:
    links = pd.DataFrame({"area": placed.areas, "service_area": placed.table.text("hsa")})
    latest = links.iloc[np.argsort(dates)].drop_duplicates("area", keep="last").astype(str)
    named = latest["area"].map(is_county) & ~latest["service_area"].str.casefold().isin(MISSING)
    return latest[named].sort_values("area", ignore_index=True)


def _read_daily(table: Table, options: ReadOptions) -> Reading:
    placed = place_below_nation(table, PlaceColumns(state="geography"), options)
    reading, written = placed.reading(), placed.table.text("pathogen")
    named = {text: visits.diseases_named(text) for text in written.categories}
    diseases = np.array([found[0] if len(found) == 1 else "" for found in named.values()])[written.codes]
    if others := [quoted(text) for text, found in named.items() if len(found) != 1]:
        reading.notes.append(f"Rows for {', '.join(others)} were left out.")
    for disease in filter(None, np.unique(diseases).tolist()):
        rows = placed.where(diseases == disease)
        reading.observations[Dataset(SOURCE.key, disease, visits.PERCENT)] = long_observations(
            rows, rows.table.dates("date"), visits.percents(rows.table, "percent_visits")
        )
    if not reading.observations:
        raise placed.table.error(0, f"no pathogen is one of {', '.join(DISEASES.values())}.")
    return reading


WEEKLY_LAYOUT = Layout("NSSP visit trajectories", SOURCE, _is_weekly, _read_weekly)
DAILY_LAYOUT = Layout(
    "NSSP daily visit shares", SOURCE, titled("date", "pathogen", "geography", "percent_visits"), _read_daily
)
