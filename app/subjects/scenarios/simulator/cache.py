"""Keeping built populations on disk."""

import hashlib
import logging
import uuid
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

import sim
from app.subjects.scenarios.simulator import as_user_error
from sim import Census, Population, build_population

_MOST_FILES = 8
_log = logging.getLogger(__name__)


def cached_population(census: Census, scale: float, folder: Path) -> Population:
    """The same as `build_population`. A damaged file is rebuilt, and only the newest few are kept."""
    file = folder / f"population-{census.state}-{_fingerprint(census, scale)}.npz"
    with (
        suppress(OSError, ValueError, EOFError, zipfile.BadZipFile),
        file.open("rb") as content,
        np.load(content) as arrays,
    ):
        return Population(**arrays)
    with as_user_error():
        population = build_population(census, scale)
    try:
        _save(population, file)
    except OSError as error:
        _log.warning("The population could not be cached in %s: %s", folder, error.strerror)
    return population


def _fingerprint(census: Census, scale: float) -> str:
    """Of all that decides the population: the inputs, the simulator's code and numpy's generators."""
    digest = hashlib.sha256(repr((float(scale), np.__version__)).encode())
    for source in sorted(Path(sim.__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    for table in vars(census).values():
        if isinstance(table, pd.DataFrame):
            digest.update(repr(list(table.columns)).encode())
        if isinstance(table, pd.DataFrame | pd.Series):
            digest.update(pd.util.hash_pandas_object(table).to_numpy().tobytes())
        else:
            digest.update(repr(table).encode())
    return digest.hexdigest()[:20]


def _save(population: Population, file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    # Renamed when complete, so another process never reads half a file.
    partial = file.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as content:
            np.savez(content, **vars(population))
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)
    oldest_first = sorted(file.parent.glob("population-*.npz"), key=lambda other: other.stat().st_mtime_ns)
    for old in oldest_first[:-_MOST_FILES]:
        old.unlink(missing_ok=True)
