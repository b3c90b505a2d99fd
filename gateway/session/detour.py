"""What a session's application messages go through, if it has latency or is in lockstep."""

from __future__ import annotations

from typing import Any, Protocol

from gateway.codec.message import Message


class Detour(Protocol):
    lockstep: bool
    durable: bool  # whether it can `keep` anything

    def carry_in(self, message: Message) -> None:
        """Give it to `Desk.act`, in time."""

    def carry_out(self, msg_type: str, body: str, route: str) -> None:
        """Give it to `Session.send_now`, in time. Of the session's own messages, only a Reject."""

    def greeting(self) -> str:
        """For the Logon's RawData, if anything."""

    def is_awaited(self) -> bool:
        """Whether the clock waits for it."""

    def on_logon(self) -> None: ...

    def on_heartbeat(self, test_id: str) -> None: ...

    def on_mending(self) -> None:
        """Either side has been asked to resend, or has filled a gap."""

    def on_disconnect(self, logged_out: bool) -> None: ...

    def on_quotes(self) -> None:
        """In lockstep, market data waits for `MarketData.send_held`."""

    def keep(self, symbol: str, subscriptions: list[Any]) -> None:
        """After a restart, give them to `MarketData.restore`."""
