"""The core's whole state as plain values, and back.

Stored snapshots must stay loadable: add a key only with a default for its absence. Only what
cannot be worked out again is kept; queues and indexes are rebuilt from the orders' stamps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from exchange.controls.halts import effective_trading
from exchange.crosses.timetable import arm
from exchange.exchange import Exchange
from exchange.matching.lifecycle import open_order
from exchange.matching.stops import hold_stop
from exchange.messages.commands import NewOrder
from exchange.messages.events import Phase, Trading
from exchange.messages.terms import Kind, Side
from exchange.requests.listing import add_account, add_book
from exchange.requests.schedule import set_day_alarms
from exchange.state.auction import Auction
from exchange.state.away import AwaySide
from exchange.state.book import Book
from exchange.state.duty import Duty
from exchange.state.history import History
from exchange.state.keys import ABSENT
from exchange.state.market import BUSTABLE_TRADES, Market
from exchange.state.order import Order, by_time
from exchange.state.quoter import Quoter
from exchange.state.sale_log import Sold
from exchange.state.side import BookSide
from exchange.state.watchlist import follow
from exchange.storage.day_state import dump_day, load_day
from exchange.storage.stored_form import from_row, to_row

State = dict[str, Any]

MARKET_FIELDS = (
    "time", "midnight", "close", "narrow",
    "last_order_id", "last_exec_id", "last_match_id", "last_ref", "last_stamp",
)  # fmt: skip
BOOK_FIELDS = (
    "prior_close", "last_sale", "last_regular_sale", "paused_until", "restricted_days",
    "midpoint_sum", "wake_all",
)  # fmt: skip
DUTY_FIELDS = ("owing", "meeting", "since", "met")
# An order is a list of these, after its request.
ORDER_FIELDS = (
    "id", "filled", "notional", "risk_price", "key", "stamp", "entered", "shown_key", "shown",
    "ref", "discretion_used", "ahead", "stopped", "grouped", "shown_at_bid", "banded", "called",
)  # fmt: skip


def dump(exchange: Exchange, seal: Callable[[object], object] = lambda value: value) -> State:
    """`seal` gets each order and each batch of used ids, and may pack it to save memory.

    An unfinished clearing is not kept.
    """
    market = exchange.market
    accounts = list(market.accounts.values())
    live: list[Iterable[Order]] = [each.live.values() for each in accounts]
    live += [book.history.orders.values() for book in market.books.values() if book.history]
    return {
        **_take(market, MARKET_FIELDS),
        "breaker": market.breaker,
        "breaker_until": market.breaker_until,
        "phase": str(market.phase),
        "displaced": market.displaced,
        "told": sorted([order_id, ahead] for order_id, ahead in market.told.items()),
        "rules": to_row(market.rules),
        "accounts": [
            [to_row(each.participant), [seal(batch) for batch in each.ids.settled()]]
            for each in accounts
        ],
        "firms": {
            name: [to_row(firm.limits), firm.killed, firm.exposure, list(firm.recent)]
            for name, firm in market.firms.items()
        },
        "books": [_dump_book(book) for book in market.books.values()],
        "orders": [seal(_dump_order(order)) for orders in live for order in orders],
        "trades": [[to_row(fill) for fill in fills] for fills in market.trades],
    }


def load(state: State) -> Exchange:
    exchange = Exchange()
    market = exchange.market
    _put(market, MARKET_FIELDS, state)
    market.phase = Phase(state["phase"])
    market.displaced = state.get("displaced", 0)
    market.adopt(from_row(state["rules"]))
    market.breaker = state.get("breaker", 0)
    market.breaker_until = state.get("breaker_until", 0)
    if market.midnight >= 0:
        set_day_alarms(market)
    for participant, used in state["accounts"]:
        ids = add_account(market, from_row(participant)).ids
        for batch in used:
            for client_id, fate in batch.items():
                ids.add(client_id, fate)
    for book_state in state["books"]:
        _load_book(market, book_state)
    orders: list[Order] = []
    unusual: list[Order] = []  # picked out now, since each pass over all orders is slow
    told: dict[int, int] = dict(state.get("told", []))
    for row in state["orders"]:
        order = _load_order(market, row)
        orders.append(order)
        if order.request.kind is not Kind.LIMIT or (told and order.id in told):
            unusual.append(order)
    _load_auctions(market, state["books"], unusual)
    for order in by_time(orders):
        _requeue(market, order)
    for order in sorted(
        [o for o in unusual if o.request.kind is Kind.PEGGING_QUOTE and not o.called], key=_entered
    ):
        follow(order, order.book.pegging_quotes)
    for order in by_time(unusual):
        if order.id in told:
            market.told[order.id] = told[order.id]
            if order.level is not None and not (order.grouped or order.stopped):
                order.level.stirs = market.stirred
    for name, (limits, killed, exposure, recent) in state["firms"].items():
        firm = market.firms[name]
        firm.limits = None if limits is None else from_row(limits)
        firm.killed, firm.exposure = killed, exposure
        firm.recent.extend(recent)
    market.trades.extend([from_row(fill) for fill in fills] for fills in state["trades"])
    for book in market.books.values():
        book.measure()
    return exchange


def _take(source: object, names: tuple[str, ...]) -> State:
    return {name: getattr(source, name) for name in names}


def _put(target: object, names: tuple[str, ...], state: State) -> None:
    for name in names:
        setattr(target, name, state[name])


def _entered(order: Order) -> int:
    return order.entered


def _dump_book(book: Book) -> State:
    auction = book.auction
    return {
        **_take(book, BOOK_FIELDS),
        **dump_day(book),
        "sold_today": book.sold_today,
        "history": book.history is not None,
        "sales": [
            [sold.time, sold.price, sold.quantity, sold.match_id, sold.regular, sold.compared]
            for sold in book.sales.sales
        ],
        "restriction": [book.restricting_sales, book.carried_over],
        "instrument": to_row(book.instrument),
        "trading": str(book.own_trading),
        "nbbo": to_row(book.nbbo),
        "sides": [_dump_side(book.bids), _dump_side(book.asks)],
        "window": [book.window.lows.dump(), book.window.highs.dump()],
        "duties": [
            {**_take(duty, DUTY_FIELDS), "firm": duty.firm.name, "breaches": list(duty.breaches)}
            for duty in book.duties
        ],
        "quoters": [quoter.account.participant.session for quoter in book.quoters],
        "auction": None if auction is None else [auction.agency.id, auction.ends_at],
    }


def _load_book(market: Market, state: State) -> None:
    book = add_book(market, from_row(state["instrument"]))
    _put(book, BOOK_FIELDS, state)
    book.sold_today = state.get("sold_today", book.last_sale > 0)
    book.history = History(book.symbol) if state.get("history") else None
    _load_sales(market, book, state)
    load_day(market, book, state)
    book.own_trading = Trading(state["trading"])
    book.trading = effective_trading(book)
    book.nbbo = from_row(state["nbbo"])
    _load_side(book.bids, state["sides"][0])
    _load_side(book.asks, state["sides"][1])
    book.window.lows.load(state["window"][0])
    book.window.highs.load(state["window"][1])
    for duty_state in state["duties"]:
        duty = Duty(market.firms[duty_state["firm"]])
        _put(duty, DUTY_FIELDS, duty_state)
        duty.breaches = [(start, end) for start, end in duty_state["breaches"]]
        book.duties.append(duty)
    book.quoters = [Quoter(market.accounts[session]) for session in state["quoters"]]
    for deadline in (book.paused_until, book.bids.slow_until, book.asks.slow_until):
        if deadline:
            market.alarms.at(deadline).books.append(book)


def _load_sales(market: Market, book: Book, state: State) -> None:
    """The first release kept only the prices, so breaking one of its trades undoes nothing."""
    unknown = [
        [market.midnight if book.sold_today else 0, price, book.round_lot, 0, regular, False]
        for price, regular in ((book.last_regular_sale, True), (book.last_sale, False))
    ]
    for time, price, quantity, match_id, regular, compared in state.get("sales", unknown):
        sold = Sold(time, price, quantity, match_id)
        sold.regular, sold.compared = regular, compared
        book.sales.sales.append(sold)
    lasting = [BUSTABLE_TRADES + 1 if book.restricted_days == 2 else 0, book.restricted_days == 1]
    book.restricting_sales, book.carried_over = state.get("restriction", lasting)


def _dump_side(side: BookSide) -> State:
    return {
        "away": [[quote.venue, quote.key, quote.size, quote.untaken] for quote in side.away.quotes],
        "slow_until": side.slow_until,
        "midpoints": [side.midpoints.key, side.midpoints.moved],
    }


def _load_side(side: BookSide, state: State) -> None:
    side.away = AwaySide()
    for venue, key, size, untaken in state["away"]:
        side.away.update(venue, key, size)
        side.away.by_venue[venue].untaken = untaken
    side.slow_until = state["slow_until"]
    side.midpoints.key, side.midpoints.moved = state["midpoints"]


def _dump_order(order: Order) -> list[object]:
    return [
        to_row(order.request), order.id, order.filled, order.notional, order.risk_price, order.key,
        order.stamp, order.entered, order.shown_key, order.shown, order.ref,
        order.discretion_used, order.ahead, order.stopped, order.grouped, order.shown_at_bid,
        order.banded, order.called,
    ]  # fmt: skip


def request_in(row: list[Any]) -> NewOrder:
    """Whoever unpacks an order's row may have read its request already."""
    request: NewOrder = row[0] if isinstance(row[0], NewOrder) else from_row(row[0])
    return request


