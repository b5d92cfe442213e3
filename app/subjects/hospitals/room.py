"""Hospital room on pages, in the table `room`, and for the public. It is known for whole states only."""

import pandas as pd

from app.blocks import Block, Heading, Tile
from app.blocks.room import room, room_weeks
from app.blocks.room_figure import room_chart, room_sentence
from app.blocks.topic import Topic
from app.blocks.view import View
from app.blocks.words import about, as_of
from app.exports.export import Export, flag_codes
from app.feeds.layouts.nhsn_weekly import SOURCE
from app.observations import DISEASES
from app.pipeline.frames import ROOM, ROOM_PATIENTS
from app.pipeline.suppression.rules import WEEKLY_TREND_DAYS, Rule
from app.settings import Settings
from app.subjects.hospitals.occupancy import current_rows
from app.subjects.hospitals.words import LIMITED
from indicators.hospital_reporting import LEAST_PERCENT
from indicators.quality import Flag, flag_where


def leads(view: View, area: str) -> bool:
    """Whether it answers the page's question best. Another source's occupancy does, and so does a doubt."""
    week = room(view)
    if area != view.state or week is None or not week.is_current or week.is_suspect:
        return False
    occupancy = current_rows(view, area, *LIMITED).values()
    if not week.has_beds:
        return not occupancy and len(week.admissions) > 1
    return all((row["source"], row["date"]) == (SOURCE.key, week.date) for row in occupancy)


def tiles(view: View) -> list[Tile]:
    week = room(view)
    if week is None or not week.has_beds:
        return []
    icu = f"In intensive care, {about(week.icu_free)} of {about(week.icu_beds)}" * pd.notna(week.icu_free)
    remarks = (as_of(week.date, view.day), f"Of about {about(week.beds)}", icu)
    value = f"About {about(week.free)}" if week.free >= 1 else "None"
    return [Tile("Free inpatient beds", value, ". ".join(filter(None, remarks)))]


def section(view: View, area: str) -> list[Block]:
    week = room(view)
    if area != view.state or week is None or not week.is_current:
        return []
    chart = room_chart(view) if week.has_beds or leads(view, area) else None
    return [Heading("Hospital room", room_sentence(view)), chart] if chart else []


TOPICS = [Topic(48, {}, area_blocks=section, chapter="Hospitals")]


def _table(view: View, _measure: str) -> pd.DataFrame | None:
    beds, viruses = room_weeks(view.on(pd.Timestamp.max.floor("D")))
    dates = beds.index.append([rows.index for rows in viruses.values()]).unique().sort_values()
    if dates.empty:
        return None
    beds = beds.reindex(dates)
    table = pd.DataFrame({"area": view.state, "date": dates.as_unit("s")}, dates)
    for kind in ("", "icu_"):
        total, occupied = beds[f"{kind}beds"].round(), beds[f"{kind}occupied"].round()
        free = (total - occupied).clip(lower=0)
        table = table.assign(**{f"{kind}beds": total, f"{kind}occupied": occupied, f"{kind}free": free})
    table[["reported_beds", "reporting"]] = beds[["reported_beds", "reporting"]]
    for figure in ("patients", "admissions", "stay_days"):
        own = pd.DataFrame(
            {each: rows[figure] for each, rows in viruses.items()}, dates, list(DISEASES), float
        )
        if figure != "stay_days":
            table[figure] = own.sum(axis=1, skipna=False).round(1)
        table = table.join(own.round(1).add_prefix(f"{figure}_"))
    suspect = (
        pd.concat([beds["suspect"], *(rows["suspect"] for rows in viruses.values())]).groupby("date").max()
    )
    flags = (
        flag_where(Flag.FEW_HOSPITALS, (100 * beds["share"] < LEAST_PERCENT).to_numpy())
        | flag_where(Flag.OVER_CAPACITY, (beds["occupied"] > beds["beds"]).to_numpy())
        | flag_where(Flag.SUSPECT, (suspect.reindex(dates) == 1).to_numpy())
    )
    return table.assign(flags=flag_codes(pd.Series(flags, dates))).reset_index(drop=True)


EXPORT = Export((), _table)


def rules(_settings: Settings) -> list[Rule]:
    return [
        Rule([], [ROOM], lambda rows: [rows["reported_occupied"], rows["icu_reported_occupied"]]),
        # For as long as admissions themselves are withheld, since these rows repeat them.
        Rule(
            [],
            [ROOM_PATIENTS],
            lambda rows: [rows["admissions"], rows["counted"]],
            WEEKLY_TREND_DAYS,
            blank={},
        ),
    ]
