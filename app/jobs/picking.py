"""Choosing one source for each area. Sources are never summed or spliced."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from app.jobs.inputs import Feed
from app.observations import Basis
from app.settings import Settings

SOURCES = "sources"
"""The results table, for each disease, of which source each measure and area came from."""

REPORT_FIRST: tuple[Basis, ...] = ("report", "specimen", "episode", "onset")
ONSET_FIRST = REPORT_FIRST[::-1]


@dataclass(frozen=True)
class Offer:
    feed: Feed
    usable: pd.DataFrame
    """Areas × days: where the feed would give a result."""
    partial: Collection[str] = ()
    """Totals for which it lacks some counties."""


class _Candidate(NamedTuple):
    area: str
    offer: int
    source: str
    title: str
    basis: Basis
    cadence: str
    first_date: np.datetime64
    last_date: np.datetime64


def pick_sources(
    offers: Sequence[Offer], settings: Settings, bases: Sequence[Basis] = REPORT_FIRST
) -> pd.DataFrame:
    """By area: `offer` (a position in `offers`), `source`, `title`, `basis`, `cadence`, `first_date`, `last_date`.

    Of the offers that do not end well before the freshest, a whole one beats a partial one, then the date
    basis decides, then the order of sources.
    """
    by_area = defaultdict(list)
    for position, offer in enumerate(offers):
        feed, dates = offer.feed, offer.usable.columns.to_numpy()
        described = (position, feed.source.key, feed.source.title, feed.basis, feed.cadence)
        for area, usable in zip(offer.usable.index.tolist(), offer.usable.to_numpy(), strict=True):
            if len(days := dates[usable]):
                by_area[area].append(_Candidate(area, *described, days[0], days[-1]))

    def preference(candidate: _Candidate) -> tuple[bool, int, int]:
        offer, order = offers[candidate.offer], settings.source_order
        rank = (
            order.index(candidate.source) - len(order)
            if candidate.source in order
            else offer.feed.source.rank
        )
        return candidate.area in offer.partial, bases.index(candidate.basis), rank

    def best(candidates: list[_Candidate]) -> _Candidate:
        freshest_first = sorted(candidates, key=lambda candidate: candidate.last_date, reverse=True)
        cut_off = freshest_first[0].last_date - np.timedelta64(settings.stale_days, "D")
        return min(
            (candidate for candidate in freshest_first if candidate.last_date >= cut_off), key=preference
        )

    return pd.DataFrame(
        [best(by_area[area]) for area in sorted(by_area)], columns=_Candidate._fields
    ).set_index("area")


def source_rows(picked: pd.DataFrame, measure: str) -> pd.DataFrame:
    """The rows that a step adds to the `SOURCES` table."""
    return picked.drop(columns="offer").reset_index().assign(measure=measure)
