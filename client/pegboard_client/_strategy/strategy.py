"""The class that users extend."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING, Unpack

from pegboard_client._errors import ClientError
from pegboard_client._feed.books import Book
from pegboard_client._fix.order import Order
from pegboard_client._fix.reports import Report
from pegboard_client._fix.terms import Number, Side, Terms
from pegboard_client._market import MarketTrade, Nbbo

if TYPE_CHECKING:
    from pegboard_client._strategy.runner import Runner


class Strategy:
    """Override some callbacks. They are plain functions and never wait.

    Your class attributes are its parameters. What it can read is what has reached it, never more.
    """

    step_ms: int = 1000  # how often `on_step` is called, on the venue's clock

    _pegboard: Runner | None = None

    def on_start(self) -> None:
        """Once, when the symbols and their first quotes are known."""

    def on_step(self) -> None:
        """At each multiple of `step_ms`."""

    def on_nbbo(self, nbbo: Nbbo) -> None:
        """A symbol's national best bid or offer has changed, in price or in size."""

    def on_trade(self, trade: MarketTrade) -> None:
        """Any trade, on this venue or on the tape."""

    def on_report(self, report: Report) -> None:
        """About one of its own orders. The order and the position already show it."""

    def on_end(self) -> None:
        """The market has ended, so no request is sent any more."""

    def submit(
        self, side: Side, quantity: int, symbol: str, price: Number | None = None, *,
        client_id: str | None = None, **terms: Unpack[Terms],
    ) -> Order:  # fmt: skip
        """Returns at once, with an order that is "pending" until its first report."""
        return _runner(self).trader.submit(side, quantity, symbol, price, client_id, terms)

    def cancel(self, order: Order) -> None:
        _runner(self).trader.cancel(order)

    def replace(
        self, order: Order, *, quantity: int | None = None, price: Number | None = None,
        **terms: Unpack[Terms],
    ) -> None:  # fmt: skip
        """Change what is given."""
        _runner(self).trader.replace(order, quantity, price, terms)

    @property
    def now(self) -> datetime:
        """The venue's time, in US Eastern."""
        return _runner(self).now()

    @property
    def symbols(self) -> list[str]:
        """The listed stocks."""
        return list(_runner(self).quotes.stocks)

    def nbbo(self, symbol: str) -> Nbbo:
        return _runner(self).quotes.nbbo(symbol)

    def book(self, symbol: str) -> Book:
        """This venue's displayed book, from the ITCH feed."""
        return _runner(self).book(symbol)

    def position(self, symbol: str) -> int:
        """From the fills of this run. Negative if short."""
        return _runner(self).trader.positions.get(symbol, 0)


def _runner(strategy: Strategy) -> Runner:
    if strategy._pegboard is None:
        raise ClientError("the strategy has not started yet: do this in on_start, or later")
    return strategy._pegboard
