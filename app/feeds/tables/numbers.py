"""Numbers as people write them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from indicators.arrays import Booleans, Floats

MISSING = frozenset(
    {"", ".", "..", "-", "--", "–", "—", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "\\n"}
)
_NO_FIGURE = MISSING | {"nr", "nd", "not reported", "not available", "no data"}
_BOUNDED = re.compile(r"(?:<|(?:less|fewer) than) ?(?P<below>\d+)|(?:≤|<=|[01] ?(?:-|–|to)) ?(?P<most>\d+)")
_SUPPRESSED = re.compile(
    _BOUNDED.pattern
    + r"|[*†‡^]+|s|suppressed|masked|redacted|censored|-999[,. ]?999([.,]0+)?|-9[.,]999990*e\+?0?5"
)
_MISSING_CODES = (-999, -9_999, -99_999)
_LARGEST = 1e12


def _spelling(group: str, decimal: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{group} '’]\d{{3}})+"
    return re.compile(rf"[-+]?(({grouped}|\d+)([{decimal}]\d*)?|[{decimal}]\d+)(e[-+]?\d+)?", re.ASCII)


_DECIMAL_POINT, _DECIMAL_COMMA = _spelling(",", "."), _spelling(".", ",")


class BadText(ValueError):
    """Raised with the position of the text, which the table turns into a row."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(cause)
        self.position, self.cause = position, cause


@dataclass(frozen=True)
class Numbers:
    values: Floats
    """NaN where missing or suppressed."""
    suppressed: Booleans


def added(parts: Sequence[Numbers]) -> Numbers:
    """A sum with a missing part is missing."""
    return Numbers(
        np.sum([part.values for part in parts], axis=0), np.any([part.suppressed for part in parts], axis=0)
    )


def parse_numbers(texts: Sequence[str], *, whole: bool, separator: str | None) -> Numbers:
    """Texts that share one convention. `separator` is the file's, and helps to tell 1.234 from 1,234."""
    cleaned = [_cleaned(text, whole) for text in texts]
    suppressed = np.array([bool(_SUPPRESSED.fullmatch(text)) for text in cleaned], dtype=bool)
    written = {
        position: text
        for position, text in enumerate(cleaned)
        if text not in _NO_FIGURE and not suppressed[position]
    }
    comma = _uses_decimal_comma(written, whole, separator)
    values = np.full(len(texts), np.nan)
    for position, text in written.items():
        if not (_DECIMAL_COMMA if comma else _DECIMAL_POINT).fullmatch(text):
            raise BadText(position, "is not a number")
        plain = re.sub("[. '’]", "", text).replace(",", ".") if comma else re.sub("[, '’]", "", text)
        value = values[position] = float(plain)
        if abs(value) > _LARGEST:
            raise BadText(position, "is too large to be true")
        if value in _MISSING_CODES:
            raise BadText(position, "looks like a code for a missing value. Leave such cells blank")
        if whole and not value.is_integer():
            raise BadText(position, "is not a whole number, as a count must be")
    return Numbers(values, suppressed)


def suppression_limit(texts: Iterable[str]) -> int | None:
    """5 for cells such as `<5` or `1-4`. None if there are none, or one of them gives no limit."""
    bounds = [_BOUNDED.fullmatch(text) for text in map(str.casefold, texts) if _SUPPRESSED.fullmatch(text)]
    limits = [int(each["below"] or int(each["most"]) + 1) for each in bounds if each]
    return max(limits) if limits and all(bounds) else None


def number_or_nan(text: str) -> float:
    """For telling what a column holds, and for adding up rows that are left out anyway."""
    plain = _cleaned(text, whole=False)
    return float(re.sub("[, '’]", "", plain)) if _DECIMAL_POINT.fullmatch(plain) else np.nan


def is_figure(text: str) -> bool:
    """A number, or what stands in for one that is missing or suppressed."""
    plain = _cleaned(text, whole=False)
    return plain in _NO_FIGURE or any(
        each.fullmatch(plain) for each in (_DECIMAL_POINT, _DECIMAL_COMMA, _SUPPRESSED)
    )


def _cleaned(text: str, whole: bool) -> str:
    if text.isascii() and text.isdigit():
        return text
    text = "" if text == "X" else text.casefold().replace("−", "-")  # X is FluView's blank
    if negative := re.fullmatch(r"\((\d[\d., ]*)\)|(\d[\d., ]*)-", text):
        return f"-{negative[1] or negative[2]}"
    return text if whole else text.removesuffix("%").strip()


def _uses_decimal_comma(written: dict[int, str], whole: bool, separator: str | None) -> bool:
    marked = {position: text for position, text in written.items() if "," in text or "." in text}
    if any("e" in text for text in marked.values()):  # 1.234e3 has no thousands separator
        return any("e" in text and "," in text for text in marked.values())
    fit_point = {position for position, text in marked.items() if _DECIMAL_POINT.fullmatch(text)}
    fit_comma = {position for position, text in marked.items() if _DECIMAL_COMMA.fullmatch(text)}
    if fit_point != fit_comma or not fit_point:
        return len(fit_comma - fit_point) > len(fit_point - fit_comma)

    # Every mark is followed by exactly three digits, so it could be either.
    dotted = [position for position in sorted(fit_point) if "." in marked[position]]
    if whole and not dotted:
        return False
    if whole and all(text.endswith(".000") for text in written.values()):
        return False
    if whole and separator == ";":
        return len(dotted) == len(fit_point)
    if not whole and separator != ";":
        return False
    cause = "could have a decimal mark or a thousands separator. Save the file without thousands separators"
    raise BadText(dotted[0] if dotted else min(fit_point), cause)
