"""One area's transmission, with what a reader must know to trust it."""

from app.blocks import Block, Chart, Heading, Notice, Prose, Row, in_pairs
from app.blocks.view import View
from app.blocks.words import long_date
from app.subjects.transmission.charts import curve_chart, history, policy_table, rt_chart
from app.subjects.transmission.results import DELAYS_CHANGED, LINE_LIST, SERIES, list_facts, sources
from app.subjects.transmission.robustness import sensitivity_charts
from app.subjects.transmission.summary import finding
from app.subjects.transmission.tables.names import CASE, INSTANT
from indicators.transmission.parameters import DEFAULTS


def has_estimates(view: View, area: str) -> bool:
    return area in sources(view).index and len(history(view, INSTANT, area)) > 0


def notices(view: View, area: str) -> list[Notice]:
    source = sources(view).loc[area]
    found = view.stale_notice(SERIES[INSTANT], source["last_date"], "The data behind Rt")
    caveats = history(view, INSTANT, area)["caveat"]
    if len(weeks := caveats.index[caveats == DELAYS_CHANGED]):
        text = (
            f"Rt is withheld from the week to {long_date(weeks[0])}. The latest cases took a much shorter or longer "
            "time from onset to report than earlier ones. Check whether reporting has changed, or whether a test "
            "date stands in for the onset until a case is interviewed. If so, leave those onsets blank."
        )
        found.append(Notice("Recent reporting delays have changed", text))
    if source["last_date"] > view.day:
        also = (
            ""
            if source["kind"] == "report"
            else " The curve and Rt also include cases that were reported later."
        )
        text = (
            "The case reproduction number counts the people whom each case went on to infect, so here it uses "
            f"data to {long_date(source['last_date'])}. It is not what was known on {long_date(view.day)}.{also}"
        )
        found.append(Notice("These estimates use later data", text, "neutral"))
    return found


def interval_notice(view: View, area: str) -> Notice:
    """A total has so many cases that chance is the least of its errors."""
    facts = list_facts(view)
    if facts is None or sources(view).at[area, "kind"] != LINE_LIST:
        text = (
            "It does not allow for reports that come in batches, changes in testing, or infections "
            "from elsewhere, which counts cannot show."
        )
    else:
        text = (
            "It does not allow for changes in testing. Infections from outside the state that are not marked as "
            "imported make Rt too high, by more than the interval where they are many."
        )
        text += "" if facts["marked_imports"] else " This list marks no case as imported."
    return Notice("The statewide interval may be too narrow", text)


def chart_blocks(view: View, area: str) -> list[Block]:
    charts: list[Chart] = list(filter(None, (rt_chart(view, measure, area) for measure in (INSTANT, CASE))))
    if not charts:
        text = f"An estimate needs cases in the week, and {DEFAULTS.look_back_days} days of data before it."
        return [Notice("No week has a sound estimate of Rt", text, "neutral"), curve_chart(view, area)]
    return [*in_pairs([charts[0], curve_chart(view, area)]), *(_with_guide(chart) for chart in charts[1:])]


def _with_guide(chart: Chart) -> Block:
    points = [
        ("Rt looks back.", "It compares a week's cases with those before it, and gives the growth category."),
        (
            "The case reproduction number looks forward.",
            "It counts the people whom a week's cases went on to infect, so it turns a serial interval sooner. "
            "Compare this one with policy dates.",
        ),
        (
            "Few cases give a wide interval.",
            f"With under {DEFAULTS.fewest_cases} in a week, only the case reproduction number is drawn, in grey. "
            "Read its interval, not its line.",
        ),
        (
            "Recent weeks are provisional.",
            "Some of their secondary cases are still to come, and are allowed for.",
        ),
    ]
    return Row([chart, Prose("Two measures", points)])


def area_section(view: View, area: str) -> list[Block]:
    if not has_estimates(view, area):
        return []
    return [
        Heading("Transmission", " ".join(finding(view, area))),
        *notices(view, area),
        *([interval_notice(view, area)] if area == view.state else []),
        *chart_blocks(view, area),
        *sensitivity_charts(view, area),
        *policy_table(view, area),
    ]
