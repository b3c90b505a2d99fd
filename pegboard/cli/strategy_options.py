"""What `backtest`, `sweep` and `trade` share."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any

import click

from marketdata.tape.tick import TapeOptions
from pegboard.backtesting.failures import BAD_INPUT, own_traceback
from pegboard.backtesting.loading import BadStrategy, Source, read_source
from pegboard.backtesting.market import Market
from pegboard.cli.failure import Failure
from pegboard.cli.tape_options import market_flags, tape_keys, tape_options

_Command = Callable[..., Any]
_PATH = click.Path(path_type=Path)


def _source(_context: click.Context, _argument: click.Parameter, given: str) -> Source:
    try:
        return read_source(given)
    except BadStrategy as error:
        raise Failure(str(error)) from None


strategy_argument = click.argument("source", metavar="FILE.py[:Class]", callback=_source)


def market_options(command: _Command) -> _Command:
    """The flags that say what a strategy trades against, which arrive as one keyword, `market`."""

    @market_flags
    @click.option("--latency-us", type=click.IntRange(0), metavar="N", help="Each way.")
    @click.option("--session", metavar="COMPID", help="Trade as this session of the config.")
    @tape_options
    @click.argument("more_files", type=_PATH, nargs=-1, metavar="")
    @wraps(command)
    def gathered(
        config_file: Path | None, tape: tuple[Path, ...], history: tuple[Path, ...],
        more_files: tuple[Path, ...], tape_fills: str | None, latency_us: int | None,
        session: str | None, rulebook: int | None, tape_options: TapeOptions, **others: Any,
    ) -> Any:  # fmt: skip
        keys = tape_keys(tape_options, tape, history, more_files)
        config = config_file and config_file.absolute()
        return command(
            market=Market(config, keys, tape_fills, latency_us, session, rulebook), **others
        )

    return gathered


def named_values(given: Iterable[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in given:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise Failure(f"--set takes NAME=VALUE, as in size=200, not {text!r}")
        if name in values:
            raise Failure(f"--set gives {name} twice")
        values[name] = value
    return values


@contextmanager
def told_failures(source: Source) -> Iterator[None]:
    """Bad input exits with 2, and the strategy's own exception with 1."""
    try:
        yield
    except BAD_INPUT as error:
        raise Failure(str(error)) from None
    except click.ClickException:
        raise
    except Exception as error:
        click.echo(own_traceback(error, source.path), err=True, nl=False)
        raise click.exceptions.Exit(1) from None


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None] | None]:
    """Gives a function to call with the part that is done, or None if nobody would see it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=1)
        yield lambda done: bar.update(task, completed=done)
