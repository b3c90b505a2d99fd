"""What the gateway needs from the program around it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from exchange.messages.commands import Command
from exchange.messages.view import MarketView


class SessionStore(Protocol):
    """One FIX session's memory. Changes become durable, all or none, at the next commit."""

    @property
    def next_in(self) -> int: ...

    @property
    def next_out(self) -> int: ...

    @property
    def version(self) -> str:
        """Names the version that the session is fixed to, or "" before its first Logon."""

    def set_next_in(self, number: int) -> None: ...

    def set_version(self, version: str) -> None: ...

    def append(self, message: bytes) -> None:
        """Keep the message numbered `next_out`, as sent. Empty bytes only use the number up."""

    def read(self, first: int, limit: int) -> list[bytes]:
        """Up to `limit` messages from number `first`, uncommitted ones too.

        One that is no longer kept comes back empty.
        """

    def reset(self) -> None:
        """Both numbers back to 1, no version, and nothing to resend."""


class Host(Protocol):
    @property
    def view(self) -> MarketView: ...

    def store(self, comp_id: str) -> SessionStore: ...

    def has_time(self) -> bool:
        """Whether this turn, which a commit ends, has room for another message."""

    def later(self, resume: Callable[[], None]) -> None:
        """Call `resume` for another turn, once the other sources have had theirs."""

    def is_clear(self) -> bool:
        """False while many orders are ending, a step at a time. A command then stalls everybody,
        unless it is one that the host `lets_by`."""

    def lets_by(self, command: Command) -> bool: ...

    def holds_up(self, comp_id: str) -> bool:
        """Whether this session's own orders are being cancelled so."""

    def submit(self, command: Command) -> None:
        """Apply a command now. Its events reach `Gateway.publish` before this returns."""

    def commit(self) -> None:
        """Write the journal, then call `Gateway.flush`: the only place where bytes leave."""
