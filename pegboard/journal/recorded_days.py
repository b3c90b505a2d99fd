"""Reading a data folder's recorded days. It takes no lock, so the venue may be running."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, Raw, Struct

from pegboard.journal.bulk import opened_state
from pegboard.journal.commits import Commit, Entry, read_entry
from pegboard.journal.packing import pack, shaped, unpack
from pegboard.journal.records import TITLE, FolderError, damage, frame, read_records

_JOURNAL_NAME = re.compile(r"(\d{6,})-(\d{4}-\d\d-\d\d)\.journal")


_Number = Annotated[int, Meta(ge=0, le=2**63 - 1)]


class StreamState(Struct):
    """A FIX session's or the feed's numbers, and where in the journals its messages are."""

    next_in: int
    next_out: int
    version: str
    head: int
    landmarks: list[tuple[_Number, _Number]]
    since_landmark: int


class State(Struct):
    """The whole venue between two commits. It opens each journal, and makes up a snapshot."""

    clock: int
    exchange: Any  # from `exchange.storage.snapshot.dump`
    streams: dict[str, StreamState]
    notes: dict[str, Any]
    # Where the last record before this state starts and ends: for a snapshot in the same day's
    # journal, and for a day's opening in the journal before.
    last_offset: int
    offset: int


class _Extent(Struct):
    offset: int


class _StoredState(State):
    exchange: dict[str, Raw]


_STATE = shaped(_StoredState)
_EXTENT = shaped(_Extent)


def state_file(state: State) -> bytes:
    """A whole snapshot, or the start of a journal."""
    fields = {name: getattr(state, name) for name in state.__struct_fields__}
    return TITLE + frame(pack(fields), len(TITLE))


def read_state(path: Path) -> State:
    """The first record of a journal or a snapshot."""
    state: State = _first_record(path, _STATE)
    try:
        state.exchange = opened_state(state.exchange)
    except ValueError as error:
        raise damage(path, len(TITLE), error) from None
    return state


def _first_record(path: Path, decode: object) -> Any:
    for offset, payload in read_records(path):
        try:
            return unpack(payload, decode)
        except ValueError as error:
            raise damage(path, offset, error) from None
    raise damage(path, len(TITLE), "its first record fails its checksum")


@dataclass(frozen=True)
class RecordedDay:
    """One journal. A date has several if the operator reset the venue to an empty day."""

    number: int
    date: str  # YYYY-MM-DD
    path: Path

    @property
    def snapshot_path(self) -> Path:
        return self.path.with_suffix(".snapshot")

    def opening(self) -> State:
        """The venue before the day's first command."""
        return read_state(self.path)

    def length_of_day_before(self) -> int:
        extent: _Extent = _first_record(self.path, _EXTENT)
        return extent.offset

    def entries(self, mentioning: Sequence[str | int] = (), start: int = 0) -> Iterator[Entry]:
        """The day's `(time, command, events)` in order, as far as it is written by now.

        With `mentioning`, an entry is skipped undecoded unless some field of its command or
        events, at any depth, equals one of these: a symbol, a client id, an order id, or a
        class name such as "PhaseChanged". A few others may come too, so check what does.
        """
        for offset, payload in self.records(start):
            yield from self.entries_in(offset, payload, lambda: mentioning)

    def entries_in(
        self, offset: int, payload: bytes, mentioning: Callable[[], Sequence[str | int]]
    ) -> Iterator[Entry]:
        """Those of one of its `records`. What is looked for may change after each."""
        needles = _needles(tuple(mentioning()))

        def wanted(packed: bytes) -> bool:
            return not needles or any(needle in packed for needle in needles)

        if wanted(payload):
            try:
                for packed in filter(wanted, Commit(payload).packed_entries):
                    yield read_entry(packed)
                    needles = _needles(tuple(mentioning()))
            except ValueError as error:
                raise damage(self.path, offset, error) from None

    def records(self, start: int = 0) -> Iterator[tuple[int, bytes]]:
        """The commits' offsets and payloads: all, or those from offset `start`."""
        return islice(read_records(self.path, start), 0 if start else 1, None)


@lru_cache(maxsize=16)
def _needles(values: tuple[str | int, ...]) -> list[bytes]:
    return [pack(value) for value in values]


def day_in(folder: Path, number: int, date: str) -> RecordedDay:
    return RecordedDay(number, date, folder / f"{number:06}-{date}.journal")


def some_recorded_days(folder: Path) -> list[RecordedDay]:
    """For a folder that a user has named."""
    days = recorded_days(folder)
    if not days:
        raise FolderError(f"{folder} has no journal: give a venue's data_dir")
    return days


def recorded_days(folder: Path) -> list[RecordedDay]:
    """Oldest first. Like every reader here, it raises FolderError."""
    try:
        names = [_JOURNAL_NAME.fullmatch(path.name) for path in folder.iterdir()]
    except OSError as error:
        raise FolderError(f"cannot read the data folder {folder}: {error.strerror}") from None
    days = [RecordedDay(int(name[1]), name[2], folder / name[0]) for name in names if name]
    return sorted(days, key=lambda day: day.number)
