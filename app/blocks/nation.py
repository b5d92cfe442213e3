"""What every comparison of the states shares: the rank in words, and the national map."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from app.blocks import Article, Block, Cell, Credit, Map, Table, in_pairs
from app.blocks.maps import MapIndicator, classed_areas, map_of
from app.blocks.palette import Shade
from app.blocks.view import Series, View
from app.blocks.words import counted, joined, long_date, number, ordinal
from app.feeds.recognise import sources
from app.geography.areas import states
from app.observations import STATE_LEVEL
from app.pipeline.suppression.results import withheld_from

ONE_STATE = "Load or fetch national data without --state, then refresh every state."


@dataclass(frozen=True)
class Comparison:
    article: Article
    states: int
    """How many have a figure."""
    is_current: bool

    @property
    def is_useful(self) -> bool:
        return self.is_current and self.states > 1


@dataclass(frozen=True)
class AcrossStates:
    order: int
    measures: Sequence[str]
    """Of its `statewide_rows`."""
    compare: Callable[[View, Mapping[str, pd.DataFrame]], Comparison | None]
    """Given the tables of those that are loaded, of which there is at least one, and for `withheld_states`."""


def ranks(values: pd.Series) -> pd.Series:
    return values.rank(ascending=False, method="min")


def withheld_states(
    view: View, series: Series, tables: Mapping[str, pd.DataFrame], shown: pd.DataFrame
) -> set[str]:
    """Those that are not among the rows `shown` only because of a small count."""
    if (rows := tables.get(withheld_from(series.measure))) is None:
        return set()
    day = shown["date"].max()
    first = day if series.cadence == "week" else day - pd.Timedelta(days=view.patience(series))
    return set(rows.loc[rows["date"].between(first, day), "area"]) - set(shown.index)


def rank_sentence(
    view: View, values: pd.Series, subject: str, figure: str, withheld: Collection[str] = ()
) -> str:
    """`subject` is such as "cases", and `figure` such as "two-week rate of new cases"."""
    if view.state in withheld:
        return f"{view.state_name}'s figure for {subject} is withheld, since it could reveal a small count."
    if view.state not in values.index:
        return f"{view.state_name} has no current figure for {subject} to compare."
    if len(values) == 1:
        return f"Only {view.state_name} has figures for {subject}, so there is nothing to compare it with."
    own, rank = values[view.state], int(ranks(values)[view.state])
    place = "lowest" if own == values.min() else "highest" if rank == 1 else f"{ordinal(rank)} highest"
    verb = "shares" if (values == own).sum() > 1 else "has"
    return f"{view.state_name} {verb} the {place} {figure} among {_jurisdictions(values.index)}."


def _jurisdictions(codes: pd.Index) -> str:
    territories = sum(states()[code].is_territory for code in codes)
    parts = [counted(len(set(codes) - {"11"}) - territories, "state"), "DC" * ("11" in codes)]
    return joined([*filter(None, parts), *([counted(territories, "territory")] if territories else [])])


def credit_of(*tables: pd.DataFrame) -> Credit:
    sources = sorted({source for rows in tables for source in rows["source"]})
    return Credit(joined(sources), max(rows["date"].max() for rows in tables))


def national_map(indicator: MapIndicator, rows: pd.DataFrame, withheld: Collection[str] = ()) -> Map:
    names = {code: state.name for code, state in states().items() if not state.is_territory}
    credit = replace(credit_of(rows), note="Alaska is not to scale.")
    return map_of(indicator, classed_areas(indicator, rows, names, withheld), None, STATE_LEVEL, credit)


def common_week(view: View, series: Series, table: pd.DataFrame) -> pd.DataFrame:
    """By state. The newest week, unless it has under half the states of another recent one."""
    known = table[(table["date"] <= view.day) & table[series.figure].notna()]
    reports = known["date"].value_counts()
    recent = reports[reports.index >= reports.index.max() - pd.Timedelta(days=view.patience(series))]
    rows = known[known["date"] == recent.index[2 * recent >= recent.max()].max()]
    return rows.assign(source=[sources()[key].title for key in rows["source"]]).set_index("area")


def median_sentence(values: pd.Series, text: str, rows: pd.DataFrame) -> str:
    return f"The median was {text} in the week to {long_date(rows['date'].max())}." if len(values) else ""


def rising_sentence(subject: str, rising: int, judged: int) -> str:
    return f"{subject} increasing in {rising or 'none'} of the {judged} with a trend."


def swatch(shade: Shade) -> Cell:
    return Cell(shade.label, colour=shade.colour)


def weekly_comparison(
    view: View,
    rows: pd.DataFrame,
    ranked: pd.Series,
    names: tuple[str, str],
    lede: Sequence[str],
    maps: Sequence[MapIndicator],
    columns: dict[str, list[str | Cell]],
    withheld: Collection[str] = (),
) -> Comparison:
    """`names` are as for `rank_sentence`. `columns` are two of numbers, then classes."""
    (subject, figure), series, week = names, maps[0].series, rows["date"].max()
    rank = ranks(ranked).reindex(rows.index)
    cells = dict(zip(rows.index, zip(*columns.values(), strict=True), strict=True))
    table = Table(
        f"States and territories, by {subject}",
        ["State or territory", "Rank", *columns],
        [
            [Cell(states()[code].name, area=code), number(place), *cells[code]]
            for code, place in rank.sort_values(kind="stable").items()
        ],
        (1, 2, 3),
        f"Week to {long_date(week)}",
        credit_of(rows),
    )
    blocks: list[Block] = [
        *view.stale_notice(series, week, f"National figures for {subject}"),
        *in_pairs([national_map(each, rows, withheld) for each in maps]),
        table,
    ]
    headline = rank_sentence(view, ranked, subject, figure, withheld)
    if view.state in rows.index and view.state not in ranked.index:
        headline = f"{view.state_name}'s figure for {subject} is too incomplete to rank."
    said = " ".join(filter(None, lede)) if len(rows) > 1 else ONE_STATE
    article = Article(view.dated_if_stale(series, week, headline), said, blocks)
    return Comparison(article, len(rows), not view.is_stale(series, week))
