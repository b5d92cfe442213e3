"""The occupancy and admissions of one area, as they appear on its own page and on Hospitals."""

from app.blocks import Block, Heading, in_pairs
from app.blocks.view import View
from app.blocks.words import capitalised
from app.feeds.hospitals import ADMISSIONS
from app.subjects.hospitals import admissions, occupancy
from app.subjects.hospitals.charts import admissions_charts, occupancy_chart, response_chart
from app.subjects.hospitals.results import own_history
from app.subjects.hospitals.words import BEDS, OF_DISEASE, label
from indicators.capacity import Measure


def occupancy_section(view: View, area: str) -> list[Block]:
    shown = occupancy.histories(view, area, *Measure)
    if not shown:
        return []
    charts = [
        occupancy_chart(view, capitalised(label(measure, view.disease_name)), {measure: history})
        for measure, history in shown.items()
    ]
    reported = {BEDS[measure]: history for measure, history in shown.items() if measure not in OF_DISEASE}
    response = response_chart(reported or {BEDS[each]: history for each, history in shown.items()})
    return [
        Heading(
            "Hospital occupancy", "" if response else "The source does not say how many hospitals reported."
        ),
        *occupancy.notices(view, shown),
        *in_pairs([chart for chart in (*charts, response) if chart]),
    ]


def admissions_section(view: View, area: str) -> list[Block]:
    history = own_history(view, ADMISSIONS, area)
    if history.empty:
        return []
    charts = [*admissions_charts(view, history), response_chart({ADMISSIONS: history})]
    by_hospital = area != view.state and history["hospitals"].notna().any()
    where = "Counted where the hospital is, wherever the patient lives." if by_hospital else ""
    return [
        Heading("Hospital admissions", f"{where} {admissions.why_no_trend(history)}".strip()),
        *admissions.notices(view, history),
        *in_pairs([chart for chart in charts if chart]),
    ]
