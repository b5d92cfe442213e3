"""The mappings kept with earlier loads, and when one may read another file."""

import re
import tomllib
from dataclasses import replace
from functools import partial
from pathlib import PureWindowsPath

import numpy as np

from app.feeds.fields import PLACE_FIELDS
from app.feeds.layout import KeptMapping, ReadOptions
from app.feeds.mapping import ColumnMapping
from app.feeds.own.placing import is_total_label
from app.feeds.own.vocabulary import meaning_of
from app.geography.areas import state_of
from app.observations import Reading
from app.store.database import Store
from app.store.draft import Draft
from app.store.loads import Load, list_loads

_FEWEST_ALIKE = 3
_LEAST_ALIKE = 0.5
"""Of the figures above zero that both have. Revisions change the recent ones; another place's differ throughout."""
_SAYS_NOTHING = re.compile(
    r"\b(\d+|csv|tsv|txt|xlsx?|gz|json|parquet|export|download|report|file|table|sheet|book|copy|final|latest|next"
    r"|rows|output|results?|query|upload|respiratory|hospital|county|city|by|over|time)\b"
)


def with_kept_mappings(store: Store, options: ReadOptions, *, source: str | None = None) -> ReadOptions:
    """`source` names a configured download, whose earlier files are known to be of the same series."""
    kept: dict[tuple[str, str], KeptMapping] = {}
    for load in reversed(list_loads(store)):
        if load.withdrawn_at is None and (saved := load.summary.get("mapping")):
            # Not checked as a typed one is: a guessed title may hold anything, such as braces.
            mapping = ColumnMapping(**tomllib.loads(saved["toml"]))
            why_not = partial(_why_not, store, options, source, load, mapping)
            kept.setdefault(
                (saved["titles"], saved["toml"]), KeptMapping(load.id, saved["titles"], mapping, why_not)
            )
    return replace(options, kept=list(kept.values()))


def _lent(mapping: ColumnMapping, options: ReadOptions, load: Load) -> str:
    """What the mapping would say of a file that the file does not say, nor the user this time."""
    names_a_total = any(map(is_total_label, mapping.places))
    numbers_places = bool(mapping.places) and options.state not in load.summary["states"]
    if (
        names_a_total or numbers_places or mapping.constants.keys() & set(PLACE_FIELDS)
    ) and not options.place:
        return "place"
    told = [
        name for name in ("disease", "measure") if name in mapping.constants and not getattr(options, name)
    ]
    return next(iter(told), "")


def _why_not(
    store: Store,
    options: ReadOptions,
    source: str | None,
    load: Load,
    mapping: ColumnMapping,
    name: str,
    reading: Reading,
) -> str:
    lent = _lent(mapping, options, load)
    if not lent or (source and load.file_name.split(" ")[0] == source):
        return ""
    states = {state_of(area) for frame in reading.observations.values() for area in frame["area"].unique()}
    given = np.concatenate([frame["value"] for frame in reading.observations.values()])
    with store.snapshot() as connection:
        stored = Draft(connection).values(reading, of_load=load.id)
    compared = np.isfinite(given + stored) & ((given > 0) | (stored > 0))
    alike = int((given == stored)[compared].sum())
    is_named_alike = _own_words(name) == _own_words(load.file_name) != ""
    if states <= set(load.summary["states"]):
        if alike >= max(_LEAST_ALIKE * compared.sum(), min(_FEWEST_ALIKE, len(given))):
            return ""
        if is_named_alike and (alike >= _LEAST_ALIKE * compared.sum() or compared.sum() < _FEWEST_ALIKE):
            return ""
    evidence = (
        "its figures differ from that load's" if compared.any() else "it shares no figure with that load"
    )
    return (
        f"it says which {lent} the figures are of, and this file may be of another, since {evidence}. "
        f"Give --{lent}, or a mapping of its own."
    )


def _own_words(name: str) -> str:
    """What is left of a file's name without dates and words that any department's file could have."""
    meaning = meaning_of(
        _SAYS_NOTHING.sub(" ", re.sub(r"[\W_]+|(?<=\D)(?=\d)", " ", PureWindowsPath(name).name.casefold()))
    )
    return meaning.rest and f"{meaning.rest} {meaning.disease} {meaning.measure}"
