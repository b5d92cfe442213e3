"""Commands that write out the published results."""

import sys
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.options import Disease, date_option, published_view, state_option
from app.cli.output import report_format, warn, write_file, write_or_print
from app.declaring import declared
from app.errors import UserError

commands = typer.Typer()


@commands.command()
def export(
    table: Annotated[str, typer.Argument(help="Such as trajectory; docs/reference/tables.md lists them.")],
    state: Annotated[str, state_option("The state, with its counties and regions.")],
    measure: Annotated[
        str | None, typer.Option(help="Such as cases or deaths. Default: the table's first.")
    ] = None,
    file_format: Annotated[Literal["csv", "json", "parquet", "xlsx"], typer.Option("--format")] = "csv",
    disease: Annotated[Disease | None, typer.Option(help="Default: the first with results.")] = None,
    day: Annotated[date | None, date_option("--date", "The day of `summary`. Default: the latest.")] = None,
    out: Annotated[Path | None, typer.Option(help="Default: standard output.")] = None,
) -> None:
    """Write a table of published results, for every area and date."""
    from app.briefing.shortfall import too_few_days
    from app.exports.export import export_table
    from app.exports.formats import WRITERS

    if out is None and file_format in ("parquet", "xlsx") and sys.stdout.isatty():
        raise UserError(f"{file_format} is not text. Give --out FILE, or redirect the output.")
    store, view = published_view(state, disease, day)
    if cause := too_few_days(store, view.results, view.disease):
        warn(f"Warning: {cause}")
    write_or_print(out, WRITERS[file_format](export_table(view, table, measure)))


@commands.command()
def report(
    state: Annotated[str, state_option("The state to report on.")],
    out: Annotated[Path, typer.Option(help="A name ending in .pdf or .html.")],
    day: Annotated[date | None, date_option("--date", "Default: the latest data.")] = None,
    disease: Annotated[Disease | None, typer.Option(help="Default: the first with results.")] = None,
    scenarios: Annotated[
        list[str] | None,
        typer.Option(
            "--scenario",
            metavar="NAME",
            help="A built-in or saved scenario, or a TOML file, to compare. Up to four; the first is the baseline.",
        ),
    ] = None,
    brief: Annotated[bool, typer.Option("--brief", help="Every disease, on two pages.")] = False,
) -> None:
    """Write the state's report from the published results."""
    from app.briefing.nation import statewide_tables
    from app.briefing.shortfall import too_few_days, why_no_results
    from app.briefing.standing import of_each_disease
    from app.briefing.viruses import briefing_area
    from app.report.document import compose, compose_brief
    from app.report.formats import RENDERERS
    from app.store.results import read_across_states

    render = RENDERERS[report_format(out)]
    store, view = published_view(state, disease, day)
    if brief:
        if disease or scenarios:
            raise UserError(
                "The brief has every disease and no scenarios. Leave out --disease and --scenario."
            )
        if not any(each.has_data() for each in of_each_disease(view)):
            raise UserError(why_no_results(store, view))
        write_file(out, render(compose_brief(view, briefing_area(view), store)))
        typer.echo(f"Wrote {out}.")
        return
    if not view.has_data():
        raise UserError(why_no_results(store, view))
    if cause := too_few_days(store, view.results, view.disease):
        warn(f"Warning: {cause}")
    statewide = statewide_tables(lambda name: read_across_states(store, view.disease, name))
    if scenarios and not declared("report_scenarios"):
        raise UserError("This installation has no scenarios.")
    compared = [
        block
        for compare in declared("report_scenarios")
        if scenarios
        for block in compare(store, view, scenarios)
    ]
    write_file(out, render(compose(view, statewide, scenarios=compared)))
    typer.echo(f"Wrote {out}.")
