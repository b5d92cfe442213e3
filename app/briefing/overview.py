"""Overview: where do we stand, and what changed since the last report?"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import pandas as pd

from app.blocks import Article, Block, Chart, Map, Notice, Prose, Row, Table, Tiles, in_pairs, later, more
from app.blocks.maps import is_divided, is_worth_mapping, state_map
from app.blocks.place import charts_of, leading_area, not_statewide
from app.blocks.topic import Topic, map_indicators, topics
from app.blocks.view import View, days_of_patience
from app.blocks.words import counted, joined, long_date
from app.briefing.cards import season_chart
from app.briefing.freshness import freshness_table, stale_sources
from app.briefing.shortfall import DAYS_NEEDED
from app.briefing.standing import Standing
from app.briefing.summary import changes, criteria_blocks, summary_table
from app.geography.areas import is_county
from app.observations import COUNTY_LEVEL
from app.pipeline.totals import counties_inside

_MAPS_SHOWN = 2
_WEEKS_A_YEAR = 52
_ROWS_IN_ONE_COLUMN = 20


def overview_article(view: View) -> Article:
    area, findings = leading_area(view), state_findings(view)
    opening: list[Chart | Map] = [*opening_curve(view), *first_maps(view, 1)]
    blocks: list[Block] = [
        *not_statewide(view, area),
        *behind_the_calendar(view, view.day),
        *stale_notices(view),
        *([Row(opening)] if opening else []),
        *_standing(view, area, findings[1:]),
    ]
    if findings:
        blocks.append(later("trends", trends_title(view), lambda: _other_charts(view, opening)))
    if any(isinstance(each, Map) for each in opening):
        blocks.append(later("counties", f"By {view.noun(COUNTY_LEVEL)}", lambda: _by_county(view)))
    for position, level in enumerate(view.levels()):
        blocks += more(f"areas{position}", f"By {view.noun(level)}", in_pairs(unmapped_areas(view, level)))
    if summary := summary_table(view, area):
        blocks += more("summary", "Summary", [Row(_halves(*summary))])
    ended = in_pairs(state_charts(view, current=False))
    blocks += more("ended", f"Not current on {long_date(view.day)}", ended) if opening else ended
    if len(view.sources):
        blocks += more("sources", "Sources", [freshness_table(view)])

    if not findings:
        text = (
            f"A figure needs a recent week's report, or {DAYS_NEEDED} days in a row of recent daily ones. "
            "Choose another date, or load more data."
        )
        notice = Notice(
            "No current statewide figures", text, "neutral", "statepulse load FILE && statepulse refresh"
        )
        headline = f"{view.state_name} has no current {view.disease_name} figures on {long_date(view.day)}."
        return Article(headline, blocks=[notice, *blocks])
    headline, *figures = findings[0]
    return Article(headline, " ".join(figures), blocks)


def _other_charts(view: View, opening: Sequence[Chart | Map]) -> Sequence[Block]:
    """If there are none, the opening curve at full width."""
    charts, shown = state_charts(view), [each.title for each in opening]
    return in_pairs([each for each in charts if each.title not in shown] or charts)


def _by_county(view: View) -> list[Block]:
    return [*in_pairs(first_maps(view, _MAPS_SHOWN)[1:]), *county_changes(view)]


def opening_curve(view: View) -> list[Chart]:
    """The curve behind the headline, against past years where it is a weekly signal with any."""
    area = leading_area(view)
    leading = next((topic for topic in _said_once(view) if topic.found(view, area)), None)
    curves = list(charts_of(view, leading, area)[:1]) if leading else []
    if leading and (signal := view.once(leading.signal, area)) and signal.weekly.count() > _WEEKS_A_YEAR:
        curves = [season_chart(Standing.of(view, area), signal)]
    return curves or state_charts(view)[:1]


def county_changes(view: View) -> list[Block]:
    return [block for topic in topics() for block in topic.county_changes(view)]


def _said_once(view: View) -> list[Topic]:
    return [topic for topic in topics() if not topic.is_repeat(view, leading_area(view))]


def unmapped_areas(view: View, level: str) -> list[Block]:
    """Tables of cities, of a publisher's own regions, or of a city's counties, which its state's map would dwarf."""
    if level in view.mappable_levels() and not (
        level == COUNTY_LEVEL and counties_inside(leading_area(view))
    ):
        return []
    return [block for topic in topics() for block in topic.by_area(view, level)]


def state_findings(view: View) -> list[Sequence[str]]:
    """Each topic's sentences about the state, or about the place that leads in its stead."""
    return [sentences for topic in _said_once(view) if (sentences := topic.found(view, leading_area(view)))]


def trends_title(view: View) -> str:
    area = leading_area(view)
    return "Statewide trends" if area == view.state else f"Trends in {view.full_name(area)}"


def state_charts(view: View, *, current: bool = True) -> list[Chart]:
    """Those of the topics that have a finding for the leading area on the day, or else of the others."""
    area = leading_area(view)
    chosen = (topic for topic in _said_once(view) if bool(topic.found(view, area)) == current)
    return [chart for topic in chosen for chart in charts_of(view, topic, area)]


def _standing(view: View, area: str, findings: list[Sequence[str]]) -> list[Block]:
    """The headline figures, the other findings beside what changed, and the criteria."""
    tiles = [tile for topic in _said_once(view) for tile in topic.tiles(view, area)[:1]]
    tiles += [] if is_county(area) else [tile for topic in topics() for tile in topic.county_tiles(view)]
    in_brief = (
        [Prose("The other indicators", [("", sentences[0]) for sentences in findings])] if findings else []
    )
    words = [*in_brief, *changes(view, area)]
    return [
        *([Tiles(tiles)] if tiles else []),
        *in_pairs(words),
        *criteria_blocks(view, area),
    ]


def _halves(table: Table) -> list[Table]:
    """A long table in two, cut between groups."""
    if len(table.rows) <= _ROWS_IN_ONE_COLUMN:
        return [table]
    starts = (table.groups.index(group) for group in table.groups)
    cut = min(starts, key=lambda start: abs(2 * start - len(table.rows)))
    return [
        replace(table, rows=table.rows[:cut], groups=table.groups[:cut]),
        replace(table, title=f"{table.title}, continued", rows=table.rows[cut:], groups=table.groups[cut:]),
    ]


def behind_the_calendar(view: View, last_day: pd.Timestamp) -> list[Notice]:
    """Without a chosen day the page opens on the last with data, where every source may look current."""
    refresh = view.results.refresh
    age = (pd.Timestamp(refresh.known_on or refresh.through or refresh.published_on) - last_day).days
    if view.chosen_day or view.is_simulated or age <= days_of_patience(view.settings, "week"):
        return []
    text = f"They end on {long_date(last_day)}, {counted(age, 'day')} before these results were computed."
    return [Notice("The newest data are old", text)]


def stale_notices(view: View) -> list[Notice]:
    stale = stale_sources(view)
    text = f"There is nothing recent from {joined(stale)}. Older data are left out of the current figures."
    return [Notice("Out of date", text)] if stale else []


def first_maps(view: View, most: int) -> list[Map]:
    if not is_divided(view) or unmapped_areas(view, COUNTY_LEVEL):
        return []
    indicators, area = map_indicators(view, COUNTY_LEVEL), leading_area(view)
    current = (each for each in indicators if is_worth_mapping(view, each, COUNTY_LEVEL, area))
    return [state_map(view, each, COUNTY_LEVEL).map for each in islice(current, most)]
