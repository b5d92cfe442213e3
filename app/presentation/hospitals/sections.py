"""The occupancy and admissions of one area, as they appear on its own page and on Hospitals."""

from app.feeds.hospitals import ADMISSIONS
from app.presentation.articles.overview import in_pairs
from app.presentation.blocks import Block, Heading
from app.presentation.hospitals import admissions, occupancy
from app.presentation.hospitals.labels import BEDS, OF_DISEASE, label
from app.presentation.hospitals.results import own_history
from app.presentation.view import View
from app.presentation.words import capitalised
from indicators.capacity import Measure


def occupancy_section(view: View, area: str) -> list[Block]:
    shown = occupancy.histories(view, area, *Measure)
    if not shown:
        return []
    charts = [
        occupancy.occupancy_chart(view, capitalised(label(measure, view.disease_name)), {measure: history})
        for measure, history in shown.items()
    ]
    reported = {BEDS[measure]: history for measure, history in shown.items() if measure not in OF_DISEASE}
    response = occupancy.response_chart(reported or {BEDS[each]: history for each, history in shown.items()})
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
    charts = [*admissions.charts(view, history), occupancy.response_chart({ADMISSIONS: history})]
    by_hospital = area != view.state and history["hospitals"].notna().any()
    where = "Counted where the hospital is, wherever the patient lives." if by_hospital else ""
    return [
        Heading("Hospital admissions", f"{where} {admissions.why_no_trend(history)}".strip()),
        *admissions.notices(view, history),
        *in_pairs([chart for chart in charts if chart]),
    ]
