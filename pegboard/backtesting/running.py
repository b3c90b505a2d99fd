"""One backtest: the venue's own core, agenda and lockstep, with no socket and no waiting."""

from __future__ import annotations

import gc
import logging
import sys
from collections.abc import Callable
from contextlib import ExitStack

import structlog

from exchange.messages.units import HOUR, NEVER
from pegboard.backtesting.seat import Seat
from pegboard.config.load import ConfigError, in_lockstep
from pegboard.config.tables import Config
from pegboard.results.run import Run, only
from pegboard.sequencing.sequencer import Stopped
from pegboard.venue.venue import Venue
from pegboard_client import Strategy
from pegboard_client._strategy.runner import overrides

_TURN_NANOSECONDS = 20_000_000  # nobody else needs a turn, and a commit costs a write
_YOUNG_OBJECTS = 500_000  # between collections; Python's own 700 walk the book again and again


def run_backtest(
    strategy: Strategy,
    config: Config,
    session: str,
    progress: Callable[[float], None] | None = None,
) -> Run:
    """Raises ConfigError, FolderError, TapeError, or what the strategy raised."""
    folder = config.venue.data_dir
    if folder is not None and folder.is_dir() and any(folder.iterdir()):
        raise ConfigError(f"--data-dir: {folder} is not empty, and a backtest starts afresh")
    step_ms = strategy.step_ms if overrides(strategy, "on_step") else 0
    _quieten()
    with ExitStack() as stack:
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(_YOUNG_OBJECTS)
        venue = Venue(in_lockstep(config, session, {"step_ms": step_ms}))
        stack.callback(venue.release)
        try:
            return _play(venue, strategy, session, progress)
        except Stopped as stop:
            raise (stop.__cause__ or stop) from None


def _play(
    venue: Venue, strategy: Strategy, session: str, progress: Callable[[float], None] | None
) -> Run:
    run, start = Run(only(session)), venue.clock.time
    venue.sequencer.witness = run
    venue.sequencer.turns.length = _TURN_NANOSECONDS
    venue.journal.keeps_entries = venue.storage.durable
    if venue.synthetic.end == NEVER:
        venue.synthetic.end = start + HOUR
    venue.open()
    player, seat = venue.tape(), Seat(strategy, venue.lanes[session], venue.journal)
    ended: list[int] = []

    def end() -> None:
        ended.append(venue.clock.time)
        venue.agenda.pause(True)

    player.on_end.append(end)
    while not ended:
        venue.agenda.take_turn()
        if progress is not None:
            status = player.status()
            played = (venue.clock.time - start) / max(venue.synthetic.end - start, 1)
            progress(played if status.synthetic else status.progress)
    seat.leave(ended[0])
    if not seat.runner.started:
        run.notes.append("The market ended before the strategy had started.")
    latency = next(each for each in venue.config.sessions if each.comp_id == session).latency
    run.notes.append(
        f"Latency was {latency.inbound_us:,} µs to the book and {latency.outbound_us:,} µs back, "
        f"with up to {latency.jitter_us:,} µs of jitter. The strategy took no time to think."
    )
    if venue.config.residents.enabled:
        run.notes.append("The residents traded too. They are a model, and fitted to no real stock.")
    return run


def _quieten() -> None:
    """In a notebook, only warnings show. A program that has set up its own log keeps that."""
    if not structlog.is_configured():
        structlog.configure(
            wrapper_class=structlog.make_filtering_bound_logger(logging.WARNING),
            logger_factory=lambda *_: structlog.PrintLogger(sys.stderr),
        )
