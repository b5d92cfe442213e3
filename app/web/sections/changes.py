from typing import Any

from app.blocks import Cell, Table
from app.blocks.words import capitalised
from app.briefing.runs import moment
from app.store.audit import latest_changes
from app.web.access import may_change
from app.web.components import draw
from app.web.url_state import UrlState

_LISTED = 50


def render(url: UrlState) -> list[Any]:
    if not may_change():
        return []
    with url.site.store.reading() as connection:
        changes = latest_changes(connection, _LISTED)
    rows: list[list[str | Cell]] = [
        [
            moment(url.site.settings, each.made_at),
            Cell(each.who, detail=capitalised(each.origin)),
            Cell(each.action, detail=each.subject),
        ]
        for each in changes
    ]
    subtitle = f"Up to the latest {_LISTED}, in all states. The command “statepulse audit” lists all."
    table = Table(
        "Who changed what", ["When", "Who", "What"], rows, subtitle=subtitle, if_empty="Nothing yet."
    )
    return [draw(table, url)]
