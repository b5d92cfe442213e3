from pathlib import Path
from typing import Annotated

import typer

from app.cli.options import Disease, open_store, published_view
from app.cli.output import report_format, warn, with_progress, write_file

commands = typer.Typer(
    name="archive", help="List, save, rebuild and compare past reports.", no_args_is_help=True
)
Number = Annotated[int, typer.Argument(help="From `statepulse archive list`.")]
Out = Annotated[Path, typer.Option(help="A name ending in .pdf or .html.")]


@commands.command("list")
def list_archive() -> None:
    """List the archived reports."""
    from app.briefing.archive import archive_line
    from app.store.archive import list_reports

    settings, store = open_store()
    reports = list_reports(store)
    for report in reversed(reports):
        typer.echo(archive_line(report, settings))
    if not reports:
        warn("The archive is empty. `statepulse run` makes a report now.")


@commands.command()
def save(number: Number, out: Out) -> None:
    """Write a report exactly as it was archived."""
    from app.store.archive import read_part, read_report

    suffix, store = report_format(out), open_store()[1]
    write_file(out, read_part(store, read_report(store, number), suffix))
    typer.echo(f"Wrote {out}.")


@commands.command()
def rebuild(number: Number, out: Out) -> None:
    """Compute and write a report again, from the files and settings that it had. Nothing is published."""
    from app.briefing.archive import rebuild_verdict
    from app.report.formats import RENDERERS
    from app.store.archive import read_report
    from app.worker.reports import rebuild_report

    suffix, (settings, store) = report_format(out), open_store()
    document, is_same = rebuild_report(
        store, settings, read_report(store, number), lambda states: with_progress(states, "Computing")
    )
    write_file(out, RENDERERS[suffix](document))
    verdict = rebuild_verdict(is_same)
    typer.echo(f"Wrote {out}. {verdict.title}. {verdict.text}")
    if not is_same:
        raise typer.Exit(1)


@commands.command()
def compare(number: Number) -> None:
    """Print, as CSV, each figure of a report that differs from what is known now about the same day."""
    from app.blocks import Notice
    from app.briefing.archive import comparison, then_and_now
    from app.exports.formats import WRITERS
    from app.observations import SIMULATED
    from app.store.archive import read_report

    report = read_report(open_store()[1], number)
    store, view = published_view(report.state, Disease(report.disease), report.day)
    both = then_and_now(store, report, view)
    article = comparison(report, view, both)
    warn(
        " ".join(
            [
                article.headline,
                *(f"{each.title}. {each.text}" for each in article.blocks if isinstance(each, Notice)),
            ]
        )
    )
    changed = both.loc[both["then"] != both["now"], ["area", "name", "key", "then", "now"]]
    if view.is_simulated:
        changed[SIMULATED] = True
    typer.echo(WRITERS["csv"](changed.rename(columns={"key": "figure"})), nl=False)
