"""Restoring the state that was reported, where today's rules would have given another.

After a rule is corrected, re-running recorded commands may give other events than were sent.
What was sent stands: orders, ids, trades, halts and auctions are taken from the recorded
events. Re-running supplies only what no event tells, such as away quotes and settings.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable

from exchange.crosses.timetable import is_for_cross
from exchange.exchange import Exchange
from exchange.messages.commands import AdvanceClock, BadCommand, Command
from exchange.messages.events import Event, Trading
from exchange.messages.terms import Kind, Routing, Side
from exchange.pegs.midpoint import group_key
from exchange.requests.clearing import begin
from exchange.state.book import Book
from exchange.state.clearing import Clearing
from exchange.state.market import BUSTABLE_TRADES, Market
from exchange.storage.reported import Reported, orders_in
from exchange.storage.snapshot import ORDER_FIELDS, State, dump, load
from exchange.storage.stored_form import from_row, to_row

_UNREPORTED = (
    "stamp",
    "entered",
    "key",
    "risk_price",
    "ahead",
    "grouped",
    "shown_at_bid",
    "banded",
    "called",
)


def restore(state: State, entries: Iterable[tuple[int, Command, list[Event]]]) -> Exchange:
    """`entries` are what was recorded since the snapshot `state`."""
    rerun, reported = load(state), Reported(state)
    traded = Counter({name: firm.exposure for name, firm in rerun.market.firms.items()})
    traded.subtract(_open_value(rerun.market))
    for time, command, events in entries:
        try:
            rerun.apply(command, time)
        except BadCommand:  # such as a bust of a trade that today's rules would not make
            rerun.apply(AdvanceClock(), time)
        reported.take(command, events)

    state = dump(rerun)
    _lay_books_over(state, reported)
    disturbed = _lay_orders_over(state, reported, rerun.market)
    _lay_ids_over(state, reported)
    exchange = load(state)
    for symbol in disturbed:
        _place_midpoints(exchange.market.books[symbol])
    _add_up_exposure(exchange.market, reported, traded if reported.same_day else Counter())
    if rerun.market.clearing is not None:
        _carry_over(rerun.market.clearing, exchange.market)
    return exchange


def _carry_over(clearing: Clearing, market: Market) -> None:
    """The record ends between two steps, and the orders that were left must still go."""
    twins = [
        market.accounts[order.request.session].live.get(order.request.client_id)
        for order in clearing.orders
    ]
    begin(market, [twin for twin in twins if twin], clearing.reason, clearing.expires)
    market.alarms.at(market.time)  # for a period that was to change next


def _lay_books_over(state: State, reported: Reported) -> None:
    for book in state["books"]:
        instrument = from_row(book["instrument"])
        told = dict(reported.books.get(instrument.symbol, {}), wake_all=True)
        if instrument.underlying:  # what a series is told may be its stock's state
            told.update(trading=book["trading"], paused_until=0, why_stopped=None)
        book.update(told)
        for sign, side in zip((1, -1), book["sides"], strict=True):
            side["away"] = [
                [venue, key, size, max(0, size - reported.taken[instrument.symbol, sign, venue])]
                for venue, key, size, _ in side["away"]
            ]


def _lay_orders_over(state: State, reported: Reported, market: Market) -> list[str]:
    """Returns the symbols whose orders the re-run left otherwise than was reported."""
    disturbed: list[str] = []
    reruns = _by_symbol(orders_in(state))
    for symbol, orders in _by_symbol(reported.orders.values()).items():
        if list(map(_outline, orders)) == list(map(_outline, reruns[symbol])):
            for order, twin in zip(orders, reruns[symbol], strict=True):
                order.update({name: twin[name] for name in _UNREPORTED})
        else:
            disturbed.append(symbol)
            restricted = reported.books[symbol]["restricted_days"] > 0
            stopped = reported.books[symbol]["trading"] != Trading.OPEN
            for order in orders:
                _estimate(order, market.books[symbol], restricted, stopped)
    state["orders"] = [
        [to_row(order["request"]), *[order[name] for name in ORDER_FIELDS]]
        for order in reported.orders.values()
    ]
    return disturbed


def _by_symbol(orders: Iterable[State]) -> defaultdict[str, list[State]]:
    found: defaultdict[str, list[State]] = defaultdict(list)
    for order in sorted(orders, key=lambda each: (each["ref"], each["id"])):
        found[order["request"].symbol].append(order)
    return found


def _outline(order: State) -> tuple[object, ...]:
    """An order as reported, without the ids that an earlier difference would have shifted."""
    request = order["request"]
    name = request.side if request.kind is Kind.QUOTER else request.client_id
    key = 0 if request.kind is Kind.MIDPOINT_PEG else order["key"]  # a session may not be told
    shown = (order["shown"], order["shown_key"]) if order["shown"] else None
    return request.session, name, request.quantity, order["filled"], key, shown


def _estimate(order: State, book: Book, restricted: bool, stopped: bool) -> None:
    """Fill in what no report tells."""
    request = order["request"]
    price = request.price or request.terms.stop_price or book.last_sale or book.prior_close
    order["risk_price"] = order["risk_price"] or price * book.multiplier
    still_waits = is_for_cross(request) or (stopped and not order["shown"])
    order["called"] = order["called"] and still_waits
    choosy = request.terms.min_quantity or request.terms.routing is Routing.POST_ONLY
    alone = choosy or order["called"] or (restricted and request.side is Side.SHORT)
    order["grouped"] = request.kind is Kind.MIDPOINT_PEG and not alone


def _lay_ids_over(state: State, reported: Reported) -> None:
    state.update(reported.counters, last_stamp=max(state["last_stamp"], reported.stamp))
    for order in reported.orders.values():  # a duplicate's rejection does not end a live order
        if order["id"] > 0:
            reported.used[order["request"].session].pop(order["request"].client_id, None)
    state["accounts"] = [
        [who, [reported.used.get(from_row(who).session, {})]] for who, _ in state["accounts"]
    ]
    state["trades"] = list(reported.trades.values())[-BUSTABLE_TRADES:]


def _place_midpoints(book: Book) -> None:
    """The very next order must find the midpoint pegs, before any round of repricing."""
    if book.trading is Trading.OPEN:
        for side in (book.bids, book.asks):
            side.midpoints.key = group_key(book, side)


def _open_value(market: Market) -> Counter[str]:
    value: Counter[str] = Counter()
    for account in market.accounts.values():
        value[account.firm.name] += sum(o.leaves * o.risk_price for o in account.live.values())
    return value


def _add_up_exposure(market: Market, reported: Reported, traded: Counter[str]) -> None:
    for (session, symbol), value in reported.traded.items():
        traded[market.accounts[session].firm.name] += value * market.books[symbol].multiplier
    open_value = _open_value(market)
    for name, firm in market.firms.items():
        firm.exposure = traded[name] + open_value[name]
