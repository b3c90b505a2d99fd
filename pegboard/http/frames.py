"""All that the console shows of one symbol, as one bounded answer that open pages share.

Pages ask for it a few times a second. The venue does nothing for the console unless one has
asked lately. It makes a frame in several short turns, and in at most a fortieth of its time.
"""

from __future__ import annotations

import asyncio
import secrets
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from time import monotonic, thread_time
from typing import TYPE_CHECKING, Any

from msgspec import Raw, json

from exchange.messages import order_reports as reports
from exchange.messages.eastern import format_time
from exchange.messages.events import AuctionEnded, AuctionStarted, DayStarted, Event
from exchange.messages.order_reports import Filled, Liquidity, Report, Status
from exchange.messages.units import format_price
from exchange.messages.view import AuctionState, OrderState
from exchange.state.keys import TickTable
from pegboard.http import ladder, shapes
from pegboard.http.api import control, market, sessions
from pegboard.http.api.orders import CONSOLE
from pegboard.http.routing import Nothing
from pegboard.results.run import only

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

FRESH_SECONDS = 0.2
IDLE_SECONDS = 5.0
_REST_FOR_EACH_SECOND = 40
_MOST_EVENTS = 5000  # between two frames; in a flood the console misses the older ones
_MOST_FILLS = 500
_MOST_FINISHED = 100  # for each session, so that a busy one does not push out the others'
_MOST_ORDERS = 100
_MOST_ROWS = 30
_MOST_NAMES = 200
_LEVELS = 24
_MOST_UNDISPLAYED = 100  # orders on a side
_MOST_PASSED = 600  # orders, in finding places in queues
_EVENTS_A_TURN = 1000
_ENDINGS: dict[type, Status] = {
    reports.Rejected: Status.REJECTED,
    reports.Cancelled: Status.CANCELLED,
    reports.Expired: Status.EXPIRED,
    Filled: Status.FILLED,
    reports.Replaced: Status.FILLED,
}


