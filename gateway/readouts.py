"""What the operator can see of the FIX sessions."""

from __future__ import annotations

from dataclasses import dataclass

from gateway.codec.decoding import decode
from gateway.settings import Faults


@dataclass(frozen=True)
class SessionStatus:
    comp_id: str
    state: str  # "disconnected", "logged_on" or "logging_out"
    fix_version: str  # "4.2", "4.4", "5.0", or empty before the first Logon
    peer: str
    next_in: int
    next_out: int
    unsent: int  # messages that wait in the store for a slow reader
    heartbeat_seconds: int
    logons: int
    received: int  # this and the next count since the program started
    sent: int
    last_disconnect: str  # why
    silent: bool
    faults: Faults


@dataclass(frozen=True)
class LoggedMessage:
    """`text` has | for SOH. Passwords are masked."""

    utc_nanos: int
    incoming: bool
    text: str
    fields: list[tuple[int, str, str, str]]  # tag, its name, value, the value's meaning
    note: str  # why it was ignored, if it was


def readable(logged: tuple[int, bool, bytes, str]) -> LoggedMessage:
    when, incoming, raw, note = logged
    return LoggedMessage(when, incoming, *decode(raw, garbled=bool(note)), note)


@dataclass(frozen=True)
class RefusedLogon:
    utc_nanos: int
    peer: str
    comp_id: str  # as the client sent it
    reason: str
