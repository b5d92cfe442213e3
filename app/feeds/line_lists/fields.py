"""The fields of a line list and of a pairs file, and the titles under which they are found."""

from collections.abc import Mapping

from app.feeds.tables.table import Header, column_key

Spellings = Mapping[str, tuple[str, ...]]

PERSONAL_IDS = ("case id", "patient id", "person id", "patient uid", "case uid")
CASE_FIELDS: Spellings = {
    "id": (*PERSONAL_IDS, "uid", "id"),
    "onset": (
        "onset",
        "onset date",
        "symptom onset",
        "symptom onset date",
        "date of symptom onset",
        "date of onset",
        "date onset",
    ),
    "specimen": (
        "specimen",
        "specimen date",
        "collection date",
        "specimen collection date",
        "date of sample collection",
        "date of first specimen collection",
        "sample date",
    ),
    "report": ("report", "report date", "reported date", "date reported", "date of report"),
    "county": (),
    "state": (),
    "contact_id": ("contact id", "close contact", "infector id"),
    "outbreak": ("outbreak",),
    "outbreak_id": ("outbreak id",),
    "imported": ("imported",),
    "age": ("age", "age years"),
    "sex": ("sex", "gender"),
    "race": ("race",),
    "hospitalized": ("hospitalized", "hospitalised"),
    "ventilator": ("ventilator",),
    "abnormal_xray": ("abnormal xray", "abnormal chest xray"),
    "death": ("death", "died"),
    "fever": ("fever",),
    "cough": ("cough",),
    "short_of_breath": ("short of breath", "shortness of breath"),
    "diarrhea": ("diarrhea", "diarrhoea"),
}
"""Unless mapped, `county` and `state` are found as in any other file."""
PAIR_FIELDS: Spellings = {
    "primary_id": ("primary id", "infector id", "infector"),
    "secondary_id": ("secondary id", "infectee id", "infectee"),
    "primary_onset": ("primary onset", "infector onset"),
    "secondary_onset": ("secondary onset", "infectee onset"),
}


def titles_of(header: Header, fields: Spellings) -> dict[str, str]:
    """The column of each field that the header has. A column that is mapped serves no other field."""
    mapped = {field: title for field, title in header.mapped.items() if field in fields}
    taken = set(map(column_key, mapped.values()))
    free = Header([title for title in header.titles if column_key(title) not in taken]) if taken else header
    found = {
        field: header.first_of(mapped[field]) if field in mapped else free.first_of(*spellings)
        for field, spellings in fields.items()
    }
    return {field: title for field, title in found.items() if title}
