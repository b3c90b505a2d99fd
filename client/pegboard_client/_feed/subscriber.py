"""The subscriber that users hold."""

from __future__ import annotations

import asyncio
import os
from collections import deque
from collections.abc import Callable
from time import monotonic
from typing import Any, Literal, Self

from pegboard_client._errors import ClientError
from pegboard_client._feed.books import Books
from pegboard_client._feed.itch import ItchMessage
from pegboard_client._feed.market import TapeTrade, WholeMarket
from pegboard_client._feed.mold import Reassembler
from pegboard_client._feed.soup import LinkLost, SessionGone, log_in
from pegboard_client._feed.stream import Stream
from pegboard_client._feed.udp import follow_mold
from pegboard_client._market import Nbbo
from pegboard_client._network import Address, Changes, split_address

_RETRY_SECONDS = 0.2
_PAST_THE_END = 2**63 - 1


class Subscriber:
    """Keeps the venue's displayed books in the background, and mends every gap by itself.

    It follows `mold` if that is given, and else `itch`. With `snapshot` it starts from the
    present state rather than from the day's first message. With `market`, the JSON feed's
    address, it also has the NBBO and the tape's trades.
    """

    def __init__(
        self,
        itch: Address | None = None,
        *,
        snapshot: Address | None = None,
        mold: Address | None = None,
        rerequest: Address | None = None,
        interface: str = "127.0.0.1",
        username: str = "",
        password: str = "",
        record: str | os.PathLike[str] | None = None,
        on_message: Callable[[ItchMessage], object] | None = None,
        market: Address | None = None,
        on_line: Callable[[dict[str, Any]], object] | None = None,
    ) -> None:
        if not (itch or mold) or bool(mold) != bool(rerequest):
            raise ValueError("give an itch address, or a mold address with its rerequest address")
        self._credentials = f"{username:<6}{password:<10}"
        if len(self._credentials) != 16 or not self._credentials.isascii():
            raise ValueError("a username has at most 6 ASCII characters, and a password 10")
        self._itch, self._snapshot, self._mold, self._rerequest = (
            split_address(address) if address else None
            for address in (itch, snapshot, mold, rerequest)
        )
        self._market_address = split_address(market) if market else None
        self._market = WholeMarket(on_line)
        self._interface = interface
        self._record = record
        self._stream = Stream(on_message)
        self._changes = Changes()
        self._changes.fail(ClientError("the subscriber is not connected"))
        self._tasks: list[asyncio.Task[None]] = []
        self._resumable = False
        self._ever_connected = False
        self.connected = False

    @property
    def books(self) -> Books:
        return self._stream.books

    @property
    def session(self) -> str:
        return self._stream.session

    @property
    def next_sequence(self) -> int:
        return self._stream.next_sequence

    @property
    def tape_ended(self) -> bool:
        return self._whole_market().tape_ended

    def nbbo(self, symbol: str) -> Nbbo:
        return self._whole_market().quotes.get(symbol) or Nbbo(symbol)

    def tape_trades(self, symbol: str) -> deque[TapeTrade]:
        """The latest thousand since it connected, oldest first."""
        return self._whole_market().trades[symbol]

    def _whole_market(self) -> WholeMarket:
        if self._market_address is None:
            raise ValueError("ITCH does not carry this: give the JSON feed's address as market")
        return self._market

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def connect(self) -> None:
        """Raises ClientError if this first try fails. A later loss is retried for ever."""
        if self._tasks:
            raise ClientError("the subscriber is connected already")
        if self._record is not None:
            mode: Literal["ab", "wb"] = "ab" if self._stream.session else "wb"
            self._stream.recording = open(self._record, mode)  # noqa: SIM115
        self._changes = Changes()
        self._ever_connected = False
        self._tasks = [asyncio.create_task(self._run())]
        try:
            await self.until(lambda: self._ever_connected)
            if self._market_address is not None:
                self._market.joined = False
                following = self._market.follow(self._market_address, self._changes)
                self._tasks.append(asyncio.create_task(following))
                await self.until(lambda: self._market.joined)
        except BaseException:
            await self.close()
            raise

    async def close(self) -> None:
        """The books stay readable, and `connect` goes on from here."""
        self._changes.fail(ClientError("the subscriber is closed"))
        tasks, self._tasks = self._tasks, []
        for task in tasks:
            task.cancel()
            await asyncio.wait([task])
        recording, self._stream.recording = self._stream.recording, None
        if recording is not None:
            recording.close()

    async def until(self, condition: Callable[[], object], timeout: float | None = None) -> None:
        """Wait until a condition on the books holds, or raise TimeoutError."""
        await self._changes.until(condition, timeout)

    async def sync(self, timeout: float | None = 30.0) -> None:
        """Wait for all that the venue has published so far. It asks at the `itch` address."""
        if self._itch is None:
            raise ValueError("sync needs the itch address, to ask where the feed ends")
        async with asyncio.timeout(timeout):
            while not await self._reach_the_end(self._itch):
                pass

    async def _reach_the_end(self, itch: tuple[str, int]) -> bool:
        """False if we changed sessions on the way, which moves the end."""
        async with log_in(itch, self._credentials, "", _PAST_THE_END) as link:
            session, end = link.session, link.first
        before = self.session

        def reached() -> bool:
            return self.session == session and self.next_sequence >= end

        await self.until(lambda: reached() or self.session != before)
        return reached()

    async def _run(self) -> None:
        try:
            while self._changes.failure is None:
                try:
                    await self._follow()
                except SessionGone:
                    self._resumable = False
                except LinkLost:
                    if not self._ever_connected:
                        raise
                    self.connected = False
                    self._changes.notify()
                    await asyncio.sleep(_RETRY_SECONDS)
        except Exception as error:
            self._changes.fail(error)
        finally:
            self.connected = False

    async def _follow(self) -> None:
        if self._snapshot and not self._resumable:
            await self._join_by_snapshot(self._snapshot)
        if self._mold and self._rerequest:
            reassembler = Reassembler(self._stream, monotonic())
            await follow_mold(
                reassembler, self._changes, self._mold, self._interface, self._rerequest,
                self._note_connected,
            )  # fmt: skip
        elif self._itch:
            await self._follow_soup(self._itch)

    async def _join_by_snapshot(self, address: tuple[str, int]) -> None:
        async with log_in(address, self._credentials, "", 1) as link:
            messages: list[bytes] = []
            while more := await link.read():
                messages += more
                # The live feed, given here by mistake, would never end.
                if any(raw[:1] in b"ECXDUP" for raw in more):
                    break
        if not messages or messages[-1][:1] != b"G":
            raise ClientError(f"{address[0]}:{address[1]} is not a snapshot service")
        self._stream.begin(link.session, messages[:-1], int(messages[-1][1:]))
        self._resumable = True

    async def _follow_soup(self, address: tuple[str, int]) -> None:
        stream = self._stream
        # Asking for our last message again shows whether this is still the same run of the venue.
        overlap = stream.last if self._resumable else b""
        session, first = (stream.session, stream.next_sequence) if self._resumable else ("", 1)
        first -= bool(overlap)
        async with log_in(address, self._credentials, session, first) as link:
            if not self._resumable:
                stream.begin(link.session)
                self._resumable = True
            if link.first != first:
                raise SessionGone("the venue has started afresh")
            self._note_connected()
            while messages := await link.read():
                if overlap and messages.pop(0) != overlap:
                    raise SessionGone("the venue has started afresh")
                overlap = b""
                for raw in messages:
                    stream.receive(raw)
                self._changes.notify()
        self._resumable = False

    def _note_connected(self) -> None:
        self.connected = self._ever_connected = True
        self._changes.notify()
