"""How far a line list's estimates can be trusted: sensitivity analyses, convergence and the checks."""

from dataclasses import replace

import pandas as pd

from app.blocks import Block, Chart, Heading, Layer, Level, Line, Points, Prose, Row, Table
from app.blocks.palette import MUTED, SERIES, WARM
from app.blocks.view import Series, View
from app.blocks.words import beside, capitalised, counted, number
from app.subjects.transmission.charts import history
from app.subjects.transmission.interval_used import DAYS_BETWEEN
from app.subjects.transmission.pairs import list_credit
from app.subjects.transmission.results import NAMES
from app.subjects.transmission.tables import names as tables
from app.subjects.transmission.tables.names import CASE, RT
from indicators.transmission.parameters import DEFAULTS

_SENSITIVITY = Series(tables.SENSITIVITY, RT, "known_onsets")
_ANALYSES = {
    "known_onsets": "Without imputed onsets",
    "negative_intervals": "With negative serial intervals",
}


def sensitivity_charts(view: View, area: str) -> list[Block]:
    others, rows = view.history(_SENSITIVITY, area), history(view, CASE, area)
    main = rows["estimate"].where(rows["caveat"].isna())
    if others.empty or main.isna().all():
        return []
    layers: list[Layer] = [Line("Main estimate", main.index, main)]
    points = []
    for (column, name), colour in zip(_ANALYSES.items(), SERIES[1:], strict=False):
        other = others[column].reindex(main.index).where(main.notna())
        gaps = (other - main).abs().dropna()
        if gaps.empty:
            points.append((f"{name}.", "Too few cases for an estimate."))
            continue
        layers.append(Line(name, main.index, other, colour, "thin"))
        moved = f"The estimate moves by {number(gaps.mean(), 2)} on average, and by {number(gaps.max(), 2)} at most."
        points.append((f"{name}.", moved))
    credit = view.credit(_SENSITIVITY, [area], main.index[-1])
    chart = Chart(
        "Sensitivity analyses", NAMES[CASE], [*layers, Level("Growth above 1", 1, MUTED)], credit, 2
    )
    return [Row([chart, Prose("What the assumptions change", points)])]


def _reversed_pairs(view: View) -> list[Block]:
    table = view.table(tables.REVERSED_PAIRS)
    if table is None:
        return []
    moved = table.loc[table["days"] < 0, "pairs"].sum()
    notes = {
        "recorded": "The earlier onset is taken for the infector's.",
        "reversed": f"{DEFAULTS.negative_share:.0%} of the pairs 1 to {DEFAULTS.longest_negative_days} days apart "
        f"are reversed: {counted(moved, 'pair')}.",
    }
    charts = []
    for (analysis, note), title in zip(notes.items(), ("Without", "With"), strict=True):
        rows = table[table["analysis"] == analysis]
        mean, low, high = (number(rows[name].iloc[0], 2) for name in ("mean", "p10", "p90"))
        layers: list[Layer] = [
            Line("Fitted gamma", rows["days"], 100 * rows["fitted"]),
            Points("Observed", rows["days"], 100 * rows["empirical"], WARM),
        ]
        unit = f"Mean {mean} days; 10th to 90th percentile {low} to {high}. Cumulative percent of pairs"
        credit = replace(list_credit(view), note=note)
        charts.append(Chart(f"{title} negative serial intervals", unit, layers, credit, x_title=DAYS_BETWEEN))
    return [Row(charts)]


def robustness_section(view: View, facts: pd.Series) -> list[Block]:
    problems = view.table(tables.LIST_PROBLEMS)
    found = [] if problems is None else problems.to_numpy().tolist()
    rows = [[*map(capitalised, problem.split(": ")), number(count)] for problem, count in found]
    checks = Table(
        "Checks on the line list", ["Found", "Done", "Number"], rows, [2], if_empty="Nothing was found."
    )
    return [
        Heading("How far the estimates hold"),
        *sensitivity_charts(view, view.state),
        *_reversed_pairs(view),
        Row([checks, Prose("The fit", _fit(view, facts))]),
    ]


def _fit(view: View, facts: pd.Series) -> list[tuple[str, str]]:
    chain = DEFAULTS.chain
    r_hat = beside(facts["r_hat"], chain.largest_r_hat, 2)
    agreement = (
        f"The largest R-hat of {chain.chains} Markov chains is {r_hat}; the limit is {chain.largest_r_hat}."
    )
    given = (
        "the Georgia study's" if view.table(tables.SET_INTERVAL) is None else "the one set for the disease"
    )
    interval = (
        f"Rt uses one learned from {counted(facts['interval_pairs'], 'named pair')}."
        if facts["interval_pairs"]
        else f"With under {chain.fewest_pairs} named pairs, Rt uses {given}."
    )
    onsets = f"{number(facts['missing_onsets'])} of {counted(facts['cases'], 'case')} have none on record."
    if facts["stand_ins"]:
        onsets += f" For {number(facts['stand_ins'])}, too few delays are known, so the test date stands in."
    if not facts["delays_measured"]:
        onsets += f" Reporting delays cannot be measured, so the last {DEFAULTS.incomplete_onset_days} days get no Rt."
    return [
        ("Converged.", agreement)
        if facts["converged"]
        else ("Not converged everywhere.", f"{agreement} Weeks above it get no estimate."),
        ("Serial interval.", interval),
        ("Onsets.", onsets),
    ]
