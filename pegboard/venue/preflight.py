"""Works out what a venue starts from, and refuses before any stored file is changed."""

from __future__ import annotations

from dataclasses import dataclass
from time import time_ns
from typing import TYPE_CHECKING, Any

import structlog

from exchange.exchange import Exchange
from exchange.inspector import Inspector
from exchange.messages.commands import Command
from exchange.messages.eastern import format_time, from_utc, parse_time, to_date
from exchange.messages.units import DAY, HOUR, NEVER
from exchange.messages.view import MarketView
from pegboard.config.load import ConfigError
from pegboard.config.tables import Config
from pegboard.journal.recovery import Recovered
from pegboard.journal.storage import Storage
from pegboard.play.away_markets import fingerprint, is_same_tape
from pegboard.play.player import PLAYED_NOTE, RELEASED_NOTE
from pegboard.time.calendar import is_trading_day, latest_trading_day, why_closed
from pegboard.time.clock import SIMULATED, TICKS, WALL, Clock
from pegboard.time.hours import first_open_time
from pegboard.venue import reconcile

if TYPE_CHECKING:
    from marketdata.tape.playing.tape import Tape

_TAPE_NOTE = "tape"
_USUAL_START = 10 * HOUR
_BEFORE_ANY_TICK = "1971-01-01T00:00:00"

log = structlog.get_logger()


@dataclass
class Start:
    exchange: Exchange
    clock: Clock
    recovered: Recovered | None
    setup: list[Command]  # what the config adds or changes
    tape: Tape | None
    notes: dict[str, Any]
    end: int  # of the synthetic market


def prepare(config: Config, storage: Storage) -> Start:
    recovered = storage.recover()
    exchange = recovered.exchange if recovered else Exchange()
    view, stored = Inspector(exchange), storage.journal.notes
    notes: dict[str, Any] = {}
    try:
        setup = reconcile.changes(config, stored, view)
        tape = _open_tape(config, view) if config.tape.all_files else None
        if tape is not None and storage.durable:
            mark = fingerprint(
                config.tape.all_files, config.tape.options(), len(config.tape.history)
            )
            notes[_TAPE_NOTE] = mark
            if not is_same_tape(mark, stored.get(_TAPE_NOTE, {})):
                if recovered and config.clock_mode == TICKS:
                    reconcile.check_new_tape(tape.first_time, recovered.clock)
                if _TAPE_NOTE in stored:
                    log.info("this is not the tape that was playing, so it plays from its start")
                notes |= {PLAYED_NOTE: 0, RELEASED_NOTE: False}
    except reconcile.Contradiction as error:
        raise contradicted(storage, error) from None
    time = recovered.clock if recovered else _first_time(config, tape)
    clock = Clock(config.clock_mode, time, config.clock.speed)
    end = _end(config, time)
    if end < time and not recovered:
        raise ConfigError(f"--end {format_time(end)} is before the start, at {format_time(time)}")
    return Start(exchange, clock, recovered, setup, tape, notes, end)


def contradicted(storage: Storage, cause: Exception) -> ConfigError:
    return ConfigError(
        f"the config contradicts the state stored in {storage.folder.path}: {cause}. "
        "Undo the change, or use another data folder"
    )


def _open_tape(config: Config, view: MarketView) -> Tape:
    from marketdata.tape.playing.tape import open_tape

    listed = {each.symbol: each for each in view.instruments()}
    listed |= {each.symbol: each.instrument() for each in config.instruments}
    tape = open_tape(
        config.tape.files,
        config.tape.options(),
        list(listed.values()),
        is_trading_day,
        config.tape.history,
    )
    for assumption in tape.assumptions:
        log.info("the tape's reader assumed", what=assumption)
    if config.rules.rulebook == 2012 and to_date(tape.first_time).year > 2013:
        log.info(
            "this tape is newer than the rulebook of 2012, which has no price bands or crosses; "
            "--rulebook 2026 has today's"
        )
    return tape


def _end(config: Config, time: int) -> int:
    if not (config.tape.synthetic and config.tape.end):
        return NEVER
    from marketdata.tape.playing.tape import flag_time

    return flag_time("--end", config.tape.end, time - time % DAY, NEVER)


def _first_time(config: Config, tape: Tape | None) -> int:
    mode, time, now = config.clock_mode, config.clock.start, from_utc(time_ns())
    if mode == WALL:
        time = now
    elif mode == TICKS and tape is not None:
        time = tape.first_time
    elif time is None:
        if mode == TICKS and not config.tape.synthetic:
            log.warning("clock.start is not set, so the venue is closed until a tick brings a time")
            return parse_time(_BEFORE_ANY_TICK)
        time = latest_trading_day(now) + _USUAL_START
    if mode == SIMULATED:
        return first_open_time(time, config.clock.regular_hours_only, config.rules.rules())
    if why := why_closed(time):
        log.warning("the venue is closed all day", date=str(to_date(time)), why=why)
    return time
