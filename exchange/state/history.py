"""The recorded orders in one book."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from exchange.messages.commands import NewOrder
from exchange.messages.settings import Participant
from exchange.messages.terms import Side
from exchange.state.accounts import Account, Firm
from exchange.state.order import Order

if TYPE_CHECKING:
    from exchange.state.book import Book


@final
class History:
    """A recorded order's id is `~ref`, which is negative. Its `leaves` are all displayed.

    They belong to no session, and share a request that has only their symbol and side and,
    as its session, the firm that the record attributes them to.
    """

    def __init__(self, symbol: str) -> None:
        self.orders: dict[int, Order] = {}  # by id
        self._nobody = Account(Participant("", ""), Firm(""))
        self._bid = NewOrder("", "", symbol, Side.BUY, 0)
        self._offer = NewOrder("", "", symbol, Side.SELL, 0)

    def draft(
        self, book: Book, order_id: int, buy: bool, quantity: int, price: int, firm: str = ""
    ) -> Order:
        request = self._bid if buy else self._offer
        if firm:
            request = NewOrder(firm, "", request.symbol, request.side, 0)
        order = Order(order_id, request, self._nobody, book)
        order.recorded = True
        order.leaves = quantity
        order.key = order.limit = order.shown_key = order.side.key_of(price)
        return order
