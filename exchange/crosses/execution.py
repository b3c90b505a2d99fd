"""Carrying a cross out: one print, its fills, and the end of the orders that were for it alone."""

from __future__ import annotations

from exchange.crosses.interest import Allotment, Interest, Lot
from exchange.crosses.price import Outcome
from exchange.crosses.timetable import is_for_cross
from exchange.matching.lifecycle import cancel, fill, publish_trade
from exchange.matching.reserve import refill
from exchange.messages.day_events import CrossStep
from exchange.messages.events import Crossed, CrossKind
from exchange.messages.order_reports import Filled, Liquidity
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind, Lifetime
from exchange.state.book import Book
from exchange.state.keys import UNLIMITED, price_of
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.sale_log import Sold


def tell_steps(market: Market, book: Book, kind: CrossKind, steps: list[Reason]) -> None:
    market.events += [CrossStep(market.time, book.symbol, kind, step) for step in steps]


def carry_out(market: Market, book: Book, kind: CrossKind, outcome: Outcome) -> None:
    """The caller settles the book, which acts on the sale."""
    tell_steps(market, book, kind, outcome.steps)
    price, match_id = outcome.price if outcome.volume else 0, market.match_id()
    numbers = (str(kind), price, outcome.volume)
    reasons = {
        turn: Reason(f"CROSSED.{turn}", numbers) for turn in ("market", "better", "time", "hidden")
    }
    fills: list[Filled] = []
    for interest, allotment in ((outcome.buys, outcome.bought), (outcome.sells, outcome.sold)):
        for lot, quantity in _served(interest, allotment):
            order, reason = lot.order, reasons[_turn(lot, price)]
            publish_trade(market, order, quantity, price, match_id, False)
            fills.append(fill(market, order, quantity, price, match_id, Liquidity.AUCTION, reason))
    market.events.append(
        Crossed(market.time, book.locate, book.symbol, outcome.volume, price, match_id, kind)
    )
    if fills:
        market.trades.append(fills)
        sold = Sold(market.time, price, outcome.volume, match_id)
        sold.regular = kind is not CrossKind.REOPENING  # although the period is about to change
        book.new_sales.append(sold)
    for lot in outcome.buys.lots + outcome.sells.lots:
        order = lot.order
        if order.called and _ends_with_cross(order):
            cancel(market, order, _why_left(lot, kind, price, outcome.volume))
        elif order.reserve is not None:
            refill(market, order)
    book.open_call().imbalance = None


def _served(interest: Interest, allotment: Allotment) -> list[tuple[Lot, int]]:
    return [pair for pair in zip(interest.lots, allotment.shares, strict=False) if pair[1]]


def _turn(lot: Lot, price: int) -> str:
    if lot.key == UNLIMITED:
        return "market"
    if price_of(lot.key) != price:
        return "better"
    return "hidden" if lot.hidden else "time"


def _ends_with_cross(order: Order) -> bool:
    request = order.request
    return is_for_cross(request) or request.kind is Kind.MARKET or request.lifetime is Lifetime.IOC


def _why_left(lot: Lot, kind: CrossKind, price: int, volume: int) -> Reason:
    if not volume:
        return Reason("NOT_CROSSED.none", (str(kind),))
    if lot.key < lot.order.side.key_of(price):
        return Reason("NOT_CROSSED.price", (str(kind), price, price_of(lot.key)))
    return Reason("NOT_CROSSED.turn", (str(kind), price, volume, lot.order.leaves))
