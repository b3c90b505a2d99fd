"""The gateway as the program sees it."""

from __future__ import annotations

import asyncio
import ssl
import time
from typing import Any, Final

from exchange.messages.events import Event
from gateway.logbook import Logbook
from gateway.ports import Host
from gateway.readouts import RefusedLogon, SessionStatus
from gateway.server import HANDSHAKE_SECONDS, Link
from gateway.session.acceptor import Acceptor
from gateway.session.conversation import Conversation
from gateway.session.outbox import Outbox
from gateway.session.session import Clock, Logged, Session
from gateway.settings import Faults, SessionSettings
from gateway.trading.desk import Desk
from gateway.trading.mischief import Mischief

TICK_SECONDS: Final = 0.05
CLOSE_WAIT_SECONDS: Final = 0.5
MAX_SKIP: Final = 100_000


class Gateway:
    """Methods that take a CompID raise KeyError for an unknown one."""

    def __init__(self, comp_id: str, host: Host, clock: Clock = time.time_ns) -> None:
        self._host = host
        self._sessions: dict[str, Session] = {}
        self._logbook = Logbook(clock)
        self.desk = Desk(host, self._sessions)
        self.acceptor = Acceptor(comp_id, self._sessions, self.desk, self._logbook, clock)
        self._links: dict[Outbox, Link] = {}
        self._delays: dict[str, float] = {}
        self._servers: list[asyncio.Server] = []
        self._ticker: asyncio.TimerHandle | None = None

    def add_session(self, settings: SessionSettings) -> None:
        """At any time. Raises ValueError for a bad or a taken CompID."""
        self.acceptor.check_new(settings)
        self.acceptor.add(settings, self._host.store(settings.comp_id))
        self.desk.reporter.sessions_changed()
        self.set_faults(settings.comp_id, settings.faults)

    def publish(self, events: list[Event]) -> None:
        """Number and store the reports. Nothing is sent until `flush`."""
        self.desk.publish(events)

    def flush(self) -> None:
        due = self.acceptor.due
        while due:
            outbox = due.pop()
            outbox.listed = False
            link = self._links.get(outbox)
            if link is not None:
                if self._delays and (talk := link.connection.conversation) is not None:
                    link.delay_seconds = self._delays.get(talk.session.comp_id, 0.0)
                link.flush()

    async def listen(
        self, host: str, port: int, tls: ssl.SSLContext | None = None, door: Any = None
    ) -> tuple[str, int]:
        """A `door` accepts the connections in the event loop's stead, and caps them."""

        def accept() -> Any:
            link = Link(self.acceptor, self._host, self._links)
            if tls:
                link.expect_handshake()
            return link

        server = await (door or asyncio.get_running_loop()).create_server(
            accept,
            host,
            port,
            ssl=tls,
            ssl_handshake_timeout=HANDSHAKE_SECONDS if tls else None,
        )
        self._servers.append(server)
        if self._ticker is None:
            self._tick()
        listening: Any = server  # its `sockets` is a tuple, or under uvloop a list
        bound = listening.sockets[0].getsockname()
        return bound[0], bound[1]

    async def close(self) -> None:
        """Log everybody out. Their orders stay, whatever `cancel_on_disconnect` says."""
        self.desk.closing = True
        for server in self._servers:
            server.close()
        if self._ticker is not None:
            self._ticker.cancel()
        try:
            for link in self._links.values():
                conversation = link.connection.conversation
                if conversation is None:
                    link.connection.drop("")
                elif not conversation.over:
                    conversation.log_out("the venue is stopping")
            self._host.commit()
            deadline = time.monotonic() + CLOSE_WAIT_SECONDS
            while self._links and time.monotonic() < deadline:
                await asyncio.sleep(0.005)
        finally:
            for link in list(self._links.values()):
                link.abort()
            await asyncio.sleep(0)

    def cancel_for_absent(self) -> None:
        """After a restart, since every connection was lost with the old process."""
        for session in self._sessions.values():
            if session.outbox is None:
                self.desk.cancel_if_asked(session)
        self._host.commit()

    # Read-outs

    def sessions(self) -> list[SessionStatus]:
        return [self.status(comp_id) for comp_id in self._sessions]

    def status(self, comp_id: str) -> SessionStatus:
        session = self._sessions[comp_id]
        link = self._link(comp_id)
        talk = self.conversation(comp_id)
        mischief = self.desk.mischief.get(comp_id)
        state = "logging_out" if talk and talk.logout_deadline else "logged_on"
        return SessionStatus(
            comp_id=comp_id,
            state="disconnected" if session.outbox is None else state,
            fix_version=session.version.name if session.version else "",
            peer=link.connection.peer if link else "",
            next_in=session.next_in,
            next_out=session.next_out,
            unsent=session.outbox.unsent() if session.outbox else 0,
            heartbeat_seconds=talk.heartbeat_seconds if talk else 0,
            logons=session.logons,
            received=session.received,
            sent=session.sent,
            last_disconnect=session.last_disconnect,
            silent=link is not None and link.is_silent(),
            faults=mischief.faults if mischief else Faults(),
        )

    def recent_messages(self, comp_id: str) -> list[Logged]:
        """Oldest first. To make them all `readable` takes many milliseconds."""
        return self._sessions[comp_id].recent()

    def refused_logons(self) -> list[RefusedLogon]:
        return list(self._logbook.refusals)

    # The operator's actions

    def reset_sequence(self, comp_id: str) -> None:
        """Both numbers go back to 1. A client that is logged on is logged out first."""
        if link := self._link(comp_id):
            link.connection.log_out("the operator has reset the sequence numbers")
        self._sessions[comp_id].reset()
        self._host.commit()

    def set_faults(self, comp_id: str, faults: Faults) -> None:
        """Replaces the session's faults, and starts their seed afresh."""
        name = self._sessions[comp_id].comp_id
        if faults == Faults():
            self.desk.mischief.pop(name, None)
        else:
            self.desk.mischief[name] = Mischief(faults)
        if faults.delay_ms or name in self._delays:
            self._delays[name] = faults.delay_ms / 1000

    def skip_outgoing(self, comp_id: str, count: int = 1) -> None:
        """The client sees the gap at our next message, and its ResendRequest gets a gap fill."""
        session = self._sessions[comp_id]
        if not 0 <= count <= MAX_SKIP:
            raise ValueError(f"count must be from 0 to {MAX_SKIP}")
        for _ in range(count):
            session.skip()
        self._host.commit()

    def drop_connection(self, comp_id: str) -> None:
        if link := self._link(comp_id):
            link.connection.drop("dropped by the operator")
            self._host.commit()

    def go_silent(self, comp_id: str, seconds: float) -> None:
        """Hold back everything, heartbeats too, until the time is up or the client reconnects."""
        if link := self._link(comp_id):
            link.go_silent(seconds)

    def reject_next(self, comp_id: str, count: int = 1) -> None:
        name = self._sessions[comp_id].comp_id
        self.desk.mischief.setdefault(name, Mischief(Faults())).rejects = max(0, count)

    def conversation(self, comp_id: str) -> Conversation | None:
        link = self._link(comp_id)
        return None if link is None else link.connection.conversation

    def _link(self, comp_id: str) -> Link | None:
        outbox = self._sessions[comp_id].outbox
        return None if outbox is None else self._links.get(outbox)

    def _tick(self) -> None:
        self._ticker = asyncio.get_running_loop().call_later(TICK_SECONDS, self._tick)
        for link in list(self._links.values()):
            link.tick()
        if self.acceptor.due:
            self._host.commit()
