"""The tables. A change here needs a migration in migrations/versions."""

import sqlalchemy as sa

metadata = sa.MetaData()

loads = sa.Table(
    "loads",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("file_name", sa.Text, nullable=False),
    sa.Column("layout", sa.Text, nullable=False),
    sa.Column("digest", sa.Text, nullable=False, index=True),
    sa.Column("received", sa.Date, nullable=False),
    sa.Column("loaded_at", sa.DateTime, nullable=False),
    sa.Column("withdrawn_at", sa.DateTime),
    sa.Column("summary", sa.JSON, nullable=False),
)

observation_blocks = sa.Table(
    "observation_blocks",
    metadata,
    sa.Column("state", sa.Text, primary_key=True),
    sa.Column("source", sa.Text, primary_key=True),
    sa.Column("disease", sa.Text, primary_key=True),
    sa.Column("measure", sa.Text, primary_key=True),
    sa.Column("basis", sa.Text, primary_key=True),
    sa.Column("cadence", sa.Text, primary_key=True),
    sa.Column("load_id", sa.Integer, sa.ForeignKey("loads.id"), primary_key=True),
    sa.Column("coverage", sa.LargeBinary, nullable=False),
    sa.Column("changes", sa.LargeBinary, nullable=False),
)

reference_tables = sa.Table(
    "reference_tables",
    metadata,
    sa.Column("state", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("load_id", sa.Integer, sa.ForeignKey("loads.id"), primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

id_key = sa.Table("id_key", metadata, sa.Column("secret", sa.LargeBinary, primary_key=True))
"""One row, from the first line list on."""

refreshes = sa.Table(
    "refreshes",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("published_at", sa.DateTime, nullable=False),
    sa.Column("through", sa.Date),
    sa.Column("known_on", sa.Date),
    sa.Column("load_ids", sa.JSON, nullable=False),
    sa.Column("simulated", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("published_on", sa.Date),
)

results = sa.Table(
    "results",
    metadata,
    sa.Column("state", sa.Text, primary_key=True),
    sa.Column("disease", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("refresh_id", sa.Integer, sa.ForeignKey("refreshes.id"), nullable=False),
    sa.Column("content", sa.LargeBinary, nullable=False),
)
