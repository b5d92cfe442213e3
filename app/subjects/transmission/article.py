"""Transmission: is it growing?"""

from dataclasses import replace

from app.blocks import Article, Block, Heading, Notice, Row, Tile, Tiles, more
from app.blocks.maps import areas_to_draw, is_divided, stale_map_notice, state_map
from app.blocks.view import View
from app.blocks.words import capitalised, counted, joined, long_date, number, plural, short_date
from app.observations import COUNTY_LEVEL
from app.subjects.transmission import pairs, results, sections
from app.subjects.transmission.charts import policy_table
from app.subjects.transmission.compute import FAILED, NO_INTERVAL, OUT_OF_DATE
from app.subjects.transmission.interval_used import used_blocks
from app.subjects.transmission.maps import CASE_MAP, GROWTH_MAP
from app.subjects.transmission.periods import Starts
from app.subjects.transmission.robustness import robustness_section
from app.subjects.transmission.summary import finding, tiles
from app.subjects.transmission.tables.names import INSTANT
from app.subjects.transmission.weekly.article import map_blocks, weekly_article
from app.subjects.transmission.weekly.results import BASES, speaking_for

INTERVALS = "intervals"
_LOAD = "statepulse load FILE && statepulse refresh"
_UNUSED = {
    FAILED: "No estimate could be made from it. Check its dates against the notes that loading it gave.",
    OUT_OF_DATE: "The counts are more recent or cover more of the state, so Rt comes from them.",
    NO_INTERVAL: "This disease had no serial interval when these results were computed. Refresh them.",
}
_KINDS = {
    results.LINE_LIST: "the line list",
    "onset": "counts by onset",
    "specimen": "counts by specimen date",
    "episode": "counts by episode date",
    results.FILLING: "counts whose last days are still filling",
    "report": "counts by report date",
}


def transmission_article(view: View, starts: Starts = None) -> Article:
    """Led by daily cases where they are current for the state, and else by visits or admissions."""
    if basis := speaking_for(view, view.state):
        article = weekly_article(view, basis)
        later = [Heading("From daily cases"), *_from_cases(view, starts).blocks] if _has_cases(view) else []
        return replace(article, blocks=[*article.blocks, *later])
    article = _from_cases(view, starts)
    return replace(article, blocks=[*article.blocks, *map_blocks(view)])


def _has_cases(view: View) -> bool:
    return bool((results.sources(view)["first_date"] <= view.day).any())


def _from_cases(view: View, starts: Starts) -> Article:
    state, facts = view.state, results.list_facts(view)
    unused = (
        [Notice("The line list was not used", _UNUSED[facts["unused"]])]
        if facts is not None and "unused" in facts
        else []
    )
    if not _has_cases(view):
        headline = f"There is no estimate of Rt for {view.state_name} on {long_date(view.day)}."
        return Article(headline, blocks=unused or [_without_data(view)])

    headline_tiles = [*tiles(view, state), *_county_tiles(view)]
    blocks: list[Block] = [Tiles(headline_tiles)] if headline_tiles else []
    blocks += unused
    if sections.has_estimates(view, state):
        blocks += [*sections.notices(view, state), sections.interval_notice(view, state)]
        blocks += [*sections.chart_blocks(view, state), *policy_table(view, state)]
    blocks += [block for level in view.mappable_levels() for block in _maps(view, level)]
    blocks += more("assumed", "The serial interval that is used", used_blocks(view))
    if facts is None:
        text = "A line list adds imputed onsets, serial intervals, delays and sensitivity analyses."
        blocks.append(Notice("No line list", text, "neutral", _LOAD))
    elif not unused:
        credit = pairs.list_credit(view)
        blocks += more(
            INTERVALS, "Serial intervals in the line list", pairs.interval_section(view, credit, starts)
        )
        blocks += more("delays", "Delays from onset to test and report", pairs.delay_section(view, credit))
        blocks += more("robustness", "Checks of the estimates", robustness_section(view, facts))
    headline, *rest = finding(view, state) or [
        f"{view.state_name} has no current estimate of Rt on {long_date(view.day)}."
    ]
    return Article(headline, " ".join(rest), blocks)


def _without_data(view: View) -> Notice:
    if len(results.sources(view)):
        first = long_date(results.sources(view)["first_date"].min())
        return Notice("No data yet on this date", f"The data behind Rt begin on {first}.", "neutral")
    if any(view.has(basis.series) for basis in BASES):
        return Notice(
            "No current figures", "Visits and admissions give no Rt for the state on this date.", "neutral"
        )
    text = "Load three weeks or more of CDC's emergency visits, admissions or daily cases, or a line list."
    return Notice("No data for Rt", text, "neutral", _LOAD)


def _county_tiles(view: View) -> list[Tile]:
    counties, noun = view.areas_at(COUNTY_LEVEL), view.noun(COUNTY_LEVEL)
    rows = results.current(view)[results.current(view).index.isin(counties)].dropna(subset="category")
    if rows.empty or not is_divided(view):
        return []
    total = len(areas_to_draw(view, COUNTY_LEVEL, rows.index))
    of_all = (
        f"Of {number(len(rows))} with an estimate for the week to {short_date(rows['date'].max())}; "
        f"{view.state_name} has {counted(total, noun)}"
    )
    return [
        Tile(f"{capitalised(plural(noun))} {what} or likely {what}", number(holds.sum()), of_all)
        for what, holds in (("growing", results.is_growing(rows)), ("declining", results.is_declining(rows)))
    ]


def _maps(view: View, level: str) -> list[Block]:
    areas, noun = view.areas_at(level), view.noun(level)
    if view.latest(results.SERIES[INSTANT], areas).empty or not is_divided(view, level):
        return []
    growth, value = (state_map(view, indicator, level) for indicator in (GROWTH_MAP, CASE_MAP))
    with_data = " with data" * (len(growth.rows) < len(growth.classed))
    detail = GROWTH_MAP.headline(growth.rows, f"of {counted(len(growth.rows), noun)}{with_data}")
    kinds = results.sources(view)["kind"].reindex(areas).value_counts()
    if len(kinds) > 1 or kinds.index[0] != results.sources(view)["kind"].get(view.state):
        detail += (
            f" Rt comes from {joined([f'{_KINDS[str(kind)]} in {count}' for kind, count in kinds.items()])}."
        )
    source = results.sources(view).reindex(growth.rows.index)
    if ((source["kind"] != "report") & (source["last_date"] > view.day)).any():
        detail += f" The estimates include cases that were reported after {long_date(view.day)}."
    return [
        Heading(f"By {noun}", detail),
        *stale_map_notice(view, GROWTH_MAP, growth.map),
        Row([growth.map, value.map]),
    ]
