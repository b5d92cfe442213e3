"""Which of a table's columns of numbers to read, and as what."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from app.feeds.fields import BEDS, COUNTS, PERCENTS, UNNAMED, Figure
from app.feeds.own.placing import is_county_name, is_total_label
from app.feeds.own.vocabulary import Meaning, is_stratum, meaning_of, words
from app.feeds.tables.table import Header, date_in_title, quoted

_FEWEST_COUNTIES = 2
_MOST_WORDS_IN_NAME = 4
_PUBLISHED_FROM = {"visits": "visits_percent", "positive_tests": "positivity_percent"}
_WORD = re.compile(r"[^\W_]+")


@dataclass(frozen=True)
class Candidate:
    title: str
    """It may have a slot."""
    positions: list[int]
    meaning: Meaning
    figure: Figure | None
    has_fractions: bool = False
    stratum: str = ""
    """The age or the like that the title adds."""

    @property
    def family(self) -> tuple[str, str | None, bool]:
        """Candidates of one family stand for the same figure."""
        assert self.figure is not None
        return self.figure.field, self.meaning.disease, "{county}" in self.title


def candidates_in(
    header: Header, titles: Sequence[str], state: str | None, *, may_name_places: bool
) -> list[Candidate]:
    patterns: dict[str, list[int]] = defaultdict(list)
    for position in header.date_columns:
        title = header.titles[position]
        patterns[title.replace(date_in_title(title), "{date}", 1)].append(position)
    if not patterns and may_name_places:
        for title in titles:
            if pattern := _with_place_as_slot(title, state):
                patterns[pattern].append(header.position(title))
        patterns = {title: each for title, each in patterns.items() if len(each) >= _FEWEST_COUNTIES}
    slotted = {position for positions in patterns.values() for position in positions}
    plain = {title: [header.position(title)] for title in titles if header.position(title) not in slotted}
    found = [
        _candidate(title, positions)
        for title, positions in (patterns | ({} if header.date_columns[1:] else plain)).items()
    ]
    # `{county}` takes in a column such as `Total` or `Unknown` by itself.
    return [
        each
        for each in found
        if each and not ("{county}" in patterns and not each.meaning.measure and "{" not in each.title)
    ]


def _candidate(title: str, positions: list[int]) -> Candidate | None:
    bare = re.sub(r"\{\w+\}", " ", title)
    meaning = meaning_of(bare)
    if (
        meaning.rest
        and is_stratum(meaning.rest)
        and meaning.measure
        and not re.search(r"\bdays?\b", words(title))
    ):
        return Candidate(title, positions, meaning, meaning.figure(), stratum=meaning.rest)
    if "{date}" in title:
        meaning = replace(
            meaning,
            rest=re.sub(r"\b(ending|end|starting|start|beginning|on|as|x)\b", "", meaning.rest).strip(),
        )
    is_figure = meaning.names_a_figure or (bare != title and not meaning.rest)
    return Candidate(title, positions, meaning, meaning.figure()) if is_figure else None


def _with_place_as_slot(title: str, state: str | None) -> str | None:
    spans = [match.span() for match in _WORD.finditer(title)]
    for length in range(min(len(spans), _MOST_WORDS_IN_NAME), 0, -1):
        for first in range(len(spans) - length + 1):
            start, end = spans[first][0], spans[first + length - 1][1]
            name, rest = title[start:end], f"{title[:start]} {title[end:]}"
            is_place = is_county_name(name, state) or (length == len(spans) and re.fullmatch(r"\d{5}", name))
            if is_place and not is_total_label(name) and not meaning_of(rest).rest:
                return f"{title[:start]}{{county}}{title[end:]}"
    return None


def choose_figures(
    candidates: Sequence[Candidate], *, is_weekly: bool, has_measures: bool
) -> tuple[list[Candidate], list[str]]:
    """The columns to read, and the doubts about them. A doubtful one is left out if others are beyond doubt."""
    usable = _with_syndromes([each for each in candidates if each.figure])
    if not has_measures and any(_measure(each) != UNNAMED for each in usable):
        usable = [each for each in usable if _measure(each) != UNNAMED]
    if any(_measure(each) == UNNAMED and not each.meaning.is_share for each in usable):
        usable = [each for each in usable if _measure(each) != UNNAMED or not each.meaning.is_share]
    sure: list[Candidate] = []
    doubtful: list[tuple[Candidate, str]] = []
    families = defaultdict(list)
    for each in usable:
        families[each.family].append(each)
    for family in families.values():
        for each, doubt in _best_of(family, usable, is_weekly, has_measures):
            if doubt:
                doubtful.append((each, doubt))
            else:
                sure.append(each)
    sure = _without_lone_counts(sure, doubtful)
    if sure:
        return _without_seconds(sure), []
    return [each for each, _ in doubtful], list(dict.fromkeys(doubt for _, doubt in doubtful))[:1]


def _measure(candidate: Candidate) -> str:
    assert candidate.figure is not None
    return candidate.figure.measure


def _with_syndromes(candidates: list[Candidate]) -> list[Candidate]:
    """A column titled `ILI` or `RSV` holds visits beside all visits, and positives beside all tests."""
    measures = set(map(_measure, candidates))
    meant = "visits" if "total_visits" in measures else "positive_tests" if "tests" in measures else None
    return [
        replace(each, figure=Figure(meant, each.figure.form))
        if meant
        and each.figure
        and _measure(each) == UNNAMED
        and each.meaning.disease
        and not each.meaning.is_share
        else each
        for each in candidates
    ]


def _best_of(
    family: list[Candidate], everything: list[Candidate], is_weekly: bool, has_measures: bool
) -> Iterator[tuple[Candidate, str]]:
    """A total before its parts. Each comes with what is doubtful about it, if anything."""

    def is_part(each: Candidate) -> bool:
        return bool(
            each.stratum
            or each.meaning.virus_type
            or len(each.meaning.marks & {"confirmed", "probable"}) == 1
        )

    first = family[0]
    wholes = [each for each in family if not is_part(each)]
    has_whole_elsewhere = any(
        not is_part(each)
        and (_measure(each), each.meaning.disease) == (_measure(first), first.meaning.disease)
        for each in everything
    )
    if not wholes and has_whole_elsewhere:
        return
    chosen = wholes or [each for each in family if not each.stratum] or family
    if wholes:
        # Cases by the day of report are complete. Tests so dated would not pair with positives dated otherwise.
        by_report = _measure(first) in ("cases", "deaths")
        dated_best = [each for each in wholes if ("reported" in each.meaning.marks) == by_report] or wholes
        chosen = [each for each in dated_best if "total" in each.meaning.marks] or dated_best
    for each in chosen:
        measure = _measure(each)
        if each.has_fractions:
            share = each.meaning.figure(as_share=True)
            if share and (share.measure in PERCENTS or has_measures):
                yield (
                    replace(each, figure=share),
                    f"{_named(each)} holds fractions, so it is no count, and may be a percentage",
                )
        elif wholes and len(chosen) > 1:
            same = "hold visits for the same disease" if measure == "visits" else "may hold the same figure"
            yield each, f"{_named(chosen[0])} and {_named(chosen[1])} {same}. Keep one of them"
        elif each.stratum:
            yield each, f"{_named(each)} is for one group, and a mapping must list the columns to add"
        elif measure == UNNAMED and each.meaning.is_share and not has_measures:
            yield (
                replace(each, figure=Figure("visits_percent")),
                f"{_named(each)} does not say what it is a share of",
            )
        elif measure == "admissions" and _may_be_census(each, everything, is_weekly):
            yield each, f"{_named(each)} could hold new admissions or the patients in hospital"
        else:
            yield each, ""


def _named(candidate: Candidate) -> str:
    return f"column {quoted(candidate.title)}"


def _may_be_census(candidate: Candidate, everything: list[Candidate], is_weekly: bool) -> bool:
    all_running = {each.figure.form for each in everything if each.figure} - {None} == {"cumulative"}
    return "admi" not in words(candidate.title) and not (candidate.meaning.form or is_weekly or all_running)


def _without_lone_counts(sure: list[Candidate], doubtful: list[tuple[Candidate, str]]) -> list[Candidate]:
    """Visits and positives mean nothing without what they are out of, nor that without them."""
    measures = set(map(_measure, sure))
    needs = {
        "visits": {"total_visits"},
        "total_visits": {"visits"},
        "positive_tests": {"tests", "negative_tests"},
        **{measure: {"positive_tests"} for measure in ("tests", "negative_tests", "inconclusive_tests")},
    }
    lone = [each for each in sure if _measure(each) in needs and not needs[_measure(each)] & measures]
    for each in lone:
        assert each.figure is not None
        if _measure(each) == "positive_tests":
            doubt = f"{_named(each)} has no count of all tests beside it, so it can only be read as cases"
            doubtful.append((replace(each, figure=Figure("cases", each.figure.form)), doubt))
        elif _measure(each) == "visits":
            doubtful.append((each, f"{_named(each)} has no count of all visits beside it"))
    return [
        each for each in sure if each not in lone and _measure(each) in (*COUNTS, *PERCENTS, *BEDS, UNNAMED)
    ]


def _without_seconds(chosen: list[Candidate]) -> list[Candidate]:
    """Leaves out what the others make needless."""
    by_report = {_measure(each) for each in chosen if "reported" in each.meaning.marks}
    not_running = {_measure(each) for each in chosen if each.meaning.form != "cumulative"}
    counted = {(_PUBLISHED_FROM.get(_measure(each)), each.meaning.disease) for each in chosen}

    def is_needless(each: Candidate) -> bool:
        measure = _measure(each)
        is_dated_otherwise = measure in by_report and "reported" not in each.meaning.marks
        is_second_form = measure in not_running - {"cases", "deaths"} and each.meaning.form == "cumulative"
        return is_dated_otherwise or is_second_form or (measure, each.meaning.disease) in counted

    return [each for each in chosen if not is_needless(each)]
