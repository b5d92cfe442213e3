"""A credit as it is printed."""

from dataclasses import replace

from app.blocks import Credit
from app.blocks.view import View


def credit_text(credit: Credit | None, view: View | None) -> str:
    """The demonstration's files have CDC's layouts, and none of CDC's figures."""
    if credit is None:
        return ""
    if view and view.is_simulated:
        credit = replace(credit, source=credit.source.replace("CDC", "simulated data in place of CDC", 1))
    return str(credit)
