"""Hospitals: is there room?"""

import pandas as pd

from app.blocks import Article, Block, Cell, Heading, Notice, Table, Tiles, in_pairs
from app.blocks.flags import flag_labels
from app.blocks.maps import state_map
from app.blocks.place import leading_area, not_statewide
from app.blocks.room_figure import room_chart, room_sentence
from app.blocks.summary import Verdict
from app.blocks.topic import topics
from app.blocks.view import View
from app.blocks.words import BLANK, as_of, capitalised, counted, long_date, number, uncapitalised
from app.briefing.summary import VERDICT_WORDS, criteria_apply
from app.feeds.hospitals import ADMISSIONS
from app.observations import COUNTY_LEVEL
from app.subjects.hospitals import admissions, occupancy, room
from app.subjects.hospitals import words as labels
from app.subjects.hospitals.charts import admissions_charts, occupancy_chart, response_chart
from app.subjects.hospitals.criterion import judge, rule
from app.subjects.hospitals.maps import MAPS
from app.subjects.hospitals.results import SERIES, credit, current, own_history
from app.subjects.hospitals.words import BEDS, LIMITED, OF_DISEASE, label
from indicators.capacity import Measure

_LOAD = "statepulse load FILE && statepulse refresh"


def hospitals_article(view: View, *, current_only: bool = False) -> Article:
    of_admissions, of_beds = (topic for topic in topics() if not SERIES.keys().isdisjoint(topic.measures))
    area = leading_area(view, [of_admissions, of_beds])
    if area == view.state:
        area = _largest_with_figures(view)
    beds, admitted = occupancy_section(view, area), admissions_section(view, area)
    opening = room_chart(view) if room.leads(view, area) else None
    if not (beds or admitted or opening):
        return _without_data(view)
    tiles = room.tiles(view) if opening else []
    tiles += [*occupancy.tiles(view, area, *Measure), *admissions.tiles(view, area)]
    blocks: list[Block] = [opening] if opening else []
    if tiles:
        blocks += [*not_statewide(view, area), Tiles(tiles)]
    sections = [(beds, of_beds.found(view, area)), (admitted, of_admissions.found(view, area))]
    blocks += [block for section, found in sections if found for block in section]
    if criteria_apply(view) and (verdict := view.once(judge).get(area)):
        blocks += [Heading("Reopening"), _criterion(view, verdict)]
    blocks += [] if opening else room.section(view, area)
    for level in reversed(view.levels()):
        blocks += _by_level(view, level, area)
    # Beside a current section, the report has no use for one that is out of date.
    if not (current_only and any(found for _, found in sections)):
        blocks += [block for section, found in sections if not found for block in section]
    if not beds:
        text = "Load NHSN's weekly file with its bed columns, an HHS hospital file or your own hospitals' reports."
        blocks.append(Notice(f"No figures on beds by {long_date(view.day)}", text, "neutral", _LOAD))

    sentences = [room_sentence(view)] if opening else []
    headline, *rest = sentences + [sentence for _, found in sections for sentence in found] or [
        f"{view.full_name(area)} has no current hospital figures on {long_date(view.day)}."
    ]
    return Article(headline, " ".join(rest), blocks)


def _largest_with_figures(view: View) -> str:
    """By the day, current or not. The state if none has any."""
    sources = view.sources[view.sources["measure"].isin(SERIES)]
    areas = sources.loc[sources["first_date"] <= view.day, "area"] if len(sources) else []
    population = view.areas.loc[view.areas.index.isin(areas), "population"]
    return str(population.fillna(0).idxmax()) if len(population) else view.state


def _without_data(view: View) -> Article:
    measures = view.sources["measure"].isin(SERIES)
    if measures.any():
        first = long_date(view.sources.loc[measures, "first_date"].min())
        notice = Notice("No data yet on this date", f"Hospital figures begin on {first}.", "neutral")
    else:
        text = (
            "Load NHSN's weekly hospital data or its estimates of 2020, HHS's state or facility file, a forecast "
            "hub's admissions, or your own hospitals' reports (see docs/hospitals.md)."
        )
        notice = Notice("No hospital data", text, "neutral", _LOAD)
    return Article(
        f"There are no hospital figures for {view.state_name} on {long_date(view.day)}.", "", [notice]
    )


