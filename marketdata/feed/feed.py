"""The feed as the program sees it: events in, and every way of listening to them out."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from exchange.messages.events import Event
from exchange.messages.view import MarketView
from marketdata.feed.backlog import Backlog
from marketdata.feed.line_session import LineSession
from marketdata.feed.mold import MoldStream
from marketdata.feed.ports import FeedStore
from marketdata.feed.publisher import Publisher
from marketdata.feed.readouts import FeedStatus
from marketdata.feed.recorder import Recorder
from marketdata.feed.settings import FeedSettings, MoldSettings, PacketFaults
from marketdata.feed.soup import SoupSession
from marketdata.feed.tcp import Session, Subscribers, Witness
from marketdata.feed.udp import MoldSender


class Feed:
    """Nothing leaves, by any way, before `flush` says that the journal holds it."""

    def __init__(
        self, view: Callable[[], MarketView], settings: FeedSettings | None = None
    ) -> None:
        self._settings = settings = settings or FeedSettings()
        self.faults = settings.faults
        self._publisher = Publisher(view)
        self._subscribers = Subscribers()
        self._recorder = Recorder(settings.record_dir) if settings.record_dir else None
        self._mold: MoldSender | None = None
        self._timer: asyncio.Handle | None = None
        # Encodes and stores, and sends nothing. Bound here to spare every order a call.
        self.publish: Callable[[list[Event]], None] = self._publisher.publish

    def start_session(self, name: str, store: FeedStore) -> None:
        """Before a day's `DayStarted`, or after a restart. The next flush ends the one before.

        The name is 1 to 10 letters and digits. Subscribers who are behind go on reading the old
        store, until it returns nothing or raises OSError.
        """
        self._publisher.start_session(name, store)

    def end_session(self) -> None:
        """Append End of Messages to the day's store. Later events are dropped, until a start."""
        self._publisher.end_session()

    def end_tape(self, time: int) -> None:
        self._publisher.end_tape(time)

    def flush(self) -> None:
        publisher = self._publisher
        news = publisher.release()
        if news and publisher.session is not None:
            self._record(publisher.session)
        while (session := publisher.advance()) is not None:
            news = True
            if self._mold is not None:
                self._mold.stream.follow(session, session.released)
            session.release()
            self._record(session)
        if self._subscribers.connections:
            self._subscribers.send(news)
        if news and self._mold is not None:
            self._mold.send()

    async def listen_itch(self, host: str, port: int, door: Any = None) -> tuple[str, int]:
        new_session = partial(SoupSession, self._settings, self._publisher.open_itch)
        return await self._listen("itch", host, port, new_session, door)

    async def listen_snapshot(self, host: str, port: int, door: Any = None) -> tuple[str, int]:
        new_session = partial(SoupSession, self._settings, self._publisher.open_snapshot)
        return await self._listen("snapshot", host, port, new_session, door)

    async def listen_json(self, host: str, port: int, door: Any = None) -> tuple[str, int]:
        new_session = partial(LineSession, self._settings, self._publisher.open_lines)
        return await self._listen("json", host, port, new_session, door)

    async def start_mold(self, settings: MoldSettings) -> None:
        """Raises OSError for an unknown host or interface."""
        stream = MoldStream(settings.packet_bytes, self._settings.heartbeat_seconds, self.faults)
        if (session := self._publisher.session) is not None:
            stream.follow(session, session.released)
        if (witness := self._subscribers.witness) is not None:
            stream.on_request = partial(witness, "rerequest", "", True)
        self._mold = MoldSender(stream, settings)
        self._start_timer()

    async def listen_rerequest(self, host: str, port: int) -> tuple[str, int]:
        """MoldUDP64's re-request server, on UDP."""
        if self._mold is None:
            raise ValueError("the re-request server needs MoldUDP64 to be switched on")
        return await self._mold.listen(host, port)

    def set_faults(self, faults: PacketFaults) -> None:
        """Starts again from the seed."""
        self.faults = faults
        if self._mold is not None:
            self._mold.stream.set_faults(faults)

    def set_witness(self, witness: Witness) -> None:
        """Before any port opens. It hears all on TCP, and MoldUDP64's requests."""
        self._subscribers.witness = witness

    def drop_subscribers(self) -> None:
        """Closes their connections, after what has been written to them."""
        self._subscribers.drop()

    def status(self) -> FeedStatus:
        session, recorder = self._publisher.session, self._recorder
        return FeedStatus(
            session=session.name if session else "",
            next_sequence=session.released if session else 1,
            messages=self._publisher.messages,
            subscribers=self._subscribers.statuses(),
            mold=replace(self._mold.stream.counters) if self._mold else None,
            recording=str(recorder.path or "") if recorder else "",
            recording_error=recorder.error if recorder else "",
        )

    async def drained(self) -> None:
        await self._subscribers.drained()

    async def close(self) -> None:
        """The session is not ended: after a restart, subscribers resume it."""
        if self._timer is not None:
            self._timer.cancel()
        if self._mold is not None:
            self._mold.close()
            self._mold = None
        if self._recorder is not None:
            self._recorder.close()
        await self._subscribers.close()

    async def _listen(
        self, service: str, host: str, port: int, new_session: Callable[[float], Session], door: Any
    ) -> tuple[str, int]:
        """A `door` accepts the connections in the event loop's stead, and caps them."""
        self._start_timer()
        return await self._subscribers.listen(service, host, port, new_session, door)

    def _record(self, session: Backlog) -> None:
        if self._recorder is not None:
            self._recorder.write(session)

    def _start_timer(self) -> None:
        if self._timer is None:
            self._check_time()

    def _check_time(self) -> None:
        # A heartbeat is due after three quarters of its interval, so none comes late.
        delay = self._settings.heartbeat_seconds / 5
        self._timer = asyncio.get_running_loop().call_later(delay, self._check_time)
        self._publisher.forget_image()
        if not self._subscribers.line_readers:
            self._publisher.stop_lines()
        self._subscribers.check_time()
        if self._mold is not None:
            self._mold.send()
        if self._recorder is not None:
            self._recorder.flush()
