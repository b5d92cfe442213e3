"""The scenarios' curves, beside what was reported and what hospitals hold, and their policies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.blocks import Band, Chart, Layer, Level, Line, Period, Points, SmallCharts, unbroken_runs
from app.blocks.classes import DAILY
from app.blocks.palette import GREY_PALE, INK, MUTED, NAVY, ORANGES
from app.blocks.topic import series_of
from app.blocks.words import counted, long_date, number
from app.feeds.hospitals import ADMISSIONS
from app.observations import COVID
from app.subjects.scenarios.compared import DEMAND_LABELS, Compared, Comparison, area_name
from app.subjects.scenarios.names import POLICIES, QUANTILES
from indicators.quality import WEEK, Flag

INFECTIONS_A_CASE = 6
POLICY_LABELS = {
    "school_closure": "Schools closed",
    "shelter_in_place": "Shelter-in-place order",
    "voluntary_shelter": "Voluntary sheltering",
    "quarantine": "Household quarantine",
}
_TITLES = {
    "infections": ("New infections", "People a day"),
    "admissions": ("Hospital admissions", "People a day"),
    "deaths": ("Deaths", "People a day"),
    **{demand: (f"{label} needed", "In use each day") for demand, label in DEMAND_LABELS.items()},
}
_ATTACK_RATES = {"infections": "Infected to date", "symptomatic": "Ever with symptoms, to date"}
_AVERAGED_DAYS = 7
_UNSOUND = Flag.FEW_HOSPITALS | Flag.PARTIAL_COVERAGE | Flag.UNFILLED | Flag.SUSPECT


@dataclass(frozen=True)
class _Undercount:
    """How Keskinocak et al. (2020) set reports of COVID-19 beside the model."""

    reported: str
    factor: float
    least: float
    most: float
    days_late: int


_UNDERCOUNTS = {
    "infections": _Undercount("cases", INFECTIONS_A_CASE, 4, 8, 7),
    "deaths": _Undercount("deaths", 1, 1, 1.25, 0),
}


def curve_chart(comparison: Comparison, measure: str) -> Chart:
    layers: list[Layer] = []
    for each in comparison.runs:
        curve = each.curve(measure, comparison.area)
        layers.append(Line(each.title, curve.index, curve["mean"].astype(float).round(1), each.colour))
        if each.run.replicates > 1:
            layers.append(Band(each.title, curve.index, curve["lower"], curve["upper"], each.colour))
    beside, note, source = _beside(comparison, measure)
    title, unit = _TITLES[measure]
    spread = f"Lines are means; bands hold {QUANTILES['upper'] - QUANTILES['lower']:.0%} of replicates."
    credit = comparison.credit(f"{spread} {note}".strip(), also=source)
    return Chart(title, f"{unit} in {area_name(comparison.area)}, simulated", [*layers, *beside], credit)


def means_chart(comparison: Comparison, measure: str, *, in_full: bool = False) -> Chart:
    """For more scenarios than bands would allow. `in_full` gives their whole titles."""
    lines = [
        _line(each, each.curve(measure, comparison.area)["mean"].astype(float), in_full)
        for each in comparison.runs
    ]
    beside, note, source = _capacity(comparison, measure) if measure in DEMAND_LABELS else ([], "", "")
    title, unit = _TITLES[measure]
    credit = comparison.credit(f"Lines are means. {note}".strip(), also=source)
    return Chart(title, f"{unit} in {area_name(comparison.area)}, simulated", [*lines, *beside], credit)


def attack_rate_chart(comparison: Comparison, measure: str) -> Chart:
    lines = []
    for each in comparison.runs:
        total = each.curve(measure, comparison.area)["mean"].astype(float).cumsum()
        lines.append(_line(each, 100 * total / each.areas.at[comparison.area, "population"]))
    unit = f"Percent of residents of {area_name(comparison.area)}, simulated"
    return Chart(_ATTACK_RATES[measure], unit, lines, comparison.credit("Lines are means."))


def _line(compared: Compared, values: pd.Series, in_full: bool = False) -> Line:
    name = compared.title if in_full else compared.short_title
    return Line(name, values.index, values.round(2), compared.colour, compared.style)


def _beside(comparison: Comparison, measure: str) -> tuple[list[Layer], str, str]:
    """What is known outside the model, a note on it, and its source."""
    if measure == ADMISSIONS:
        return _admitted(comparison)
    return (_reported if measure in _UNDERCOUNTS else _capacity)(comparison, measure)


def total_chart(comparison: Comparison, measure: str) -> Chart:
    """Without bands: a total's quantiles are not the sums of its days' quantiles."""
    layers: list[Layer] = []
    for each in comparison.runs:
        total = each.curve(measure, comparison.area)["mean"].astype(float).cumsum()
        layers.append(Line(each.title, total.index, total.round(), each.colour))
    beside, note, source = _reported(comparison, measure, summed=True)
    credit = comparison.credit(f"Lines are means. {note}".strip(), also=source)
    unit = f"People in {area_name(comparison.area)}, simulated"
    return Chart(f"{measure.capitalize()} to date", unit, [*layers, *beside], credit)


def _reported(comparison: Comparison, measure: str, summed: bool = False) -> tuple[list[Layer], str, str]:
    view, rule = comparison.view, _UNDERCOUNTS[measure]
    if view is None or view.disease != COVID:
        return [], "", ""
    series = DAILY[rule.reported]
    history = view.history(series, comparison.area)
    if history.empty:
        return [], "", ""
    daily = history["new_count"].asfreq("D")
    if not summed:
        daily = daily.rolling(_AVERAGED_DAYS, center=True).mean().where(lambda mean: mean >= 0)
    moved = daily.shift(-rule.days_late, freq="D")
    shown = moved.loc[slice(*comparison.period)]
    if shown.isna().all():
        return [], "", ""
    made = f"{_AVERAGED_DAYS}-day averages"
    if summed:
        shown = shown[shown.first_valid_index() :].cumsum(skipna=False)  # a gap ends the line
        made = f"summed from {long_date(shown.index[0] + pd.Timedelta(days=rule.days_late))},"
    name = f"Reported {rule.reported}" + (f" × {rule.factor:g}" if rule.factor != 1 else "")
    layers: list[Layer] = [
        Line(name, shown.index, shown * rule.factor, INK, "thin"),
        Band(name, shown.index, shown * rule.least, shown * rule.most, INK),
    ]
    note = (
        f"Reported {rule.reported}, to {long_date(history.index[-1])}, are {made} "
        f"multiplied by {rule.least:g} to {rule.most:g}"
        + (f" and moved {rule.days_late} days earlier" if rule.days_late else "")
        + ", as in the Georgia study. The scenarios are not fitted to them."
    )
    return layers, note, f"; reports from {view.credit(series, [comparison.area], None).source}"


def _admitted(comparison: Comparison) -> tuple[list[Layer], str, str]:
    view, series = comparison.view, next(iter(series_of((ADMISSIONS,))), None)
    if view is None or view.disease != COVID or series is None:
        return [], "", ""
    history = view.history(series, comparison.area)
    if history.empty:
        return [], "", ""
    weeks = history.shift(-(WEEK // 2), freq="D").loc[slice(*comparison.period)]
    sound = weeks[(weeks["flags"].fillna(0).astype(int) & int(_UNSOUND) == 0) & weeks["most"].notna()]
    if sound.empty:
        return [], "The loaded admissions have no fully reported week in this period.", ""
    daily, name = sound[["least", "most"]] / WEEK, "Reported admissions"
    is_exact = daily["least"] == daily["most"]
    layers: list[Layer] = []
    if is_exact.any():
        layers.append(Points(name, daily.index[is_exact], daily["most"][is_exact], INK))
    note = "Reported admissions are each week's daily mean, and may be counted where patients were treated."
    if not is_exact.all():
        ranges = daily.reindex(weeks.index)
        layers.append(
            Band(f"{name}, with withheld counts", ranges.index, ranges["least"], ranges["most"], INK)
        )
    if len(sound) < len(weeks):
        note += (
            f" {counted(len(weeks) - len(sound), 'week')} of incomplete or doubtful reports cannot be shown."
        )
    source = view.credit(series, [comparison.area], None).source
    return layers, f"{note} The scenarios are not fitted to them.", f"; reports from {source}"


def _capacity(comparison: Comparison, demand: str) -> tuple[list[Layer], str, str]:
    newest = max(comparison.runs, key=lambda each: (each.is_current, each.run.made_at))
    if newest.capacity is None:
        return [], "", ""
    rows = newest.capacity[
        (newest.capacity["area"] == comparison.area) & (newest.capacity["demand"] == demand)
    ]
    if rows.empty:
        return [], "Capacity is not known.", ""
    capacity, source = rows.iloc[0][["capacity", "source"]]
    level = Level(f"Capacity: {number(capacity)}", capacity)
    return (
        [level],
        "Capacity is for all patients; other patients are not subtracted.",
        f"; capacity from {source}",
    )


def policy_timelines(comparison: Comparison) -> SmallCharts:
    charts = [_timeline(comparison, each) for each in comparison.runs]
    return SmallCharts("The policies assumed", charts, comparison.credit())


def _timeline(comparison: Comparison, compared: Compared) -> Chart:
    levels: pd.DataFrame = compared.tables[POLICIES].set_index("date")
    days, percent = levels.index, (100 * levels).round(2)
    closed = unbroken_runs(np.where(levels["school_closure"] > 0, 1, np.nan))
    layers: list[Layer] = [
        *(Period(POLICY_LABELS["school_closure"], days[run[0]], days[run[-1]], GREY_PALE) for run in closed),
        Line(POLICY_LABELS["shelter_in_place"], days, percent["shelter_in_place"], NAVY),
        Line(POLICY_LABELS["voluntary_shelter"], days, percent["voluntary_shelter"], MUTED, "dashed"),
        Line(POLICY_LABELS["quarantine"], days, percent["quarantine"], ORANGES[3], "thin"),
    ]
    return Chart(compared.title, "Percent who comply", layers, comparison.credit(), 0, (0, 100))
