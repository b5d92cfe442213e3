"""A server on loopback that plays data.cdc.gov's replies and faults, from simulated data or your own files.

python -m scripts.socrata_stand_in
python -m scripts.socrata_stand_in nssp=visits.csv nhsn=hospitals.csv --fault throttle --fault cut
"""

import argparse
import json
import re
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pandas as pd

from app.feeds.socrata import DATA_SETS
from scripts.simulated_feeds import simulated_feeds

FAULTS = {
    "none": "the right reply",
    "throttle": "429, with Retry-After",
    "unavailable": "503",
    "processing": "202, which means to ask again",
    "stale": "a copy that is a week behind answers, without the last record",
    "silent": "no answer",
    "cut": "the connection drops half way",
    "unframed": "no stated length, and the connection drops half way",
    "html": "a maintenance page, with status 200",
    "empty": "no records",
    "shift": "the first record is deleted",
    "update": "the data set is published anew",
    "rename": "its first column gets a new name",
}
_DEFAULT_LIMIT = 1000


class StandIn(ThreadingHTTPServer):
    def __init__(self, port: int = 0) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.tables: dict[str, pd.DataFrame] = {}
        """By source, such as `nssp`, or by a portal's own id, such as `abcd-1234`. All text."""
        self.modified: dict[str, datetime] = defaultdict(lambda: datetime.now(UTC))
        self.files: dict[str, bytes] = {}
        self.redirects: dict[str, str] = {}
        self.faults: list[str] = []
        """Each request takes the first."""
        self.requests: list[tuple[dict[str, str], dict[str, str]]] = []
        """The query and headers of each."""
        self.retry_after = "2"
        self.closing = threading.Event()

    @contextmanager
    def running(self) -> Iterator["StandIn"]:
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield self
        finally:
            self.closing.set()
            self.shutdown()
            self.server_close()


class _Handler(BaseHTTPRequestHandler):
    server: StandIn

    def do_GET(self) -> None:
        server, address = self.server, urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        server.requests.append((query, dict(self.headers)))
        self.fault = server.faults.pop(0) if server.faults else "none"
        tables = {
            f"/resource/{DATA_SETS[source].id if source in DATA_SETS else source}.{form}": source
            for source in server.tables
            for form in ("json", "csv")
        }
        if self.fault == "silent":
            server.closing.wait()
        elif self.fault == "throttle":
            self._send(429, b"{}", {"Retry-After": server.retry_after})
        elif self.fault == "unavailable":
            self._send(503, b"")
        elif self.fault == "processing":
            self._send(202, b"{}")
        elif self.fault == "html":
            self._send(200, b"<!DOCTYPE html><html><body>Down for maintenance</body></html>")
        elif address.path in server.redirects:
            self._send(302, b"", {"Location": f"{server.redirects[address.path]}?{address.query}"})
        elif address.path in server.files:
            self._send(200, server.files[address.path])
        elif address.path in tables:
            self._send_page(tables[address.path], query, address.path.endswith(".csv"))
        else:
            self._send(404, b'{"error": true}')

    def _send_page(self, source: str, query: dict[str, str], as_csv: bool) -> None:
        table = self.server.tables[source]
        if self.fault == "shift":
            table = table.iloc[1:]
        elif self.fault == "rename":
            table = table.rename(columns={table.columns[0]: "renamed"})
        self.server.tables[source] = table
        self.server.modified[source] += timedelta(seconds=self.fault == "update")
        truth, is_stale = self.server.modified[source], self.fault == "stale"
        try:
            rows = _answer(table.iloc[:-1] if is_stale else table, query)
        except (KeyError, ValueError):
            return self._send(400, b'{"error": true}')
        rows = rows.iloc[:0] if self.fault == "empty" else rows
        headers = {
            "Last-Modified": format_datetime(truth - timedelta(weeks=is_stale), usegmt=True),
            "X-SODA2-Truth-Last-Modified": format_datetime(truth, usegmt=True),
            "X-SODA2-Data-Out-Of-Date": str(is_stale).lower(),
        }
        records = [
            {name: value for name, value in row.items() if pd.notna(value)} for row in rows.to_dict("records")
        ]
        return self._send(
            200, (rows.to_csv(index=False) if as_csv else json.dumps(records)).encode(), headers
        )

    def _send(self, status: int, body: bytes, headers: dict[str, str] | None = None) -> None:
        length = {} if self.fault == "unframed" else {"Content-Length": str(len(body))}
        with suppress(ConnectionError):
            self.send_response(status)
            for name, value in (length | (headers or {})).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if self.fault in ("cut", "unframed") else body)

    def log_message(self, *_: object) -> None:
        pass


def _answer(table: pd.DataFrame, query: dict[str, str]) -> pd.DataFrame:
    """Knows equalities joined by OR, an order, a limit and an offset."""
    if "$where" in query:
        wanted = pd.Series(False, table.index)
        for condition in query["$where"].split(" OR "):
            column, value = re.split(r"\s*=\s*", condition)
            wanted |= table[column] == value.strip("'")
        table = table[wanted]
    if "$order" not in query:
        table = table.sample(frac=1)  # the service promises no order unless asked
    for column, _, direction in (each.partition(" ") for each in query.get("$order", ":id").split(",")[::-1]):
        if column != ":id":
            table = table.sort_values(column, ascending=direction != "DESC", kind="stable")
    return table.iloc[int(query.get("$offset", 0)) :][: int(query.get("$limit", _DEFAULT_LIMIT))]


def as_served(file: Path) -> pd.DataFrame:
    """A CSV, JSON or Parquet file under the API's column names, with cells as the API writes them."""
    if file.suffix == ".parquet":
        table = pd.read_parquet(file)
    elif file.suffix == ".json":
        table = pd.DataFrame(json.loads(file.read_bytes()))
    else:
        table = pd.read_csv(file, dtype=str)
    table = table.astype(str)
    dates = table.columns.intersection(["week_end", "weekendingdate", "date"])
    return table.assign(**{name: table[name].str[:10] + "T00:00:00.000" for name in dates})


def main() -> None:
    faults = "\n".join(f"  {name:<12}{meaning}" for name, meaning in FAULTS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"faults:\n{faults}", formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "served",
        nargs="*",
        metavar="NAME=FILE",
        help="a source, or a name to serve at /NAME. Default: simulated feeds",
    )
    parser.add_argument("--port", type=int, default=8051)
    parser.add_argument(
        "--fault", action="append", default=[], choices=FAULTS, help="one a request, in order"
    )
    arguments = parser.parse_args()
    server = StandIn(arguments.port)
    server.faults = arguments.fault
    if not arguments.served:
        server.tables = simulated_feeds(date.today())
        print("Serving simulated data. Fetch them with `statepulse demo --live`: a real store refuses them.")
    for name, _, file in (each.partition("=") for each in arguments.served):
        if not Path(file).is_file():
            parser.error(f"{name} needs a file, as {name}=FILE")
        if name in DATA_SETS:
            server.tables[name] = as_served(Path(file))
        else:
            server.files[f"/{name}"] = Path(file).read_bytes()
    print(f"Set STATEPULSE_SOCRATA_URL={server.url} (Ctrl+C stops it)", flush=True)
    with suppress(KeyboardInterrupt):
        server.serve_forever()


if __name__ == "__main__":
    main()
