"""Where one disease stands, from all its signals together. Where they disagree, the sentence says so."""

from dataclasses import dataclass

import pandas as pd

from app.blocks.outlook import Outlook
from app.blocks.palette import Tone
from app.blocks.signal import LEVEL_SHADES, Signal
from app.blocks.topic import signals, topics
from app.blocks.view import View, days_of_patience
from app.blocks.words import capitalised, joined
from app.observations import DISEASES
from app.store.results import SOURCES
from indicators.levels import LEVELS

SIGNALS = ("visits", "admissions", "wastewater")
"""In the order in which they are trusted to lead."""
_INDIRECT = "wastewater"
DIRECTION_WORDS = {"rising": "rising", "level": "steady", "falling": "falling"}
ARROWS = {"rising": "↑", "level": "→", "falling": "↓"}
_TURNS = {"rising": "has begun to rise", "falling": "has begun to fall"}


def of_each_disease(view: View) -> list[View]:
    """On one day: the chosen one, or else the last with data of any."""
    views = [View(view.results, disease, view.settings) for disease in DISEASES]
    loaded = [each.day for each in views if view.results.table(each.disease, SOURCES) is not None]
    day = view.chosen_day or max(loaded, default=view.day)
    return [view if (view.disease, view.day) == (each.disease, day) else each.on(day) for each in views]


def has_current_data(view: View) -> bool:
    patience = pd.Timedelta(days=days_of_patience(view.settings, "week"))
    return any(first <= view.day <= last + patience for first, last in view.for_any_day(_spans))


def _spans(view: View) -> set[tuple[pd.Timestamp, pd.Timestamp]]:
    sources = view.results.table(view.disease, SOURCES)
    return set() if sources is None else set(zip(sources["first_date"], sources["last_date"], strict=True))


def spans_diseases(view: View) -> bool:
    """Whether there is a briefing: more than one disease has current data."""
    return sum(map(has_current_data, view.once(of_each_disease))) > 1


def level_word(level: str) -> str:
    return LEVEL_SHADES[level].label.lower()


@dataclass(frozen=True)
class Standing:
    view: View
    signals: dict[str, Signal]
    """However old."""
    outlooks: dict[str, Outlook]

    @classmethod
    def of(cls, view: View, area: str) -> "Standing":
        found = signals(view, area)
        outlooks = {each.key: each for topic in topics() for each in topic.outlooks(view, area)}
        return cls(view, {key: found[key] for key in SIGNALS if key in found}, outlooks)

    @property
    def current(self) -> list[Signal]:
        return [each for each in self.signals.values() if each.is_current]

    @property
    def lead(self) -> Signal | None:
        return next(
            (each for each in self.current if each.level or each.direction), next(iter(self.current), None)
        )

    @property
    def levels(self) -> list[int]:
        """One, or two that adjoin. Wastewater counts only where nothing else has a level."""
        rated = [each for each in self.current if each.level]
        ranks = [LEVELS.index(str(each.level)) for each in [s for s in rated if s.key != _INDIRECT] or rated]
        return sorted({rank for rank in ranks if abs(rank - ranks[0]) <= 1})

    @property
    def level(self) -> str:
        words = [level_word(LEVELS[rank]) for rank in self.levels]
        return "low" if words == ["very low", "low"] else " to ".join(words)

    @property
    def direction(self) -> str | None:
        return self.lead.direction if self.lead else None

    @property
    def badge(self) -> str:
        way = f"{DIRECTION_WORDS[self.direction]} {ARROWS[self.direction]}" if self.direction else ""
        return capitalised(", ".join(filter(None, (self.level, way))))

    @property
    def tone(self) -> Tone:
        highest = LEVEL_SHADES[LEVELS[max(self.levels, default=0)]]
        return "bad" if highest.tone == "bad" else "warning" if self.direction == "rising" else "neutral"

    @property
    def concern(self) -> tuple[bool, int, bool]:
        """The greatest comes first."""
        return bool(self.current), max(self.levels, default=-1), self.direction == "rising"

    @property
    def sentence(self) -> str:
        """Empty if no signal has a level or a direction."""
        lead, said = self.lead, [f"is {self.level}"] if self.level else []
        if lead and lead.direction:
            way = _TURNS[lead.direction] if lead.has_turned else DIRECTION_WORDS[lead.direction]
            said.append(way if said or lead.has_turned else f"is {way}")
        if lead is None or not said:
            return ""
        basis = f" in {_INDIRECT}" if lead.key == _INDIRECT else ""
        others = [dissent for each in self.current if each is not lead and (dissent := self._dissent(each))]
        though = f", though {joined(others)}" if others else ""
        return f"{DISEASES[self.view.disease]} {' and '.join(said)}{basis}{though}."

    def _dissent(self, signal: Signal) -> str:
        """A level two or more steps away, a rise that the lead lacks, or a fall against its rise."""
        said = []
        if signal.level and min(abs(LEVELS.index(signal.level) - rank) for rank in self.levels) > 1:
            said.append(level_word(signal.level))
        ways = (signal.direction, self.direction)
        if signal.direction in _TURNS and "rising" in ways and signal.direction != self.direction:
            said.append(DIRECTION_WORDS[signal.direction])
        verb = "is" if signal.key == _INDIRECT else "are"
        return f"{signal.key} {verb} {' and '.join(said)}" if said else ""
