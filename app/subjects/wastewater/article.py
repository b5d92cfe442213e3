"""Wastewater: how much virus is there?"""

import pandas as pd

from app.blocks import Article, Block, Heading, Notice, in_pairs
from app.blocks.maps import is_divided, state_map
from app.blocks.view import View
from app.blocks.withheld import withheld_areas
from app.blocks.words import long_date
from app.observations import COUNTY_LEVEL
from app.subjects.wastewater import words
from app.subjects.wastewater.charts import charts, sites_table
from app.subjects.wastewater.maps import COVERAGE_MAP, LEVEL_MAP
from app.subjects.wastewater.results import SERIES, site_rows
from app.subjects.wastewater.sites import LEAST_POPULATION


def wastewater_article(view: View) -> Article:
    if (row := view.latest_row(SERIES, view.state)) is None:
        headline = (
            f"{view.state_name} has no wastewater level for {words.virus(view)} on {long_date(view.day)}."
        )
        return Article(
            headline, blocks=_withheld(view, view.state) or _too_new(view) or [_what_to_load(view)]
        )
    headline, *lede = words.sentences(view, view.state)
    blocks: list[Block] = [
        *(_too_new(view) or _notices(view, view.state)),
        *in_pairs(charts(view, view.state)),
    ]
    counties = view.latest(SERIES, view.areas_at(COUNTY_LEVEL))
    if len(counties) and is_divided(view):
        shown = [LEVEL_MAP, COVERAGE_MAP] if counties["coverage"].notna().any() else [LEVEL_MAP]
        maps = [state_map(view, each, COUNTY_LEVEL).map for each in shown]
        blocks += [Heading(f"By {view.noun(COUNTY_LEVEL)}"), *in_pairs(maps)]
    blocks += sites_table(view, view.state)
    return Article(view.dated_if_stale(SERIES, row["date"], headline), " ".join(lede), blocks)


def area_blocks(view: View, area: str) -> list[Block]:
    blocks = [*_notices(view, area), *in_pairs([*charts(view, area), *sites_table(view, area)])]
    return [Heading(words.NAME, " ".join(words.finding(view, area)[2:])), *blocks] if blocks else []


def _notices(view: View, area: str) -> list[Block]:
    row = view.latest_row(SERIES, area)
    stale = [] if row is None else view.stale_notice(SERIES, row["date"], "The wastewater figures")
    return _withheld(view, area) or [*stale]


def _withheld(view: View, area: str) -> list[Block]:
    if area not in withheld_areas(view, SERIES) or area in view.current(SERIES).index:
        return []
    text = f"The latest figures are from sites that serve under {LEAST_POPULATION:,} people, or an unknown number."
    return [Notice("Withheld for privacy", text, "neutral")]


def _too_new(view: View) -> list[Block]:
    """For a state without a current level, whose sites are being sampled all the same."""
    sites = view.for_any_day(site_rows)
    if sites is None or view.state in view.current(SERIES).index:
        return []
    recent = sites["date"].between(view.day - pd.Timedelta(days=view.patience(SERIES)), view.day)
    if len(view.sources) and not sites.loc[recent, "value"].isna().any():
        return []
    text = "A new site, or one with a new laboratory method, has a level after eight weeks of samples."
    return [Notice("Too few weeks of samples", text, "neutral")]


def _what_to_load(view: View) -> Notice:
    text = "Fetch CDC's samples, or load its published levels or your own samples."
    command = f"statepulse fetch wastewater-{view.disease} && statepulse refresh"
    return Notice("No wastewater data", text, "neutral", command)
