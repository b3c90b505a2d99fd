"""What each of a history's commands does."""

from __future__ import annotations

from exchange.controls.halts import set_trading
from exchange.crosses.interest import BOOK, Interest, called_lots, resting_lots
from exchange.crosses.pricing import called_orders
from exchange.crosses.timetable import is_for_cross
from exchange.matching.lifecycle import cancel, drop_recorded, fill_party, lift, publish_trade, rest
from exchange.matching.recorded_trades import execute, plan_for_recorded
from exchange.matching.reserve import refill
from exchange.matching.sweep import carry_out, may_trade
from exchange.messages.commands import BadCommand
from exchange.messages.events import Crossed, Trading
from exchange.messages.order_reports import Filled, Liquidity
from exchange.messages.reasons import Reason
from exchange.messages.recorded import (
    NO_REF,
    Recorded,
    RecordedAdd,
    RecordedCancel,
    RecordedCross,
    RecordedTrades,
    RecordedTrading,
)
from exchange.messages.units import is_usable
from exchange.requests.reopening import resume
from exchange.settle import is_buried, settle, settle_all
from exchange.state.book import Book
from exchange.state.history import History
from exchange.state.market import Market
from exchange.state.sale_log import Sold


def check_recorded(market: Market, command: Recorded) -> Book:
    book = market.book(command.symbol)
    if isinstance(command, RecordedAdd):
        _check_size(command.quantity, command.price)
        replaces_itself = command.ref == command.old_ref
        taken = book.history is not None and ~command.ref in book.history.orders
        if command.ref < 0 or (taken and not replaces_itself):
            raise BadCommand(f"{command.ref} cannot be the number of a new recorded order")
    elif isinstance(command, RecordedCancel):
        _check_size(command.quantity, 1)
    elif isinstance(command, RecordedTrades):
        if not command.executions or not -1 <= command.sign <= 1:
            raise BadCommand("recorded trades need an execution, and a side of 1, 0 or -1")
        for _, quantity, price in command.executions:
            _check_size(quantity, price)
    elif isinstance(command, RecordedCross):
        _check_size(command.quantity, command.price)
    return book


def _check_size(quantity: int, price: int) -> None:
    if not is_usable(price, quantity):
        raise BadCommand("a record needs a price up to $200,000 and a size from 1 to 999,999,999")


def apply_recorded(market: Market, book: Book, command: Recorded) -> None:
    history = book.history
    if history is None:
        history = book.history = History(book.symbol)
    if isinstance(command, RecordedAdd):
        _add(market, book, history, command)
    elif isinstance(command, RecordedCancel):
        _cancel(market, book, history, command)
    elif isinstance(command, RecordedTrades):
        execute(market, book, history, command)
        settle(market, book)
    elif isinstance(command, RecordedCross):
        _cross(market, book, command)
    elif isinstance(command, RecordedTrading):
        _set_trading(market, book, command.trading)
    else:
        for order in list(history.orders.values()):
            drop_recorded(market, order, order.leaves)
        _set_trading(market, book, Trading.OPEN)


def _add(market: Market, book: Book, history: History, add: RecordedAdd) -> None:
    order = history.draft(book, ~add.ref, add.buy, add.quantity, add.price, add.firm)
    order.stamp = -market.stamp() if add.older else market.stamp()
    old = None if add.old_ref == NO_REF else history.orders.pop(~add.old_ref, None)
    buried = old is None or is_buried(old)
    if old is not None:
        lift(old)
        order.ref = old.ref
    history.orders[order.id] = order
    if book.live_orders and book.trading is Trading.OPEN and may_trade(order, order.key):
        buried = False
        carry_out(market, plan_for_recorded(order, True))
    if order.leaves:
        rest(market, order)
        if add.older and order.level is not None:
            order.level.move_to_front(order)
    if not (buried and is_buried(order)):
        settle(market, book)


def _cancel(market: Market, book: Book, history: History, cancel: RecordedCancel) -> None:
    order = history.orders.get(~cancel.ref)
    if order is not None:  # or else clients have taken it
        drop_recorded(market, order, min(cancel.quantity, order.leaves))
        if not is_buried(order):
            settle(market, book)


def _cross(market: Market, book: Book, cross: RecordedCross) -> None:
    book.measure()
    price, match_id = cross.price, market.match_id()
    reason = Reason("RECORDED_CROSS", (cross.quantity, price))
    fills: list[Filled] = []
    called = called_orders(market, book, cross.cross)
    for side in (book.bids, book.asks):
        left, key = cross.quantity, side.key_of(price)
        lots = called_lots(book, side, called) + resting_lots(book, side, key, BOOK)
        for lot in Interest(lots).lots:
            order = lot.order
            if left and lot.key >= key and not order.recorded:
                quantity = min(left, lot.quantity)
                left -= quantity
                publish_trade(market, order, quantity, price, match_id, False)
                liquidity = Liquidity.AUCTION
                fill_party(market, fills, order, quantity, price, match_id, liquidity, reason)
        for lot in lots:
            refill(market, lot.order)
    for order in [each for each in called if each.leaves and is_for_cross(each.request)]:
        cancel(market, order, Reason("NOT_CROSSED.record", (str(cross.cross),)))
    market.events.append(
        Crossed(market.time, book.locate, book.symbol, cross.quantity, price, match_id, cross.cross)
    )
    book.new_sales.append(Sold(market.time, price, cross.quantity, match_id))
    settle(market, book)


def _set_trading(market: Market, book: Book, trading: Trading) -> None:
    if trading is Trading.OPEN:
        resume(market, book, Reason("RESUMED.record"))
    else:
        set_trading(market, book, trading, Reason("HALTED.record"))
        settle_all(market, [book, *book.series])