class Frames:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._events: deque[Event] = deque(maxlen=_MOST_EVENTS)
        self._run = secrets.token_hex(4)  # a fresh venue uses the same ids as the one before it
        self._day = 0
        self._finished: defaultdict[str, deque[Report]] = defaultdict(
            lambda: deque(maxlen=_MOST_FINISHED)
        )
        self._fills: deque[Filled] = deque(maxlen=_MOST_FILLS)
        self._started: AuctionStarted | None = None
        self._ended: AuctionEnded | None = None
        self._made: dict[str, tuple[float, Raw]] = {}
        self._free_at = 0.0
        self._making = asyncio.Lock()
        self._idle: asyncio.TimerHandle | None = None

    async def frame(self, name: str) -> Raw:
        """For a symbol that is not listed, that of the first that is."""
        view = self._venue.view
        instrument = view.instrument(name) or next(iter(view.instruments()), None)
        symbol = instrument.symbol if instrument else ""
        async with self._making:
            made = self._made.get(symbol)
            if made is not None and made[0] > monotonic():
                return made[1]
            await asyncio.sleep(max(self._free_at - monotonic(), 0))
            return await self._renew(symbol)

    def rest(self) -> None:
        """No page is open any more."""
        if self._idle is not None:
            self._idle.cancel()
            self._idle = None
            self._venue.stop_listening(self._events.extend)
        self._events.clear()
        self._made.clear()

    async def _renew(self, symbol: str) -> Raw:
        if self._idle is None:
            self._venue.listen(self._events.extend)
        else:
            self._idle.cancel()
        picture: dict[str, Any] = {}
        spent = 0.0
        try:
            began = thread_time()
            for part in chain(self._digest(), self._parts(symbol)):
                picture |= part
                spent += thread_time() - began
                await self._venue.turn(to_act=False)
                began = thread_time()
            frame = Raw(json.encode(picture))
            spent += thread_time() - began
        finally:
            now, rest = monotonic(), spent * _REST_FOR_EACH_SECOND
            self._free_at = now + rest
            self._idle = asyncio.get_running_loop().call_later(rest + IDLE_SECONDS, self.rest)
        self._made = {name: made for name, made in self._made.items() if made[0] > now}
        self._made[symbol] = (now + FRESH_SECONDS, frame)
        return frame

    def _digest(self) -> Iterator[dict[str, Any]]:
        # A day can also begin while no page is listening.
        if (day := self._venue.storage.folder.today.number) != self._day:
            self._day = day
            self._forget()
        events = list(self._events)
        self._events.clear()
        for count, event in enumerate(events, 1):
            if count % _EVENTS_A_TURN == 0:
                yield {}
            if type(event) in _ENDINGS and isinstance(event, Report):
                if isinstance(event, Filled):
                    self._fills.append(event)
                if not event.leaves:
                    self._finished[event.order.session].append(event)
            elif type(event) is AuctionStarted:
                self._started, self._ended = event, None
            elif type(event) is AuctionEnded and self._started is not None:
                if event.auction_id == self._started.auction_id:
                    self._ended = event
            elif type(event) is DayStarted:
                self._forget()

    def _forget(self) -> None:
        self._finished.clear()
        self._fills.clear()
        self._started = self._ended = None

    def _parts(self, symbol: str) -> Iterator[dict[str, Any]]:
        """The venue trades between them."""
        venue, view, nothing = self._venue, self._venue.view, Nothing()
        fix = sorted(venue.gateway.sessions(), key=lambda each: each.state == "disconnected")
        instruments = view.instruments()
        yield {
            "day": f"{self._run}-{self._day}",
            "venue": control.status(venue, nothing),
            "symbols": [each.symbol for each in instruments[:_MOST_NAMES]],
            "sessions": fix[:_MOST_NAMES],
            "refused": sessions.refused_logons(venue, nothing)[-_MOST_ROWS:],
            "auctions": [shapes.auction(each, _MOST_ROWS) for each in view.auctions()[:_MOST_ROWS]],
            "last_auction": self._last_auction(),
        }
        if symbol:
            yield from self._of_symbol(symbol)

    def _of_symbol(self, symbol: str) -> Iterator[dict[str, Any]]:
        venue, view = self._venue, self._venue.view
        # At one instant, so that a peg is drawn with the quote that it follows.
        book = ladder.book(view, symbol, _LEVELS, _MOST_UNDISPLAYED)
        live, count = view.some_orders(symbol, _MOST_ORDERS)
        yield {"book": book, "live_orders": count}
        live.sort(key=_precedence)
        places = view.shares_ahead(live, _MOST_PASSED)
        yield {}
        yield {"orders": shapes.placed(live, places)}
        instrument = view.book(symbol).instrument
        ticks = TickTable(instrument)
        fills = [each for each in self._fills if each.order.symbol == symbol][-_MOST_ORDERS:]
        yield {
            "instrument": shapes.listing(instrument),
            "ticks": {"fine": ticks.fine, "coarse": ticks.coarse, "line": ticks.line},
            "finished": [
                shapes.finished_order(each, _ENDINGS[type(each)]) for each in self._endings(symbol)
            ],
            "fills": list(map(_fill, fills)),
        }
        yield {"trades": market.trades(venue, market.TradesQuery(symbol=symbol, limit=_MOST_ROWS))}

    def _endings(self, symbol: str) -> list[Report]:
        """Newest first, the sessions sharing the rows evenly."""
        by_session = [
            [each for each in reversed(ended) if each.order.symbol == symbol]
            for ended in self._finished.values()
        ]
        in_turn = filter(None, chain.from_iterable(zip_longest(*by_session)))
        return sorted(islice(in_turn, _MOST_ROWS), key=lambda each: -each.exec_id)

    def _last_auction(self) -> dict[str, Any] | None:
        """An auction lasts a second, so the page goes on showing how the last one came out."""
        start, end = self._started, self._ended
        if start is None or end is None:
            return None
        state = AuctionState(
            start.auction_id, start.symbol, start.buy, start.quantity, start.stop, end.time, []
        )
        winners = [
            _fill(each) | {"reason": each.reason.sentence() if each.reason else ""}
            for each in self._fills
            if each.liquidity is Liquidity.AUCTION
            and (each.time, each.order.symbol) == (end.time, end.symbol)
            and str(each.order_id) != start.auction_id
        ]
        return {
            "auction": shapes.auction(state),
            "reason": end.reason.sentence(),
            "fills": winners[:_MOST_ROWS],
        }


def _precedence(state: OrderState) -> tuple[bool, bool]:
    """The page's own orders are the first to learn their places, and the crowd's the last."""
    session = state.order.session if state.order else ""
    return session != CONSOLE.session, not only(None)(session)


def _fill(fill: Filled) -> dict[str, Any]:
    return {
        "exec_id": fill.exec_id,
        "order_id": fill.order_id,
        "session": fill.order.session,
        "time": format_time(fill.time),
        "price": format_price(fill.last_price),
        "quantity": fill.last_quantity,
    }
