"""Scenarios in the agent-based simulator: what would a policy change?"""

from app.declaring import Subject

SUBJECT = Subject(
    pages=["page.PAGE"],
    routes=["export.routes"],
    commands=["commands.commands"],
    handlers=["jobs.HANDLER"],
    report_scenarios=["commands.compared_for_report"],
)
