"""Every colour that carries meaning. Orange against blue stays apart in all common colour blindness."""

from dataclasses import dataclass
from typing import Literal

INK = "#1b1f24"
MUTED = "#565c65"
RULE = "#dfe1e2"
NAVY = "#162e51"
ACCENT = "#005ea2"
ACCENT_PALE = "#b5cfe6"
WARM = "#b3470b"
WARM_PALE = "#f6c9a0"
GREY = "#a9aeb1"
GREY_PALE = "#eef0f1"

ORANGES = ("#fffaf0", "#fde3b0", "#f9b262", "#df6d20", "#93350a")
BLUES = ("#dceaf6", "#a8cbe6", "#63a2d2", "#2670ad", "#123f6d")
GREYS = ("#767d85", GREY, "#cdd1d4")
"""For past years, the latest first."""
SERIES = (ACCENT, WARM, "#0b7a6b", "#7a4fa3")
"""For lines that are compared with one another."""

BAND_OPACITY = 0.18
MAP_BORDER = "#6f777f"
GRID = "#eceef0"

Tone = Literal["good", "bad", "warning", "neutral", "simulated"]
TONE_COLOURS: dict[Tone, tuple[str, str]] = {
    "good": ("#0b4778", "#e1eefa"),
    "bad": ("#8a3006", "#fde8d7"),
    "warning": ("#5c4809", "#fcf3d3"),
    "neutral": ("#454b52", GREY_PALE),
    "simulated": ("#4b2a85", "#ece4f8"),
}
"""Text and background."""


def named_colours() -> dict[str, str]:
    """For style sheets and the PDF's template."""
    colours = {"ink": INK, "muted": MUTED, "rule": RULE, "navy": NAVY, "accent": ACCENT, "grey": GREY}
    for tone, (text, background) in TONE_COLOURS.items():
        colours |= {tone: text, f"{tone}-pale": background}
    return colours


def css_variables() -> str:
    return f":root{{{';'.join(f'--{name}:{colour}' for name, colour in named_colours().items())}}}"


@dataclass(frozen=True)
class Shade:
    """One class of a map, legend or status band."""

    label: str
    colour: str
    tone: Tone = "neutral"
    is_thin: bool = False
    """There are reports, but too few to give a class."""


NO_DATA = Shade("No data", GREY)
WITHHELD = Shade("Withheld for privacy", "#d5d8da")
STALLED = Shade("May not be reporting", "#8168b3", "warning")