def _criterion(view: View, verdict: Verdict) -> Notice:
    words, tone = VERDICT_WORDS[verdict.met]
    outcome = "cannot be judged" if verdict.met is None else f"is {words.lower()}"
    text = f"It asks for {uncapitalised(rule(view))}. {verdict.figure}. {verdict.detail}".strip()
    return Notice(f"The reopening criterion {outcome}", text, tone)


def _by_level(view: View, level: str, leading: str) -> list[Block]:
    areas, noun = view.areas_at(level), view.noun(level)
    known = {measure: current(view, measure) for measure in SERIES}
    known = {measure: rows[rows.index.isin(areas)] for measure, rows in known.items()}
    known = {measure: rows for measure, rows in known.items() if len(rows)}
    if all(rows.index.tolist() == [leading] for rows in known.values()):
        return []
    mapped = [each for each in LIMITED if each in known and level in view.mappable_levels()]
    maps = [state_map(view, MAPS[measure], level).map for measure in mapped]
    by_hospital = any(rows["hospitals"].notna().any() for rows in known.values())
    rated = known[ADMISSIONS] if ADMISSIONS in known and known[ADMISSIONS]["rate"].notna().any() else None
    ranked_by, first = next(iter(known.items()))
    listed = sorted(
        {area for rows in known.values() for area in rows.index},
        key=lambda area: (-first[SERIES[ranked_by].figure].get(area, -1), area),
    )
    newest = max(rows["date"].max() for rows in known.values())
    body = [
        [
            Cell(view.areas.at[area, "name"], area=area),
            *(_cell(view, measure, rows, area, newest) for measure, rows in known.items()),
            *([] if rated is None else _rate_and_trend(rated, area)),
            *([labels.response(first.loc[area]) if area in first.index else BLANK] if by_hospital else []),
        ]
        for area in listed
    ]
    titles = [
        "Admissions in the week" if measure == ADMISSIONS else label(Measure(measure), view.disease_name)
        for measure in known
    ]
    titles += [] if rated is None else ["Per 100,000", "Trend"]
    used = [
        rows.set_index("date").sort_index() for each in known.values() for _, rows in each.groupby("source")
    ]
    table = Table(
        f"Hospitals by {noun}",
        [*map(capitalised, [noun, *titles]), *["Reporting"] * by_hospital],
        body,
        numeric=range(1, len(titles) + 1 + by_hospital),
        subtitle="Highest first" + ", with the 95% interval where reports leave one" * by_hospital,
        credit=credit(*used),
    )
    without = len(areas) - len(listed)
    lacking = "Without a hospital, or without enough reports" if by_hospital else "Without a current figure"
    detail = f"{lacking}: {counted(without, noun)}." if without else ""
    if level != COUNTY_LEVEL and by_hospital:
        detail = f"From the hospitals in each {noun}'s counties. {detail}".strip()
    return [Heading(f"By {noun}", detail), *in_pairs(maps), table]


def _rate_and_trend(rows: pd.DataFrame, area: str) -> list[str | Cell]:
    if area not in rows.index:
        return [BLANK, BLANK]
    row = rows.loc[area]
    shade = admissions.shade(row)
    return [
        number(row["rate"], 1) if row["least"] == row["most"] else BLANK,
        Cell(shade.label, tone=shade.tone),
    ]


def _cell(view: View, measure: str, rows: pd.DataFrame, area: str, newest: pd.Timestamp) -> str | Cell:
    if area not in rows.index:
        return BLANK
    row = rows.loc[area]
    remarks = [as_of(row["date"], newest), flag_labels(row["flags"])]
    if measure == ADMISSIONS:
        return Cell(admissions.count(row), detail="; ".join(filter(None, remarks)))
    lower, upper = labels.percent(row["lower"]), labels.percent(row["upper"])
    remarks.insert(0, f"{lower} to {upper}" if row["lower"] < row["upper"] and lower != upper else "")
    remarks.append(labels.CONTRADICTED if row["contradictory"] else "")
    text = capitalised(labels.occupancy(view, Measure(measure), row["estimate"]))
    return Cell(text, detail="; ".join(filter(None, remarks)))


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
