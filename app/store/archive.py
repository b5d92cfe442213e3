"""Past reports, each with what it takes to make it again. Nothing here is ever changed or deleted."""

from dataclasses import dataclass, fields
from datetime import date, datetime
from typing import Any

import sqlalchemy as sa

from app.errors import UserError
from app.store.database import Store, add_row, now
from app.store.jobs import jobs
from app.store.schema import metadata

reports = sa.Table(
    "reports",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("job_id", sa.Integer, sa.ForeignKey(jobs.c.id), nullable=False, index=True),
    sa.Column("refresh_id", sa.Integer, sa.ForeignKey("refreshes.id"), nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("disease", sa.Text, nullable=False),
    sa.Column("day", sa.Date, nullable=False),
    sa.Column("made_at", sa.DateTime, nullable=False),
    sa.Column("version", sa.Text, nullable=False),
    sa.Column("headline", sa.Text, nullable=False),
    sa.Column("settings", sa.JSON, nullable=False),
)

report_parts = sa.Table(
    "report_parts",
    metadata,
    sa.Column("report_id", sa.Integer, sa.ForeignKey("reports.id"), primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)


@dataclass(frozen=True)
class Archived:
    id: int
    job_id: int
    """The run that made it."""
    refresh_id: int
    """Which fixes the loads that it drew on."""
    state: str
    disease: str
    day: date
    """The date of its data."""
    made_at: datetime
    version: str
    headline: str
    settings: dict[str, Any]
    """Those that can affect its numbers."""


_DESCRIBED = [reports.c[each.name] for each in fields(Archived)]


def add_report(connection: sa.Connection, parts: dict[str, bytes], **described: Any) -> None:
    """Within a write transaction. `described` holds the columns of `Archived` but its number and time."""
    report_id = add_row(connection, reports, **described, made_at=now())
    for name, content in parts.items():
        connection.execute(
            sa.insert(report_parts), {"report_id": report_id, "name": name, "content": content}
        )


def list_reports(store: Store, **matching: object) -> list[Archived]:
    """The latest first."""
    query = sa.select(*_DESCRIBED).filter_by(**matching).order_by(reports.c.id.desc())
    with store.reading() as connection:
        return [Archived(*row) for row in connection.execute(query)]


def read_report(store: Store, number: int) -> Archived:
    found = list_reports(store, id=number) if 0 < number < 2**31 else []
    if not found:
        raise UserError(f"The archive has no report {number}. `statepulse archive list` lists them.")
    return found[0]


def read_part(store: Store, report: Archived, name: str) -> bytes:
    query = sa.select(report_parts.c.content).filter_by(report_id=report.id, name=name)
    with store.reading() as connection:
        return connection.execute(query).scalar_one()
