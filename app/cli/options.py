"""Options that several commands share, and the store and results that they name."""

from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING, Any

import typer

from app.cli.output import warn
from app.geography.areas import find_state

if TYPE_CHECKING:
    from app.blocks.view import View
    from app.settings import Settings
    from app.store.database import Store


class Disease(StrEnum):
    covid19 = "covid19"
    influenza = "influenza"
    rsv = "rsv"


def state_option(help_text: str) -> Any:
    """Its value is the state's FIPS code."""
    return typer.Option("--state", parser=_state_code, metavar="STATE", help=help_text)


def date_option(name: str, help_text: str) -> Any:
    return typer.Option(name, parser=_iso_date, metavar="DATE", help=help_text)


def open_store() -> tuple["Settings", "Store"]:
    from app.settings import load_settings
    from app.store.database import Store

    settings = load_settings()
    return settings, Store(settings.store_url)


def published_view(state: str, disease: Disease | None, day: date | None) -> tuple["Store", "View"]:
    from app.blocks import view

    settings, store = open_store()
    name = disease and disease.value
    return store, view.published_view(
        store, settings, state, name, day, lambda text: warn(f"Warning: {text}")
    )


def _state_code(text: str) -> str:
    state = find_state(text)
    if state is None:
        raise typer.BadParameter(f"{text!r} is not a US state. Give a postal code such as GA.")
    return state.code


def _iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date like 2020-06-14.") from None
