"""What `pegboard serve` shows a person: where to connect, and how far the tape has played."""

from __future__ import annotations

import asyncio
import shlex
import sys

import click

from exchange.messages.eastern import format_time
from exchange.messages.events import Phase
from exchange.messages.hours import open_hours
from exchange.messages.units import DAY, SECOND
from pegboard.build import describe
from pegboard.play.player import Player
from pegboard.time.calendar import why_closed
from pegboard.venue.venue import Venue

_SERVICES = {
    "fix": "FIX",
    "ticks": "Ticks in",
    "itch": "ITCH feed",
    "snapshot": "Snapshot",
    "json": "JSON feed",
    "rerequest": "Re-requests",
}
_USUAL_FIX = "127.0.0.1:9878"
_USUAL_COMP_ID = "PEGBOARD"
_MOST_NAMES = 10
_BAR_AFTER_SECONDS = 1.0
_REFRESH_SECONDS = 0.25


async def attend(venue: Venue) -> None:
    click.echo(_welcome(venue))
    if venue.player is not None and venue.config.tape.all_files and sys.stderr.isatty():
        await asyncio.sleep(_BAR_AFTER_SECONDS)
        await _show_progress(venue, venue.player)


def _welcome(venue: Venue) -> str:
    symbols = [each.symbol for each in venue.view.instruments()]
    sessions = [each.comp_id for each in venue.gateway.sessions()]
    rows = [("Console", venue.console_url)]
    rows += [(label, str(venue.addresses.get(name, ""))) for name, label in _SERVICES.items()]
    rows += [
        ("TargetCompID", venue.config.venue.comp_id),
        ("SenderCompIDs", _some(sessions)),
        ("Symbols", _some(symbols)),
        ("Clock", f"{_time(venue)} US Eastern, {venue.clock.mode}"),
        ("Tape fills", _tape_fills(venue) if venue.config.tape.files else ""),
        ("Tape", _hold(venue.player) if venue.player else ""),
    ]
    lines = [f"{describe()} is ready. Ctrl-C stops it.", ""]
    lines += [f"  {label:<14} {value}" for label, value in rows if value]
    if venue.config.tape.all_files and venue.view.phase() is Phase.CLOSED:
        lines += ["", "At this time the venue is closed, and rejects orders."]
        if why := why_closed(venue.clock.now()):
            lines += [f"The tape's date is not a trading day: {why}."]
        elif _tape_starts_early(venue):
            lines += ["To play the tape from the opening bell, add --start 09:30."]
    elif "SEND" in sessions and symbols and "fix" in venue.addresses:
        lines += ["", "Try, in another terminal:", f"  {_first_order(venue, symbols[0])}"]
    return "\n".join([*lines, ""])


def _tape_fills(venue: Venue) -> str:
    mode = str(venue.config.rules.tape_fills)
    hint = ": the tape fills no resting order, unless you add --tape-fills through"
    return mode + hint if mode == "off" else mode


def _tape_starts_early(venue: Venue) -> bool:
    now = venue.clock.now()
    return not venue.clock.runs and now % DAY < open_hours(venue.config.rules.rulebook)[0]


def _first_order(venue: Venue, symbol: str) -> str:
    words = ["pegboard", "send", "buy", "100", symbol]
    if (address := str(venue.addresses["fix"].reachable())) != _USUAL_FIX:
        words += ["--to", address]
    if (comp_id := venue.config.venue.comp_id) != _USUAL_COMP_ID:
        words += ["--venue", comp_id]
    if (tls := venue.config.tls) is not None:
        words += ["--tls-ca", str(tls.cert_file.absolute())]
    return shlex.join(words)


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return " ".join(names[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")


def _time(venue: Venue) -> str:
    return format_time(venue.clock.now() // SECOND * SECOND).replace("T", " ")


def _hold(player: Player) -> str:
    status = player.status()
    if status.waiting_for:
        return f"waits for an order from {status.waiting_for}"
    return "paused" if status.paused else ""


async def _show_progress(venue: Venue, player: Player) -> None:
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        TaskProgressColumn,
        TextColumn,
        TimeRemainingColumn,
    )

    words_column = TextColumn("left  {task.description}", markup=False)
    columns = (BarColumn(), TaskProgressColumn(), TimeRemainingColumn(), words_column)
    console = Console(stderr=True, soft_wrap=True)
    # Refreshed from here, since the venue keeps to one thread.
    with Progress(*columns, console=console, auto_refresh=False, transient=True) as bar:
        task = bar.add_task("", total=1)
        while not (status := player.status()).finished:
            words = f"{_time(venue)}  {status.played:,} ticks  {_hold(player)}"
            bar.update(task, completed=status.progress, description=words, refresh=True)
            await asyncio.sleep(_REFRESH_SECONDS)
