"""The flags that `serve --tape`, `tape` and `nbbo` share."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from dataclasses import fields
from datetime import date
from decimal import Decimal
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from exchange.messages.eastern import to_date
from exchange.messages.settings import Instrument, TapeFills
from exchange.messages.units import HOUR, MINUTE, SECOND
from marketdata.tape.playing.pacing import parse_speed
from marketdata.tape.reading.times import Times
from marketdata.tape.tick import TapeError, TapeOptions
from pegboard.cli.failure import Failure
from pegboard.time.calendar import is_trading_day

if TYPE_CHECKING:
    from marketdata.tape.playing.tape import Tape

_Command = Callable[..., Any]
_UNITS = {"ms": SECOND // 1000, "s": SECOND, "": SECOND, "m": MINUTE, "h": HOUR}


class TakesHistories(click.Command):
    """Lets --history have several files, where the words left over belong to --tape."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words: list[str] = []
        for word in args:
            follows_file = words[-2:-1] == ["--history"] or "".join(words[-1:])[:10] == "--history="
            words += ["--history", word] if follows_file and not word.startswith("-") else [word]
        return super().parse_args(ctx, words)


def _flag(name: str, metavar: str, text: str, parse: Callable[[str], object], key: str) -> _Command:
    def convert(_context: click.Context, _option: click.Parameter, given: str | None) -> object:
        try:
            return None if given is None else parse(given)
        except ValueError as error:
            raise click.BadParameter(str(error)) from None

    return click.option(name, key, metavar=metavar, help=text, callback=convert)


def _parse_date(text: str) -> date:
    try:
        return to_date(Times("", None).midnight(text))
    except ValueError:
        raise ValueError(f"{text!r} is not a date like 2012-07-10") from None


def _parse_duration(text: str) -> int:
    match = re.fullmatch(r"(\d{1,9}\.?\d*|\.\d+) ?(ms|s|m|h|)", text.strip())
    nanos = int(Decimal(match[1]) * _UNITS[match[2]]) if match else 0
    if not nanos:
        raise ValueError(f"{text!r} is not a time above zero, like 30, 500ms, 30s or 5m")
    return nanos


def _parse_symbols(text: str) -> tuple[str, ...]:
    return tuple(symbol.strip() for symbol in text.split(",") if symbol.strip())


_READING = [
    _flag("--date", "DATE", "The date of files whose rows have none.", _parse_date, "date"),
    _flag("--symbol", "SYMBOL", "The symbol of files whose rows have none.", str, "symbol"),
    _flag(
        "--timezone", "ZONE", "The zone of times with no offset. [default: US Eastern]",
        str, "timezone",
    ),
    click.option(
        "--sizes", type=click.Choice(["lots", "shares"]),
        help="The unit of quote sizes. [default: the format's own]",
    ),
    _flag(
        "--symbols", "A,B", "Only these stocks and their options.", _parse_symbols, "symbols"
    ),
    _flag("--start", "TIME", "Start here, with the quotes that stood then.", str, "start"),
    _flag("--end", "TIME", "Stop after this time.", str, "end"),
    _flag(
        "--expire-quotes", "SECONDS", "Withdraw a venue's quote once it is this old.",
        _parse_duration, "expire_after",
    ),
]  # fmt: skip


_PATH = click.Path(path_type=Path)
_MARKET = [
    click.option("--config", "config_file", type=_PATH, metavar="FILE", help="A TOML config."),
    click.option(
        "--tape", type=_PATH, multiple=True, metavar="FILE...", help="Tick files to play."
    ),
    click.option(
        "--history", type=_PATH, multiple=True, metavar="FILE...", help="Recorded orders to play."
    ),
    click.option(
        "--tape-fills",
        type=click.Choice([str(each) for each in TapeFills]),
        help="Whether the tape fills resting orders.",
    ),
    click.option(
        "--rulebook",
        type=click.Choice(["2012", "2026"]),
        callback=lambda _context, _option, year: year and int(year),
        help="2026 brings crosses, price bands and today's hours.",
    ),
]


def market_flags(command: _Command) -> _Command:
    """Those that name a venue's market."""
    for flag in reversed(_MARKET):
        command = flag(command)
    return command


def tape_keys(
    options: TapeOptions, tape: Sequence[Path], history: Sequence[Path], more: Sequence[Path]
) -> dict[str, Any]:
    """The flags that were given, as keys of `[tape]`. `more` are the words that were left over."""
    if more and not tape:
        flag = "--config" if more[0].suffix == ".toml" else "--tape"
        raise Failure(f"{more[0]} needs a flag: did you mean {flag} {more[0]}?")
    keys = dict(vars(options))
    keys["expire_quotes"] = Decimal(keys.pop("expire_after")) / SECOND
    keys["files"] = [file.absolute() for file in (*tape, *more)]
    keys["history"] = [file.absolute() for file in history]
    given = {key: value for key, value in keys.items() if value}
    return given | {"synthetic": False} if tape or history else given


def tape_options(command: _Command) -> _Command:
    """Adds the flags for reading, which arrive as one keyword, `tape_options`."""

    @wraps(command)
    def gathered(*args: Any, **given: Any) -> Any:
        values = {field.name: given.pop(field.name, None) for field in fields(TapeOptions)}
        options = TapeOptions(**{name: value for name, value in values.items() if value})
        return command(*args, tape_options=options, **given)

    for flag in reversed(_READING):
        gathered = flag(gathered)
    return gathered


def play_options(command: _Command) -> _Command:
    """Goes above `tape_options`. Adds --loop to those, and the keyword `speed`."""
    loop = click.option("--loop", is_flag=True, help="Play again and again, each time later.")
    text = "A multiple of real time, or max. [default: 1]"
    with_flags: _Command = _flag("--speed", "N|max", text, parse_speed, "speed")(loop(command))
    return with_flags


@contextmanager
def reported_tape(
    files: Iterable[str], options: TapeOptions, listed: Iterable[Instrument] = ()
) -> Iterator[Tape]:
    """A tape that tells standard error what it assumed and, at the end, what it left out."""
    from marketdata.tape.playing.tape import open_tape  # a venue with no tape starts without it

    try:
        with _spinner():
            tape = open_tape(files, options, listed, is_trading_day)
        with closing(tape):
            for line in tape.assumptions:
                click.echo(line, err=True)
            yield tape
            for line in tape.summary():
                click.echo(line, err=True)
    except TapeError as error:
        raise Failure(str(error)) from None


def _spinner() -> Any:
    if not sys.stderr.isatty():
        return nullcontext()
    from rich.console import Console

    return Console(stderr=True).status("Reading")
