"""`pegboard watch`: subscribe to the feed and show a live book."""

from __future__ import annotations

import asyncio
import signal
import socket
from contextlib import suppress
from typing import Any

import click
from rich.live import Live

from pegboard.cli.failure import Failure
from pegboard.cli.fix_options import client_failure
from pegboard.cli.watch_screen import Screen
from pegboard_client import ClientError, Subscriber

_ITCH = "127.0.0.1:9880"
_MARKET = "127.0.0.1:9882"
_REFRESH_SECONDS = 0.2


@click.command()
@click.argument("symbols", nargs=-1)
@click.option("--itch", metavar="HOST:PORT", help=f"The SoupBinTCP feed.  [default: {_ITCH}]")
@click.option(
    "--market", metavar="HOST:PORT",
    help=f"The JSON feed, for the NBBO and the tape.  [default: {_MARKET}, with no --itch]",
)  # fmt: skip
@click.option("--snapshot", metavar="HOST:PORT", help="Join by snapshot, not from message 1.")
@click.option("--mold", metavar="HOST:PORT", help="Follow MoldUDP64 at this group or address.")
@click.option("--rerequest", metavar="HOST:PORT", help="MoldUDP64's re-request server.")
@click.option("--interface", default="127.0.0.1", metavar="IP", help="Join the group here.")
@click.option("--username", default="")
@click.option("--password", default="", envvar="PEGBOARD_FEED_PASSWORD", show_envvar=True)
@click.option("--depth", type=click.IntRange(1), help="Price levels a side. Left out: what fits.")
@click.option("--once", is_flag=True, help="Print the present books, and exit.")
@click.option("--for", "seconds", type=click.FloatRange(0), help="Exit after this many seconds.")
@click.option("--record", type=click.Path(dir_okay=False), help="Write a standard ITCH file.")
def command(
    symbols: tuple[str, ...], depth: int | None, once: bool, seconds: float | None,
    itch: str | None, market: str | None, **feed_options: Any,
) -> None:  # fmt: skip
    """Show the displayed book and the trades of SYMBOLS, or of every active instrument.

    With the JSON feed it shows the NBBO and the tape's trades too. Hidden orders never show.
    """
    if bool(feed_options["mold"]) != bool(feed_options["rerequest"]):
        raise Failure("--mold and --rerequest go together")
    if feed_options["mold"] and once and not itch:
        raise Failure("--once needs --itch beside --mold, to ask where the feed ends")
    if not (itch or feed_options["mold"]):
        itch, market = _ITCH, market or (_MARKET if _answers(_MARKET) else None)
    screen = Screen(symbols, depth, bool(market))
    try:
        feed = Subscriber(
            itch, on_message=screen.note, market=market, on_line=screen.note_line, **feed_options
        )
        with suppress(KeyboardInterrupt, asyncio.CancelledError):
            asyncio.run(_watch(feed, screen, bool(itch), 0 if once else seconds))
    except ClientError as error:
        raise client_failure(error, "--itch") from None
    except BrokenPipeError:
        raise  # click ends quietly
    except (ValueError, OSError) as error:
        raise Failure(str(error)) from None


def _answers(address: str) -> bool:
    host, _, port = address.rpartition(":")
    with suppress(OSError), socket.create_connection((host, int(port)), 1):
        return True
    return False


async def _watch(feed: Subscriber, screen: Screen, can_sync: bool, seconds: float | None) -> None:
    task = asyncio.current_task()
    assert task is not None
    with suppress(NotImplementedError, RuntimeError):  # so that a recording ends whole
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
    async with feed:
        if can_sync:
            await feed.sync(None)
            screen.check_symbols(feed)
        if seconds == 0:
            screen.console.print(screen.draw(feed, fit=False))
            return
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await (_animate if screen.console.is_terminal else _narrate)(feed, screen)


async def _animate(feed: Subscriber, screen: Screen) -> None:
    with Live(console=screen.console, auto_refresh=False) as live:
        while True:
            live.update(screen.draw(feed, fit=True), refresh=True)
            with suppress(TimeoutError):
                await feed.until(lambda: False, _REFRESH_SECONDS)


async def _narrate(feed: Subscriber, screen: Screen) -> None:
    """For a pipe: the books once, then a line for each trade and each new best bid or offer."""
    screen.console.print(screen.draw(feed, fit=False))
    screen.narrate(feed)
    await feed.until(lambda: False)
