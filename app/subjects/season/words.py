"""What the season's results say, to two significant figures."""

import pandas as pd

from app.blocks import Credit, Notice, Prose
from app.blocks.words import BLANK, long_date, number, uncapitalised
from app.feeds.layouts.vaccination import season_name
from app.subjects.scenarios.words import roughly
from app.subjects.season.names import AS_NOW, PUSH_NAME
from app.subjects.season.request import built_in_scenarios
from app.subjects.season.stored import Ran, Results
from sim.season import SeasonScenario

_TITLES = {
    AS_NOW: "As now",
    "no-vaccine": "No vaccination",
    "more-vaccine": "More vaccination",
    "earlier-vaccine": "Earlier vaccination",
    "close-schools": "Closing schools",
    "stay-home": "Keeping the ill at home",
}
_UNKNOWN_SEASON = 2.5
"""The ratio of the ends of the season's range, above which its size is not known."""


def _is_built_in(scenario: SeasonScenario) -> bool:
    return scenario.name in _TITLES and scenario == built_in_scenarios().get(scenario.name)


def title_of(scenario: SeasonScenario) -> str:
    return _TITLES[scenario.name] if _is_built_in(scenario) else scenario.name


def about(value: float) -> str:
    return roughly(value, 2)


def span(lower: float, upper: float) -> str:
    return BLANK if pd.isna(lower) else f"{about(lower)} to {about(upper)}"


def percent(value: float) -> str:
    return BLANK if pd.isna(value) else f"{about(value)}%"


def this_season(results: Results) -> str:
    return f"{results.view.state_name}'s {season_name(results.request.weeks.season)} season"


def headline(results: Results, ran: Ran) -> str:
    view, figures = results.view, ran.statewide
    admissions = f"{view.disease_name} admissions in {this_season(results)}"
    if results.problem:
        return f"The simulator does not fit the {admissions} well enough to compare policies."
    if ran is results.as_now:
        total = span(figures["admissions_lower"], figures["admissions_upper"])
        return f"In simulation, with no new measures, there are {total} {admissions}."
    title = title_of(ran.scenario)
    policy = title.lower() if _is_built_in(ran.scenario) or title == PUSH_NAME else f"“{title}”"
    middle, lower, upper = (figures[f"averted_admissions{end}"] for end in ("", "_lower", "_upper"))
    if round(middle) == 0 or round(lower) < 0 < round(upper):
        return f"In simulation, {policy} makes no clear difference to {admissions}."
    verb = "avert" if middle > 0 else "add"
    would = (
        f"would have {verb}ed" if ran.scenario.is_counterfactual(results.through.date()) else f"would {verb}"
    )
    ends = span(*sorted((abs(lower), abs(upper))))
    return f"In simulation, {policy} {would} about {about(abs(middle))} {admissions} (90% range {ends})."


def lede(results: Results, ran: Ran) -> str:
    if results.problem:
        return results.problem
    usual, figures = results.as_now.statewide, ran.statewide
    total = f"{about(usual['admissions'])} ({span(usual['admissions_lower'], usual['admissions_upper'])})"
    if ran is results.as_now:
        return f"That is the 90% range from October to May. Its middle is {about(usual['admissions'])}."
    assumed, share = uncapitalised(ran.scenario.description.removesuffix(".")), figures["averted_percent"]
    change = (
        "within 1% of" if abs(share) < 1 else f"{percent(abs(share))} {'below' if share > 0 else 'above'}"
    )
    sentences = [f"The scenario: {assumed}."] if assumed else []
    sentences.append(
        f"Admissions from October to May come out {change} the {total} simulated with no change."
    )
    if ran.scenario.is_counterfactual(results.through.date()) and share > 0:
        sentences.append("It changes weeks that have passed, so starting now would avert less.")
    return " ".join(sentences)


def cautions(results: Results) -> list[Notice]:
    notices, usual = [], results.as_now.statewide
    if not results.is_current:
        text = (
            f"It was fitted to admissions through {long_date(results.through)}. The data, the settings or the "
            "simulator have changed since."
        )
        notices.append(Notice("This fit is out of date", text))
    if partial := [each.run for each in results.runs if not each.run.is_complete]:
        sets = f"{partial[0].replicates} of the fit's {results.fitted.replicates} parameter sets"
        notices.append(Notice("A first answer", f"It has run on {sets}, so figures may still move."))
    if not results.problem and usual["admissions_upper"] > _UNKNOWN_SEASON * usual["admissions_lower"]:
        text = "The weeks so far allow seasons of very different sizes, so read the ranges and not their middles."
        notices.append(Notice("The season's size is not yet known", text))
    return notices if results.problem else [*notices, *_off_course(results)]


def _off_course(results: Results) -> list[Notice]:
    """A fit can pass as a whole and still miss the week from which a new measure would start."""
    weeks = results.request.weeks
    reported, simulated = weeks.admissions.iloc[-1], results.as_now.weekly("admissions").loc[weeks.through]
    by_chance = 2 * max(reported, 1) ** 0.5
    if simulated["lower"] - by_chance <= reported <= simulated["upper"] + by_chance:
        return []
    side, effect = ("above", "overstated") if reported < simulated["lower"] else ("below", "understated")
    text = (
        f"It has {span(simulated['lower'], simulated['upper'])} admissions in the week to "
        f"{long_date(weeks.through)}, and {number(reported)} are reported so far. What is still to be averted "
        f"may be {effect}."
    )
    return [Notice(f"The simulation runs {side} the latest week", text)]


def simulated_label(results: Results) -> str:
    return f"Simulated, not observed; fitted to admissions through {long_date(results.through)}."


def credit(results: Results, note: str = "") -> Credit:
    source = f"StatePulse's agent-based simulator; admissions from {results.request.weeks.credit.source}"
    return Credit(source, note=f"{simulated_label(results)} {note}".strip())


def how_it_is_made(results: Results) -> Prose:
    fitted, beds = results.fitted, results.as_now.run.request["beds"]
    silent = f", and are raised by {beds['scale'] - 1:.0%} for hospitals that did not report"
    points = [
        (
            "The fit.",
            f"{fitted.replicates} sets of parameters each follow the state's weekly admissions. Their middle "
            f"misses the fitted weeks by {number(100 * fitted.request['weekly_error'])}% on average. Weekly totals "
            "cannot tell transmission, immunity and severity apart, so no parameter is a finding.",
        ),
        (
            "Ranges.",
            "They hold 90% of the sets, and each scenario is run on the same sets and random draws. They leave "
            "out error in the model's assumptions. This is not a forecast, and counts no measure's costs.",
        ),
        ("", fitted.request["coverage"]),
        (
            "Beds.",
            f"They follow from a mean stay of {beds['stay_days']:g} days{silent * (beds['scale'] > 1)}.",
        ),
        ("To reproduce it.", f"Seed {fitted.request['seed']}, version {fitted.version}."),
    ]
    return Prose("What these simulations can be trusted for", points)
