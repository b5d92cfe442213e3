"""Which levels and directions have changed since the last archived report, or else since the week before."""

from collections.abc import Sequence

import pandas as pd

from app.blocks import Prose
from app.blocks.view import View
from app.blocks.words import capitalised, long_date
from app.briefing.archive import FIGURES
from app.briefing.standing import DIRECTION_WORDS, SIGNALS
from app.briefing.summary import summary_lines
from app.observations import DISEASES
from app.pipeline.schedule import local
from app.store.archive import Archived, list_reports, read_part
from app.store.database import Store
from app.store.packing import unpack


def last_report(store: Store, view: View) -> Archived | None:
    """Made from earlier results, so that a report is never compared with itself."""
    earlier = (
        each
        for each in list_reports(store, state=view.state, disease=view.disease)
        if each.refresh_id < view.results.refresh.id
        and (each.day < view.day.date() or (each.day == view.day.date() and view.day == _last_day(view)))
    )
    return next(earlier, None)


def _last_day(view: View) -> pd.Timestamp:
    return View(view.results, view.disease, view.settings).day


def what_changed(store: Store | None, views: Sequence[View], area: str) -> list[Prose]:
    """Without a store, as for readers who may not see the archive, it is against the week before."""
    points, against = [], []
    for view in views:
        now, report = _verdicts(view, area), store and last_report(store, view)
        if store and report:
            kept = unpack(read_part(store, report, FIGURES))
            then = dict(kept.loc[kept["area"] == area, ["key", "text"]].to_numpy())
            made = local(view.settings, report.made_at)
            since = f"the report of {made:%A}, {long_date(made)}"
        else:
            then, since = _verdicts(view.days_before(7), area), "the week before"
        if compared := [key for key in now if key in then]:
            changed = {
                key: (then[key].lower(), now[key].lower()) for key in compared if then[key] != now[key]
            }
            points.append((f"{DISEASES[view.disease]}.", _in_words(changed)))
            against.append(since)
    if len(set(against)) > 1:
        points = [
            (lead, f"{text} That is since {since}.")
            for (lead, text), since in zip(points, against, strict=True)
        ]
        return [Prose("What changed", points)]
    return [Prose(f"What changed since {against[0]}", points)] if points else []


def _in_words(changed: dict[str, tuple[str, str]]) -> str:
    """`changed` is by the summary's column, whose name has the signal's and ends in what it gives."""
    said = []
    for signal in SIGNALS:
        own = {
            key.rpartition("_")[2]: texts
            for key, texts in reversed(changed.items())
            if signal.removesuffix("s") in key
        }
        be = "is" if signal == "wastewater" else "are"
        parts = ["went from {} to {}".format(*own["level"])] if "level" in own else []
        if "direction" in own:
            was, now = own["direction"]
            parts.append(
                f"{be} now {now}" if now in DIRECTION_WORDS.values() else f"{be} no longer clearly {was}"
            )
        said += [f"{capitalised(signal)} {' and '.join(parts)}."] if parts else []
    return " ".join(said) or "No level or direction has changed."


def _verdicts(view: View, area: str) -> dict[str, str]:
    lines = (line for line in summary_lines() if line.column.startswith(("activity_", "wastewater_")))
    values = ((line, view.once(line.values).get(area)) for line in lines if line.dtype == "str")
    return {line.column: line.text(value) for line, value in values if pd.notna(value)}
