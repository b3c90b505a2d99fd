"""The venue as a whole: its clock, its tape, its firms and its day."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Literal

from msgspec import Struct
from pydantic import Field, WithJsonSchema

from exchange.messages import commands
from exchange.messages.eastern import format_time, parse_time, to_date
from exchange.messages.events import Phase
from exchange.messages.units import format_price, price_or_none
from pegboard import __version__
from pegboard.build import is_compiled
from pegboard.config.market import LimitsTable
from pegboard.config.tables import Speed
from pegboard.config.values import Seconds, Table
from pegboard.http.api.lookups import act, done, symbol_of
from pegboard.http.routing import Name, Nothing, Routes, invalid, unknown
from pegboard.http.shapes import Done

if TYPE_CHECKING:
    from pegboard.play.player import Player
    from pegboard.venue.venue import Venue

routes = Routes()
_MOST_SPEED = 1_000_000


class Tape(Struct):
    synthetic: bool
    speed: float | Literal["max"]
    paused: bool
    waiting_for: str | None
    finished: bool
    played: int
    refused: int
    progress: float


class VenueStatus(Struct):
    version: str
    compiled: bool
    comp_id: str
    clock: str
    time: str
    phase: Phase
    addresses: dict[str, str]
    tape: Tape | None
    waiting_for: list[str]  # the sessions in lockstep that hold the clock


def _tape(player: Player) -> Tape:
    now = player.status()
    return Tape(
        now.synthetic, "max" if now.speed == math.inf else now.speed, now.paused,
        now.waiting_for or None, now.finished, now.played, now.refused, now.progress,
    )  # fmt: skip


@routes("GET", "/venue", "status")
def status(venue: Venue, asked: Nothing) -> VenueStatus:
    """Show the venue's clock, trading period, addresses, tape, and whom it waits for."""
    return VenueStatus(
        __version__, is_compiled(), venue.config.venue.comp_id, venue.clock.mode,
        format_time(venue.clock.now()), venue.view.phase(),
        {name: str(address) for name, address in venue.addresses.items()},
        _tape(venue.player) if venue.player else None, venue.lockstep.waiting_for(),
    )  # fmt: skip


class ClockMove(Table):
    time: Annotated[str, Field(max_length=64, examples=["15:35", "2012-07-11T09:30"])] | None = None
    seconds: Seconds | None = None


@routes("POST", "/clock", "clock")
async def move_clock(venue: Venue, asked: ClockMove) -> Done:
    """Move the clock forward: to a `time` (US Eastern; the date is optional), or by `seconds`."""
    if (asked.time is None) == (asked.seconds is None):
        raise invalid("time", "give either time or seconds")
    now = venue.clock.now()
    text = format_time(now + (asked.seconds or 0)) if asked.time is None else asked.time.strip()
    hour, colon, rest = text.partition(":")
    if colon and len(hour) <= 2:
        text = f"{to_date(now)}T{hour:0>2}:{rest}"
    try:
        time = parse_time(text)
    except ValueError as error:
        raise invalid("seconds" if asked.time is None else "time", str(error)) from None
    venue.move_clock(time, in_turns=True)
    await venue.settled()
    return done(venue)


@routes("POST", "/tape/pause", "pause")
def pause(venue: Venue, asked: Nothing) -> Tape:
    """Pause the venue's own tape or synthetic market."""
    venue.tape().pause()
    return _tape(venue.tape())


@routes("POST", "/tape/go", "go")
def go(venue: Venue, asked: Nothing) -> Tape:
    """Let a paused or waiting tape play."""
    venue.tape().go()
    return _tape(venue.tape())


@routes("POST", "/tape/step", "step")
def step(venue: Venue, asked: Nothing) -> Tape:
    """Pause the tape, and let its next instant play."""
    venue.tape().step()
    return _tape(venue.tape())


class SpeedBody(Table):
    speed: Annotated[Speed, WithJsonSchema({"type": ["number", "string"], "examples": [10, "max"]})]


@routes("POST", "/tape/speed", "speed")
def set_speed(venue: Venue, asked: SpeedBody) -> Tape:
    """Set the tape's speed: a multiple of real time, or `max`."""
    if not (0.001 <= asked.speed <= _MOST_SPEED or asked.speed == math.inf):
        raise invalid("speed", f"must be from 0.001 to {_MOST_SPEED}, or max")
    venue.tape().set_speed(asked.speed)
    return _tape(venue.tape())


@routes("POST", "/reset", "reset")
async def reset(venue: Venue, asked: Nothing) -> Done:
    """Start the same date again, empty: all orders expire, and the away quotes are gone."""
    if len(venue.view.orders(limit=commands.STEP)) == commands.STEP:
        venue.act(commands.ExpireAll(commands.STEP))
        await venue.turn(to_act=True)
    venue.reset_day()
    return done(venue)


class Firm(Struct):
    """A limit that is null does not apply."""

    firm: str
    sessions: list[str]
    killed: bool
    exposure: str
    max_quantity: int | None
    max_notional: str | None
    max_exposure: str | None
    max_through: str | None
    max_orders_per_second: int | None
    restricted: tuple[str, ...]


@routes("GET", "/firms", "firms")
def firms(venue: Venue, asked: Nothing) -> list[Firm]:
    """List the firms, with their exposure and market access limits."""
    sessions: dict[str, list[str]] = {}
    for participant in venue.view.participants():
        sessions.setdefault(participant.firm, []).append(participant.session)
    return [
        Firm(
            each.firm, sessions[each.firm], each.killed, format_price(each.exposure),
            each.limits.max_quantity or None, price_or_none(each.limits.max_notional),
            price_or_none(each.limits.max_exposure), price_or_none(each.limits.max_through),
            each.limits.max_orders_per_second or None, each.limits.restricted,
        )
        for each in venue.view.firms()
    ]  # fmt: skip


def _firm_of(venue: Venue, name: str) -> str:
    if all(each.firm != name for each in venue.view.participants()):
        raise unknown("firm", f"no session belongs to a firm {name!r}")
    return name


@routes("PUT", "/firms/{firm}/limits", "limits")
def set_limits(venue: Venue, asked: LimitsTable) -> Done:
    """Replace a firm's market access limits. The fields are those of the config's [[limits]]."""
    _firm_of(venue, asked.firm)
    return act(venue, commands.SetLimits(asked.limits()))


class KillSwitchBody(Table):
    firm: Name
    on: bool


@routes("PUT", "/firms/{firm}/kill-switch", "kill-switch")
async def kill_switch(venue: Venue, asked: KillSwitchBody) -> Done:
    """Cancel all of a firm's orders and block new ones, or lift the block."""
    venue.act(commands.KillSwitch(_firm_of(venue, asked.firm), asked.on, commands.STEP))
    await venue.settled()
    return done(venue)


class QuoterBody(Table):
    firm: Name
    symbol: Name
    on: bool


@routes("PUT", "/firms/{firm}/quoters/{symbol}", "quoter")
def switch_quoter(venue: Venue, asked: QuoterBody) -> Done:
    """Switch a market maker's quoter on or off in a stock."""
    firm, symbol = _firm_of(venue, asked.firm), symbol_of(venue, asked.symbol)
    return act(venue, commands.SwitchQuoter(firm, symbol, asked.on))
