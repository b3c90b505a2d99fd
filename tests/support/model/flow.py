"""A seeded stream of commands that uses all of the core: `play(seed, count)`."""

from collections import namedtuple
from dataclasses import replace
from itertools import count as counter
from random import Random

from exchange.exchange import Exchange
from exchange.messages import commands as c
from exchange.messages.day_events import BreakerTripped
from exchange.messages.events import (
    AuctionEnded,
    AuctionStarted,
    DayStarted,
    Trading,
    TradingChanged,
)
from exchange.messages.order_reports import Filled, Report
from exchange.messages.settings import Instrument, Limits, Rules, TapeFills
from exchange.messages.terms import Kind, Side
from exchange.messages.units import CENT, DAY, DOLLAR, HOUR, MAX_PRICE, MINUTE, PERCENT, SECOND
from model.orders import PARTICIPANTS, SESSIONS, OrderMaker, Walk

Entry = namedtuple("Entry", "time command events")

FIRST_DAY = 15_531 * DAY  # 2012-07-10
BOUNDARIES = [
    minutes * MINUTE for minutes in (480, 570, 585, 755, 780, 935, 960, 1020)
]  # 8:00, 9:30, 9:45, then 12:35 and 13:00 of an early close, 15:35, 16:00, 17:00
CROSS_TIMES = [minutes * MINUTE for minutes in (565, 568, 950, 955, 1200)]
FIRMS = sorted({each.firm for each in PARTICIPANTS})
ACTIONS = {
    "order": 400, "quote": 220, "cancel": 50, "replace": 70, "sale": 40, "mass_cancel": 4,
    "clock": 10, "boundary": 4, "jump": 6, "halt": 3, "quoter": 6, "limits": 6, "kill": 1,
    "clear_slow": 2, "bust": 4, "option": 150, "cross": 30, "new_rules": 1,
    "bands": 1.5, "breaker": 1, "restart_day": 0.3,
}  # fmt: skip
ALWAYS = ("order", "quote", "cancel", "replace", "clock")


def play(seed, count, exchange=None, script=None):
    """Yield the set-up, then `count` commands, each with the events that it caused.

    Each `(time, command)` is added to `script` before it is applied.
    """
    exchange = exchange or Exchange()
    flow = Flow(seed)
    for time, command in flow.commands(count):
        if script is not None:
            script.append((time, command))
        try:
            events = exchange.apply(command, time)
        except c.BadCommand:
            continue
        flow.observe(events)
        yield Entry(time, command, events)