def _load_order(market: Market, row: list[Any]) -> Order:
    request = request_in(row)
    order_id: int = row[1]
    book = market.find_book(request.symbol) or market.books[request.symbol]
    if order_id < 0:
        return _load_recorded(book, request, row)
    account = market.find_account(request.session) or market.accounts[request.session]
    # One string for all, as when the order was entered.
    request.session, request.symbol = account.participant.session, book.symbol
    order = Order(order_id, request, account, book)
    order.filled, order.notional, order.risk_price, order.key = row[2], row[3], row[4], row[5]
    order.stamp, order.entered, order.shown_key, order.shown = row[6], row[7], row[8], row[9]
    order.ref, order.discretion_used, order.ahead = row[10], row[11], row[12]
    order.stopped, order.grouped = row[13], row[14]
    if len(row) > 15:
        order.shown_at_bid, order.banded, order.called = bool(row[15]), bool(row[16]), bool(row[17])
    order.leaves -= order.filled
    open_order(market, order)
    return order


def _load_recorded(book: Book, request: NewOrder, row: list[Any]) -> Order:
    history = book.history
    assert history is not None
    buy = request.side is Side.BUY
    order = history.draft(book, row[1], buy, row[9], abs(row[8]), request.session)
    order.stamp, order.shown, order.ref = row[6], row[9], row[10]
    history.orders[order.id] = order
    return order


