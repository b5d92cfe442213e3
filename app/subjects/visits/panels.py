"""Many areas side by side: small multiples, and a table."""

from dataclasses import replace

from app.blocks import Cell, SmallCharts, Table
from app.blocks.flags import flag_labels, rests_on
from app.blocks.view import View
from app.blocks.words import capitalised, counted, number
from app.subjects.visits.charts import trend_chart
from app.subjects.visits.compute import VISITS, VOLUME
from app.subjects.visits.maps import trend_shades
from app.subjects.visits.signals import Signal, data_end
from app.subjects.visits.words import weekly_change

MOST_PANELS = 12
_PERIODS_SHOWN = {"day": 42, "week": 26}


def trend_panels(view: View, signal: Signal, level: str) -> list[SmallCharts]:
    """The areas with the most reports, after those with a robust increase."""
    rows = view.latest(signal.series, view.areas_at(level))
    if rows.empty:
        return []
    rows = rows.assign(
        shade=trend_shades(signal, rows), rising=(rows["trend"] == "increasing") & rows["robust"]
    )
    chosen = rows.sort_values(["rising", "level_total"], ascending=False).head(MOST_PANELS)
    charts = [
        replace(chart, title=f"{view.areas.at[area, 'name']}: {shade.label.lower()}", area=area)
        for area, shade in chosen["shade"].items()
        if (chart := trend_chart(view, signal.measure, area, _PERIODS_SHOWN[signal.cadence]))
    ]
    if not charts:
        return []
    note, noun = "Each panel has its own scale, which a stray day may exceed.", view.noun(level)
    if len(rows) > len(chosen):
        note += (
            f" Of {counted(len(rows), noun)}, robust increases come first, then those with the most reports."
        )
    through = max(chart.credit.through for chart in charts if chart.credit.through)
    credit = view.credit(signal.series, chosen.index, through, note)
    return [SmallCharts(f"{capitalised(signal.name)} by {noun}", charts, credit)]


def trend_table_of(view: View, signal: Signal, level: str) -> list[Table]:
    """For regions, which may have no shapes to map."""
    rows = view.latest(signal.series, view.areas_at(level))
    if rows.empty:
        return []
    cells: list[list[str | Cell]] = [
        [
            Cell(view.areas.at[area, "name"], area=area),
            Cell(shade.label, tone=shade.tone, detail=flag_labels(row["flags"])),
            signal.text(row["level"]),
            number(row["level_count"]),
            number(row["run"]) if signal.is_daily else weekly_change(row),
        ]
        for (area, row), shade in zip(rows.iterrows(), trend_shades(signal, rows), strict=True)
    ]
    noun, day = view.noun(level), rests_on(rows).max()
    count = {VISITS: "Visits", VOLUME: "Tests"}.get(signal.measure, "Positive tests")
    columns = [
        capitalised(noun),
        "Trend",
        signal.unit,
        count,
        "Days decreasing" if signal.is_daily else "Fitted change a week",
    ]
    title = f"{capitalised(signal.name)} in each {noun}"
    return [
        Table(
            title,
            columns,
            cells,
            (2, 3, 4),
            capitalised(signal.period(day)),
            view.credit(signal.series, rows.index, data_end(view, signal, rows.index, day)),
        )
    ]