class Flow:
    """`observe` each command's events, so that cancels and responses name real orders."""

    def __init__(self, seed):
        self.random = random = Random(seed)
        ids = counter(1)
        self.new_id = lambda: f"o{next(ids)}"
        self.rulebook = random.choice([
            {}, {}, {}, {"crosses": True}, {"rulebook": 2026}, {"rulebook": 2026},
            {"rulebook": 2026, "crosses": False},
        ])  # fmt: skip
        self.maker = OrderMaker(random, self.new_id, Rules(**self.rulebook))
        self.actions = {
            name: weight * random.choice([1, 1, 2])
            for name, weight in ACTIONS.items()
            if name in ALWAYS or random.random() < (0.35 if name in ("option", "cross") else 0.7)
        }
        self.stocks = [self.new_stock(symbol) for symbol in ("XYZ", "ABC", "DEF")]
        del self.stocks[random.choice([1, 1, 2, 3]) :]
        self.stock = self.stocks[0]  # the one that the next commands are about
        series = Instrument(
            "XYZC10", underlying="XYZ", expiry="2012-08-18", strike=10 * DOLLAR,
            penny=random.random() < 0.7,
        )  # fmt: skip
        self.series = Walk(series, random.choice([DOLLAR, DOLLAR, 3 * DOLLAR]))
        self.venues = random.choice([[""], ["N", "P"], ["N", "P", "Q"]])
        self.disorder = random.choice([0.02, 0.02, 0.1, 0.1, 0.3, 0.3, 0.9])
        self.crowd = random.choice([6, 12, 24])  # more live orders than this bring on cancels
        self.time = FIRST_DAY + random.choice([9 * HOUR, 575 * MINUTE] + [10 * HOUR] * 4)
        if self.rulebook and random.random() < 0.5:
            self.time = FIRST_DAY + random.choice([564, 567, 569, 945, 949, 954, 959]) * MINUTE
        self.live = {}
        self.done = []
        self.matches = []
        self.auction = None
        self.stopped = set()
        self.killed = set()
        self.ended = False

    def new_stock(self, symbol):
        random = self.random
        price = random.choice([10 * DOLLAR] * 4 + [DOLLAR, DOLLAR, DOLLAR // 2, 2 * DOLLAR])
        if random.random() < 0.08:
            price = random.choice([4, MAX_PRICE - 4 * CENT])  # the ends of the range
        width = random.choice([0, 0, 0, 2, 4]) * (CENT if price >= DOLLAR else 1)
        close = random.choice([price, price, 0, price * 111 // 100, price * 12 // 10])
        tier, lot = random.choice([1, 1, 2]), random.choice([100] * 9 + [50])
        stock = Instrument(symbol, tier, min(close, MAX_PRICE), lot, width)
        return Walk(stock, price)

    def rules(self):
        """Some seeds shrink the percentages, so that a move of a few ticks reaches them."""
        random = self.random
        numbers = {
            "tape_fills": random.choice([TapeFills.OFF] * 2 + list(TapeFills)),
            "trading_pauses": random.random() < 0.7,
            "pause_length": random.choice([SECOND, 5 * MINUTE]),
            "slow_length": random.choice([SECOND, 10 * SECOND]),
        }
        if random.random() < 0.6:
            tenth = PERCENT // 10
            numbers["inward_points"] = tenth
            for row, tenths in [("tier1", 2), ("tier1_wide", 4), ("tier2", 3), ("subdollar", 5)]:
                numbers[f"{row}_designated"] = tenths * tenth
                numbers[f"{row}_limit"] = (tenths + 2) * tenth
        if random.random() < 0.15:
            numbers |= {"tier1_pause": PERCENT, "pause_window": 10 * SECOND}
        if random.random() < 0.6:
            numbers |= dict.fromkeys(["tier1_band", "tier2_band", "low_price_band"], PERCENT // 3)
            numbers |= {"limit_state_length": SECOND, "collar_step": PERCENT // 10}
        lengths = {"breaker_length": 5 * SECOND, "depletion_length": SECOND // 5}
        return Rules(**numbers, **lengths, **self.rulebook)

    def commands(self, count):
        yield self.time, c.SetRules(self.rules())
        for walk in (*self.stocks, self.series):
            yield self.time, c.ListInstrument(walk.instrument)
        for participant in PARTICIPANTS:
            yield self.time, c.Register(participant)
        yield self.time, c.StartDay()
        for _ in range(count):
            self.time += self.random.choice([0, 0, 1, SECOND // 100, SECOND // 10, SECOND // 4])
            command = self.next_command()
            yield self.time, command

    def observe(self, events):
        for event in events:
            if isinstance(event, Report) and event.order_id:
                if event.leaves:
                    self.live[event.order_id] = event.order
                elif self.live.pop(event.order_id, None):
                    self.done = [*self.done[-5:], event.order]
                if isinstance(event, Filled) and event.match_id:
                    self.matches = [*self.matches[-5:], event.match_id]
            elif isinstance(event, (AuctionStarted, AuctionEnded)):
                self.auction = event if isinstance(event, AuctionStarted) else None
            elif isinstance(event, TradingChanged):
                self.stopped.discard(event.symbol)
                if event.trading is not Trading.OPEN:
                    self.stopped.add(event.symbol)
            elif isinstance(event, DayStarted):
                self.matches, self.auction, self.ended = [], None, False
            elif isinstance(event, BreakerTripped):
                self.ended = event.level == 3

    def next_command(self):
        random = self.random
        if random.random() < 0.05:
            self.stock = random.choice(self.stocks)
        hour = self.time % DAY // HOUR
        if self.ended and random.random() < 0.3:
            return self.new_day()
        if (hour >= 16 and random.random() < 0.04) or (hour >= 17 and random.random() < 0.3):
            return self.new_day()
        if hour < 9 and random.random() < 0.04:
            return self.boundary()
        if self.stopped and random.random() < (0.03 if self.rulebook else 0.12):
            return c.Resume(random.choice(sorted(self.stopped)))
        if self.killed and random.random() < 0.1:
            return c.KillSwitch(self.killed.pop(), False)
        if self.auction and random.random() < 0.08:
            return self.replace(self.live[int(self.auction.auction_id) + 1])
        if self.auction and random.random() < 0.6:
            return self.maker.response(self.auction) if random.random() < 0.7 else self.option()
        if len(self.live) > self.crowd and random.random() < 0.3:
            return self.cancel()
        return getattr(self, random.choices(list(self.actions), list(self.actions.values()))[0])()

    def order(self):
        order = self.maker.stock_order(self.stock, self.time)
        if self.done and self.done[-1].kind is not Kind.QUOTER and self.random.random() < 0.005:
            return order.resized(order.quantity, self.done[-1].client_id)
        return order

    def option(self):
        if self.random.random() < 0.3:
            return self.quote(self.series)
        return self.maker.option_order(self.series, self.time)

    def cross(self):
        return self.maker.cross(self.series) if self.random.random() < 0.7 else self.option()

    def quote(self, walk=None):
        random = self.random
        walk = walk or self.stock
        pull = (walk.price < walk.home) - (walk.price > walk.home)
        walk.price = walk.away(random.choice([0, 0, 0, 1, -1, pull]))
        low = -2 if random.random() < self.disorder else 1
        prices = [walk.away(-random.randint(low, 4)), walk.away(random.randint(low, 4))]
        lot = 10 if walk.instrument.underlying else 100
        sizes = [random.choice([1, 1, 2, 5]) * lot for _ in prices]
        side = random.randrange(2)
        if random.random() < self.disorder / 2:
            random.choice([prices, sizes])[side] = 0
        elif random.random() < self.disorder / 4:
            prices[side] += random.choice([1, 50, 99])
        venue = random.choice(self.venues)
        return c.Quote(walk.symbol, venue, prices[0], sizes[0], prices[1], sizes[1])

    def sale(self):
        price = self.stock.away(self.random.randint(-4, 4)) + self.random.choice([0] * 9 + [50])
        conditions = [self.random.random() < odds for odds in (0.9, 0.1, 0.9)]
        return c.Sale(self.stock.symbol, price, self.random.choice([50, 100, 300]), *conditions)

    def jump(self):
        self.stock.jump(self.random.choice([0, 0, 0, -11, -10, -5, -2, 2, 5, 10, -31]))
        sale = c.Sale(self.stock.symbol, self.stock.price, 100)
        return sale if self.random.random() < 0.5 else self.quote()

    def target(self):
        """Mostly a live order, and sometimes one that has just finished."""
        orders = list(self.live.values())
        if self.done and self.random.random() < 0.05:
            orders = self.done
        return self.random.choice(orders) if orders else None

    def cancel(self):
        old = self.target()
        if old is None:
            return self.order()
        stray = f"o{self.random.randint(1, 99)}"  # replaced, refused or another session's
        name = stray if self.random.random() < 0.03 else old.client_id
        return c.Cancel(old.session, self.new_id(), name)

    def replace(self, old=None):
        random, old = self.random, old or self.target()
        if old is None:
            return self.order()
        buy = old.side is Side.BUY
        new = old.resized(old.quantity, self.new_id())
        if old.kind is Kind.CONTRA:
            stop = old.price or self.series.price
            new.price = max(CENT, stop + random.choice([1, 1, -1]) * (CENT if buy else -CENT))
            if old.terms.not_worse_than and random.random() < 0.5:
                further = max(CENT, old.terms.not_worse_than + new.price - stop)
                new.price, new.terms = old.price, replace(old.terms, not_worse_than=further)
        elif random.random() < 0.4:
            new.quantity = max(1, old.quantity + random.choice([-100, -50, -20, -1, 0, 100]))
        elif old.terms.auction_id and self.auction:
            new = self.maker.response(self.auction, old.session)
        elif old.symbol == self.series.symbol:
            new = self.maker.option_order(self.series, self.time, buy, old.session)
        elif old.kind is not Kind.QUOTER:
            kind = old.kind if random.random() < 0.9 else random.choice([Kind.LIMIT, Kind.MARKET])
            walk = next(each for each in self.stocks if each.symbol == old.symbol)
            new = self.maker.stock_order(walk, self.time, buy, kind, old.session)
        return c.Replace(old.client_id, new)

    def mass_cancel(self):
        random = self.random
        session = random.choice(SESSIONS)
        if random.random() < 0.3:
            return c.CancelOnDisconnect(session)
        symbol, side = random.choice(["", "XYZ"]), random.choice([None, Side.BUY, Side.SELL])
        return c.MassCancel(session, self.new_id(), symbol, side)

    def clock(self):
        self.time += self.random.choice([SECOND, 10 * SECOND, MINUTE, 5 * MINUTE])
        return c.AdvanceClock()

    def boundary(self):
        """To the next change of hours, or a moment on either side of it."""
        times = sorted(BOUNDARIES + CROSS_TIMES * bool(self.rulebook))
        later = [time for time in times if time > self.time % DAY]
        if not later:
            return self.new_day()
        time = self.time // DAY * DAY + later[0] + self.random.choice([-SECOND, -1, 0, 0, 1])
        self.time = max(self.time, time)
        return c.AdvanceClock()

    def new_day(self):
        start = self.random.choice([7 * HOUR, 9 * HOUR, 570 * MINUTE, 10 * HOUR, 10 * HOUR])
        self.time = (self.time // DAY + 1) * DAY + start
        return c.StartDay(self.random.choice([16, 16, 16, 13]) * HOUR)

    def restart_day(self):
        return c.StartDay()

    def new_rules(self):
        return c.SetRules(self.rules())

    def halt(self):
        return c.Halt(self.random.choice([self.stock.symbol] * 2 + ["XYZC10"]))

    def bands(self):
        ends = [self.stock.away(sign * self.random.randint(1, 6)) for sign in (-1, 1)]
        return c.SetBands(self.stock.symbol, *ends)

    def breaker(self):
        return c.TripBreaker(self.random.choice([1, 1, 2, 2, 3]))

    def quoter(self):
        firm = self.random.choice(["MMKA", "MMKB"])
        return c.SwitchQuoter(firm, self.stock.symbol, self.random.random() < 0.7)

    def limits(self):
        random = self.random
        limit = random.choice([
            {}, {}, {"max_quantity": 300}, {"max_notional": 300 * self.stock.home},
            {"max_exposure": 3000 * self.stock.home}, {"max_through": PERCENT // 20},
            {"max_orders_per_second": 2}, {"restricted": ("XYZ",)},
        ])  # fmt: skip
        return c.SetLimits(Limits(random.choice(FIRMS), **limit))

    def kill(self):
        firm = self.random.choice(FIRMS)
        self.killed = {firm} if not self.killed else self.killed
        return c.KillSwitch(min(self.killed), True)

    def clear_slow(self):
        return c.ClearSlow(self.stock.symbol)

    def bust(self):
        return c.Bust(self.random.choice(self.matches)) if self.matches else self.order()
