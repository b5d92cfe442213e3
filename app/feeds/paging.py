"""Reading a Socrata resource page by page, whether CDC's or that of a state's own portal."""

import csv
import io
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlsplit

from app.feeds.download import Downloader, DownloadError, PassingFault, refuse_web_page
from app.feeds.tables.sheet import check_size

T = TypeVar("T")
Record = dict[str, Any]
VERSION_HEADER = "X-SODA2-Truth-Last-Modified"
DEFAULT_LIMIT = 1000


@dataclass(frozen=True)
class Page:
    records: list[Record]
    version: tuple[str | None, str | None]
    """When the copy that answered was last changed, and when the original was."""

    @property
    def released(self) -> datetime | None:
        try:
            return parsedate_to_datetime(self.version[0] or self.version[1] or "").astimezone(UTC)
        except ValueError:
            return None


@dataclass(frozen=True)
class Resource:
    downloader: Downloader
    url: str
    """Without a query."""
    private_headers: Mapping[str, str] | None = None

    def page(self, query: Mapping[str, str]) -> Page:
        def once() -> Page:
            reply = self.downloader.get(self.url, query, self.private_headers)
            records = (_from_csv if self.url.endswith(".csv") else _from_json)(reply.content)
            return Page(records, (reply.headers.get("Last-Modified"), reply.headers.get(VERSION_HEADER)))

        return self.downloader.retrying(once)

    def pages(
        self, title: str, query: Mapping[str, str], keep: Callable[[list[Record]], T]
    ) -> tuple[list[T], datetime | None]:
        """Every record of one version, with its time. `query` must fix their order.

        Each page begins with the last record of the one before. That shows when records have shifted between
        pages, and tells the end from a page that came back empty.
        """
        paged = {**query, "$limit": str(self.downloader.settings.socrata_page_rows)}

        def whole() -> tuple[list[T], datetime | None]:
            first = self.page(paged | {"$offset": "0"})
            records, kept, count = first.records, [], 0
            while records:
                kept.append(keep(records))
                count += len(records)
                check_size(title, count, max(map(len, records)))
                self.downloader.say(f"{count:,} rows so far.")
                following = self.page(paged | {"$offset": str(count - 1)})
                if following.records[:1] != records[-1:] or following.version != first.version:
                    raise PassingFault(
                        "Its pages do not join up: it may have been updated during the download."
                    )
                records = following.records[1:]
            return kept, first.released

        return self.downloader.retrying(whole)


def is_resource(url: str) -> bool:
    return bool(re.fullmatch(r"/resource/[a-z0-9]{4}-[a-z0-9]{4}(\.json|\.csv)?", urlsplit(url).path))


def whole_resource(downloader: Downloader, name: str, url: str) -> bytes:
    """As the file that the address would give if the portal had no limit."""
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query, keep_blank_values=True))
    resource = Resource(downloader, parts._replace(query="", fragment="").geturl())
    if "$query" in query:  # which takes no other parameter, and so cannot be paged
        records = resource.page(query).records
        limits = re.findall(r"\blimit\s+(\d+)", query["$query"], re.IGNORECASE)
        if len(records) == int(limits[-1] if limits else DEFAULT_LIMIT):
            raise DownloadError(
                f"The portal stopped at its limit of {len(records):,} rows. "
                "Write the address with $select and $where in place of $query, so that it can be paged."
            )
    else:
        # Grouped or distinct rows have no id.
        distinct = re.match(r"\s*distinct\s+(.*)", query.get("$select", ""), re.IGNORECASE)
        unique = query.get("$group") or (distinct[1] if distinct else ":id")
        query["$order"] = ",".join(filter(None, (query.get("$order"), unique)))
        records = [record for page in resource.pages(name, query, list)[0] for record in page]
    if not records:
        raise DownloadError("It has no rows.")
    if not parts.path.endswith(".csv"):
        return json.dumps(records).encode()
    text = io.StringIO()
    csv.writer(text).writerows([records[0].keys(), *(record.values() for record in records)])
    return text.getvalue().encode()


def _from_json(content: bytes) -> list[Record]:
    try:
        records = json.loads(content)
    except (ValueError, RecursionError):
        raise PassingFault("The reply was cut short, or is a web page and not data.") from None
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise DownloadError("The reply is not a list of records: the layout has changed.")
    return records


def _from_csv(content: bytes) -> list[Record]:
    refuse_web_page(content)
    try:
        return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline=""), strict=True))
    except (UnicodeError, csv.Error):
        raise PassingFault("The reply was cut short or damaged.") from None
