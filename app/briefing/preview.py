"""A file that is about to be loaded, in words. They give totals, and never a row."""

from app.blocks.words import capitalised, counted, joined, long_date, number
from app.briefing.loads import accounts_read, areas_read, dates_read, measures_read
from app.observations import DISEASES
from app.pipeline.preview import Effect, Preview

_MOST_REMARKS = 10
_EFFECTS: dict[Effect, str] = {
    "new": "New values",
    "revised": "Revised values",
    "blanked": "Values that become missing",
    "same": "Unchanged values",
    "outranked": "Not used, as a later file differs",
}


def recognised(preview: Preview) -> list[tuple[str, str]]:
    summary, reading = preview.summary, preview.file.reading
    about = {each.disease for each in reading.observations} | {
        kind.rpartition(":")[2] for kind in reading.references
    }
    diseases = joined([name for key, name in DISEASES.items() if key in about])
    unknown = joined(
        [f"{number(summary[kind])} {kind}" for kind in ("missing", "suppressed") if summary[kind]]
    )
    facts = [
        ("Layout", capitalised(preview.file.layout.title)),
        ("Holds", capitalised(measures_read(summary))),
        ("Disease", diseases),
        ("Rows", number(summary["rows"]) + (f" ({unknown} among the values)" if unknown else "")),
        ("Areas", capitalised(areas_read(summary))),
        ("Dates", capitalised(dates_read(summary))),
        ("Received", long_date(preview.received)),
        *_remarks("Total", accounts_read(summary)),
        *_remarks("Note", summary["notes"]),
        *_remarks("Left out", summary["unplaced"]),
    ]
    return [(label, text) for label, text in facts if text]


def would_change(preview: Preview) -> list[tuple[str, str]]:
    if preview.stored_as:
        return [("Nothing", f"The same content is already in use, as load {preview.stored_as}.")]
    facts = [
        (label, number(preview.effects[effect]))
        for effect, label in _EFFECTS.items()
        if preview.effects[effect]
    ]
    if rows := sum(map(len, preview.file.reading.references.values())):
        kind = (
            "A further version of a table that is already stored" if preview.earlier_tables else "A new table"
        )
        facts.append(("Adds", f"{kind}, with {counted(rows, 'row')}."))
    return facts or [("Nothing", "It has no values.")]


def _remarks(label: str, texts: list[str]) -> list[tuple[str, str]]:
    more = [f"And {number(len(texts) - _MOST_REMARKS)} more."] if len(texts) > _MOST_REMARKS else []
    return [(label, capitalised(text)) for text in (*texts[:_MOST_REMARKS], *more)]
