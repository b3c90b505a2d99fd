"""Snapshots, which only shorten a restart: the journal alone is enough.

Where it can, the venue forks and a child writes the copy, so that trading hardly pauses.
"""

from __future__ import annotations

import gc
import os
import signal
import warnings
from collections.abc import Callable
from pathlib import Path

import structlog

from pegboard.journal.folder import UNFINISHED, DataFolder, sync
from pegboard.journal.recorded_days import RecordedDay, State, state_file
from pegboard.journal.writer import Journal

# Bytes tell better than commands how long re-running takes: one tick can move many pegs.
# This many take a second or two to re-run; more frequent forks would show in the latency.
BYTES_PER_SNAPSHOT = 128 << 20
_BELOW_THE_VENUE = 15  # the child's niceness

log = structlog.get_logger()


class Snapshots:
    """Call only between commits. A snapshot that fails costs a warning, and nothing else."""

    def __init__(self, folder: DataFolder, journal: Journal, state: Callable[[], State]) -> None:
        self._folder = folder
        self._journal = journal
        self._state = state
        self._covered = 0  # the journal's count of bytes at the last snapshot
        self._child = 0

    def poll(self) -> None:
        """Collects the snapshot in progress, or starts one if it is due."""
        if self._child:
            self._collect()
        elif self._journal.bytes_taken - self._covered >= BYTES_PER_SNAPSHOT:
            self._covered = self._journal.bytes_taken
            if hasattr(os, "fork"):
                self._fork()
            else:
                self.take_now()

    def take_now(self) -> None:
        self.abandon()
        try:
            self._write(self._folder.today, self._draft())
            self._adopt()
        except OSError as error:
            self._give_up(str(error))

    def abandon(self) -> None:
        """Stops the snapshot in progress, as when the day that it is of has ended."""
        self._covered = self._journal.bytes_taken
        if self._child:
            os.kill(self._child, signal.SIGKILL)
            os.waitpid(self._child, 0)
            self._child = 0
            self._draft().unlink(missing_ok=True)

    def _draft(self) -> Path:
        # A killed venue's child may still be writing its own.
        return self._folder.today.path.with_suffix(f".snapshot.{os.getpid()}{UNFINISHED}")

    def _write(self, day: RecordedDay, draft: Path) -> None:
        draft.write_bytes(state_file(self._state()))
        sync(draft)
        sync(day.path)  # so that no power cut leaves a snapshot ahead of its journal

    def _adopt(self) -> None:
        self._draft().replace(self._folder.today.snapshot_path)

    def _give_up(self, cause: str) -> None:
        self._draft().unlink(missing_ok=True)
        log.warning("no snapshot was written, so a restart will take longer", cause=cause)

    def _fork(self) -> None:
        draft = self._draft()
        try:
            # The child takes no lock that another thread could hold.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                self._child = os.fork()
        except OSError as error:
            self._give_up(str(error))
            return
        if not self._child:
            self._write_as_child(draft)

    def _write_as_child(self, draft: Path) -> None:
        status = 255
        try:
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                signal.signal(number, signal.SIG_DFL)
            signal.set_wakeup_fd(-1)
            # The sockets and the lock must not outlive the venue.
            os.closerange(0, os.sysconf("SC_OPEN_MAX"))
            gc.disable()
            os.nice(_BELOW_THE_VENUE)
            self._write(self._folder.today, draft)
            status = 0
        except OSError as error:
            status = error.errno or status
        finally:
            os._exit(status)

    def _collect(self) -> None:
        ended, status = os.waitpid(self._child, os.WNOHANG)
        if not ended:
            return
        self._child = 0
        code = os.waitstatus_to_exitcode(status)
        if code:
            self._give_up(os.strerror(code) if 0 < code < 255 else f"its writer ended with {code}")
            return
        try:
            self._adopt()
        except OSError as error:
            self._give_up(str(error))
