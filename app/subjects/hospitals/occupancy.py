"""One area's occupancy: sentences, tiles and cautions."""

import pandas as pd

from app.blocks import Notice, Tile
from app.blocks.flags import flag_labels, flag_notices
from app.blocks.view import View
from app.blocks.words import as_of, capitalised, counted, joined, long_date
from app.subjects.hospitals import results
from app.subjects.hospitals import words as labels
from app.subjects.hospitals.words import BEDS, LIMITED, OF_DISEASE, label, occupancy
from indicators.capacity import Measure
from indicators.capacity.rules import DEFAULT_RULES
from indicators.quality import Flag


def current_rows(view: View, area: str, *measures: Measure) -> dict[Measure, pd.Series]:
    rows = {measure: results.current_row(view, measure, area) for measure in measures}
    return {measure: row for measure, row in rows.items() if row is not None}


def histories(view: View, area: str, *measures: Measure) -> dict[Measure, pd.DataFrame]:
    found = {measure: results.own_history(view, measure, area) for measure in measures}
    return {measure: history for measure, history in found.items() if len(history)}


def finding(view: View, area: str) -> list[str]:
    beds = current_rows(view, area, *LIMITED) or current_rows(view, area, Measure.VENTILATOR)
    of_disease = current_rows(view, area, *OF_DISEASE)
    rows = beds | of_disease
    if not rows:
        return []
    name, sentences = results.whose(view, area, next(iter(rows.values()))), []
    doubts = [measure for measure, row in rows.items() if labels.is_in_doubt(view, measure, row)]
    beds, of_disease = ({each: own[each] for each in own if each not in doubts} for own in (beds, of_disease))
    if beds:
        sentences.append(f"Hospitals in {name} were using {_shares(view, beds)}.")
    if of_disease:
        patients = f"{capitalised(view.disease_name)} patients{'' if beds else f' in {name}'}"
        sentences.append(f"{patients} took up {_shares(view, of_disease)}.")
    for measure in doubts:
        ways = labels.both_ways(view, measure, rows[measure])
        share = f"The share of {label(measure, view.disease_name)} in {name}"
        doubt = [
            f"{share} is in doubt: a figure may be mistyped.",
            f"{capitalised(results.when(rows[measure]))} it was {ways}.",
        ]
        # The headline is about the first measure, so a doubt about that one leads.
        sentences = doubt + sentences if measure == next(iter(rows)) else sentences + doubt
    return sentences


def _shares(view: View, rows: dict[Measure, pd.Series]) -> str:
    shares = [f"{occupancy(view, each, row['estimate'])} of {BEDS[each]}" for each, row in rows.items()]
    dates = list(map(results.when, rows.values()))
    few = any(row["flags"] & Flag.FEW_HOSPITALS for row in rows.values())
    caution = ", with some hospitals not reporting" if few else ""
    if len(set(dates)) == 1:
        return f"{joined(shares)} {dates[0]}{caution}"
    return joined([f"{share} {date}" for share, date in zip(shares, dates, strict=True)]) + caution


def tiles(view: View, area: str, *measures: Measure) -> list[Tile]:
    return [_tile(view, measure, row) for measure, row in current_rows(view, area, *measures).items()]


def _tile(view: View, measure: Measure, row: pd.Series) -> Tile:
    title, value = capitalised(label(measure, view.disease_name)), occupancy(view, measure, row["estimate"])
    reporting, threshold = labels.response(row), view.settings.capacity_threshold
    ways = labels.both_ways(view, measure, row)
    remarks = (
        as_of(row["date"], view.day),
        "" if ways else labels.interval(row, threshold),
        reporting and f"From {reporting}",
        flag_labels(row["flags"]),
        ways,
        labels.CONTRADICTED if row["contradictory"] else "",
    )
    detail = ". ".join(filter(None, remarks))
    if measure not in LIMITED:
        return Tile(title, capitalised(value), detail)
    if labels.is_in_doubt(view, measure, row):
        return Tile(title, value, detail, "In doubt", "warning")
    if row["estimate"] >= threshold:
        return Tile(title, value, detail, f"{threshold:g}% or more", "bad")
    if row["upper"] >= threshold or row["contradictory"]:
        return Tile(title, value, detail, f"May be {threshold:g}% or more", "warning")
    return Tile(title, value, detail, f"Under {threshold:g}%", "neutral" if row["flags"] else "good")


def notices(view: View, shown: dict[Measure, pd.DataFrame]) -> list[Notice]:
    """Each caution once, naming all the measures that it touches."""
    stale: dict[pd.Timestamp, list[Measure]] = {}
    withheld, by_flag = [], {flag: list[Measure]() for flag in Flag}
    for measure, history in shown.items():
        last = history.iloc[-1]
        if results.stale_notice(view, measure, history, ""):
            stale.setdefault(history.index[-1], []).append(measure)
        elif pd.isna(last["estimate"]):
            withheld.append(measure)
        else:
            for flag in Flag(int(last["flags"])):
                by_flag[flag].append(measure)

    def named(measures: list[Measure]) -> str:
        return joined([label(measure, view.disease_name) for measure in measures])

    found = [
        notice
        for first, *rest in stale.values()
        for notice in results.stale_notice(view, first, shown[first], f"Figures for {named([first, *rest])}")
    ]
    if withheld:
        found.append(_withheld(named(withheld), shown[withheld[0]]))
    for flag, measures in by_flag.items():
        if flag == Flag.SUSPECT:
            found += [_suspect(view, measure, shown[measure].iloc[-1]) for measure in measures]
        elif measures:
            found += flag_notices(flag, capitalised(named(measures)))
    return found + _contradiction(view, shown.get(Measure.INPATIENT))


def _suspect(view: View, measure: Measure, row: pd.Series) -> Notice:
    shown = "first" if row["estimate"] == row["as_reported"] else "second"
    return Notice(
        f"{capitalised(label(measure, view.disease_name))}: a figure may be mistyped",
        f"One report is far out of line with those around it. The share is {labels.both_ways(view, measure, row)}; "
        f"the {shown} is shown. Loading the file names the row.",
    )


def _withheld(what: str, history: pd.DataFrame) -> Notice:
    last, rules = history.iloc[-1], DEFAULT_RULES
    days = f", on {rules.minimum_days} of the last {rules.smoothing_days} days" * (last["cadence"] == "day")
    return Notice(
        f"No estimate of {what} for {long_date(history.index[-1])}",
        f"{labels.response_percent(last['response_rate'])} of hospitals reported. An estimate needs reports from "
        f"hospitals with {rules.minimum_reported_percent:g}% of the capacity{days}, and enough of them to allow "
        "for the rest.",
    )


def _contradiction(view: View, history: pd.DataFrame | None) -> list[Notice]:
    if history is None or results.stale_notice(view, Measure.INPATIENT, history, ""):
        return []
    count = history["contradictory"].iloc[-1]
    text = (
        f"{counted(count, 'hospital')} reported patients in intensive care and yet no inpatient bed in use. "
        "The reports are counted as filed."
    )
    return [Notice("Inpatient occupancy is too low", text)] if count else []
