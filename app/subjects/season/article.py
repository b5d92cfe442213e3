"""The season's scenarios, for the page and for the report."""

import pandas as pd

from app.blocks import Article, Block, Cell, More, Notice, Prose, Table, unfolded
from app.blocks.words import BLANK, number, plural, short_date
from app.observations import COUNTY_LEVEL
from app.subjects.scenarios.article import without_advice
from app.subjects.scenarios.compared import area_name
from app.subjects.season.charts import beds_chart, beds_for_it, fit_chart
from app.subjects.season.names import AGE, REGION, USUAL_POLICY
from app.subjects.season.stored import Ran, Results
from app.subjects.season.words import (
    about,
    cautions,
    credit,
    headline,
    how_it_is_made,
    lede,
    percent,
    span,
    title_of,
)

_OUTCOMES = [
    "Admissions",
    "Admissions averted",
    "Share averted",
    "Peak week, ending",
    "Peak admissions",
    "Peak beds",
]
_RANGES = "October to May, simulated and rounded, with 90% ranges. A figure below zero is an increase"
_BY_PLACE = (
    "Only the state's total is fitted. Places differ by their size, ages and commuting, not by their reports, "
    "and small ones mostly by chance."
)
_BY_AGE = "Only the total is fitted. How it divides between ages is assumed from earlier national seasons."


def season_article(results: Results, ran: Ran) -> Article:
    """About one scenario, beside the others."""
    opening: list[Block] = [*cautions(results), fit_chart(results, ran)]
    method = More("method", "How this is made", [how_it_is_made(results)])
    if results.problem:
        return Article(headline(results, ran), lede(results, ran), [*opening, method])
    counties = plural(results.view.noun(COUNTY_LEVEL))
    places = [_parts(results, ran, level) for level in (REGION, COUNTY_LEVEL)]
    blocks = [
        *opening,
        _scenarios(results),
        More("beds", "Beds against capacity", _beds(results, ran)),
        More("ages", "By age", [_parts(results, ran, AGE)]),
        More("places", f"Regions and {counties}", places),
        method,
    ]
    return Article(headline(results, ran), lede(results, ran), blocks)


def leading(results: Results) -> Ran:
    """The scenario to tell of where none was chosen."""
    others = results.runs[1:] or results.runs
    return next((each for each in others if each.scenario.name == USUAL_POLICY), others[0])


def report_blocks(results: Results) -> list[Block]:
    """Without the tables of places, which the page and the downloads have."""
    article = season_article(results, leading(results))
    kept = [each for each in article.blocks if not (isinstance(each, More) and each.key == "places")]
    printed = without_advice(unfolded(kept))
    return [Prose("", [(article.headline, article.lede)]), *printed]


def _ranged(figures: pd.Series, name: str) -> Cell:
    return Cell(about(figures[name]), detail=span(figures[f"{name}_lower"], figures[f"{name}_upper"]))


def _peak_week(figures: pd.Series) -> Cell:
    ends = dict.fromkeys(short_date(figures[f"peak_week_{end}"]) for end in ("lower", "upper"))
    return Cell(short_date(figures["peak_week"]), detail=" to ".join(ends) if len(ends) > 1 else "")


def _outcomes(figures: pd.Series, *, is_baseline: bool) -> list[str | Cell]:
    ends = f"{span(figures['averted_lower'], figures['averted_upper'])}%"
    share = Cell(
        percent(figures["averted_percent"]), detail=ends if pd.notna(figures["averted_lower"]) else ""
    )
    averted: list[str | Cell] = (
        [BLANK, BLANK] if is_baseline else [_ranged(figures, "averted_admissions"), share]
    )
    peak: list[str | Cell] = [
        _peak_week(figures),
        _ranged(figures, "peak_admissions"),
        _ranged(figures, "peak_beds"),
    ]
    return [_ranged(figures, "admissions"), *averted, *peak]


def _scenarios(results: Results) -> Table:
    rows = [
        [
            Cell(title_of(each.scenario), detail=each.scenario.description),
            *_outcomes(each.statewide, is_baseline=each is results.as_now),
        ]
        for each in results.runs
    ]
    note = credit(results, "What is averted rests on the model's assumptions, and no data can check it.")
    return Table(
        "What each would avert, against no change", ["Scenario", *_OUTCOMES], rows, range(1, 7), _RANGES, note
    )


def _parts(results: Results, ran: Ran, level: str) -> Table:
    summary = ran.summary(level)
    has_capacity = summary["capacity"].notna().any()
    rows = [
        [
            str(part).replace("-", "–").replace("<", "Under ") if level == AGE else area_name(str(part)),
            *_outcomes(figures, is_baseline=ran is results.as_now),
            *([number(figures["capacity"])] if has_capacity else []),
        ]
        for part, figures in summary.iterrows()
    ]
    noun = results.view.noun(level)
    columns = [noun.capitalize(), *_OUTCOMES, *(["Beds for all patients"] if has_capacity else [])]
    title, note = (
        f"{title_of(ran.scenario)}, by {noun}",
        credit(results, _BY_AGE if level == AGE else _BY_PLACE),
    )
    return Table(title, columns, rows, range(1, len(columns)), _RANGES, note)


def _beds(results: Results, ran: Ran) -> list[Block]:
    chart = beds_chart(results, ran)
    if (known := beds_for_it(results)) is None:
        text = "Load CDC's NHSN Hospital Respiratory Data, which has the state's beds, then refresh."
        return [chart, Notice("Hospital capacity is not known", text, "neutral", "statepulse load FILE")]
    figures, beds = results.as_now.statewide, known[0]
    verdict = (
        "stays under"
        if figures["peak_beds_upper"] < beds
        else "passes"
        if figures["peak_beds_lower"] > beds
        else "may pass"
    )
    text = (
        f"With no change, the simulated peak of {span(figures['peak_beds_lower'], figures['peak_beds_upper'])} beds "
        f"{verdict} the capacity of {about(beds)}. A single hospital or region can fill long before the state does."
    )
    return [Notice("Statewide", text, "neutral"), chart]
