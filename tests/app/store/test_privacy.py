"""What the store and its copies give away, and what they must not lose."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
import sqlalchemy as sa

from app.errors import UserError
from app.feeds.line_lists.tidy import read_cases, read_pairs
from app.store import jobs
from app.store.archive import add_report
from app.store.database import migrate, now
from app.store.loads import list_loads, withdraw_load
from app.store.packing import pack
from app.store.results import publish
from app.store.schema import loads, reference_tables
from app.store.scratch import scratch_file
from app.store.snapshot import Snapshot

only_sqlite = pytest.mark.parametrize("backend", ["sqlite"])
PAIRS = "primary_id,secondary_id\nA0,A1\n"


def listed(product, size=3, name="list.csv"):
    rows = (f"A{n},2020-06-{n % 20 + 1:02},Kent,DE,{'A0' if n == 2 else ''}" for n in range(size))
    return product.write(name, "\n".join(["case_id,onset_date,county,state,contact_id", *rows]))


def stored(product, kind="line_list"):
    return Snapshot(product.store).latest_reference("10", f"{kind}:covid19")


def test_ids_differ_between_stores_and_link_within_one_and_its_restored_copy(product, new_product, tmp_path):
    other, restored = new_product("sqlite", "other"), new_product("sqlite", "restored")
    for each in (product, other):
        each.run("load", listed(each))
    ids = [stored(product)["id"], stored(other)["id"], read_cases(listed(product))["id"]]
    assert pd.concat(ids).nunique() == 9
    assert "nothing changed" in product.run("load", listed(product))
    product.run("backup", tmp_path / "backup")
    restored.run("restore", tmp_path / "backup")
    assert "Note" not in restored.run("load", restored.write("pairs.csv", PAIRS), "--state", "DE")
    assert stored(restored, "pairs").loc[0, ["primary_id", "secondary_id"]].tolist() == ids[0][:2].tolist()


def test_lists_stored_without_a_key_get_one_and_keep_their_links(product, store):
    plain = {
        "line_list": read_cases(listed(product)).assign(area="10001"),
        "pairs": read_pairs(product.write("pairs.csv", PAIRS)).assign(area="10"),
    }
    load = {"file_name": "a.csv", "layout": "", "digest": "", "received": now().date(), "summary": {}}
    with store.transaction() as connection:
        everything = sa.MetaData()
        everything.reflect(connection)
        everything.drop_all(connection)
        migrate(connection, "0007")
        connection.execute(sa.insert(loads).values(**load, loaded_at=now()))
        for kind, rows in plain.items():
            table = {"state": "10", "kind": f"{kind}:covid19", "load_id": 1, "content": pack(rows)}
            connection.execute(sa.insert(reference_tables), table)
    cases = stored(product)
    assert set(cases["id"]).isdisjoint(plain["line_list"]["id"])
    assert cases["contact_id"].fillna("").tolist() == ["", "", cases["id"][0]]
    assert stored(product, "pairs")["secondary_id"][0] == cases["id"][1]
    product.run("load", listed(product), "--received", now().date())
    assert len(list_loads(store)) == 2
    pd.testing.assert_frame_equal(stored(product), cases)


def test_erasing_takes_withdrawn_lists_then_replaced_ones_and_leaves_no_trace(product, store, backend):
    for size in (3, 4, 5):
        product.run("load", listed(product, size, f"{size}.csv"))
    with store.reading() as connection:
        contents = connection.scalars(sa.select(reference_tables.c.content).order_by("load_id")).all()
    product.run("withdraw", 3)
    assert product.run("erase") == "Erased load 3, 5.csv.\n"
    assert product.run("erase", "--replaced") == "Erased load 1, 3.csv.\n"
    assert "is left to erase" in product.run("erase", "--replaced")
    assert product.run("audit").count("Erased a line list") == 2
    assert len(stored(product)) == 4
    product.run("backup", product.home / "statepulse.backup")
    files = b"".join(file.read_bytes() for file in product.home.glob("statepulse.*"))
    assert [content[:150] in files for content in contents] == [False, True, False]
    with pytest.raises(UserError, match="load 1, which has been erased"):
        Snapshot(store, load_ids=[1]).latest_reference("10", "line_list:covid19")
    assert "load 4" in product.run("load", listed(product, 5))


def test_a_new_home_and_store_are_their_owners_alone(new_product):
    product, before = new_product("sqlite", "new"), os.umask(0o022)
    try:
        store = product.store
    finally:
        os.umask(before)
    with store.reading():
        assert {file.stat().st_mode & 0o777 for file in product.home.iterdir()} == {0o600}
    assert product.home.stat().st_mode & 0o777 == 0o700


@only_sqlite
@pytest.mark.parametrize("has_checksum", [True, False])
def test_a_backup_that_is_cut_or_altered_is_refused(product, new_product, tmp_path, has_checksum):
    product.run("load", listed(product, 600))
    product.run("backup", file := tmp_path / "backup")
    if not has_checksum:
        with closing(sqlite3.connect(file)) as backup:
            backup.execute("PRAGMA application_id = 0")
    whole, empty = file.read_bytes(), new_product("sqlite", "empty")
    damaged = [whole[:-1], whole[:-100], whole.replace(b"PAR1", b"\0\0\0\0")]
    for content in damaged + [whole.replace(b"list.csv", b"lost.csv")] * has_checksum:
        file.write_bytes(content)
        with pytest.raises(UserError, match="damaged or cut short"):
            empty.run("restore", file)
    file.write_bytes(whole)
    empty.run("restore", file)
    assert len(stored(empty)) == 600


@only_sqlite
@pytest.mark.parametrize(("stop", "left"), [(signal.SIGTERM, 0), (signal.SIGKILL, 1)])
def test_a_stopped_backup_leaves_nothing_past_the_next(product, tmp_path, stop, left):
    product.run("load", listed(product))
    script = (
        "import os, app.cli, app.store.backup as backup\n"
        f"backup.seal = lambda file: os.kill(os.getpid(), {stop})\napp.cli.main()"
    )
    command = [sys.executable, "-c", script, "backup", tmp_path / "first"]
    assert subprocess.run(command, env=product.environment(), check=False).returncode in (128 + stop, -stop)
    assert len(list(tmp_path.glob(".statepulse-*"))) == left
    with scratch_file(tmp_path) as running:
        running.touch()
        assert product.invoke("backup", tmp_path / "first").stderr.count("Removed") == left
        assert list(tmp_path.glob(".statepulse-*")) == [running.parent]


@only_sqlite
@pytest.mark.parametrize("arguments", ["export trajectory --state DE", "loads"])
def test_printing_to_a_full_disk_is_one_line(product, arguments):
    days = "".join(f"2020-06-{day:02},Kent,50\n" for day in range(1, 21))
    product.publish(product.write("cases.csv", f"date,county,new_cases\n{days}"), "--state", "DE")
    command = product.command(*arguments.split())
    with Path("/dev/full").open("wb") as full:
        ended = subprocess.run(
            command, env=product.environment(), stdout=full, stderr=subprocess.PIPE, text=True, check=False
        )
    assert ended.returncode == 1
    assert ended.stderr == "Error: The output cannot be written: No space left on device.\n"


@only_sqlite
def test_writes_need_no_returning_clause_which_sqlite_3_34_lacks(product, store):
    product.run("load", listed(product))
    statements = []
    sa.event.listen(store.engine, "before_cursor_execute", lambda *each: statements.append(each[2]))
    jobs.submit(store, "sum", {})
    job, refresh = jobs.claim(store, ["sum"]), publish(Snapshot(store), None, [])
    withdraw_load(store, 1)
    with store.writing() as connection:
        texts = dict.fromkeys(("state", "disease", "version", "headline", "settings"), "")
        add_report(connection, {}, job_id=job.id, refresh_id=refresh, day=now().date(), **texts)
    assert statements
    assert [each for each in statements if "RETURNING" in each] == []
    sources = Path(jobs.__file__).parent.glob("*.py")
    assert [file.name for file in sources if ".returning(" in file.read_text()] == []
