import sqlite3
import time
from contextlib import closing
from datetime import date, timedelta
from types import SimpleNamespace

import pytest

from app.feeds.socrata import DATA_SETS
from tests.app.worker.feeds import admissions
from tests.app.worker.test_runs import drop, email_to
from tests.made_up import plain_counts, three_epidemics

READY = 'state = "DE"\ntime_zone = "America/New_York"\n'


def problems(product):
    result = product.invoke("check")
    found = [line.split(maxsplit=1)[1] for line in result.stdout.splitlines() if line.startswith("PROBLEM")]
    assert result.exit_code == bool(found)
    return "\n".join(found)


def contents(product):
    files = (
        file
        for file in product.home.rglob("*")
        if file.is_file() and not file.name.endswith(("-shm", "-wal"))
    )
    return {file: file.read_bytes() for file in files}


def test_all_is_well_and_nothing_is_changed_or_sent(product, service, mail_server):
    mail = mail_server()
    service.tables["nhsn"] = admissions(end=DATA_SETS["nhsn"].week_due(date.today()))
    service.files["/a.csv"] = plain_counts(three_epidemics()).to_csv(index=False).encode()
    service.files["/pulse/readyz"] = b'{"status": "ready"}'
    sources = f"fetch = ['nhsn', 'ours']\ndownloads.ours.url = '{service.url}/a.csv'\n"
    service.configure(f"{READY}{sources}public = true\npublic_url = '{service.url}/pulse'\n{email_to(mail)}")
    drop(product, "ours.csv", plain_counts(three_epidemics()))
    for _ in ("without a store", "with one"):
        before = contents(product)
        assert problems(product) == ""
        assert (contents(product), mail.messages) == (before, [])
        product.run("loads")


def test_every_problem_is_named_in_one_go(product, service, mail_server, monkeypatch, waits):
    service.tables["nhsn"] = admissions(end=DATA_SETS["nhsn"].week_due(date.today()) - timedelta(weeks=3))
    sources = "fetch = ['nhsn', 'nssp', 'nsp']\nsource_order = ['nobody']\n"
    mail = email_to(mail_server(), "epi@example.org", "gone@example.org")
    service.configure(f"{READY}{sources}public_url = '{service.url}'\n{mail}")
    drop(product, "broken.csv", "date,area,new_cases\n2020-03-01,10001,many\n")
    product.run("loads")
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=10**8))
    said = problems(product).splitlines()
    causes = [
        "source_order names 'nobody'",
        "no such source",
        "0.1 GB are free",
        "is due",
        "answered 404",
        "'many'",
        "gone@example.org is refused",
        "Nobody can sign in",
        "does not lead to a running StatePulse",
    ]
    assert [cause for cause, line in zip(causes, said, strict=True) if cause not in line] == []


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("settings.toml", "report_time = 6", "Settings: A setting in"),
        ("settings.toml", READY, "Delaware has no data"),
        ("settings.toml", "database_url = 'hush'", "Store: The setting database_url"),
        ("statepulse.sqlite", "not a database" * 100, "cannot be used"),
    ],
)
def test_what_stops_everything(product, name, content, cause):
    product.write(name, content)
    assert cause in problems(product)


def test_an_older_store_is_left_as_it_is(product):
    product.write("settings.toml", READY)
    with closing(sqlite3.connect(product.home / "statepulse.sqlite")) as connection:
        connection.executescript(
            "PRAGMA journal_mode = WAL; CREATE TABLE alembic_version AS SELECT '0001' AS version_num"
        )
    before = contents(product)
    assert "from an earlier version" in product.run("check")
    assert contents(product) == before


def test_a_machine_on_utc_needs_a_time_zone(product, monkeypatch, request):
    request.addfinalizer(time.tzset)
    with monkeypatch.context() as patched:
        patched.setenv("TZ", "UTC")
        time.tzset()
        assert "set time_zone" in problems(product)
