"""A live order."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from exchange.messages.commands import NewOrder
from exchange.messages.native import i64, mypyc_attr
from exchange.messages.terms import PLAIN, Kind, Routing, Side
from exchange.state.keys import ABSENT, UNLIMITED, price_of
from exchange.state.ladder import Level, Place

if TYPE_CHECKING:
    from exchange.state.accounts import Account
    from exchange.state.book import Book
    from exchange.state.duty import Duty
    from exchange.state.side import BookSide
    from exchange.state.watchlist import Watch


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Order(Place):
    """The garbage collector never walks these: an order is unlinked from all when it ends."""

    def __init__(self, order_id: int, request: NewOrder, account: Account, book: Book) -> None:
        super().__init__()
        self.id = order_id
        self.account = account
        self.slot: i64 = 0  # of its client id, in the account's `ClientIds`
        self.book = book
        self.side: BookSide = book.bids if request.side is Side.BUY else book.asks
        self.leaves = request.quantity
        self.filled = 0
        self.notional = 0
        self.risk_price = 0  # what each open share adds to its firm's exposure

        self.key: i64 = ABSENT  # where it ranks; absent while it waits
        self.stamp: i64 = 0  # its time priority: lower is older
        self.entered: i64 = 0  # the stamp that it had before any repricing
        self.level: Level | None = None  # set while it is in a queue
        self.reserve: Reserve | None = None

        self.shown_key: i64 = ABSENT
        self.shown: i64 = 0
        self.shown_level: Level | None = None
        self.ref: i64 = 0  # its piece on the feed, which outlasts `shown_level` during a move

        self.shown_at_bid = False  # a short sale that was first displayed at or under the bid
        self.watch: Watch | None = None
        self.duty: Duty | None = None
        self.claimed = 0  # shares that the sweep being planned has spoken for
        self.discretion_used = 0
        self.ahead = 0  # away shares before it in the queue, for fills from the tape
        self.stopped = False  # a stop that has not been triggered
        self.grouped = False  # one of its side's `Midpoints`
        self.recorded = False  # a history's
        self.banded = False  # a limit order that works at a price band
        self.called = False  # in its book's `Call`
        kind = request.kind
        self.cancellable = not (kind is Kind.AGENCY or kind is Kind.CONTRA or kind is Kind.QUOTER)

        self.request = request
        self.limit: i64 = UNLIMITED
        self.pegged = False
        self.hidden = False
        self.discretionary = False
        self.choosy = False  # post-only, or with a minimum quantity: it passes some orders up
        self.adopt(request)

    def adopt(self, request: NewOrder) -> None:
        """Take on the terms of a new order or a replace."""
        self.request = request
        self.limit = self.side.key_of(request.price) if request.price else UNLIMITED
        kind, terms = request.kind, request.terms
        if kind is Kind.LIMIT and terms is PLAIN:
            self.pegged = self.hidden = self.discretionary = self.choosy = False
            return
        self.pegged = is_pegged(kind)
        self.hidden = terms.hidden or kind is Kind.MARKET_PEG or kind is Kind.MIDPOINT_PEG
        self.discretionary = terms.discretion > 0 or kind is Kind.MDO
        self.choosy = terms.min_quantity > 0 or terms.routing is Routing.POST_ONLY

    def working_key(self) -> i64:
        if self.grouped:
            key = self.side.midpoints.key
            return key if self.limit >= key else ABSENT
        return self.key

    def working_price(self) -> int:
        return price_of(self.working_key())

    def display_size(self) -> int:
        show = self.request.terms.show
        return show if 0 < show < self.leaves else self.leaves

    def minimum(self) -> int:
        return min(self.request.terms.min_quantity, self.leaves)

    def posts_only(self) -> bool:
        return self.choosy and self.request.terms.routing is Routing.POST_ONLY

    def restricted(self) -> bool:
        """Whether the short-sale price test applies to it."""
        return self.book.restricted_days > 0 and self.request.side is Side.SHORT


@final
@mypyc_attr(acyclic=True)
class Reserve(Place):
    """A reserve order's second place, among the hidden size."""

    def __init__(self, order: Order) -> None:
        super().__init__()
        self.order = order


def order_at(place: Place) -> Order:
    if isinstance(place, Order):
        return place
    assert isinstance(place, Reserve)
    return place.order


def is_pegged(kind: Kind) -> bool:
    return (
        kind is Kind.PRIMARY_PEG
        or kind is Kind.MARKET_PEG
        or kind is Kind.MIDPOINT_PEG
        or kind is Kind.MDO
        or kind is Kind.MAKER_PEG
        or kind is Kind.PEGGING_QUOTE
        or kind is Kind.QUOTER
    )


def _stamp(order: Order) -> int:
    return order.stamp


def by_time(orders: list[Order]) -> list[Order]:
    """Sorts in place. Pegs that last moved together are in order already."""
    previous = 0
    for order in orders:
        if order.stamp < previous:
            orders.sort(key=_stamp)
            break
        previous = order.stamp
    return orders
