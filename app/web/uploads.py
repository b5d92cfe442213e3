"""Reading the files that a browser sent. They stay in memory: the browser sends them again to store them."""

import base64
import binascii
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import PureWindowsPath
from typing import Any

from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.mapping import parse_mapping
from app.feeds.own.choices import Choices, choices_for
from app.feeds.recognise import ReadFile, read_file
from app.observations import COUNT_MEASURES, DISEASES
from app.pipeline.mappings import with_kept_mappings
from app.web.access.gate import MEGABYTE
from app.web.column_chooser import chosen_mapping
from app.web.url_state import UrlState, date_in_url

AS_IT_SAYS = "auto"
_FROM_FILE = {AS_IT_SAYS: "As the file says"}
_LONGEST_NAME = 200


def choices(state_name: str) -> dict[str, tuple[str, dict[str, str]]]:
    """The options of `statepulse load`: a label and the choices for each."""
    return {
        "states": ("Keep (--state)", {"own": f"Only {state_name}", "all": "Every state in the file"}),
        "disease": ("Disease, if the file names none", _FROM_FILE | DISEASES),
        "measure": (
            "Measure (--measure)",
            _FROM_FILE | {each: each.capitalize() for each in (*COUNT_MEASURES, "admissions")},
        ),
        "counts": (
            "Counts (--counts)",
            _FROM_FILE | {"daily": "New each day", "cumulative": "Running totals"},
        ),
        "date_order": (
            "Dates (--date-order)",
            _FROM_FILE | {"mdy": "Month first", "dmy": "Day first", "ymd": "Year first"},
        ),
        "absent": ("A day without a row (--absent-is-zero)", {"missing": "Is missing", "zero": "Had none"}),
    }


@dataclass(frozen=True)
class Upload:
    tables: list[tuple[str, bytes]]
    """Each file's name and content."""
    options: ReadOptions

    def read(self) -> list[ReadFile]:
        return [read for table in self.tables for read in read_file(*table, self.options)]

    def choices(self, read: Sequence[ReadFile]) -> Choices | None:
        """For the first table, which was `read` unless it was refused."""
        in_use = next((each.mapping for each in read if each.mapping), None)
        try:
            return None if read and not in_use else choices_for(*self.tables[0], self.options, in_use)
        except UserError:
            return None  # the refusal of the file says why


def upload_of(url: UrlState, sent: Mapping[str, Any]) -> Upload:
    """A `.toml` file among the files maps the others, unless their columns have been chosen since."""
    sent_files = zip(sent["names"], sent["contents"], strict=True)
    files = [(_plain_name(name), _decoded(name, text)) for name, text in sent_files]
    if sum(len(content) for _, content in files) > (limit := url.site.settings.upload_megabytes) * MEGABYTE:
        raise UserError(too_large(limit))
    mappings = [file for file in files if file[0].lower().endswith(".toml")]
    if len(mappings) > 1 or len(mappings) == len(files):
        raise UserError("Choose one or more tables, with at most one column mapping (.toml).")
    options = _options(url, sent)
    if mapping := chosen_mapping(sent) or (mappings and parse_mapping(*mappings[0])):
        options = replace(options, mapping=mapping)
    return Upload(
        [file for file in files if file not in mappings], with_kept_mappings(url.site.store, options)
    )


def too_large(megabytes: int) -> str:
    return f"An upload may be {megabytes} MB at most. Compress the file with gzip, or use `statepulse load`."


def received_on(text: str | None, today: date) -> date | None:
    day = date_in_url(text or "")
    if text and (day is None or day > today):
        raise UserError("The date received must be a date like 2020-06-14, and not in the future.")
    return day


def _options(url: UrlState, chosen: Mapping[str, Any]) -> ReadOptions:
    for key, (label, allowed) in choices("").items():
        if chosen[key] not in list(allowed):
            raise UserError(f"Choose again under “{label}”.")
    told = {
        key: chosen[key]
        for key in ("disease", "measure", "counts", "date_order")
        if chosen[key] != AS_IT_SAYS
    }
    return ReadOptions(
        state=url.state,
        keep_other_states=chosen["states"] == "all",
        absent_is_zero=chosen["absent"] == "zero",
        **told,
    )


def _plain_name(name: str) -> str:
    return "".join(filter(str.isprintable, PureWindowsPath(name).name))[-_LONGEST_NAME:] or "upload"


def _decoded(name: str, data_url: str) -> bytes:
    try:
        return base64.b64decode(data_url.partition(",")[2], validate=True)
    except (binascii.Error, ValueError):
        raise UserError(f"{_plain_name(name)} did not arrive whole. Choose it again.") from None
