"""Turns the venue's messages and steps into a strategy's callbacks. It has no I/O."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from datetime import datetime, timedelta
from itertools import count
from typing import Any, Final, final
from zoneinfo import ZoneInfo

from pegboard_client._errors import ClientError
from pegboard_client._feed.books import Book, Books
from pegboard_client._fix.reports import Report
from pegboard_client._fix.terms import Fields
from pegboard_client._market import Nbbo
from pegboard_client._strategy.quotes import Quotes
from pegboard_client._strategy.strategy import Strategy
from pegboard_client._strategy.trader import Send, Trader

EASTERN = ZoneInfo("America/New_York")
EPOCH = datetime(1970, 1, 1, tzinfo=EASTERN)  # sums with it keep to the wall clock

_DAY: Final = 86_400_000_000_000


def overrides(strategy: Strategy, callback: str) -> bool:
    return getattr(getattr(strategy, callback), "__func__", None) is not getattr(Strategy, callback)


@final
class Runner:
    """`receive` only keeps a message. Callbacks, and so requests, come only within a `step`.

    A time counts nanoseconds on the US Eastern wall clock. `read_feed` gives the books as of the
    present step, and is not called until the strategy first asks for one.
    """

    def __init__(
        self, strategy: Strategy, send: Send, stamp: Callable[[], str],
        read_feed: Callable[[], Books] | None,
    ) -> None:  # fmt: skip
        self.strategy = strategy
        self.step_ms = strategy.step_ms if overrides(strategy, "on_step") else 0
        self.steps_exactly = True  # a step comes at each multiple, so none needs to be made up for
        self.id_suffix = ""
        self.time = 0
        self.started = False
        self._hears_nbbo = overrides(strategy, "on_nbbo")
        self._hears_reports = overrides(strategy, "on_report")
        self._hears_trades = overrides(strategy, "on_trade")
        self.hears_market = self._hears_nbbo or self._hears_trades
        self.trader = Trader(send, stamp, self._report if self._hears_reports else None)
        self.quotes = Quotes(send, self._hears_trades)
        self._read_feed = read_feed
        self._books: Books | None = None
        self._reports: list[tuple[str, str]] = []
        self._told: dict[str, Nbbo] = {}
        self._next_multiple = 0

    def receive(self, message_type: str, text: str) -> bool:
        """`text` has the fields, each with its SOH. Returns whether a step would do anything."""
        if message_type == "W":
            self.quotes.hear_refresh(text)
            return self.hears_market or not self.started
        if message_type == "y":
            self.quotes.hear_list(text)
            return True
        self._reports.append((message_type, text))
        return self._hears_reports or message_type == "Y"

    def step(self, time: int) -> None:
        try:
            self._take_in(time)
            if self.started or self._start():
                self._tell_of_market()
                self._tell_of_time()
        except Exception as error:
            self._date(error)
            raise

    def end(self, time: int) -> None:
        numbers = count(-1, -1)

        def refuse(message_type: str, fields: Fields) -> int:
            ours = 0  # frames, of which compiled functions have none
            while sys._getframe(ours).f_globals.get("__name__", "").startswith("pegboard_client."):
                ours += 1
            warnings.warn("the market has ended, so this request is not sent", stacklevel=ours + 1)
            return next(numbers)

        self.trader.send = refuse
        if self.started:
            try:
                self._take_in(time)
                self.strategy.on_end()
            except Exception as error:
                self._date(error)
                raise

    def now(self) -> datetime:
        return EPOCH + timedelta(microseconds=self.time // 1000)

    def book(self, symbol: Any) -> Book:
        self.quotes.check(symbol)
        if self._books is None:
            if self._read_feed is None:
                raise ClientError("book() needs the feed: add --itch HOST:PORT")
            self._books = self._read_feed()
        return self._books._known.setdefault(symbol, Book(symbol))

    def _take_in(self, time: int) -> None:
        if time > self.time:
            self.time = time
        if self._books is not None and self._read_feed is not None:
            self._read_feed()
        reports, self._reports = self._reports, []
        for message_type, text in reports:
            self.trader.hear(message_type, text)

    def _start(self) -> bool:
        if not (self.quotes.get_ready() and self.time):
            return False
        self.started = True
        # Ids start afresh each day, and the time keeps them apart from an earlier run's.
        self.trader.id_prefix = f"{self.now():%H%M%S.%f}".rstrip("0").removesuffix(".")
        self.trader.id_prefix += self.id_suffix
        self._next_multiple = self._multiple_from(self.time)
        self.strategy._pegboard = self
        self.strategy.on_start()
        return True

    def _report(self, report: Report) -> None:
        if self.started:
            self.strategy.on_report(report)

    def _tell_of_market(self) -> None:
        quotes = self.quotes
        if quotes.trades:
            trades, quotes.trades = quotes.trades, []
            for trade in trades:
                self.strategy.on_trade(trade)
        if self._hears_nbbo:
            changed, quotes.changed = quotes.changed, {}
            for symbol in changed:
                nbbo = quotes.nbbo(symbol)
                if nbbo != self._told.get(symbol, Nbbo(symbol)):
                    self._told[symbol] = nbbo
                    self.strategy.on_nbbo(nbbo)

    def _tell_of_time(self) -> None:
        if self.step_ms and self.time >= self._next_multiple:
            self._next_multiple = self._multiple_from(self.time + 1)
            if not self.steps_exactly or self._multiple_from(self.time) == self.time:
                self.strategy.on_step()

    def _multiple_from(self, time: int) -> int:
        step = self.step_ms * 1_000_000 or 1
        return time + (step - time % _DAY % step) % step

    def _date(self, error: Exception) -> None:
        time = f"{self.now():%Y-%m-%dT%H:%M:%S}.{self.time % 10**9:09}"
        error.add_note(f"The strategy stopped at the venue's time {time}.")
