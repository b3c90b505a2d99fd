"""`MarketView`, over a live exchange."""

from __future__ import annotations

from itertools import islice
from typing import Final, final

from exchange.exchange import Exchange
from exchange.matching.discretion import reach
from exchange.matching.lifecycle import shown_event
from exchange.matching.queue_places import shares_ahead
from exchange.messages.events import DayStarted, Event, NbboChanged, Phase, Shown
from exchange.messages.order_reports import Status
from exchange.messages.settings import Instrument, Limits, Participant, Rules
from exchange.messages.view import (
    AuctionState,
    BookState,
    DepthLevel,
    FirmState,
    ObligationState,
    OrderState,
)
from exchange.requests.listing import directory, occ_name
from exchange.requests.schedule import breaker_levels, phases_so_far
from exchange.state.book import Book
from exchange.state.duty import Duty
from exchange.state.keys import ABSENT, price_of
from exchange.state.ladder import Queue
from exchange.state.order import Order, by_time, order_at
from exchange.state.side import BookSide

_MOST_PASSED: Final = 1000  # by `some_orders`


@final
class Inspector:
    def __init__(self, exchange: Exchange) -> None:
        self.market = exchange.market

    def now(self) -> int:
        return self.market.time

    def phase(self) -> Phase:
        return self.market.phase

    def rules(self) -> Rules:
        return self.market.rules

    def instruments(self) -> list[Instrument]:
        return [book.instrument for book in self.market.books.values()]

    def instrument(self, name: str) -> Instrument | None:
        book = self.market.books.get(name) or self.market.series.get(name.replace(" ", ""))
        return None if book is None else book.instrument

    def series(self, underlying: str, expiry: str, call: bool, strike: int) -> Instrument | None:
        book = self.market.series.get(occ_name(underlying, expiry, call, strike))
        if book is None or (book.instrument.expiry, book.instrument.strike) != (expiry, strike):
            return None
        return book.instrument

    def participants(self) -> list[Participant]:
        return [account.participant for account in self.market.accounts.values()]

    def firms(self) -> list[FirmState]:
        return [
            FirmState(firm.name, firm.limits or Limits(firm.name), firm.killed, firm.exposure)
            for firm in self.market.firms.values()
        ]

    def book(self, symbol: str) -> BookState:
        book = self.market.books[symbol]
        bids, asks = book.bids, book.asks
        away = [
            (bid.venue, price_of(bid.key), bid.size, price_of(ask.key), ask.size)
            for bid, ask in zip(bids.away.quotes, asks.away.quotes, strict=True)
            if bid.size or ask.size
        ]
        return BookState(
            book.listing(), book.trading, book.nbbo,
            price_of(bids.reference), price_of(asks.reference), away,
            book.last_sale, book.prior_close, book.restricted_days > 0,
            bids.slow_until > 0, asks.slow_until > 0,
            [quoter.account.firm.name for quoter in book.quoters], book.sales.last().quantity,
            None if book.bands is None or not book.bands.now.upper else book.bands.now,
            None if book.call is None else book.call.imbalance,
            None if book.call is None else book.call.collar,
            book.paused_until if self.market.breaker < 3 else 0,
        )  # fmt: skip

    def nbbo(self, symbol: str) -> NbboChanged:
        return self.market.books[symbol].nbbo

    def depth(self, symbol: str, buy: bool, levels: int = 0) -> list[DepthLevel]:
        found: list[DepthLevel] = []
        for level in reversed(self._side(symbol, buy).ladder.levels):
            if level.shown:
                found.append(DepthLevel(price_of(level.key), level.shown, level.shown_orders))
                if len(found) == levels:
                    break
        return found

    def pieces(self, symbol: str) -> list[Shown]:
        book = self.market.books[symbol]
        orders = book.bids.ranked_from(ABSENT) + book.asks.ranked_from(ABSENT)
        return [shown_event(self.market.time, order) for order in by_time(orders) if order.ref]

    def queue(self, symbol: str, buy: bool, limit: int = 0) -> list[OrderState]:
        return [_state(order) for order in self._side(symbol, buy).ranked_from(ABSENT, limit)]

    def orders(self, symbol: str = "", session: str = "", limit: int = 0) -> list[OrderState]:
        found = (
            order
            for name, account in self.market.accounts.items()
            if not session or name == session
            for order in account.live.values()
            if not symbol or order.book.symbol == symbol
        )
        return [_state(order) for order in islice(found, limit or None)]

    def undisplayed(self, symbol: str, buy: bool, levels: int, limit: int) -> list[OrderState]:
        side = self._side(symbol, buy)
        found: dict[int, Order] = {}
        for level in reversed(side.midpoints.by_limit.levels):
            if level.key < side.midpoints.key or len(found) == limit:
                break
            _gather(found, level, limit)
        for level in reversed(side.ladder.levels):
            if levels == 0:
                break
            _gather(found, level.hidden, limit)
            levels -= 1 if level.shown or level.hidden is not None else 0
        for order in side.discretionary.values():
            if len(found) == limit:
                break
            found[order.id] = order
        return [_state(order) for order in found.values()]

    def some_orders(self, symbol: str, limit: int) -> tuple[list[OrderState], int]:
        book = self.market.books[symbol]
        busy = [each.live for each in self.market.accounts.values() if each.live]
        reach = _MOST_PASSED // max(len(busy), 1) + 1
        each_has = [
            [order for order in islice(live.values(), reach) if order.book is book] for live in busy
        ]
        found: dict[int, Order] = {}
        share = 0
        while each_has and len(found) < limit:
            each_has = [orders for orders in each_has if len(orders) > share]
            for orders in each_has[: limit - len(found)]:
                found[orders[share].id] = orders[share]
            share += 1
        if len(found) < min(limit, book.live_orders):  # they lie behind many in other symbols
            front: dict[int, Order] = {}
            for side in (book.bids, book.asks):
                most = len(front) + limit
                for level in reversed(side.ladder.levels[-limit:]):
                    _gather(front, level, most)
                    _gather(front, level.hidden, most)
            for order in front.values():
                if len(found) < limit and not order.recorded:
                    found[order.id] = order
        return [_state(order) for order in found.values()], book.live_orders

    def order(self, session: str, client_id: str) -> OrderState | None:
        account = self.market.accounts.get(session)
        if account is None:
            return None
        latest = account.ids.latest(client_id)
        order = account.live.get(latest)
        return account.ids.finished(latest) if order is None else _state(order)

    def shares_ahead(self, orders: list[OrderState], most: int = 0) -> list[int | None]:
        found: dict[int, int] = {}
        left = most
        for state in orders:
            if state.order is not None and state.order_id not in found and (left > 0 or not most):
                order = self.market.accounts[state.order.session].live.get(state.order.client_id)
                if order is not None and order.level is not None:
                    places = shares_ahead(self.market, order, left if most else 0)
                    found |= places
                    too_deep = bool(places) and order.id not in places
                    left -= left if too_deep else max(len(places), order.level.shown_orders)
        return [found.get(state.order_id) for state in orders]

    def displaced(self) -> int:
        return self.market.displaced

    def client_ids(self, session: str) -> dict[int, str]:
        account = self.market.accounts.get(session)
        if account is None:
            return {}
        found = {order.id: client_id for client_id, order in account.live.items()}
        for batch in account.ids.settled():
            for client_id in batch:
                ended = account.ids.finished(client_id)
                if ended is not None and ended.order_id:
                    found[ended.order_id] = client_id
        return found

    def auctions(self) -> list[AuctionState]:
        running = [book.auction for book in self.market.series.values() if book.auction]
        return [
            AuctionState(
                auction.id, auction.agency.book.symbol, auction.agency.side.sign > 0,
                auction.agency.leaves, price_of(auction.stop), auction.ends_at,
                [_state(order) for order in by_time(list(auction.responses.values()))],
            )
            for auction in running
        ]  # fmt: skip

    def obligations(self) -> list[ObligationState]:
        return [
            _obligation(book, duty, self.market.time)
            for book in self.market.books.values()
            for duty in book.duties
        ]

    def image(self) -> list[Event]:
        market = self.market
        if market.midnight < 0:
            return []
        events: list[Event] = [DayStarted(market.time)]
        for book in market.books.values():
            events += directory(market, book)
        events += breaker_levels(market)
        events += phases_so_far(market)
        for book in market.books.values():
            events += self.pieces(book.symbol)
            if book.call is not None:
                events += [each for each in (book.call.collar, book.call.imbalance) if each]
            if book.nbbo.bid or book.nbbo.ask:
                events.append(book.nbbo)
            if book.auction is not None:
                events.append(book.auction.notice(market.time))
        return events

    def _side(self, symbol: str, buy: bool) -> BookSide:
        book = self.market.books[symbol]
        return book.bids if buy else book.asks


def _gather(found: dict[int, Order], queue: Queue | None, limit: int) -> None:
    place = None if queue is None else queue.first
    while place is not None and len(found) < limit:
        order = order_at(place)
        found[order.id] = order
        place = place.behind


def _state(order: Order) -> OrderState:
    key = order.working_key()
    far = reach(order, key) if order.discretionary and key != ABSENT and not order.called else key
    return OrderState(
        order.id, Status.PARTLY_FILLED if order.filled else Status.NEW, order.request.quantity,
        order.filled, order.notional, order.leaves, order.request, price_of(key),
        price_of(order.shown_key) if order.shown else 0, order.shown,
        max(far * order.side.sign, 1) if far > key else 0,
    )  # fmt: skip


def _obligation(book: Book, duty: Duty, now: int) -> ObligationState:
    met = duty.met + (now - duty.since if duty.meeting else 0)
    breaches = list(duty.breaches)
    missed = sum(end - start for start, end in breaches)
    if duty.owing and not duty.meeting:
        missed += now - duty.since
        start = breaches.pop()[0] if breaches and breaches[-1][1] == duty.since else duty.since
        breaches.append((start, 0))
    return ObligationState(duty.firm.name, book.symbol, met + missed, met, breaches)
