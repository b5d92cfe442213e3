from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.options import Disease, date_option, published_view, state_option
from app.cli.output import progress_bar, warn, write_or_print

commands = typer.Typer()


@commands.command()
def project(
    state: Annotated[str, state_option("The state whose published COVID-19 cases it starts from.")],
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SCENARIO...]",
            help="Beside as-now: close-schools, quarantine, shelter, one of the study's, a saved one or a file.",
        ),
    ] = None,
    through: Annotated[
        date | None, date_option("--through", "Use no later day. Default: the latest.")
    ] = None,
    weeks: Annotated[int | None, typer.Option(help="Default: the setting projection_weeks.")] = None,
    multiplier: Annotated[
        float | None,
        typer.Option(help="Infections for each case. Default: the setting projection_multiplier."),
    ] = None,
    replicates: Annotated[int | None, typer.Option(help="Default: as many as in the backtest.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same results.")] = 1,
    file_format: Annotated[Literal["csv", "json"], typer.Option("--format")] = "csv",
    out: Annotated[Path | None, typer.Option(help="Default: standard output.")] = None,
) -> None:
    """Project weekly cases from the latest data, store the result and write it as hubverse quantiles."""
    from app.exports.formats import WRITERS
    from app.subjects.projection.article import cautions, headline
    from app.subjects.projection.compute import run_projection
    from app.subjects.projection.export import hubverse_table
    from app.subjects.projection.request import Request, named_scenarios

    store, view = published_view(state, Disease.covid19, through)
    request = Request.as_configured(
        view.settings,
        state,
        scenarios=named_scenarios(store, state, scenarios or [], Path()),
        through=through,
        weeks=weeks,
        multiplier=multiplier,
        replicates=replicates,
        seed=seed,
    )
    with progress_bar() as bar:
        task = bar.add_task("Projecting", total=1)
        projection = run_projection(
            store, view.settings, request, lambda done: bar.update(task, completed=done)
        )
    warn(headline(view, projection))
    for notice in cautions(view, projection):
        warn(f"{notice.title}. {notice.text}")
    write_or_print(out, WRITERS[file_format](hubverse_table(projection)))
