"""The venue's whole state, and the events of the command in hand."""

from __future__ import annotations

from collections import deque
from typing import Final, final

from exchange.messages.commands import BadCommand
from exchange.messages.events import Event, Phase
from exchange.messages.native import i64
from exchange.messages.order_reports import Accepted, Filled, Noted, Reduced, Repriced, Triggered
from exchange.messages.reasons import Reason
from exchange.messages.settings import Rules
from exchange.state.accounts import Account, Firm
from exchange.state.alarms import Alarms
from exchange.state.book import Book
from exchange.state.clearing import Clearing
from exchange.state.ladder import Level
from exchange.state.order import Order

BUSTABLE_TRADES: Final = 1000


@final
class Market:
    def __init__(self) -> None:
        self.time = 0
        self.events: list[Event] = []
        self.alarms = Alarms()
        self.clearing: Clearing | None = None  # one that a step has left unfinished
        self.rules = Rules()
        self.modern = False  # the rulebook is that of 2026
        self.breaker = 0  # the highest level of circuit breaker that has tripped today
        self.breaker_until = 0  # when its halt ends
        self.calm_since = 0  # after this time, only imbalance messages have gone out

        self.midnight = -1  # the trading day's; negative before the first
        self.close = 0
        self.phase = Phase.CLOSED
        self.narrow = False  # from 9:45 to 15:35: tighter quotes, and trading pauses

        self.books: dict[str, Book] = {}
        self.series: dict[str, Book] = {}  # by OCC name without padding
        self.accounts: dict[str, Account] = {}
        self.firms: dict[str, Firm] = {}
        self.trades: deque[list[Filled]] = deque(maxlen=BUSTABLE_TRADES)

        self._session = self._symbol = ""
        self._account: Account | None = None
        self._book: Book | None = None

        # Orders that queue in a history or in the tape's model: by id, the shares last told ahead.
        self.told: dict[int, int] = {}
        self.stirred: list[Level] = []

        self.displaced = 0
        self.last_order_id = 0
        self.last_exec_id = 0
        self.last_match_id = 0
        self.last_ref: i64 = 0
        self.last_stamp: i64 = 0

    # Requests come in runs from one session, with the very same string for each name.

    def find_account(self, session: str) -> Account | None:
        if session is not self._session or self._account is None:
            self._session, self._account = session, self.accounts.get(session)
        return self._account

    def find_book(self, symbol: str) -> Book | None:
        if symbol is not self._symbol or self._book is None:
            self._symbol, self._book = symbol, self.books.get(symbol)
        return self._book

    def book(self, symbol: str) -> Book:
        book = self.find_book(symbol)
        if book is None:
            raise BadCommand(f"{symbol[:40]!r} is not a listed symbol")
        return book

    def firm(self, name: str) -> Firm:
        firm = self.firms.get(name)
        if firm is None:
            raise BadCommand(f"no session belongs to a firm {name[:40]!r}")
        return firm

    def adopt(self, rules: Rules) -> None:
        self.rules, self.modern = rules, rules.rulebook == 2026

    def exec_id(self) -> int:
        self.last_exec_id += 1
        return self.last_exec_id

    def match_id(self) -> int:
        self.last_match_id += 1
        return self.last_match_id

    def stamp(self) -> i64:
        self.last_stamp += 1
        return self.last_stamp

    # Each kind of report is spelled out because only a direct call compiles to a fast one.

    def accepted(self, order: Order, reason: Reason | None) -> None:
        self.events.append(Accepted(
            self.time, self.exec_id(), order.id, order.request,
            0, 0, order.leaves, order.working_price(), reason,
        ))  # fmt: skip

    def repriced(self, order: Order, reason: Reason | None) -> None:
        self.events.append(Repriced(
            self.time, self.exec_id(), order.id, order.request,
            order.filled, order.notional, order.leaves, order.working_price(), reason,
        ))  # fmt: skip

    def tell(self, kind: type[Reduced | Triggered | Noted], order: Order, reason: Reason) -> None:
        self.events.append(kind(
            self.time, 0 if kind is Noted else self.exec_id(), order.id, order.request,
            order.filled, order.notional, order.leaves, order.working_price(), reason,
        ))  # fmt: skip
