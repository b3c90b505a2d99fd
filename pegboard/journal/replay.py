"""Re-runs recorded commands, and compares what happens with what was recorded."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any, Final

from librt.strings import BytesWriter
from msgspec import Raw

from exchange.exchange import Exchange
from exchange.messages.commands import BadCommand, Command
from exchange.messages.events import Event, QueueMoved
from exchange.messages.units import NEVER
from exchange.storage.snapshot import load
from exchange.storage.stored_form import from_row
from pegboard.journal.commits import Commit, read_entry
from pegboard.journal.packing import shaped, unpack
from pegboard.journal.recorded_days import RecordedDay, State
from pegboard.journal.records import TITLE, damage
from pegboard.journal.rows import Rows

# What the core raises when a record passes its checksum, yet holds what no venue wrote.
NONSENSE: Final = (
    ValueError, LookupError, TypeError, AttributeError, ArithmeticError, AssertionError,
)  # fmt: skip
_ENTRY: Final = shaped(tuple[int, Any, Raw])
_PACKED: Final = BytesWriter()
_ROWS: Final = Rows(_PACKED)


@dataclass(frozen=True)
class Difference:
    """The first of a command's events that is not as recorded. None: there is no such event."""

    time: int
    command: Command
    index: int
    recorded: Event | None
    rerun: Event | None
    refusal: str = ""  # why the command no longer applies at all


def load_exchange(state: State, path: Path) -> Exchange:
    try:
        return load(state.exchange)
    except NONSENSE as error:
        raise damage(path, len(TITLE), f"its state does not load: {error!r}") from None


def rerun(exchange: Exchange, packed_entry: bytes) -> Difference | None:
    """Raises one of NONSENSE if the entry is not one."""
    time, row, recorded_rows = unpack(packed_entry, _ENTRY)
    command = from_row(row)
    if not isinstance(command, Command) or time >= NEVER:
        raise ValueError("an entry has no command, or no time")
    try:
        events = exchange.apply(command, time)
    except BadCommand as error:
        return Difference(time, command, 0, None, None, str(error))
    _PACKED.truncate(0)
    _ROWS.put_events(events)
    if _PACKED.getvalue() == bytes(recorded_rows):
        return None
    # The bytes also differ where a later release has only added a field, or a note for stories.
    pairs = zip_longest(_decisions(read_entry(packed_entry)[2]), _decisions(events))
    for index, (recorded, event) in enumerate(pairs):
        if recorded != event:
            return Difference(time, command, index, recorded, event)
    return None


def _decisions(events: list[Event]) -> list[Event]:
    return [event for event in events if not isinstance(event, QueueMoved)]


def replay_day(day: RecordedDay) -> tuple[int, Difference | None]:
    """How many commands gave their recorded events, and what the next one did, if any."""
    exchange = load_exchange(day.opening(), day.path)
    agreed = 0
    for offset, payload in day.records():
        try:
            for entry in Commit(payload).packed_entries:
                difference = rerun(exchange, entry)
                if difference is not None:
                    return agreed, difference
                agreed += 1
        except NONSENSE as error:
            raise damage(day.path, offset, repr(error)) from None
    return agreed, None
