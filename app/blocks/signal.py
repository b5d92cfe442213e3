"""A weekly figure in the same shape whichever subject gives it, so that signals can stand side by side."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from app.blocks import Credit
from app.blocks.palette import ORANGES, Shade, Tone
from indicators.levels import LEVELS
from indicators.trends.direction import Way

Direction = Literal["rising", "level", "falling"]
DIRECTIONS: Mapping[int, Direction] = {Way.RISING: "rising", Way.STEADY: "level", Way.FALLING: "falling"}
"""By `Way`. The others are no direction."""
_LEVEL_TONES: Mapping[str, Tone] = {"high": "bad", "very_high": "bad"}
LEVEL_SHADES = {
    level: Shade(level.replace("_", " ").capitalize(), colour, _LEVEL_TONES.get(level, "neutral"))
    for level, colour in zip(LEVELS, ORANGES, strict=True)
}


@dataclass(frozen=True)
class Signal:
    """One area's figures for one disease, up to the day shown."""

    key: str
    """`visits`, `admissions` or `wastewater`."""
    name: str
    """As a label: `Emergency visits`."""
    unit: str
    weekly: pd.Series
    """By the week's last day, and never empty. A week that cannot be compared with the others is NaN."""
    text: Callable[[float], str]
    """Writes one figure: `7.2%`."""
    credit: Credit
    is_current: bool
    level: str | None = None
    """The last week's, one of `LEVELS`."""
    direction: Direction | None = None
    has_turned: bool = False
    """The direction is new: the weeks before went the other way."""
    caution: str = ""
    """One sentence, such as why there is no level or direction."""
    decimals: int = 1
    wider_area: str = ""
    """The kind of area whose figures these are, where it is larger than the one that was asked for."""
