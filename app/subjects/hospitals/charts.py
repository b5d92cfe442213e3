"""One area's occupancy, response rate and admissions over time."""

import pandas as pd

from app.blocks import Band, Bars, Chart, Layer, Level, Line, Points, Strip
from app.blocks.activity import NO_LEVEL, activities
from app.blocks.flags import FLAG_TEXT
from app.blocks.palette import GREY, INK, WARM, WARM_PALE
from app.blocks.palette import SERIES as COLOURS
from app.blocks.seasons import seasons_chart, seasons_sentences
from app.blocks.signal import LEVEL_SHADES
from app.blocks.view import View
from app.blocks.words import capitalised, joined, number
from app.briefing.summary import criteria_apply
from app.subjects.hospitals import words as labels
from app.subjects.hospitals.admissions import comparable_weeks
from app.subjects.hospitals.results import charted, credit, flagged, shortfall_periods
from app.subjects.hospitals.words import BEDS, LIMITED, OF_DISEASE, label
from indicators.capacity import Measure
from indicators.capacity.rules import DEFAULT_RULES
from indicators.quality import Flag

_MOST_MARKED = 12
"""A line of fewer dates than this also shows them as points."""


def occupancy_chart(view: View, title: str, shown: dict[Measure, pd.DataFrame]) -> Chart | None:
    """Of one measure, or of several that share a scale."""
    shown = {measure: history for measure, history in shown.items() if history["estimate"].notna().any()}
    if not shown:
        return None
    layers: list[Layer] = []
    notes = []
    for (measure, history), colour in zip(shown.items(), COLOURS, strict=False):
        rows = charted(history)
        name = capitalised(label(measure, view.disease_name))
        if (rows["upper"] > rows["lower"]).any():
            band = "95% interval" if len(shown) == 1 else f"{name}, 95% interval"
            layers.append(Band(band, rows.index, rows["lower"], rows["upper"], colour))
        layers.append(Line(name, rows.index, rows["estimate"], colour))
        if len(rows) < _MOST_MARKED:
            layers.append(Points(name, rows.index, rows["estimate"], colour))
        if len(odd := rows[flagged(rows, Flag.SUSPECT)]):
            layers.append(Points(FLAG_TEXT[Flag.SUSPECT][0], odd.index, odd["estimate"], INK))
        notes += [_interval_note(rows), labels.definition(view, measure, history["source"].iloc[-1])]
    layers += shortfall_periods(next(iter(shown.values())))

    threshold, scale = view.settings.capacity_threshold, None
    if set(shown) <= set(LIMITED):
        name = f"Reopening threshold, {threshold:g}%" if criteria_apply(view) else f"{threshold:g}% in use"
        layers.append(Level(name, threshold))
    if not set(shown) & set(OF_DISEASE):
        highest = max(charted(history)[["estimate", "upper"]].max().max() for history in shown.values())
        scale = (0, max(100, 1.03 * highest))
    source = credit(*shown.values(), note=" ".join(dict.fromkeys(filter(None, notes))))
    unit = "Percent" if len(shown) > 1 else f"Percent of {BEDS[next(iter(shown))]}"
    decimals = 2 if scale is None else 1
    return Chart(title, unit, layers, source, decimals, scale)


def _interval_note(rows: pd.DataFrame) -> str:
    if rows["lower"].isna().all():
        return "The source gives no interval."
    if not rows["estimated"].iloc[-1]:
        return "Estimates and intervals as published."
    smoothed = f", over {DEFAULT_RULES.smoothing_days} days" if rows["cadence"].iloc[-1] == "day" else ""
    return f"Estimated from hospitals' reports{smoothed}; complete reports leave no interval."


def response_chart(shown: dict[str, pd.DataFrame]) -> Chart | None:
    """`shown` is by what the hospitals reported on."""
    for column, unit in (("response_rate", "Percent of hospitals"), ("hospitals", "Hospitals")):
        if known := {name: history for name, history in shown.items() if pd.notna(history[column].iloc[-1])}:
            # Hospitals mostly report all items or none, and equal lines would hide one another.
            first = next(iter(known.values()))
            alike = all(history[column].equals(first[column]) for history in known.values())
            drawn = {joined(list(known)): first} if alike else known
            lines = [
                Line(capitalised(name), (rows := charted(history)).index, rows[column], colour)
                for (name, history), colour in zip(drawn.items(), COLOURS, strict=False)
            ]
            scale = (0, 104) if column == "response_rate" else None
            return Chart("Hospitals reporting", unit, lines, credit(*known.values()), y_range=scale)
    return None


def admissions_charts(view: View, history: pd.DataFrame) -> list[Chart]:
    """The weeks as reported, and then against past seasons if there are any."""
    rows, disease = charted(history), capitalised(view.disease_name)
    unfilled = flagged(rows, Flag.UNFILLED)
    layers: list[Layer] = [
        Bars("Reported admissions", rows.index, rows["least"].mask(unfilled)),
        *shortfall_periods(history),
    ]
    if unfilled.any():
        layers.append(Bars(FLAG_TEXT[Flag.UNFILLED][0], rows.index, rows["least"].where(unfilled), WARM_PALE))
    if "without_suspect" in rows and len(odd := rows.dropna(subset="without_suspect")):
        layers.append(Points(FLAG_TEXT[Flag.SUSPECT][0], odd.index, odd["least"], WARM))
    notes = []
    if (rows["most"] > rows["least"]).any():
        layers.insert(1, Bars("Possible further admissions", rows.index, rows["most"] - rows["least"], GREY))
        notes.append(f"{labels.why_a_range(history['source'].iloc[-1])}, so only a range is known.")
    if rows["voluntary"].any():
        notes.append("Weeks when reporting was voluntary are shaded.")
    if not unfilled.any() and rows[["hospitals", "response_rate"]].iloc[-1].isna().all():
        notes.append("The file does not say how many hospitals reported, so the latest weeks may be too low.")
    source = credit(history, note=" ".join(notes))
    unit = "Admissions a week"
    if "rating" in rows and rows["rating"].notna().any():
        shades = [each.level_shade for each in activities(rows)]
        layers.append(Strip("Level", rows.index, shades, [*LEVEL_SHADES.values(), NO_LEVEL]))
        unit += "; the band shows the level"
    weekly = Chart(f"{disease} hospital admissions", unit, layers, source, decimals=0)

    comparable = comparable_weeks(history)
    if not seasons_sentences(comparable, number):
        return [weekly]
    left_out = "Weeks when few hospitals reported are left out." if history["too_few"].any() else ""
    title = f"{disease} admissions against past seasons"
    seasons = seasons_chart(comparable, title, "Admissions a week", credit(history, note=left_out), 0)
    return [weekly, seasons] if seasons else [weekly]
