from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.cli.options import Disease, date_option, open_store, state_option
from app.cli.output import progress_bar, warn

if TYPE_CHECKING:
    from app.blocks import Block
    from app.blocks.view import View
    from app.store.database import Store
    from app.subjects.season.request import Request
    from app.subjects.season.stored import Results
    from sim.season import SeasonScenario

commands = typer.Typer()


@commands.command()
def season(
    state: Annotated[str, state_option("The state whose published weekly admissions are fitted.")],
    disease: Annotated[Disease, typer.Option()],
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SCENARIO...]",
            help="as-now, no-vaccine, more-vaccine, earlier-vaccine, close-schools, stay-home, a saved scenario's "
            "name, or a TOML file. Default: those six.",
        ),
    ] = None,
    through: Annotated[
        date | None, date_option("--through", "Fit no later week. Default: the latest.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same results.")] = 1,
    file_format: Annotated[Literal["csv", "json"], typer.Option("--format")] = "csv",
    by: Annotated[
        Literal["state", "age", "county", "region"],
        typer.Option(help="A row for each age group, county or loaded region."),
    ] = "state",
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Fit the simulator to this season's admissions, and print what each scenario would avert."""
    from app.exports.formats import WRITERS
    from app.subjects.season.export import summary_table
    from app.subjects.season.request import Request, named_scenarios
    from app.subjects.season.weeks import view_to_fit
    from app.subjects.season.words import cautions, simulated_label, this_season

    settings, store = open_store()
    view = view_to_fit(store, settings, state, disease.value, through, lambda text: warn(f"Warning: {text}"))
    request, asked = Request(store, view, seed), named_scenarios(store, scenarios or [])
    results = _run_with_progress(request, asked, scheduler)
    table = summary_table(results, asked, by)
    warn(f"{simulated_label(results)} {this_season(results)}, seed {seed}, version {results.fitted.version}.")
    warn(results.fitted.request["coverage"])
    for notice in cautions(results):
        warn(f"{notice.title}. {notice.text}")
    typer.echo(WRITERS[file_format](table), nl=False)


def _run_with_progress(
    request: "Request", scenarios: Sequence["SeasonScenario"], scheduler: str | None = None
) -> "Results":
    from rich.markup import escape

    from app.subjects.season.compute import run_season

    with progress_bar() as bar:
        task = bar.add_task("Simulating", total=1)
        return run_season(
            request,
            scenarios,
            progress=lambda done, what: bar.update(task, completed=done, description=escape(what)),
            scheduler=scheduler,
        )


def compared_for_report(store: "Store", view: "View", names: list[str]) -> "list[Block]":
    """Those of the names that are this season's scenarios."""
    from app.subjects.scenarios.catalogue import is_of_a_season
    from app.subjects.season.article import report_blocks
    from app.subjects.season.request import Request, named_scenarios

    if not (own := [name for name in names if is_of_a_season(store, name)]):
        return []
    return report_blocks(_run_with_progress(Request(store, view), named_scenarios(store, own)))
