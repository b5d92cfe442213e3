"""The fields that a mapping can name in a table of figures."""

from dataclasses import dataclass
from typing import Literal

from app.observations import ADMISSION_PERCENT, POSITIVITY_PERCENT, Basis
from indicators.capacity import Item

CountForm = Literal["daily", "cumulative"]

DAY_FIELDS: dict[str, Basis | None] = {
    "report_date": "report",
    "date": None,
    "specimen_date": "specimen",
    "episode_date": "episode",
    "onset_date": "onset",
}
WEEK_FIELDS = ("week_ending", "week_start", "week")
DATE_FIELDS = (*DAY_FIELDS, *WEEK_FIELDS)
PLACE_FIELDS = ("area", "fips", "county", "city", "region", "state")
ADD_OVER = "add_over"
"""The columns in which rows that are to be added up differ."""
LABEL_FIELDS = ("year", "season", "facility", "disease", "measure", "population", ADD_OVER)

COUNTS = (
    "cases",
    "deaths",
    "admissions",
    "visits",
    "total_visits",
    "positive_tests",
    "negative_tests",
    "inconclusive_tests",
    "tests",
)
DENOMINATORS = ("total_visits", "tests")
PERCENTS = {
    "visits_percent": "visit_percent",
    "positivity_percent": POSITIVITY_PERCENT,
    "admissions_percent": ADMISSION_PERCENT,
}
"""With the measure that each is stored as."""
BEDS = tuple(map(str, Item))
UNNAMED = "count"
"""Its measure is told by a column, a constant, --measure or the file's name."""
_PREFIXES: dict[CountForm | None, str] = {"daily": "new_", "cumulative": "cumulative_", None: ""}


@dataclass(frozen=True)
class Figure:
    measure: str
    form: CountForm | None = None
    """None where it is not said, or does not apply."""

    @property
    def field(self) -> str:
        return _PREFIXES[self.form] + self.measure


FIGURES = {
    figure.field: figure
    for figure in (
        *(Figure(measure, form) for measure in (*COUNTS, UNNAMED) for form in _PREFIXES),
        *map(Figure, (*PERCENTS, *BEDS)),
    )
}
TABLE_FIELDS = (*DATE_FIELDS, *PLACE_FIELDS, *LABEL_FIELDS, *FIGURES)
OTHER_SPELLINGS = {
    "date_reported": "report_date",
    "collection_date": "specimen_date",
    "week_end": "week_ending",
    "week_starting": "week_start",
    "mmwr_week": "week",
    "mmwr_year": "year",
    "county_fips": "fips",
    "county_code": "fips",
    "facility_id": "facility",
    "hospital": "facility",
    "value": UNNAMED,
    "total_cases": "cumulative_cases",
    "total_deaths": "cumulative_deaths",
    "positives": "positive_tests",
    "positive": "positive_tests",
    "negatives": "negative_tests",
    "negative": "negative_tests",
    "total_tests": "tests",
    "all_visits": "total_visits",
    **{f"{name}_visits": "visits" for name in ("syndrome", "cli", "covid", "ili", "flu", "influenza", "rsv")},
}
"""The titles that a plain file may use serve as fields too."""
