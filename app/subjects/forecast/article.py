"""Forecast: what comes next, and has it been right?"""

import numpy as np
import pandas as pd

from app.blocks import Article, Block, Cell, Heading, Notice, Prose, Row, Table
from app.blocks.lookup import records
from app.blocks.view import View
from app.blocks.words import BLANK, capitalised, counted, long_date, number, short_date
from app.subjects.forecast import words
from app.subjects.forecast.charts import fan_chart, record_chart
from app.subjects.forecast.results import (
    LEAST_SCORED,
    chance_of_rise,
    current,
    earlier,
    newest,
    published,
    score,
)
from app.subjects.forecast.rows import ADMISSIONS
from indicators.forecast import LEAST_WEEKS


def leading_place(view: View) -> str:
    """The state, or else the most populous place that has a forecast."""
    rows = published(view)
    if rows is None or view.state in rows["area"].array:
        return view.state
    return str(view.areas["population"].reindex(rows["area"].unique()).fillna(0).idxmax())


def forecast_article(view: View) -> Article:
    area = leading_place(view)
    found = current(view, area) or newest(view, area)
    if not found:
        return _none(view)
    headline, *lede = words.sentences(view, area, next(iter(found.values())))
    blocks = area_section(view, area, found)
    if area == view.state:
        blocks += _record(view, found)
        lede += [words.beds_sentence(view, found[ADMISSIONS])] if ADMISSIONS in found else []
    return Article(headline, " ".join(lede), [*blocks, Prose("How this is made", words.METHOD)])


def area_section(view: View, area: str, found: dict[str, pd.DataFrame]) -> list[Block]:
    cautions = list(filter(None, (words.caution(view, rows) for rows in found.values())))
    return [*cautions[:1], Row([fan_chart(view, area, rows) for rows in list(found.values())[:2]])]


def areas_table(view: View) -> list[Block]:
    """The areas below the state, likeliest to rise first."""
    rows = published(view)
    if rows is None:
        return []
    week = np.maximum(rows["last_week"] + pd.Timedelta(weeks=2), rows["reference_date"])
    rows = rows[(rows["area"] != view.state) & (rows["date"] == week)]
    listed = sorted(((chance_of_rise(row), row) for _, row in records(rows)), key=lambda pair: -pair[0])
    cells: list[list[str | Cell]] = [
        [
            Cell(view.full_name(row["area"]), area=row["area"]),
            capitalised(words.NAMES[row["target"]]),
            short_date(row["date"]),
            words.figure(row["target"], row["median"]),
            words.range_of(row["target"], row),
            words.chance_text(chance),
        ]
        for chance, row in listed
    ]
    columns = ["Area", "Figure", "Week to", "Middle", "95% range", "Chance of a rise"]
    note = "" if rows["is_own"].all() else "A county's visits from CDC are those of its health service area"
    return [Table("In two weeks, by area", columns, cells, (3, 4, 5), note)] if cells else []


def _record(view: View, found: dict[str, pd.DataFrame]) -> list[Block]:
    rows: list[list[str | Cell]] = []
    for target, like in found.items():
        kept = earlier(view, like)
        for kind, label in words.KINDS.items():
            if len(kept) and (scored := score(kept[kept["kind"] == kind])):
                figures = [
                    f"{scored.within_50:.0%}",
                    f"{scored.within_95:.0%}",
                    number(scored.against_repeating, 2),
                ]
                shown = figures if scored.weeks >= LEAST_SCORED else ["Too few to tell", BLANK, BLANK]
                rows.append([capitalised(words.NAMES[target]), label, number(scored.forecasts), *shown])
    if not rows:
        text = "Each scheduled run keeps its forecast, and past weeks can be replayed."
        command = (
            f"statepulse forecast --disease {view.disease} --replay 16 --out replay.csv && statepulse refresh"
        )
        return [
            Heading("Has it been right?", "No kept forecast can be checked yet."),
            Notice("No score yet", text, "neutral", command),
        ]
    columns = [
        "Figure",
        "Kind",
        "Forecasts",
        "Inside the 50% range",
        "Inside the 95% range",
        "Miss, against repeating",
    ]
    note = (
        "The last column is below 1 where the forecast missed by less than repeating the last week would have"
    )
    charts = list(filter(None, (record_chart(view, like) for like in found.values())))[:2]
    return [
        Heading("Has it been right?"),
        *([Row(charts)] if charts else []),
        Table(f"The score in {view.state_name}, to {long_date(view.day)}", columns, rows, (2, 3, 4, 5), note),
    ]


def _none(view: View) -> Article:
    headline = f"There is no {view.disease_name} forecast for {view.state_name} on {long_date(view.day)}."
    if view.chosen_day and published(view.on(pd.Timestamp.max.floor("D"))) is not None:
        saturday = view.day + pd.offsets.Week(weekday=5)
        command = f"statepulse forecast --disease {view.disease} --reference-date {saturday:%Y-%m-%d}"
        return Article(headline, blocks=[Notice("None was kept", "One can be replayed.", "neutral", command)])
    text = (
        f"It needs {counted(LEAST_WEEKS, 'week')} of admissions or of emergency visits, up to a recent week."
    )
    command = "statepulse fetch nhsn && statepulse fetch nssp && statepulse refresh"
    return Article(headline, blocks=[Notice("Too little history", text, "neutral", command)])
