"""The real core behind a real feed, with seeded order flow."""

import asyncio
from contextlib import asynccontextmanager
from decimal import Decimal
from random import Random

from exchange.exchange import Exchange
from exchange.inspector import Inspector
from exchange.messages.commands import (
    Cancel,
    ListInstrument,
    NewOrder,
    Quote,
    Register,
    Replace,
    StartDay,
)
from exchange.messages.eastern import parse_time
from exchange.messages.events import DayStarted
from exchange.messages.settings import Instrument, Participant
from exchange.messages.terms import Kind, Side, Terms
from exchange.messages.units import DAY
from feed_wire import LOOPBACK, MemoryStore
from marketdata.feed.feed import Feed
from marketdata.feed.settings import FeedSettings

SYMBOLS = ("XYZ", "ABC")


class Market:
    def __init__(self, seed=1, **settings):
        self.exchange = Exchange()
        self.view = Inspector(self.exchange)
        self.feed = Feed(lambda: self.view, FeedSettings(**settings))
        self.time = parse_time("2012-07-09T10:00:00")
        self.random = Random(seed)
        self.days = 0
        self.ids = 0
        self.sent = []
        for symbol in SYMBOLS:
            self.apply(ListInstrument(Instrument(symbol)))
        self.apply(Register(Participant("T", "TRDR")))
        self.apply(Register(Participant("M", "MMKA", market_maker=True)))
        self.next_day()
        self.feed.flush()

    def apply(self, command):
        self.time += 1_000_000
        events = self.exchange.apply(command, self.time)
        self.feed.publish(events)
        return events

    def next_day(self):
        self.time += DAY
        self.days += 1
        events = self.exchange.apply(StartDay(), self.time)
        start = [type(event) for event in events].index(DayStarted)
        self.feed.publish(events[:start])
        self.feed.end_session()
        self.store = MemoryStore()
        self.feed.start_session(f"DAY{self.days}", self.store)
        self.feed.publish(events[start:])

    def order(self, side, quantity, price, kind=Kind.LIMIT, symbol="XYZ", session="T", **terms):
        self.ids += 1
        return NewOrder(
            session, str(self.ids), symbol, side, quantity, price, kind, terms=Terms(**terms)
        )

    def enter(self, *details, **terms):
        return self.apply(self.order(*details, **terms))

    def trade(self, steps, plain=False):
        """Plain flow has no order that ranks away from its displayed price."""
        for _ in range(steps):
            self.apply(self._command(plain))
        self.feed.flush()

    async def trade_for_a_while(self, steps):
        for _ in range(steps // 5):
            self.trade(5)
            await asyncio.sleep(0)

    def ladders(self):
        return {
            (symbol, buy): [
                (Decimal(level.price) / 10_000, level.quantity, level.orders)
                for level in self.view.depth(symbol, buy)
            ]
            for symbol in SYMBOLS
            for buy in (True, False)
        }

    def _command(self, plain):
        draw, pick = self.random.random(), self.random.choice
        if draw < 0.1:
            spread = 20 if plain else pick([1, 2, 5])
            bid = 100_000 + 100 * (pick([-2, -1, 0, 1]) - spread)
            return Quote(pick(SYMBOLS), "N", bid, 500, bid + 200 * spread, 500)
        if draw < 0.45 and self.sent:
            old = self.sent.pop(self.random.randrange(len(self.sent)))
            self.ids += 1
            if draw < 0.3:
                return Cancel(old.session, str(self.ids), old.client_id)
            new = NewOrder(
                old.session, str(self.ids), old.symbol, old.side, max(100, old.quantity - 100),
                old.price and old.price + pick([0, 0, 100]), old.kind, terms=old.terms,
            )  # fmt: skip
            self.sent.append(new)
            return Replace(old.client_id, new)
        side, lean = pick([(Side.BUY, -200), (Side.SELL, 200)])
        price = 100_000 + lean + 100 * self.random.randint(-4, 4)
        kinds = [{}] * 6 + [{"hidden": True}, {"show": 100}]
        kinds += [{"kind": Kind.MAKER_PEG, "session": "M"}, {"kind": Kind.PRIMARY_PEG}]
        if not plain:
            kinds += [{"kind": Kind.MDO}, {"kind": Kind.MIDPOINT_PEG}, {"discretion": 200}]
        terms = pick(kinds)
        quantity = pick([200, 300, 550] if "show" in terms else [40, 100, 200, 550])
        price = 0 if "kind" in terms else price
        self.sent.append(self.order(side, quantity, price, symbol=pick(SYMBOLS), **terms))
        return self.sent[-1]


@asynccontextmanager
async def open_market(**settings):
    market = Market(**settings)
    market.itch = await market.feed.listen_itch(LOOPBACK, 0)
    market.snapshot = await market.feed.listen_snapshot(LOOPBACK, 0)
    market.json = await market.feed.listen_json(LOOPBACK, 0)
    try:
        yield market
    finally:
        await market.feed.close()


def ladders(books):
    """A subscriber's books, in the form of `Market.ladders`."""
    return {
        (symbol, buy): [
            (level.price, level.quantity, len(level.orders))
            for level in (books[symbol].bids() if buy else books[symbol].asks())
        ]
        for symbol in SYMBOLS
        for buy in (True, False)
    }
