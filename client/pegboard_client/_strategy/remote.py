"""Runs a strategy over FIX and the feed."""

from __future__ import annotations

import asyncio
import re
import secrets
from collections import deque
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from datetime import UTC, datetime, timedelta
from time import monotonic

from pegboard_client._errors import ClientError, LoggedOut
from pegboard_client._feed.books import Books
from pegboard_client._feed.itch import ItchMessage
from pegboard_client._feed.subscriber import Subscriber
from pegboard_client._fix.client import FixClient
from pegboard_client._fix.terms import present_timestamp
from pegboard_client._strategy.runner import EASTERN, EPOCH, Runner
from pegboard_client._strategy.strategy import Strategy

_CLOSING = "the venue is stopping"
_RETRY_SECONDS = 0.2
_PATIENCE_SECONDS = 60  # with a venue or a feed that has gone
_UTC_TIME = re.compile("\x01(?:60=([0-9]{8})-|272=([0-9]{8})\x01273=)([0-9:.]+)")
_GREETING = re.compile(r"\x0196=LOCKSTEP step_ms=(\d+)")


class Feed:
    """Reads ahead in the background, but shows the books only as far as it is told."""

    def __init__(self, address: str) -> None:
        self.books = Books()
        self.subscriber = Subscriber(address, on_message=self._keep)
        self._ahead: deque[tuple[str, int, ItchMessage]] = deque()  # by date and sequence
        self._date = ""

    async def read_to(self, date: str, sequence: int) -> None:
        feed = self.subscriber
        try:
            await feed.until(
                lambda: sequence == 1 or (feed.session[:8], feed.next_sequence) >= (date, sequence),
                _PATIENCE_SECONDS,
            )
        except TimeoutError:
            raise ClientError(f"the feed has not reached message {sequence} of {date}") from None
        if date != self._date:
            self._date = date
            self.books._clear()
        while self._ahead and self._ahead[0][:2] < (date, sequence):
            own_date, _, message = self._ahead.popleft()
            if own_date == date:
                self.books.apply(message)

    def read_all(self) -> int:
        """Returns the time of the last new message, or zero."""
        if not self._ahead:
            return 0
        while self._ahead:
            date, _, message = self._ahead.popleft()
            self.books.apply(message)
        return _wall_time(datetime.fromisoformat(date)) + message.nanos

    def _keep(self, message: ItchMessage) -> None:
        feed = self.subscriber
        self._ahead.append((feed.session[:8], feed.next_sequence - 1, message))


class Remote:
    """It takes the venue's messages strictly in order, its TestRequests too."""

    def __init__(
        self, strategy: Strategy, client: FixClient, itch: str | None, warn: Callable[[str], None]
    ) -> None:
        self._client = client
        self._session = client._session
        self._warn = warn
        self._feed = feed = Feed(itch) if itch else None
        books = (lambda: feed.books) if feed else None
        self.runner = Runner(strategy, self._session.send, present_timestamp, books)
        self._inbox: deque[tuple[str, str]] = deque()
        self._lockstep: bool | None = None
        self._time = 0
        self._session.divert = lambda kind, text: self._inbox.append((kind, text))

    async def run(self) -> None:
        """Until the venue's closing Logout. Raises ClientError, or what the strategy raised."""
        async with AsyncExitStack() as stack:
            if self._feed is not None:
                await stack.enter_async_context(self._feed.subscriber)
            await stack.enter_async_context(self._client)
            while await self._next_messages():
                await self._work()
        while self._inbox:
            self._hear(*self._inbox.popleft())
        self.runner.end(self._time)

    async def _next_messages(self) -> bool:
        while not self._inbox:
            try:
                with suppress(TimeoutError):
                    # Without lockstep, the feed alone may show that time has passed.
                    wait = _RETRY_SECONDS / 10 if self._feed and not self._lockstep else None
                    await self._client.until(lambda: self._inbox, wait)
                return True
            except LoggedOut as parting:
                if _CLOSING in str(parting):
                    return False
                raise
            except ClientError as loss:
                await self._come_back(loss)
        return True

    async def _come_back(self, loss: ClientError) -> None:
        self._warn(f"{loss}; trying again for {_PATIENCE_SECONDS} seconds")
        deadline = monotonic() + _PATIENCE_SECONDS
        while True:
            # The venue asks again for what is unanswered, and must get only one answer.
            self._inbox = deque(each for each in self._inbox if each[0] != "1")
            try:
                await self._client.connect()
            except ClientError as error:
                if isinstance(error, LoggedOut) or monotonic() > deadline:
                    raise
                await asyncio.sleep(_RETRY_SECONDS)
            else:
                if not self._lockstep:
                    self.runner.quotes.subscribe_again()
                return

    async def _work(self) -> None:
        while self._inbox:
            kind, text = self._inbox.popleft()
            if kind == "A":
                self._greet(text)
            elif kind == "1":
                await self._answer(text.partition("\x01112=")[2].partition("\x01")[0])
            else:
                self._hear(kind, text)
        if not self._lockstep:
            self._time = max(self._time, self._feed.read_all() if self._feed else 0)
            self.runner.step(self._time)
        self._client._connection.flush()

    def _hear(self, kind: str, text: str) -> None:
        if not self._lockstep and (found := _UTC_TIME.findall(text)):
            moment = datetime.fromisoformat("{}{}T{}".format(*found[-1])).replace(tzinfo=UTC)
            self._time = max(self._time, _wall_time(moment.astimezone(EASTERN)))
        self.runner.receive(kind, text)

    async def _answer(self, test_id: str) -> None:
        if test_id.startswith("STEP "):
            _, time, sequence = test_id.split()
            if self._feed is not None:
                await self._feed.read_to(time[:10].replace("-", ""), int(sequence))
            self._time = _wall_time(datetime.fromisoformat(time[:19])) + int(time[20:])
            self.runner.step(self._time)
        self._session.send("0", [(112, test_id)])

    def _greet(self, logon: str) -> None:
        if self._lockstep is not None:
            return
        runner, greeting = self.runner, _GREETING.search(logon)
        self._lockstep = greeting is not None
        runner.steps_exactly = greeting is not None and int(greeting[1]) == runner.step_ms
        if greeting is None:
            runner.id_suffix = f".{secrets.token_hex(3)}"  # the venue's clock may not have moved
            self._warn("the session is not in lockstep, so this run will not repeat")
        elif runner.step_ms and not runner.steps_exactly:
            self._warn(
                f"the session's step_ms is {greeting[1]} and the strategy's is {runner.step_ms}, "
                f"so its fills may differ from a backtest's. Give the session {runner.step_ms}"
            )


def _wall_time(moment: datetime) -> int:
    return (moment.replace(tzinfo=EASTERN) - EPOCH) // timedelta(microseconds=1) * 1000
