"""`pegboard nbbo`: the consolidated quote of tick files."""

from __future__ import annotations

import csv
import sys

import click

from exchange.messages.eastern import format_time
from exchange.messages.units import format_price
from marketdata.tape.playing.nbbo import consolidate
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
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(["time", "symbol", "bid", "bid_size", "ask", "ask_size"])
        names: dict[str, str] = {}
        for time, best in consolidate(tape):
            if best.symbol not in names:
                names[best.symbol] = _as_text(tape.full_name(best.symbol))
            bid, ask = _price(best.bid), _price(best.ask)
            writer.writerow(
                [format_time(time), names[best.symbol], bid, best.bid_size, ask, best.ask_size]
            )
        sys.stdout.flush()


def _price(price: int) -> str:
    return format_price(price) if price else ""


def _as_text(symbol: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{symbol}" if symbol.startswith(("=", "+", "-", "@")) else symbol
