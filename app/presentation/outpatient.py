"""ILINet counts visits to outpatient providers. They are judged like emergency visits, and never called so."""

from app.presentation.view import View

_SOURCE = "ilinet"


def is_outpatient(view: View, area: str | None = None) -> bool:
    """Whether the area's counted visits are; by default the state's."""
    return (area or view.state) in view.for_any_day(_outpatient_areas)


def _outpatient_areas(view: View) -> set[str]:
    sources = view.sources
    return set(sources.loc[sources["source"] == _SOURCE, "area"]) if len(sources) else set()


def renamed(view: View, area: str | None, text: str) -> str:
    """For words about counted visits."""
    if not is_outpatient(view, area):
        return text
    return text.replace("Emergency visits", "Outpatient visits").replace(
        "emergency visits", "outpatient visits"
    )
