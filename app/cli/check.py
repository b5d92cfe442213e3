"""The command that tells an administrator whether the next report can be made."""

import typer

commands = typer.Typer()


@commands.command()
def check() -> None:
    """Say what would stop or spoil the next report. It stores nothing and sends no mail.

    Exits with 1 if there is a problem, and otherwise with 0.
    """
    from app.blocks.words import counted
    from app.worker.readiness import PROBLEM, findings

    problems = 0
    for each in findings():
        typer.echo(f"{each.standing:<9}{each.subject}: {each.text}")
        problems += each.standing == PROBLEM
    typer.echo(f"\nFound {counted(problems, 'problem')}." if problems else "\nFound no problem.")
    if problems:
        raise typer.Exit(1)
