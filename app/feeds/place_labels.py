"""What a code, a county name and a state, as written in one row, mean together."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from app.feeds.tables.numbers import MISSING
from app.feeds.tables.table import quoted
from app.geography import areas
from app.geography.names import counties_named

_NO_COUNTY = re.compile(
    r"unallocated|unassigned|unknown|unspecified|undetermined|pending|investigation|cruise ship|^out[- _]of[- _]"
    r"|^non[- _]?.*resident|^(missing|unk|other|international|not (reported|available|specified|assigned))\b"
    r"|correction|prison|detention|penitentiar|^(\w{0,2}doc|fci|bop|tdcj|cdcr|ice)$",
    re.IGNORECASE,
)
_WHOLE_STATE = re.compile(r"all( counties)?|state ?wide|(state |grand )?total|state", re.IGNORECASE)
_CODE = re.compile(r"(?:US-?|0[45]00000US)?(\d{1,2}[, ]\d{3}|\d{1,5})(?:[.,]0+)?", re.IGNORECASE | re.ASCII)
_EXPONENT = re.compile(r"\d(\.\d+)?E\+?0?\d", re.IGNORECASE | re.ASCII)
_JHU_NO_COUNTY = ("800", "900")
_FEWEST_NAMES = 3


class Unplaced(Exception):
    """The row is reported and left out."""


class Contradiction(Exception):
    """The file is refused."""


@dataclass(frozen=True)
class Label:
    code: str
    """Digits: five for what has four or five, else as written."""
    name: str
    state: str

    @classmethod
    def from_cells(cls, *cells: str) -> "Label":
        code, name, state = ("" if text.casefold() in MISSING else text for text in cells)
        if _EXPONENT.fullmatch(code):
            code = f"{float(code):g}"
        if not code and _CODE.fullmatch(name):
            code, name = name, ""
        if match := _CODE.fullmatch(code):
            code = re.sub(r"\D", "", match[1])
            code = code.zfill(5) if len(code) > 3 else code
        else:
            code, name = "", name or code
        county, _, its_state = name.rpartition(",")
        if county and not state and areas.find_state(its_state):
            name, state = county, its_state.strip()
        return cls(code, name, state.removesuffix(".0"))

    def __str__(self) -> str:
        return quoted(" ".join(filter(None, (self.code, self.name, self.state))))


def state_shown_by(names: Iterable[str]) -> str | None:
    """The one state that has a county for nearly every name, where there are enough names to tell."""
    named = [counties_named(name, None) for name in set(names) if not is_no_county(name)]
    named = [found for found in named if found]
    fits = Counter(state for found in named for state in {areas.state_of(county.code) for county in found})
    (best, most), (_, next_most) = [*fits.most_common(2), (None, 0), (None, 0)][:2]
    is_clear = most >= max(_FEWEST_NAMES, 0.8 * len(named)) and next_most <= 0.7 * most
    return best if is_clear else None


def is_no_county(name: str) -> bool:
    """Such as unknown, out of state, or a prison system."""
    return bool(_NO_COUNTY.search(name)) and not counties_named(name, None)


class Placer:
    def __init__(
        self, labels: list[Label], state: str | None, pool_unknown: bool, has_county_column: bool
    ) -> None:
        coded_states = {areas.state_of(label.code) for label in labels if areas.is_county(label.code)}
        self.state = state or (coded_states.pop() if len(coded_states) == 1 else None)
        self.notes: list[str] = []
        unstated = [label.name for label in labels if label.name and not label.state and len(label.code) < 5]
        if not self.state and (shown := state_shown_by(unstated)):
            self.state = shown
            self.notes.append(f"The names are those of {areas.full_name(shown)}'s counties.")
        self._pool_unknown, self._has_county_column = pool_unknown, has_county_column
        self._names = {label.name for label in labels}
        short_codes = [label.code for label in labels if 0 < len(label.code) < 4]
        self._codes_lack_state = any(len(code) == 3 for code in short_codes)
        self._names_are_states = (
            not has_county_column
            and all(areas.find_state(name) for name in self._names if name)
            and len(self._names) > 1
        )
        self._has_own_numbers = any(map(self._is_own_number, labels))
        if self._has_own_numbers:
            self.notes.append("The counties' numbers are not FIPS codes, so their names were used.")

    def _is_own_number(self, label: Label) -> bool:
        """A short code beside a county's name, which is neither that county's FIPS code nor its state's."""
        stated = areas.find_state(label.state)
        state = stated.code if stated else self.state
        if not 0 < len(label.code) < 4 or not label.name or not int(label.code):
            return False
        if (whole := areas.find_state(label.code)) and whole == areas.find_state(label.name):
            return False
        named = [county.code for county in counties_named(label.name, state)]
        return bool(named) and f"{state}{label.code.zfill(3)}" not in named

    def area_of(self, label: Label) -> str:
        stated = areas.find_state(label.state)
        if label.state and not stated and not areas.is_county(label.code):
            raise Unplaced(f"{quoted(label.state)} is not a US state or territory")
        state = stated.code if stated else self.state
        is_coded = label.code and not (self._has_own_numbers and label.name and len(label.code) < 4)
        area = self._by_code(label, state) if is_coded else self._by_name(label, state)
        if stated and areas.state_of(area) != stated.code:
            raise Contradiction(f"the code {label.code} is not in {stated.name}")
        return area

    def _by_code(self, label: Label, state: str | None) -> str:
        code = label.code
        if len(code) < 5:
            if is_no_county(label.name) or not int(code):
                return self._pool(label, state)
            named = [county.code for county in counties_named(label.name, state)] if state else []
            if state and (self._codes_lack_state or state + code.zfill(3) in named):
                code = state + code.zfill(3)
            elif whole := areas.find_state(code):
                return whole.code
        code = areas.RECODES.get(code, code)
        if areas.is_county(code):
            named = [county.code for county in counties_named(label.name, areas.state_of(code))]
            if named and code not in named:
                raise Contradiction(
                    f"the code {code} is that of {areas.full_name(code)}, not {quoted(label.name)}"
                )
            return code
        own = areas.states().get(
            code[3:] if code.startswith((*_JHU_NO_COUNTY, "000")) else areas.state_of(code)
        )
        if own and len(code) == 5:
            if own.is_territory and code.startswith("000"):
                return own.code
            if code.startswith(_JHU_NO_COUNTY) or code.endswith("999") or is_no_county(label.name):
                return areas.unallocated(own.code)
            if code.endswith("000"):
                return own.code
            if own.is_territory or self._pool_unknown:
                return areas.unallocated(own.code)
        if is_no_county(label.name):
            return self._pool(label, state)
        raise Unplaced(f"{label} is not the FIPS code of a county or state")

    def _by_name(self, label: Label, state: str | None) -> str:
        name = label.name
        if not name:
            if label.state and state and (not self._has_county_column or areas.states()[state].is_territory):
                return state
            raise Unplaced("no county is given")
        if is_no_county(name):
            return self._pool(label, state)
        named_state = areas.find_state(name)
        if named_state and self._names_are_states:
            return named_state.code
        if state is None:
            if named_state and not counties_named(name, None) and len(self._names) == 1:
                return named_state.code
            raise Contradiction(f"{quoted(name)} comes without a state. Add a `state` column or give --state")
        if matches := counties_named(name, state):
            return self._only_match(name, state, matches)
        if _WHOLE_STATE.fullmatch(name) or (named_state and named_state.code == state):
            return state
        if self._pool_unknown or areas.states()[state].is_territory:
            return areas.unallocated(state)
        raise Unplaced(f"{quoted(name)} is not a county of {areas.full_name(state)}")

    def _only_match(self, name: str, state: str, matches: Sequence[areas.County]) -> str:
        if len(matches) > 1:
            # Beside a row for Baltimore City, plain Baltimore is the county.
            spelt_out = [counties_named(other, state) for other in self._names if other.startswith(name)]
            matches = [county for county in matches if [county] not in spelt_out] or matches
        if len(matches) > 1:
            choices = " or ".join(county.full_name for county in matches)
            raise Contradiction(f"{quoted(name)} could be {choices}. Write it in full or give its FIPS code")
        return matches[0].code

    def _pool(self, label: Label, state: str | None) -> str:
        if state is None:
            raise Contradiction(f"{label} comes without a state. Add a `state` column or give --state")
        return areas.unallocated(state)
