"""What every request shares: the settings, the store, and results kept in memory until the next refresh."""

import threading
from collections.abc import Callable
from datetime import date
from functools import lru_cache

import pandas as pd
from flask import current_app, g

from app.blocks.view import View
from app.settings import Settings
from app.store.database import Store
from app.store.results import StateResults, last_refresh, published_states, read_across_states, read_results

_STATES_KEPT = 12
_DRAWINGS_KEPT = 1000


class Site:
    suppresses = False
    """Whether small counts are withheld from its results."""

    def __init__(self, settings: Settings, store: Store) -> None:
        self.settings, self.store = settings, store
        self._results: Callable[[str, int], StateResults | None] = lru_cache(_STATES_KEPT)(
            lambda state, _refresh: self._read(state)
        )
        # After a refresh every reader misses at once, and threads would each do the same work.
        self._reading, self._drawing = threading.Lock(), threading.Lock()
        self._published = lru_cache(1)(lambda _newest: published_states(store))
        self._drawings: Callable[[bytes], list[bytes]] = lru_cache(_DRAWINGS_KEPT)(lambda _key: [])
        self._across: Callable[[str, str, frozenset[int]], pd.DataFrame | None] = lru_cache(_STATES_KEPT)(
            lambda disease, name, _refreshes: self._read_across(disease, name)
        )

    def _read(self, state: str) -> StateResults | None:
        return read_results(self.store, state)

    def _read_across(self, disease: str, name: str) -> pd.DataFrame | None:
        return read_across_states(self.store, disease, name)

    def published(self) -> dict[str, int]:
        with self.store.reading() as connection:
            newest = last_refresh(connection)
        return self._published(newest)

    def results(self, state: str, published: dict[str, int]) -> StateResults | None:
        with self._reading:
            return self._results(state, published[state]) if state in published else None

    def view(self, state: str, published: dict[str, int], disease: str, day: date | None) -> View | None:
        results = self.results(state, published)
        return View(results, disease, self.settings, day) if results else None

    def drawing(self, key: bytes, draw: Callable[[], bytes]) -> bytes:
        """`draw()`, unless it was called lately for this key."""
        kept = self._drawings(key)
        if not kept:
            with self._drawing:
                if not kept:
                    kept.append(draw())
        return kept[0]

    def wait_until_free(self, seconds: float) -> None:
        if self._drawing.acquire(timeout=seconds):
            self._drawing.release()

    def across_states(self, disease: str, name: str) -> pd.DataFrame | None:
        return self._across(disease, name, frozenset(self.published().values()))


def current_site() -> Site:
    """As this request's reader may see it."""
    return g.get("site") or current_app.extensions["statepulse"]
