"""Line lists and pairs, which have a row for each person: the key that hides their ids, and erasing them."""

import hashlib
import secrets

import pandas as pd
import sqlalchemy as sa

from app.observations import LINE_LIST, PAIRS
from app.store.audit import recording, system_user
from app.store.database import Store, now
from app.store.schema import id_key, loads, reference_tables

PERSONAL = (LINE_LIST, PAIRS)
"""How their kinds of reference table begin."""
ERASED = b""
"""The content left behind. The row stays, so that whatever needs the list can say what became of it."""
_IDS = ["id", "contact_id", "outbreak_id", "primary_id", "secondary_id"]


def with_stored_ids(connection: sa.Connection, people: pd.DataFrame) -> pd.DataFrame:
    """The reader's hashes, hashed again with the store's key. The first list, as it is written, makes the key."""
    key = connection.scalar(sa.select(id_key))
    if key is None:
        connection.execute(sa.insert(id_key).values(secret=(key := secrets.token_bytes(32))))

    def keyed(text: str) -> str:
        return hashlib.blake2b(text.encode(), digest_size=10, key=key).hexdigest()

    ids = people.filter(_IDS)
    return people.assign(**{name: ids[name].map(keyed, na_action="ignore").astype("str") for name in ids})


def erase_lists(store: Store, *, replaced: bool) -> dict[int, str]:
    """Erase those that are withdrawn, and if asked withdraw and erase the `replaced`. Gives their file names."""
    with store.writing() as connection:
        unused = _unused(connection, replaced=replaced)
        chosen = sa.update(loads).where(loads.c.id.in_(unused))
        # The digest could confirm a guess at the whole of a short list.
        connection.execute(
            chosen.values(digest="", withdrawn_at=sa.func.coalesce(loads.c.withdrawn_at, now()))
        )
        for number, name in unused.items():
            with recording(connection, system_user("Erased a line list", f"Load {number}, {name}"), now()):
                connection.execute(
                    sa.update(reference_tables).filter_by(load_id=number).values(content=ERASED)
                )
    return unused


def _unused(connection: sa.Connection, *, replaced: bool) -> dict[int, str]:
    """A load of several states is in use while it is the latest of any."""
    tables = reference_tables.c
    query = (
        sa.select(*loads.c["id", "file_name", "withdrawn_at"], tables.state, tables.kind)
        .join_from(loads, reference_tables)
        .where(sa.or_(*map(tables.kind.startswith, PERSONAL)), sa.func.length(tables.content) > 0)
    )
    rows = connection.execute(query.order_by(*loads.c["received", "id"])).all()
    standing = [row for row in rows if row.withdrawn_at is None]
    latest = {(row.state, row.kind): row.id for row in standing}
    kept = set(latest.values()) if replaced else {row.id for row in standing}
    return {row.id: row.file_name for row in rows if row.id not in kept}
