from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.options import open_store, state_option
from app.cli.output import warn
from app.errors import UserError

if TYPE_CHECKING:
    from app.settings import Settings
    from app.store.database import Store

commands = typer.Typer()
_SOURCES_HELP = "nssp, nssp-daily, nhsn, nhsn-preliminary, or a name under [downloads] in settings.toml."


@commands.command()
def fetch(
    sources: Annotated[list[str], typer.Argument(metavar="SOURCE...", help=_SOURCES_HELP)],
    state: Annotated[str | None, state_option("Default: every state.")] = None,
) -> None:
    """Download CDC's current feeds, or a file from a configured address, into the store."""
    failed = fetch_and_describe(*open_store(), sources, state)
    if set(sources) - set(failed):
        warn("Run `statepulse refresh` to bring the results up to date.")
    if failed:
        raise typer.Exit(1)


def fetch_and_describe(
    settings: "Settings",
    store: "Store",
    sources: Sequence[str],
    state: str | None,
    *,
    demonstration: bool = False,
) -> list[str]:
    """Gives the sources that failed. One that fails leaves the rest going."""
    from app.briefing.loads import load_report
    from app.feeds.layout import ReadOptions
    from app.pipeline.fetch import check_sources, fetch, source_title

    check_sources(settings, sources)
    failed = []
    for source in dict.fromkeys(sources):
        try:
            fetched = fetch(
                store, settings, source, ReadOptions(state=state), warn, demonstration=demonstration
            )
        except UserError as error:
            warn(f"Error: {source_title(settings, source)}: {error}")
            failed.append(source)
            continue
        for loaded in fetched.loaded:
            typer.echo(load_report(loaded))
        if fetched.warning:
            warn(f"Warning: {source_title(settings, source)}: {fetched.warning}")
    return failed
