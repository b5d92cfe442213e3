"""What the words of a title or a label mean. A word that is not known here makes the whole text unknown."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from app.feeds.fields import BEDS, UNNAMED, CountForm, Figure
from app.feeds.tables.table import Header, column_key

_DISEASE = re.compile(
    r"\b(?:(?P<covid19>covid(?: ?19)?(?: like illness)?|sars ?co ?v ?2|(?:novel )?coronavirus (?:disease )?2019|cli"
    r"|^cov(?= (?:positives?|total|tests?|tp|ed|adm\w*|cases|deaths)\b))"
    r"|(?P<influenza>(?:influenza|flu)(?: like illness)?|ili)"
    r"|(?P<rsv>rsv|respiratory syncytial(?: virus)?))\b"
)
_ANOTHER_PATHOGEN = re.compile(
    r"\b(para|haemophilus|avian|novel|swine|variant|stomach) (influenza|flu)\b|\b(non|not) (influenza|flu|covid|rsv)"
)
_VIRUS_TYPE = re.compile(
    r"\b(?:(?:sub)?type )?(?:[abc]|h ?\d(?: ?n ?\d)?(?: ?pdm ?\d*)?|victoria|yamagata|unknown|unspecified|untyped"
    r"|unsubtyped|not (?:sub)?typed|(?:sub)?typing not performed)\b(?: (?:sub)?type| lineage)?"
)
_ALL = re.compile(
    r"(all|total|overall|both|combined|everyone|grand total|any)"
    r"( (all|total|combined|and|ages?|sex(es)?|genders?|races?|ethnicit(y|ies)|(sub)?types|cases|people|persons"
    r"|population|groups?|categories|patients|residents))*"
    r"|(total )?confirmed (and |plus |or )?probable( cases)?"
)
_STRATUM = re.compile(
    r"(ages? )?(under |over )?\d+( (to )?\d+)?( (years?|yrs?|months?))?( old)?( plus| (and|or) (over|older|up))?"
    r"|confirmed|probable|(fe)?males?|m|f|wom[ae]n|m[ae]n|adults?|p(a?ediatric)s?|children"
    r"|(unknown|missing|other|pending)( \w+)?"
    r"|.*\b(race|races|ethnicity|white|black|asian|hispanic|latino|american indian|pacific islander)\b.*"
)

_RESULT = (
    r"(?:(?:tests?|specimens?|results?|(?:people |persons )?tested) )?(?:{})"
    r"(?:(?: pcr| lab)?(?: test results?| tests?| results?| specimens?))?"
)
_MEASURES = {
    "cases": r"cases?",
    "deaths": r"deaths?|fatalit(?:y|ies)",
    "admissions": r"(?:hospital )?(?:admissions?|admits)|hospitali[sz]ations?",
    "visits": r"(?:(?:ed|er|emergency(?: department| room)?|syndrome) )?visits?",
    "positivity_percent": r"(?:tests? )?positivity(?: rate)?",
    "positive_tests": _RESULT.format("positives?|pos|detections|(?<!not )(?<!non )detected"),
    "negative_tests": _RESULT.format("negatives?|neg|(?:not |non |un)detected"),
    "inconclusive_tests": r"(?:tests? )?(?:inconclusive|indeterminate)(?: tests?| results?)?",
    "tests": r"(?:specimens? |people |persons )?tested|(?:tests?|specimens?)(?: performed| results?)?",
}
_MARKS = {
    "cumulative": r"cumulative|cum(?:ul)?|running(?: total)?|(?:season |year )?to date|ytd",
    "daily": r"new(?:ly)?|daily|weekly|(?:1 |one |per |this )?week|per day|incident",
    "total": r"totals?|tot|all",
    "percent": r"percent(?:age)?|pct|perc",
    "proportion": r"proportion|prop|fraction|ratio",
    "reported": r"reported",
    "confirmed": r"(?:lab(?:oratory)? )?confirmed",
    "probable": r"probable",
    "value": r"counts?|values?|number|num|n",
    "filler": r"of|the|for|and|with|due to|lab(?:oratory)?|pcr|associated|virus|data",
}
_SHARES = {"visits": "visits_percent", "admissions": "admissions_percent"}
_BEDS = {column_key(name): name for name in BEDS}

_STAMP = r"\b(updated?|as ?of|loaded|created|published|refresh(ed)?|extract(ed)?|pulled|run|dtm)\b"
_NOT_THE_ROWS_DATE = (
    r"\b(birth|dob|no|unknown|missing|pending|current|previous|prior|season|to date"
    r"|(?<!week )(start|end|first|last))\b"
)
_DATE_TITLES = {
    "week_start": r"\b(week|wk|period) (date )?(start|starting|begin|beginning|commencing|of)\b|start of week",
    "week_ending": r"\b(week|wk|period) (date )?(end|ending|ended)\b|end of week|^weekend(ing)?(date)?$",
    "week": r"^((mmwr|epi|cdc|surveillance|report|year) ?)*(week|wk)( (number|no|num|date))?$",
    "year": r"^((mmwr|epi|cdc) ?)?year$",
    "season": r"^((flu|influenza|respiratory) )?season$",
    "onset_date": r"\b(onset|symptom)\b.*\b(date|dt)\b|\bdate\b.*\b(onset|symptoms?)\b",
    "specimen_date": r"\b(specimen|collection|sample|test|lab)\b.*\b(date|dt)\b|\bdate\b.*\b(specimen|collect|sample)",
    "episode_date": r"\b(episode|event)\b.*\b(date|dt)\b",
    "report_date": r"\breport(ed|ing)?\b.*\b(date|dt)\b|\bdate\b.*\breport(ed)?\b|^reportdate$|^datereported$",
    "date": r"\b(date|dt)\b|^day$|^[a-z]+date$",
}
_SCHEME = re.compile(r"((?:\w+ )*(?:region|district|jurisdiction|coalition))(?: name)?")


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """`NewCases_%` is `new cases percent`."""
    spaced = re.sub(
        r"(?<=[a-z])(?=[A-Z0-9])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", unicodedata.normalize("NFKC", text)
    )
    return " ".join(
        re.findall(r"[^\W_]+", spaced.replace("%", " percent ").replace("+", " plus ").casefold())
    )


@dataclass(frozen=True)
class Meaning:
    measure: str | None
    marks: frozenset[str]
    """Keys of `_MARKS`."""
    disease: str | None
    virus_type: str
    rest: str
    """The words that mean none of these."""

    @property
    def form(self) -> CountForm | None:
        return "cumulative" if "cumulative" in self.marks else "daily" if "daily" in self.marks else None

    @property
    def is_share(self) -> bool:
        return bool(self.marks & {"percent", "proportion"}) or self.measure == "positivity_percent"

    @property
    def names_a_figure(self) -> bool:
        return not self.rest and bool(self.measure or self.disease or self.marks - {"filler", "reported"})

    def figure(self, *, as_share: bool = False) -> Figure | None:
        """None for a share of something that has no field, such as a percentage of deaths."""
        measure = self.measure or ("cases" if self.marks & {"confirmed", "probable"} else UNNAMED)
        if measure in BEDS:
            return Figure(measure)
        if self.is_share or as_share:
            if self.form == "cumulative":
                return None
            shares = _SHARES | dict.fromkeys(("positive_tests", "positivity_percent"), "positivity_percent")
            return Figure(shares.get(measure, measure)) if measure in (*shares, UNNAMED) else None
        if measure == "visits" and "total" in self.marks and not self.disease:
            return Figure("total_visits", self.form)
        return Figure(measure, self.form)


@lru_cache(maxsize=4096)
def meaning_of(text: str) -> Meaning:
    if column_key(text) in _BEDS:
        return Meaning(_BEDS[column_key(text)], frozenset(), None, "", "")
    disease, rest = (
        disease_named(text),
        re.sub(r" by (age|sex|race|borough|county|region|\w* ?(sub)?type)\b.*", "", words(text)),
    )
    virus_type = ""
    if disease:
        rest = _DISEASE.sub(" ", rest)
        virus_type = " ".join(_VIRUS_TYPE.findall(rest))
        rest = _VIRUS_TYPE.sub(" ", rest)
    rest, measure, marks = " ".join(rest.split()), None, set()
    for name, pattern in _MEASURES.items():
        rest, found = re.subn(rf"\b(?:{pattern})\b", " ", rest, count=1)
        if found:
            measure = name
            break
    for name, pattern in _MARKS.items():
        rest, found = re.subn(rf"\b(?:{pattern})\b", " ", rest)
        marks |= {name} if found else set()
    return Meaning(measure, frozenset(marks), disease, virus_type, " ".join(rest.split()))


@lru_cache(maxsize=4096)
def disease_named(text: str) -> str | None:
    """None for another pathogen, and for several together."""
    named = {match.lastgroup for match in _DISEASE.finditer(words(text))}
    return named.pop() if len(named) == 1 and not _ANOTHER_PATHOGEN.search(words(text)) else None


def is_total(label: str) -> bool:
    """Such as `All ages`: the sum of the other strata."""
    return bool(_ALL.fullmatch(words(label)))


def is_virus_type(label: str) -> bool:
    return not _VIRUS_TYPE.sub("", _DISEASE.sub("", words(label))).strip() and bool(
        _VIRUS_TYPE.search(words(label))
    )


def is_stratum(label: str) -> bool:
    """An age, a sex, a race, a case's status or a type of virus."""
    return bool(_STRATUM.fullmatch(words(label))) or is_virus_type(label)


@lru_cache(maxsize=4096)
def date_field(title: str) -> str | None:
    """The field of a title that dates its row, or that helps to."""
    text = words(title)
    if len(text.split()) > 5:
        return None
    field = next((name for name, pattern in _DATE_TITLES.items() if re.search(pattern, text)), None)
    return None if field != "season" and re.search(_NOT_THE_ROWS_DATE, text) and "week" not in text else field


def is_stamp(title: str) -> bool:
    """It says when the file was made, which dates the rows only if nothing else does."""
    return bool(re.search(_STAMP, words(title)))


def is_dated(header: Header) -> bool:
    """Whether the table is a series in time."""
    fields = {date_field(title) for title in header.titles if not is_stamp(title)}
    return bool(header.date_columns or fields - {None, "year", "season"})


def scheme_of(title: str) -> str | None:
    """`Health District Name` is the scheme `health district`."""
    match = _SCHEME.fullmatch(words(title))
    return match[1] if match else None
