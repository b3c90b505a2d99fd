"""Streams stored messages, a batch at a time: a slow reader's backlog, and resends."""

from __future__ import annotations

from typing import Final

from gateway.codec.framing import TRAILER_BYTES, seal
from gateway.session.outbox import Run
from gateway.session.session import Session
from gateway.tables.versions import Version

_BATCH_MESSAGES: Final = 128
_TURN_MESSAGES: Final = 1024
_TURN_BYTES: Final = 262_144

_NEVER_RESENT: Final = frozenset(("0", "1", "2", "4", "5", "A"))  # session messages but Reject
# Notices and market data are only true at their moment, which in lockstep has not passed.
_PERISHABLE: Final = frozenset(("6", "W", "X"))


def drain(session: Session, version: Version, runs: list[Run], frames: list[bytes]) -> None:
    """Move one turn's worth from the runs to `frames`, so that no other client waits long."""
    messages = 0
    size = 0
    while runs and messages < _TURN_MESSAGES and size < _TURN_BYTES:
        run = runs[0]
        count = min(_BATCH_MESSAGES, run.last - run.first + 1)
        records = session.store.read(run.first, count)
        for index in range(count):
            record = records[index] if index < len(records) else b""
            if run.again:
                _resend(session, version, run, record, frames)
            else:
                frames.append(record)
            size += len(record)
            run.first += 1
        messages += count
        if run.first > run.last:
            _fill_gap(session, version, run, frames)
            runs.pop(0)


def _resend(
    session: Session, version: Version, run: Run, record: bytes, frames: list[bytes]
) -> None:
    rest = _fields_of(record.decode("latin-1"), version) if record else ""
    kind = rest[3 : rest.index("\x01")] if rest else "0"
    if kind in _NEVER_RESENT or (kind in _PERISHABLE and not session.is_in_lockstep()):
        run.gap_from = run.gap_from or run.first
        return
    _fill_gap(session, version, run, frames)
    head, _, tail = rest.partition("\x0152=")
    stamp = session.stamper.stamp(session.clock())
    _emit(session, version, f"{head}\x0143=Y\x0152={stamp}\x01122={tail}", frames)


def _fields_of(record: str, version: Version) -> str:
    """From MsgType to before CheckSum. A record from `send_either` has a second frame."""
    start = record.index("\x0135=") + 1
    end = start + int(record[record.index("\x019=") + 3 : start - 1])
    if version.level > 42 and end + TRAILER_BYTES < len(record):
        return _fields_of(record[end + TRAILER_BYTES :], version)
    return record[start:end]


def _fill_gap(session: Session, version: Version, run: Run, frames: list[bytes]) -> None:
    if run.gap_from:
        stamp = session.stamper.stamp(session.clock())
        header = f"35=4\x0134={run.gap_from}{session.addresses}43=Y\x0152={stamp}\x01122={stamp}"
        body = f"123=Y\x0136={run.first}\x01"
        _emit(session, version, f"{header}\x01{session.routed('')}{body}", frames)
        run.gap_from = 0


def _emit(session: Session, version: Version, rest: str, frames: list[bytes]) -> None:
    frame = seal(version.begin_string, rest)
    frames.append(frame)
    session.sent += 1
    session.log(session.clock(), False, frame)
