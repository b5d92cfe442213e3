"""The simulator run on from today's cases."""

from app.declaring import Subject

SUBJECT = Subject(
    needs=["scenarios"],
    pages=["page.PAGE"],
    routes=["export.routes"],
    commands=["commands.commands"],
    handlers=["jobs.HANDLER"],
    before_report=["jobs.BEFORE_REPORT"],
)
