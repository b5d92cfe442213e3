"""Finding counties by the names that people type."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache

from app.geography.areas import County, all_counties_of, counties, states

_KIND = re.compile(r"\s+(county|parish|city and borough|borough|census area|municipality|planning region)$")
_FORMER_NAMES = {"Wade Hampton": "02158", "Shannon": "46102", "Dade": "12086", "Washington": "11001"}
_BOROUGHS = {"Manhattan": "36061", "Brooklyn": "36047", "Staten Island": "36085"}


def _words(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().casefold()
    words = re.sub(r"[^a-z0-9]+", " ", plain.replace("&", " and ")).strip()
    return re.sub(r"\bsaint(e?)\b", r"st\1", words)


def _key(words: str) -> str:
    return words.replace(" ", "")


def name_key(name: str) -> str:
    """The same for `St. Mary's`, `Saint Marys` and `ST_MARYS`."""
    return _key(_words(name))


@cache
def _index(state: str) -> dict[str, list[County]]:
    index = defaultdict(list)
    for county in all_counties_of(state):
        for key in {name_key(county.name), name_key(county.full_name)}:
            index[key].append(county)
    for name, code in (_FORMER_NAMES | _BOROUGHS).items():
        if code.startswith(state):
            index[name_key(name)].append(counties()[code])
    return dict(index)


@lru_cache(maxsize=1 << 14)
def counties_named(name: str, state: str | None) -> Sequence[County]:
    """Every county that the name could mean, in one state or in all."""
    words = re.sub(r" (co|cnty)$", " county", _words(name))
    spellings = (words, _KIND.sub("", words), re.sub(r"^(city|county) of (.+)", r"\2 \1", words))
    for spelling in spellings:
        found = [
            county
            for code in ([state] if state else states())
            for county in _index(code).get(_key(spelling), [])
        ]
        if found:
            return found
    return []
