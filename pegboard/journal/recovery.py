"""Rebuilds a venue from its data folder. It only reads, so a refusal leaves the files alone."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from exchange.exchange import Exchange
from exchange.storage.restoring import restore
from pegboard.journal.commits import Commit
from pegboard.journal.recorded_days import RecordedDay, State, read_state
from pegboard.journal.records import HEADER_BYTES, FolderError, damage, read_records
from pegboard.journal.replay import NONSENSE, Difference, load_exchange, rerun
from pegboard.journal.sent_parts import OFFSET_BITS
from pegboard.journal.writer import Journal


@dataclass
class Recovered:
    exchange: Exchange
    clock: int
    length: int  # of the last journal's whole records
    torn_bytes: int
    stale_snapshot: bool  # it covers the torn record, and must go
    difference: Difference | None = None  # with one, the state is the one that was reported


def check_days(folder: Path, days: list[RecordedDay]) -> None:
    """Raises FolderError unless every day but the last is whole, and none is missing."""
    for snapshot in folder.glob("[0-9]*-*.snapshot"):
        if not snapshot.with_suffix(".journal").exists():
            raise FolderError(f"{snapshot.with_suffix('.journal')} is missing")
    for day, following in pairwise(days):
        if following.number != day.number + 1:
            raise FolderError(f"{folder} lacks the journal that follows {day.path.name}")
        _, length = _extent(day)
        if not length == day.path.stat().st_size == following.length_of_day_before():
            raise damage(day.path, length, "it does not end as the next day says it did")


def recover(day: RecordedDay, journal: Journal) -> Recovered:
    """The venue as of the day's last whole record. Fills in the journal's streams and notes."""
    journal.last_offset, length = _extent(day)
    snapshot = _read_snapshot(day, length)
    stale = snapshot is not None and snapshot.offset > length
    if snapshot is None or stale:
        state, source, start = day.opening(), day.path, 0
    else:
        state, source, start = snapshot, day.snapshot_path, snapshot.offset
    torn_bytes = day.path.stat().st_size - length
    found = Recovered(load_exchange(state, source), state.clock, length, torn_bytes, stale)
    journal.notes.update(state.notes)
    for name, stream in state.streams.items():
        journal.stream(name).load(stream)
    del state, snapshot
    for offset, payload in day.records(start):
        journal.bytes_taken += len(payload)
        try:
            _recall(Commit(payload), (day.number << OFFSET_BITS) + offset, journal, found)
        except NONSENSE as error:
            raise damage(day.path, offset, repr(error)) from None
    if found.difference is not None:
        try:
            found.exchange = restore(read_state(source).exchange, day.entries(start=start))
        except NONSENSE as error:
            raise damage(day.path, start, f"its events do not add up: {error!r}") from None
    return found


def _extent(day: RecordedDay) -> tuple[int, int]:
    """Checks every checksum. Where the last whole record starts and ends."""
    start = end = 0
    for offset, payload in read_records(day.path):
        start, end = offset, offset + HEADER_BYTES + len(payload)
    return start, end


def _read_snapshot(day: RecordedDay, length: int) -> State | None:
    if not day.snapshot_path.exists():
        return None
    try:
        snapshot = read_state(day.snapshot_path)
    except FolderError as error:
        raise FolderError(f"{error}. Delete it to recover from the journal alone") from None
    if length < snapshot.last_offset:
        raise damage(
            day.path,
            length,
            f"it once had {snapshot.offset} bytes, so more than a last record is lost. "
            f"To go on without what is lost, delete {day.snapshot_path.name}",
        )
    return snapshot


def _recall(commit: Commit, position: int, journal: Journal, found: Recovered) -> None:
    found.clock = commit.clock
    journal.notes.update(commit.notes)
    journal.commands += len(commit.packed_entries)
    for part in commit.parts():
        journal.stream(part.name).recall(part, position + HEADER_BYTES + part.offset)
    for entry in commit.packed_entries:
        if found.difference is None:
            found.difference = rerun(found.exchange, entry)
