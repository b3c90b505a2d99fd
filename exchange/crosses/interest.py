"""One side's shares in a cross, in the order in which they fill."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final, final

from exchange.messages.native import i64, mypyc_attr
from exchange.messages.terms import Lifetime
from exchange.state.book import Book
from exchange.state.keys import ABSENT, UNLIMITED
from exchange.state.order import Order
from exchange.state.side import BookSide

# Whose shares they are.
CROSS: Final = 0
BOOK: Final = 1
IMBALANCE_ONLY: Final = 2


@final
@mypyc_attr(acyclic=True)
class Lot:
    """An order's displayed shares, or those that are not. A market order's key is unlimited."""

    def __init__(self, order: Order, quantity: int, key: i64, hidden: bool, role: int) -> None:
        self.order = order
        self.quantity = quantity
        self.key = key
        self.hidden = hidden
        self.role = role


@final
class Allotment:
    def __init__(self) -> None:
        self.shares: list[int] = []  # for the first lots; the others get none
        self.totals = [0, 0, 0]  # by role
        self.short: set[int] = set()  # the keys of those first lots that keep shares


@final
class Interest:
    def __init__(self, lots: list[Lot]) -> None:
        # Each sort keeps the order of the one before, and numbers sort much faster than tuples.
        lots.sort(key=_time)
        lots.sort(key=_depth)
        self.lots = lots
        self._depths = [-lot.key for lot in lots]
        self._sums = [[0], [0], [0]]  # by role: the shares of the lots before each
        for lot in lots:
            for role in range(3):
                sums = self._sums[role]
                sums.append(sums[-1] + (lot.quantity if role == lot.role else 0))
        self._allotments: dict[tuple[int, int, int], Allotment] = {}

    def reaching(self, key: int) -> list[int]:
        """The shares that would trade at this key, by role."""
        count = bisect_right(self._depths, -key)
        return [self._sums[0][count], self._sums[1][count], self._sums[2][count]]

    def allot(self, volume: int, most_imbalance_only: int, least_cross: int) -> Allotment:
        """Imbalance-only orders, on this side and the other, trade only with cross orders."""
        bounds = (volume, min(most_imbalance_only, self._sums[IMBALANCE_ONLY][-1]), least_cross)
        if bounds not in self._allotments:
            self._allotments[bounds] = self._allot(volume, bounds[1], volume - least_cross)
        return self._allotments[bounds]

    def keeps_shares(self, allotment: Allotment, key: int) -> bool:
        """Whether an order with this very limit does."""
        end = bisect_right(self._depths, -key)
        unserved = end > len(allotment.shares) and self.lots[end - 1].key == key
        return unserved or key in allotment.short

    def _allot(self, left: int, left_imbalance_only: int, left_others: int) -> Allotment:
        allotment = Allotment()
        for lot in self.lots:
            if left == 0:
                break
            quantity = min(lot.quantity, left)
            if lot.role != CROSS:
                quantity = min(quantity, left_others)
                if lot.role == IMBALANCE_ONLY:
                    quantity = min(quantity, left_imbalance_only)
                    left_imbalance_only -= quantity
                left_others -= quantity
            left -= quantity
            allotment.shares.append(quantity)
            allotment.totals[lot.role] += quantity
            if quantity < lot.quantity:
                allotment.short.add(lot.key)
        return allotment


def called_lots(book: Book, side: BookSide, orders: list[Order]) -> list[Lot]:
    """Of the orders that wait for this cross. A peg, and one that sets a least size, wait on."""
    lots: list[Lot] = []
    for order in orders:
        whole = order.request.lifetime is Lifetime.FOK or (order.choosy and order.minimum() > 0)
        if order.side is not side or order.pegged or whole:
            continue
        key, role = order.key if order.request.price else UNLIMITED, CROSS
        if order.request.terms.imbalance_only:
            role = IMBALANCE_ONLY
            key = key if side.quote_key == ABSENT else min(key, side.quote_key)
        key = book.above_nbb(key) if order.restricted() else key
        _split(lots, order, 0 if order.hidden else order.display_size(), key, key, role)
    return lots


def resting_lots(book: Book, side: BookSide, from_key: int, role: int) -> list[Lot]:
    """The continuous book takes part at its ranked prices, but free of the bands."""
    lots: list[Lot] = []
    for order in side.ranked_from(from_key):
        if order.choosy and order.minimum():
            continue
        key = shown_key = order.working_key()
        if order.banded:
            key = shown_key = order.limit
        if order.restricted():
            key = book.above_nbb(key)
            shown_key = key if order.shown_at_bid else max(key, order.working_key())
        _split(lots, order, order.shown, shown_key, key, role)
    return lots


def _split(lots: list[Lot], order: Order, shown: int, shown_key: i64, key: i64, role: int) -> None:
    if shown:
        lots.append(Lot(order, shown, shown_key, False, role))
    if shown < order.leaves:
        lots.append(Lot(order, order.leaves - shown, key, True, role))


def _time(lot: Lot) -> int:
    order = lot.order
    return max(order.stamp, order.side.midpoints.moved if order.grouped else 0)


def _depth(lot: Lot) -> int:
    """At one price, hidden size is behind."""
    return (1 if lot.hidden else 0) - 2 * lot.key