def _load_auctions(market: Market, books: list[State], orders: list[Order]) -> None:
    sides = {o.id: o for o in orders if o.request.kind in (Kind.AGENCY, Kind.CONTRA)}
    for state in books:
        if state["auction"] is not None:
            agency_id, ends_at = state["auction"]
            agency = sides[agency_id]
            agency.book.auction = Auction(agency, sides[agency_id + 1], agency.key, ends_at)
            market.alarms.at(ends_at).books.append(agency.book)


def _requeue(market: Market, order: Order) -> None:
    book, side, kind = order.book, order.side, order.request.kind
    side.protects = side.protects or order.request.terms.depletion_protection
    if kind is Kind.AGENCY or kind is Kind.CONTRA:
        return
    if book.auction is not None and order.request.terms.auction_id:
        book.auction.responses[order.id] = order
    elif order.called:
        book.open_call().add(order)
        arm(market, book)
    elif order.stopped:
        hold_stop(order)
    elif order.grouped:
        side.midpoints.add(order)
    else:
        if order.key != ABSENT:
            side.add(order)
        displaced = order.limit != (order.key if order.hidden else order.shown_key)
        if kind is not Kind.PEGGING_QUOTE and (order.pegged or displaced or order.choosy):
            follow(order, book.restless)  # the next round files it where it belongs
    if kind is Kind.QUOTER:
        for quoter in book.quoters:
            if quoter.account is order.account and side is book.bids:
                quoter.bid = order
            elif quoter.account is order.account:
                quoter.ask = order
