"""Where the simulator meets the world: its built-in data, scenario files, cache and workers.

Everything here raises `UserError` for a user's mistake.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from app.errors import UserError
from sim import SimulationError


@contextmanager
def as_user_error(prefix: str = "") -> Iterator[None]:
    """Wrap calls into `sim`, which cannot know `UserError`."""
    try:
        yield
    except SimulationError as error:
        raise UserError(f"{prefix}{error}") from None
