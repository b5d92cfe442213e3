from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pandas as pd
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from app.errors import UserError
from app.store.database import Store, StoreError, migrate, now, revisions
from app.store.loads import list_loads
from app.store.packing import pack, unpack
from app.store.results import publish, read_refresh, read_results
from app.store.schema import loads, metadata
from app.store.snapshot import Snapshot


def tables(version):
    return {("", name): pd.DataFrame({"version": [version]}) for name in "abc"}


def versions(store):
    results = read_results(store, "10")
    return [results.table("", name)["version"][0] for name in "abc"]


def schema_of(connection):
    found = sa.inspect(connection)
    columns = {
        table: sorted(
            (each["name"], str(each["type"]), each["nullable"], str(each["default"])) for each in own
        )
        for table, own in found.get_multi_columns().items()
    }
    keys = (found.get_multi_pk_constraint, found.get_multi_foreign_keys, found.get_multi_unique_constraints)
    return columns, [each() for each in (*keys, found.get_multi_indexes)]


def migrate_afresh(connection, revision):
    found = sa.MetaData()
    found.reflect(connection)
    found.drop_all(connection)
    migrate(connection, revision)


def test_a_new_store_has_the_schema_that_the_migrations_build(store):
    with store.transaction() as connection:
        created = schema_of(connection)
        migrate_afresh(connection, "head")
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        migrated = schema_of(connection)
    assert created == migrated


def test_a_store_from_a_newer_version_is_refused(store):
    with store.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(UserError, match="newer StatePulse"):
        Store(store.engine.url.render_as_string(hide_password=False))


def test_results_of_an_older_version_keep_the_day_that_their_reports_gave(product, store):
    with store.transaction() as connection:
        migrate_afresh(connection, "0006")
        connection.execute(
            sa.text(
                "INSERT INTO refreshes (published_at, load_ids) VALUES ('2020-06-14 03:09:00.000000', '[]')"
            )
        )
    with product.store.reading() as connection:
        assert str(read_refresh(connection, 1).published_on) == "2020-06-14"


def test_a_store_of_the_first_version_is_migrated_with_its_loads(product, store):
    load = {"file_name": "a.csv", "layout": "", "digest": "", "received": date.today(), "summary": {}}
    with store.transaction() as connection:
        migrate_afresh(connection, revisions()[-1])
        connection.execute(sa.insert(loads).values(**load, loaded_at=now()))
    assert [each.file_name for each in list_loads(product.store)] == ["a.csv"]
    assert store.require_known_schema() == revisions()[0]


def test_the_wrong_password_or_too_few_rights_are_explained_without_the_password(cluster):
    database = cluster.new_database().rpartition("/")[2]
    cluster.execute(f"CREATE ROLE guest LOGIN PASSWORD '{cluster.password}'")
    cluster.execute("ALTER ROLE guest SET search_path = pg_catalog")  # where nobody may create tables
    for user, cause in (("stranger", "password authentication failed"), ("guest", "permission denied")):
        with pytest.raises(UserError, match=cause) as refusal:
            Store(f"{cluster.url(database, user)}?password={cluster.password}")
        assert cluster.password not in str(refusal.value)


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_file_that_is_no_database_is_explained(product):
    product.write("statepulse.sqlite", "these are not the pages of a database" * 9)
    with pytest.raises(UserError, match="cannot be used: file is not a database"):
        product.run("loads")


def test_a_refresh_that_fails_while_writing_leaves_the_old_results(store):
    publish(Snapshot(store), None, [("10", tables(1))])
    with pytest.raises(sa.exc.IntegrityError):
        publish(Snapshot(store), None, [("10", tables(2) | {("", None): pd.DataFrame()})])
    assert versions(store) == [1, 1, 1]


def test_readers_see_whole_sets_while_two_writers_publish(store):
    publish(Snapshot(store), None, [("10", tables(0))])
    with ThreadPoolExecutor(2) as writers:
        published = [
            writers.submit(publish, Snapshot(store), None, [("10", tables(each))]) for each in range(1, 30)
        ]
        seen = [versions(store) for _ in range(40)]
    assert len({each.result() for each in published}) == 29
    assert all(a == b == c for a, b, c in seen)


@pytest.mark.parametrize("extra", [{}, {"whole": pd.array([1, None], "Int64"), "lists": [["a"], []]}])
def test_a_packed_frame_comes_back_with_its_types(extra):
    frame = pd.DataFrame(
        {
            "area": pd.Categorical(["b", None], ["b", "a"], ordered=True),
            "text": pd.array(["x", None], "str"),
            "date": pd.to_datetime(["2020-01-01", None]).as_unit("ms"),
            "value": [1.5, float("nan")],
            "flag": [True, False],
            **extra,
        },
        index=[7, 3],
    )
    pd.testing.assert_frame_equal(unpack(pack(frame)), frame.reset_index(drop=True))


@pytest.mark.parametrize("hosts", ["127.0.0.1:1,127.0.0.1:2", "%2Fno%2Fsuch%2Ffolder"])
def test_libpqs_other_addresses_are_explained(hosts):
    with pytest.raises(StoreError, match="go after the database's name") as refusal:
        Store(f"postgresql://user:secret@{hosts}/statepulse")
    assert "secret" not in str(refusal.value)


def test_a_sql_ascii_database_keeps_its_text(cluster):
    cluster.execute("CREATE DATABASE plain_bytes ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0")
    store = Store(cluster.url("plain_bytes"))
    publish(Snapshot(store), None, [("10", {("", "Doña Ana"): pd.DataFrame({"value": [1]})})])
    assert list(read_results(store, "10").packed) == [("", "Doña Ana")]
    store.close()
