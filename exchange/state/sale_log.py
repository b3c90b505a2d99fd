"""A book's latest sales, as far back as breaking a trade can matter."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.native import i64, mypyc_attr

_KEPT: Final = 1024  # in Regular hours, and again outside them: more than can be broken


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Sold:
    """One last sale. The tape's have no match id, and cannot be broken."""

    def __init__(self, time: int, price: int, quantity: int, match_id: int) -> None:
        self.time = time
        self.price = price
        self.quantity = quantity
        self.match_id = match_id
        self.regular = False
        self.compared = False  # it is in the window of sales that can start a pause


@final
class SaleLog:
    def __init__(self) -> None:
        self.sales: list[Sold] = []
        self._room: i64 = 16

    def add(self, sold: Sold, since: int) -> None:
        """Sales from `since` on are still compared with new ones."""
        self.sales.append(sold)
        if len(self.sales) > self._room:
            self._thin(since)

    def remove(self, match_id: int) -> None:
        self.sales = [sold for sold in self.sales if sold.match_id != match_id]

    def last(self, regular_only: bool = False) -> Sold:
        """With none, its price is zero."""
        for sold in reversed(self.sales):
            if sold.regular or not regular_only:
                return sold
        return Sold(0, 0, 0, 0)

    def stop_comparing(self) -> None:
        for sold in self.sales:
            sold.compared = False

    def _thin(self, since: int) -> None:
        """Behind a sale that cannot be broken, only those of the window still count."""
        kept: list[Sold] = []
        counts, sealed = [0, 0], [False, False]
        for sold in reversed(self.sales):
            kind = 1 if sold.regular else 0
            if counts[kind] < _KEPT and (sold.time >= since or not sealed[kind]):
                kept.append(sold)
                counts[kind] += 1
                sealed[kind] = sealed[kind] or sold.match_id == 0
        kept.reverse()
        self.sales, self._room = kept, 3 * len(kept) + 16
