"""`pegboard nbbo`: the consolidated quote of tick files."""

from __future__ import annotations

import csv
import io
import sys

import click

from marketdata.tape.playing.nbbo import write_csv
from marketdata.tape.tick import TapeOptions
from pegboard.cli.tape_options import reported_tape, tape_options


@click.command("nbbo")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@tape_options
def command(files: tuple[str, ...], tape_options: TapeOptions) -> None:
    """Print the consolidated quote of tick files as CSV, a row for each change.

    Times are US Eastern and sizes are shares. What was assumed about the files, and what was
    left out, goes to standard error.
    """
    with reported_tape(files, tape_options) as tape:
        write_csv(tape, lambda symbol: _cell(tape.full_name(symbol)), sys.stdout.write)
        sys.stdout.flush()


def _cell(symbol: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    text = io.StringIO()
    guard = "'" if symbol.startswith(("=", "+", "-", "@")) else ""
    csv.writer(text, lineterminator="").writerow([guard + symbol])
    return text.getvalue()
