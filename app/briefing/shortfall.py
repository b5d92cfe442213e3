"""Why data that were loaded gave no result."""

from app.blocks.view import View, remember
from app.blocks.words import joined, long_date
from app.geography.areas import full_name
from app.observations import COUNT_MEASURES, DISEASES, NO_DISEASE, Dataset, cumulative_of
from app.store.database import Store
from app.store.results import SOURCES, StateResults, weekly_table
from app.store.snapshot import Snapshot
from indicators.trajectory import CASES

DAYS_NEEDED = CASES.burden_days + 1


def has_results(results: StateResults) -> bool:
    """A refresh publishes a state's areas even when nothing can be computed for them."""
    return any(name == SOURCES for _, name in results.packed)


def too_few_days(store: Store, results: StateResults, disease: str | None = None) -> str:
    """Names the counts that give no area a status, of one disease or all. Empty if there are none."""
    loaded = {(each.disease, each.measure) for each in _loaded(store, results) if each.cadence == "day"}
    short = [
        f"{DISEASES[each]} {measure}"
        for each in ([disease] if disease else DISEASES)
        for measure in COUNT_MEASURES
        if loaded & {(each, measure), (each, cumulative_of(measure))}
        and _measures(results, each).isdisjoint({measure, weekly_table(measure)})
    ]
    if not short:
        return ""
    through = f" by {long_date(results.refresh.through)}" if results.refresh.through else ""
    return (
        f"A status needs counts for {DAYS_NEEDED} days in a row, and no area of {full_name(results.state)} "
        f"has that many{through} for {joined(short)}. A day without a row is missing, not zero."
    )


def why_no_results(store: Store, view: View) -> str:
    """For a view without data."""
    results = view.results
    by = f" by {view.day.date()}" if view.chosen_day else ""
    sources = results.table(view.disease, SOURCES)
    if sources is not None and len(sources):
        cause = f"The first are for {sources['first_date'].min().date()}."
        if _with_status(results, view.disease):
            cause += f" A status needs counts for {DAYS_NEEDED} days in a row."
    elif any(each.disease == view.disease for each in _loaded(store, results)):
        cause = too_few_days(store, results, view.disease) or "The data that are loaded for it give none."
    else:
        cause = "The last refresh found no counts, visits, tests or admissions for it."
    return f"{view.state_name} has no {view.disease_name} results{by}. {cause}"


def _with_status(results: StateResults, disease: str) -> set[str]:
    """By the sources, since a measure's own table is gone when all of it is withheld."""
    return _measures(results, disease) & set(COUNT_MEASURES)


def _measures(results: StateResults, disease: str) -> set[str]:
    sources = results.table(disease, SOURCES)
    return set() if sources is None else set(sources["measure"].unique())


def _loaded(store: Store, results: StateResults) -> list[Dataset]:
    """The datasets that the refresh had."""

    def read() -> list[Dataset]:
        snapshot = Snapshot(store, results.refresh.known_on, set(results.refresh.load_ids))
        return snapshot.datasets(results.state)

    return remember(results.derived.setdefault(NO_DISEASE, {}), _loaded, read)  # every page asks
