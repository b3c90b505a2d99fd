"""`pegboard report`: fills, P&L and a page, from a data folder."""

from __future__ import annotations

from pathlib import Path

import click

from pegboard.cli.failure import Failure
from pegboard.journal.records import FolderError
from pegboard.results.files import FILES, result_files, write_files
from pegboard.results.recorded import read_run
from pegboard.results.run import Run, only
from pegboard.results.summary import headline, summarize

out_option = click.option(
    "--out",
    metavar="OUT",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to write to. It is made if need be.",
)


@click.command("report")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@out_option
@click.option("--session", metavar="COMPID", help="Only this session. By default, every client's.")
def command(folder: Path, out: Path, session: str | None) -> None:
    """Write fills.csv, summary.json and report.html for the days in the data folder DIR.

    It changes nothing there, and the venue may be running.
    """
    try:
        run, known = read_run(folder, only(session))
    except FolderError as error:
        raise Failure(str(error)) from None
    if session is not None and session not in known:
        names = ", ".join(known) or "none"
        raise Failure(f"{folder} has no trading session {session!r}. It has: {names}")
    write_and_tell(run, out, session or "")


def write_and_tell(run: Run, out: Path, title: str) -> None:
    summary = summarize(run)
    try:
        write_files(out, result_files(run, title, summary))
    except OSError as error:
        raise Failure(f"cannot write to {out}: {error.strerror}") from None
    click.echo(headline(summary))
    for name in FILES:
        click.echo(out / name)
