"""The data folder of a running venue: its lock, and the opening and dropping of days."""

from __future__ import annotations

import os
import sys
from itertools import count
from pathlib import Path

from pegboard.journal.lock import lock
from pegboard.journal.recorded_days import RecordedDay, State, day_in, recorded_days, state_file
from pegboard.journal.writer import Journal

_APPEND = os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0)
UNFINISHED = ".unfinished"
_TORN = ".torn"


def sync(path: Path) -> None:
    """Waits until a file, or a folder's list of names, is on the disk."""
    if path.is_dir() and sys.platform == "win32":
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else _APPEND)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class DataFolder:
    """Changes no file until `resume` or `begin_day`. Zero `days_kept` keeps all."""

    def __init__(self, path: Path, journal: Journal, days_kept: int, durable: bool) -> None:
        self.path = path
        self._journal = journal
        self._days_kept = days_kept
        self._durable = durable  # false for a temporary folder, which no restart will read
        self._locks = lock(path)
        self._descriptor = -1
        self.days = recorded_days(path)
        for day in self.days:
            journal.sent_parts.add(day.number, day.path)

    @property
    def today(self) -> RecordedDay:
        return self.days[-1]

    def resume(self, length: int) -> Path | None:
        """Go on with the last day, cut to its whole records. Where the rest is kept, if any."""
        self._sweep()
        kept = None
        if self.today.path.stat().st_size > length:
            kept = self._keep_tail(length)
            os.truncate(self.today.path, length)
        self._append_to(self.today.path, length)
        return kept

    def begin_day(self, date: str, opening: State) -> None:
        """The journal stays under another name until `finish_beginning`.

        So a day is there with its first commands, or not at all.
        """
        if not self.days:
            self._sweep()
        elif self._durable:
            sync(self.today.path)
        self.days.append(day_in(self.path, self.today.number + 1 if self.days else 1, date))
        unfinished = self._unfinished()
        self._append_to(unfinished, unfinished.write_bytes(state_file(opening)))

    def finish_beginning(self) -> None:
        self._close_journal()  # Windows renames no open file
        if self._durable:
            sync(self._unfinished())
        for day in self.days[-2:-1]:
            day.snapshot_path.unlink(missing_ok=True)
        self._unfinished().rename(self.today.path)
        if self._durable:
            sync(self.path)
        self._append_to(self.today.path, self._journal.offset)
        self._journal.sent_parts.add(self.today.number, self.today.path)
        self._drop_old_days()

    def close(self) -> None:
        self._close_journal()
        self._journal.sent_parts.close()
        for descriptor in self._locks:
            os.close(descriptor)

    def _keep_tail(self, start: int) -> Path:
        journal = self.today.path
        names = (journal.with_suffix(f".{start}-{number}{_TORN}") for number in count(1))
        kept = next(name for name in names if not name.exists())
        with journal.open("rb") as file:
            file.seek(start)
            kept.write_bytes(file.read())
        sync(kept)
        sync(self.path)
        return kept

    def _unfinished(self) -> Path:
        return self.today.path.with_suffix(".journal" + UNFINISHED)

    def _append_to(self, path: Path, length: int) -> None:
        self._close_journal()
        self._descriptor = os.open(path, _APPEND)
        self._journal.append_to(self._descriptor, self.today.number, length)

    def _close_journal(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
            self._descriptor = -1

    def _sweep(self) -> None:
        for kind in ("journal", "snapshot"):
            for path in self.path.glob(f"[0-9]*.{kind}*{UNFINISHED}"):
                path.unlink(missing_ok=True)

    def _drop_old_days(self) -> None:
        while self._days_kept and len(self.days) > self._days_kept:
            day = self.days.pop(0)
            self._journal.sent_parts.remove(day.number)
            for path in (*self.path.glob(f"{day.path.stem}.*{_TORN}"), day.path):
                path.unlink(missing_ok=True)
