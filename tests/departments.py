"""What a user says to load each department's real file."""

from dataclasses import dataclass, field

from app.feeds.layout import ReadOptions
from app.feeds.mapping import parse_mapping
from app.geography.areas import require_state


@dataclass(frozen=True)
class Department:
    file: str
    state: str
    options: dict = field(default_factory=dict)
    mapping: str = ""

    def arguments(self, shared_data, folder):
        """For `statepulse load`. The mapping is written into `folder`."""
        options = {"state": self.state, **self.options}
        if self.mapping:
            options["mapping"] = folder / "mapping.toml"
            options["mapping"].write_text(self.mapping)
        flags = [part for name, value in options.items() for part in (f"--{name}", str(value))]
        return [shared_data / "departments" / self.file, *flags]


def read_options(department):
    mapping = parse_mapping("mapping.toml", department.mapping.encode())
    return ReadOptions(state=require_state(department.state).code, mapping=mapping, **department.options)


DEPARTMENTS = {
    "california": Department("ca_covid19cases_test.csv.gz", "CA"),
    "california by episode": Department(
        "ca_covid19cases_test.csv.gz",
        "CA",
        mapping="""[columns]
        episode_date = "date"
        area = "area"
        new_cases = "cases"
        positive_tests = "positive_tests"
        tests = "total_tests"
        """,
    ),
    "virginia": Department("va_vdh_cases.csv.gz", "VA"),
    "pennsylvania": Department("pa_aggregate_cases.csv.gz", "PA"),
    "connecticut": Department("ct_cases_by_county.csv", "CT"),
    "michigan": Department(
        "mi_cases_by_county_and_date.xlsx", "MI", mapping='columns.add_over = "CASE_STATUS"'
    ),
    "michigan confirmed": Department(
        "mi_cases_by_county_and_date.xlsx", "MI", {"basis": "onset"}, 'rows.CASE_STATUS = "Confirmed"'
    ),
    "texas": Department("tx_case_count_by_county.xlsx", "TX", {"counts": "cumulative"}),
    "maryland": Department("md_cases_by_county.csv.gz", "MD", {"measure": "cases", "counts": "cumulative"}),
    "washington": Department("wa_cases_hospitalizations_deaths.xlsx", "WA"),
    "washington visits": Department("wa_rhino.csv.gz", "WA"),
    "new york city daily": Department("nyc_cases-by-day.csv.gz", "NY"),
    "new york city weekly": Department("nyc_caseData.csv.gz", "NY"),
    "new york city visits": Department(
        "nyc_ED_data_influenza.csv.gz",
        "NY",
        mapping="""[columns]
        week_ending = "date"
        visits_percent = "Influenza visits {county}"
        admissions_percent = "Influenza hospitalizations {county}"
        """,
    ),
    "chicago": Department("chicago_lab_surveillance.csv.gz", "IL", {"place": "Chicago"}),
    "san francisco": Department("sf_hospital_admissions.csv.gz", "CA", {"place": "San Francisco"}),
}
