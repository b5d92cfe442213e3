import sys
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.options import Disease, date_option, published_view, state_option
from app.cli.output import warn, write_or_print
from app.errors import UserError

commands = typer.Typer()


@commands.command()
def export(
    table: Annotated[str, typer.Argument(help="Such as trajectory; docs/reports.md lists them.")],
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
