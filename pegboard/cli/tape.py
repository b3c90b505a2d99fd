"""`pegboard tape`: plays files, or the synthetic market, into a running venue."""

from __future__ import annotations

import asyncio
import signal
import sys
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, partial

import click

from exchange.messages.eastern import format_time
from exchange.messages.units import DAY, NEVER
from marketdata.tape import trading_days
from marketdata.tape.playing import stages
from marketdata.tape.playing.pacing import play_paced
from marketdata.tape.playing.synthetic import synthetic_ticks
from marketdata.tape.playing.tape import Tape, flag_time
from marketdata.tape.port.link import Link, LinkError
from marketdata.tape.tick import TapeError, TapeOptions, Tick, TickCommand
from pegboard.cli.failure import Failure
from pegboard.cli.tape_options import play_options, reported_tape, tape_options
from pegboard.time.calendar import is_trading_day
from pegboard.time.clock import TICKS

_MOST_MESSAGES_SHOWN = 20
_INTERRUPTED = 130


@click.command("tape")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option(
    "--to", default="127.0.0.1:9879", show_default=True, metavar="HOST:PORT",
    help="The venue's tick port.",
)  # fmt: skip
@click.option("--shift", is_flag=True, help="Move the times forward to the venue's clock.")
@click.option("--synthetic", is_flag=True, help="Play a made-up market in the venue's symbols.")
@click.option("--seed", type=int, help="The synthetic market's seed. [default: 0]")
@click.option(
    "--retry", type=click.FloatRange(min=0), default=0, metavar="SECONDS",
    help="Keep trying to connect for this long; an endless play reconnects too.",
)  # fmt: skip
@play_options
@tape_options
def command(
    files: tuple[str, ...],
    to: str,
    shift: bool,
    synthetic: bool,
    seed: int | None,
    retry: float,
    speed: float | None,
    tape_options: TapeOptions,
) -> None:
    """Play tick files into a running venue, and exit once it has applied them."""
    host, _, port = to.rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) < 6 and 0 < int(port) < 2**16):
        raise Failure(f"--to: {to!r} is not HOST:PORT")
    if synthetic == bool(files):
        raise Failure("give either tick files or --synthetic")
    sender = _Sender(host.strip("[]") or "127.0.0.1", int(port), retry, speed or 1.0)
    if synthetic:
        if shift or replace(tape_options, symbols=(), start="", end="") != TapeOptions():
            raise Failure("of the flags for files, --synthetic takes --symbols, --start and --end")
        sender.run(partial(_play_synthetic, sender, tape_options, seed or 0), not tape_options.end)
    elif seed is not None:
        raise Failure("--seed goes with --synthetic")
    else:
        with reported_tape(files, tape_options) as tape:
            play = partial(_play_files, sender, tape, shift or tape_options.loop)
            sender.run(play, tape_options.loop)
    click.echo(f"{sender.sent - sender.refusals.total():,} ticks applied", err=True)
    if sender.refusals:
        counts = "".join(f"\n  {count:,}: {text}" for text, count in sender.refusals.most_common())
        raise Failure(f"the venue refused {sender.refusals.total():,} ticks:{counts}")


async def _play_files(sender: _Sender, tape: Tape, shift: bool, link: Link) -> None:
    if link.clock_mode == TICKS and tape.first_time < link.now:
        if not shift:
            raise Failure(
                f"the tape starts at {format_time(tape.first_time)}, behind the venue's clock, "
                f"{format_time(link.now)}; --shift moves its times forward"
            )
        tape.shift_to(link.now)
        click.echo(f"shifted to start at {format_time(tape.first_time)}", err=True)
    with _progress_bar(tape.progress) as show:
        await sender.play(link, tape, cache(tape.full_name), show)
    if tape.closing_time:
        link.send_time(tape.closing_time)
    await link.sync()


async def _play_synthetic(sender: _Sender, options: TapeOptions, seed: int, link: Link) -> None:
    instruments = await link.instruments()
    if missing := set(options.symbols) - {each.symbol for each in instruments}:
        raise Failure(f"--symbols: the venue does not list {', '.join(sorted(missing))}")
    if picks := set(options.symbols):
        instruments = [each for each in instruments if picks & {each.symbol, each.underlying}]
    if not instruments:
        raise Failure("the venue lists no instrument to quote")
    start = max(link.now, flag_time("--start", options.start, link.now // DAY * DAY, 0))
    start = trading_days.first_open_time(start, is_trading_day)
    end = flag_time("--end", options.end, start // DAY * DAY, NEVER)
    if end < start:
        raise Failure(f"--end {format_time(end)} is before the start, {format_time(start)}")
    click.echo(f"quoting {len(instruments):,} symbols from {format_time(start)}", err=True)
    ticks = stages.ending(synthetic_ticks(instruments, start, seed, is_trading_day), end)
    await sender.play(link, ticks, str, lambda _: None)
    await link.sync()


@dataclass
class _Sender:
    host: str
    port: int
    retry_seconds: float
    speed: float

    def __post_init__(self) -> None:
        self.sent = 0
        self.refusals: Counter[str] = Counter()

    def run(self, play: Callable[[Link], Awaitable[None]], endless: bool) -> None:
        try:
            asyncio.run(self._connected(play, endless))
        except LinkError as error:
            after = f", after {self.sent:,} ticks" if self.sent else ""
            raise Failure(f"{self.host}:{self.port}: {error}{after}") from None
        except TapeError as error:
            raise Failure(str(error)) from None
        except (KeyboardInterrupt, asyncio.CancelledError):
            # A signal is how an endless play is meant to end.
            click.echo(f"stopped after {self.sent:,} ticks", err=True)
            raise click.exceptions.Exit(0 if endless else _INTERRUPTED) from None

    async def _connected(self, play: Callable[[Link], Awaitable[None]], endless: bool) -> None:
        task = asyncio.current_task()
        assert task is not None
        with suppress(NotImplementedError, RuntimeError):  # Windows, or not the main thread
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
        while True:
            link = await Link.connect(self.host, self.port, self.retry_seconds, self._refused)
            try:
                with closing(link):
                    return await play(link)
            except LinkError as error:
                # A file cannot go on: there is no telling how much of it was applied.
                if not (endless and self.retry_seconds):
                    raise
                click.echo(f"{error}; connecting again", err=True)

    async def play(
        self,
        link: Link,
        ticks: Iterable[Tick],
        name_of: Callable[[str], str],
        show: Callable[[int], None],
    ) -> None:
        latest = 0

        def send(time: int, command: TickCommand) -> None:
            nonlocal latest
            latest = time
            self.sent += 1
            link.send(time, command, command.symbol and name_of(command.symbol))

        async def flush() -> None:
            show(latest)
            await link.flush()

        await play_paced(ticks, self.speed, send, flush)

    def _refused(self, message: str) -> None:
        message = "".join(each if each.isprintable() else "?" for each in message[:300])
        if message not in self.refusals:
            if len(self.refusals) >= _MOST_MESSAGES_SHOWN:
                message = "for other reasons"
            else:
                click.echo(f"the venue says: {message}", err=True)
        self.refusals[message] += 1


@contextmanager
def _progress_bar(progress: Callable[[], float]) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the tape's time. It shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda time: bar.update(
            task, completed=progress(), description=format_time(time)[:19] if time else ""
        )
