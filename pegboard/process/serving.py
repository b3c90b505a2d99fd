"""The process around a venue: event loop, signals, garbage collector and ready file."""

from __future__ import annotations

import asyncio
import gc
import json
import os
import signal
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path

import structlog

from exchange.messages.eastern import format_time
from pegboard import __version__
from pegboard.build import is_compiled
from pegboard.config.load import ConfigError
from pegboard.config.tables import Config
from pegboard.http.server import HttpServer
from pegboard.journal.records import FolderError
from pegboard.venue.venue import Venue

# Young collections stay short. A full one would walk every resting order, so it waits for
# the start of a day, when there are none.
COLLECTOR_THRESHOLDS = (10_000, 1, 2**31 - 1)

log = structlog.get_logger()


def run(
    config: Config,
    ready_file: Path | None,
    attend: Callable[[Venue], Awaitable[None]],
    prepare: Callable[[Venue], None] = lambda venue: None,
) -> None:
    """Serves until a signal comes. `attend` runs beside the venue once it is ready.

    `prepare` gets it before it starts.
    """
    try:
        from uvloop import new_event_loop
    except ImportError:
        runner = asyncio.Runner()
    else:
        runner = asyncio.Runner(loop_factory=new_event_loop)
    with runner:
        runner.run(_serve(config, ready_file, attend, prepare))


async def _serve(
    config: Config,
    ready_file: Path | None,
    attend: Callable[[Venue], Awaitable[None]],
    prepare: Callable[[Venue], None],
) -> None:
    def die(error: Exception) -> None:
        # Memory is ahead of the journal, and any further turn of the loop could send from it.
        try:
            _log_failure(error, venue.storage.folder.path)
            _withdraw(ready_file)
            venue.release()
        finally:
            os._exit(2 if isinstance(error, FolderError) else 1)

    _stop_on_signals(_interrupt)
    gc.freeze()
    gc.disable()
    venue = Venue(config, die)
    attending: asyncio.Future[None] | None = None
    try:
        loop = asyncio.get_running_loop()
        _stop_on_signals(lambda: loop.call_soon_threadsafe(venue.stop))
        _withdraw(ready_file)
        prepare(venue)
        await venue.start(HttpServer(venue))
        _tune_collector(venue)
        if not venue.stopping.done():
            _announce(venue, ready_file)
            attending = asyncio.ensure_future(attend(venue))
        await venue.stopping
    finally:
        if attending is not None:
            attending.cancel()
            await asyncio.wait([attending])
        _withdraw(ready_file)
        await venue.close()
    log.info("stopped", ticks=venue.ticks.applied, late_ticks=venue.ticks.late)


def _stop_on_signals(stop: Callable[[], object]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop())
    # A closed terminal stops it too, unless it runs under nohup.
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: stop())


def _interrupt() -> None:
    """Recovery only reads, so it can simply be dropped."""
    raise SystemExit(0)


def _tune_collector(venue: Venue) -> None:
    def collect() -> None:
        gc.collect()

    if venue.view.orders(limit=1):
        # What was recovered goes to the oldest generation without being walked.
        gc.freeze()
        gc.unfreeze()
    else:
        gc.freeze()
    gc.set_threshold(*COLLECTOR_THRESHOLDS)
    gc.enable()
    venue.rollover.on_begin.append(collect)


def _announce(venue: Venue, ready_file: Path | None) -> None:
    addresses = {name: str(address) for name, address in venue.addresses.items()}
    if ready_file is not None:
        draft = ready_file.with_name(f".{ready_file.name}.{os.getpid()}")
        try:
            draft.write_text(json.dumps(addresses) + "\n")
            draft.replace(ready_file)
        except OSError as error:
            _withdraw(draft)
            raise ConfigError(f"cannot write {ready_file}: {error.strerror}") from None
    if not addresses:
        log.warning("no port is open: name some under [listen], or with --listen")
    log.info(
        "ready",
        version=__version__,
        build="compiled" if is_compiled() else "pure Python",
        clock=venue.clock.mode,
        time=format_time(venue.clock.now()),
        data_dir=str(venue.storage.folder.path),
        **addresses,
    )


def _withdraw(path: Path | None) -> None:
    if path is not None:
        with suppress(OSError):
            path.unlink()


def _log_failure(error: Exception, folder: Path) -> None:
    after = "nothing more is acknowledged, and all that was is in the journal"
    if isinstance(error, FolderError):
        log.critical(f"{error}; nothing more is acknowledged or resent")
    elif isinstance(error, OSError):
        log.critical(f"cannot write the journal: {error.strerror}; {after}", data_dir=str(folder))
    else:
        log.critical(f"a fault in the venue itself stops it; {after}", exc_info=error)
