"""The socket and the timer under a FIX session."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from time import monotonic
from typing import cast

from pegboard_client._errors import ClientError
from pegboard_client._fix.session import Session
from pegboard_client._network import Changes

_TIMER_SECONDS = 0.1


class Connection(asyncio.Protocol):
    def __init__(
        self, session: Session, changes: Changes, on_end: Callable[[Exception], None] | None = None
    ) -> None:
        self.open = False
        self._on_end = on_end or changes.fail
        self._session = session
        self._changes = changes

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._timer = asyncio.get_running_loop().call_later(_TIMER_SECONDS, self._check_time)
        self.open = True
        self.flush()

    def connection_lost(self, exc: Exception | None) -> None:
        self._timer.cancel()
        if self.open:
            self._stop(
                ClientError(
                    "the venue closed the connection"
                    if self._session.logged_on
                    else "the venue closed the connection without answering the logon: check the "
                    "port, TLS and both CompIDs, and that the session is not logged on already. "
                    "Its log gives the reason"
                )
            )

    def data_received(self, data: bytes) -> None:
        try:
            self._session.receive_data(data, monotonic())
        except Exception as error:  # whoever waits gets it, rather than the event loop's log
            self.close(error)
        self.flush()
        self._changes.notify()

    def flush(self) -> None:
        if self.open and (data := self._session.data_to_send(monotonic())):
            self._transport.write(data)

    def close(self, reason: Exception) -> None:
        if self.open:
            self.flush()
            self._stop(reason)
            self._transport.close()

    def _stop(self, reason: Exception) -> None:
        self.open = self._session.logged_on = False
        self._timer.cancel()
        self._on_end(reason)

    def _check_time(self) -> None:
        self._timer = asyncio.get_running_loop().call_later(_TIMER_SECONDS, self._check_time)
        try:
            self._session.check_time(monotonic())
        except ClientError as error:
            self.close(error)
        self.flush()
