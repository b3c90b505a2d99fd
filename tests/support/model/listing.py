"""The reference model's picture of one instrument: plain lists, searched afresh every time.

A side is a sign, +1 to buy and -1 to sell, so `sign * price` is higher when it is better.
"""

from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import ceil, floor

from exchange.messages.commands import NewOrder
from exchange.messages.terms import Capacity, Kind, Routing, Side
from exchange.messages.units import CENT, DAY, DOLLAR, HOUR, MINUTE, WHOLE

PEGS = {
    Kind.PRIMARY_PEG, Kind.MARKET_PEG, Kind.MIDPOINT_PEG, Kind.MDO, Kind.MAKER_PEG,
    Kind.PEGGING_QUOTE, Kind.QUOTER,
}  # fmt: skip
FOLLOWERS = PEGS - {Kind.PEGGING_QUOTE}  # what the reference leaves out
STOPS = {Kind.STOP: Kind.MARKET, Kind.STOP_LIMIT: Kind.LIMIT}
REGULAR, NARROW = 570 * MINUTE, 585 * MINUTE

stamp = count(1).__next__


def best(sign, prices):
    """The highest bid or the lowest offer. Zero means "none", here and everywhere."""
    return sign * max([sign * price for price in prices if price], default=0)


def tightest(sign, *caps):
    """The lowest of a buyer's caps, or the highest of a seller's."""
    return best(-sign, caps)


def reaches(sign, price, other):
    """Whether a buy at `price` is at or above `other`, or a sell at or below it."""
    return bool(price and other) and sign * price >= sign * other


def share(percent):
    return Fraction(percent, WHOLE)


@dataclass(eq=False)
class Order:
    request: NewOrder
    firm: str
    filled: int = 0
    notional: int = 0
    rank: int = 0  # zero: off the book
    display: int = 0
    shown: int = 0
    discretion_used: int = 0
    elected: bool = False  # a stop whose price has printed
    grouped: bool = False  # a midpoint peg that moves with the others
    shown_at_bid: bool = False  # it was not above the bid when it was displayed
    called: bool = False  # it waits for a cross, at no better than `cap`
    cap: int = 0
    banded: bool = False
    emptied: int = 0  # when its displayed size ran out
    held: bool = False  # since then, its reserve stands at a price that is not its own
    expires: int = 0
    value: int = 0  # of one share, for exposure
    ahead: int | None = None  # away size before it in the queue, for fills from the tape

    def __post_init__(self):
        self.names = []
        self.become(self.request)

    def become(self, request):
        self.request = request
        self.sign = 1 if request.side is Side.BUY else -1
        self.kind, self.limit, self.terms = request.kind, request.price, request.terms
        self.quantity = request.quantity
        self.names.append(self.name)
        self.time = self.entered = stamp()

    @property
    def leaves(self):
        return self.quantity - self.filled

    @property
    def name(self):
        return name_of(self.request)

    @property
    def hidden(self):
        return self.terms.hidden or self.kind in (Kind.MARKET_PEG, Kind.MIDPOINT_PEG)

    @property
    def posts(self):
        return self.terms.routing is Routing.POST_ONLY

    @property
    def minimum(self):
        return min(self.terms.min_quantity, self.leaves)

    @property
    def customer(self):
        return self.terms.capacity is Capacity.CUSTOMER

    @property
    def full_display(self):
        return 0 if self.hidden else min(self.leaves, self.terms.show or self.leaves)

    def lift(self):
        self.rank = self.display = self.shown = 0


@dataclass
class Sold:
    """`shares` numbers those of a trade here, so that part of it can be broken."""

    time: int
    price: int
    regular: bool
    shares: set | None
    compared: bool = False
    in_mean: bool = False


def name_of(request):
    own = f"quoter {request.side}" if request.kind is Kind.QUOTER else request.client_id
    return f"{request.session} {own}"


class Clock:
    """The time, the day's hours and the rules: what all instruments share."""

    def __init__(self):
        self.now = 0
        self.midnight = -DAY
        self.close = 16 * HOUR
        self.rules = None
        self.breaker = 0

    def between(self, start, end):
        return start <= self.now - self.midnight < end

    @property
    def opens(self):
        return (4 if self.rules.rulebook == 2026 else 8) * HOUR

    @property
    def ends(self):
        if self.breaker == 3:
            return 0
        return (20 if self.rules.rulebook == 2026 else 17) * HOUR

    @property
    def regular(self):
        return self.between(REGULAR, self.close) and self.breaker < 3

    @property
    def narrow(self):
        return self.between(NARROW, self.close - 25 * MINUTE)


class Listing:
    def __init__(self, instrument, clock, underlying):
        self.instrument, self.clock, self.underlying = instrument, clock, underlying
        self.prior_close = instrument.prior_close
        self.sales = []  # today's, after the last of an earlier day
        self.volume = 0
        self.carried_over = False
        self.halted = False
        self.restricted_days = 0
        self.switched_on = {}  # the quoter's firms, each with its session
        self.quoters = {}  # those of them that are not under a kill switch
        self.trades = []
        self.start_day()

    def start_day(self):
        self.orders = []
        self.todays_orders = []
        self.away = {}  # (venue, sign): (price, size)
        self.taken = {}  # (venue, sign): size
        self.stop_comparing()
        self.unchecked = []
        self.released = None  # the order that is entering after a halt
        self.duties = {}  # firm: [(since, state)]
        self.slow = {}  # sign: until
        self.paused_until = 0
        self.auction = None
        self.bands, self.given = {1: 0, -1: 0}, None  # by the side that they hold back
        self.reference = self.reference_since = self.collar_reference = 0
        self.limit_state = self.collar = None
        self.references = []  # of the coming cross
        self.depleted = {}  # sign: until
        for sold in self.sales:
            sold.in_mean = False

    @property
    def lot(self):
        if self.underlying:
            return 1
        if self.clock.rules.rulebook == 2012 or self.instrument.round_lot != 100:
            return self.instrument.round_lot
        over = [self.prior_close > dollars * DOLLAR for dollars in (250, 1000, 10_000)]
        return [100, 40, 10, 1][sum(over)]

    @property
    def takes_orders(self):
        """Although it has stopped."""
        return self.stopped and self.clock.rules.has_crosses() and not self.underlying

    def band(self, sign):
        return self.passive(sign, self.bands[sign])

    def quote(self, sign):
        sizes = {}
        for order in self.side(sign):
            sizes[order.display] = sizes.get(order.display, 0) + order.shown
        return best(sign, [price for price, size in sizes.items() if size >= self.lot])

    def next_date(self):
        self.prior_close = next((s.price for s in self.sales[::-1] if s.regular), self.prior_close)
        self.sales = [Sold(0, self.last_sale, False, None)]
        self.restricted_days = max(0, self.restricted_days - 1)
        self.carried_over = self.restricted_days > 0

    @property
    def last_sale(self):
        return self.sales[-1].price if self.sales else 0

    def stop_comparing(self):
        for sold in self.sales:
            sold.compared = False

    def restricts(self, sold):
        floor = self.prior_close * (1 - share(self.clock.rules.short_sale_drop))
        return sold.regular and sold.price <= floor and not self.underlying

    def break_shares(self, shares):
        for sold in self.sales:
            sold.shares = sold.shares and sold.shares - shares
        self.sales = [sold for sold in self.sales if sold.shares != set()]
        if not any(map(self.restricts, self.sales)):
            self.restricted_days = int(self.carried_over)

    def trial(self):
        """A copy to try an order on."""
        other = copy(self)
        other.orders = [copy(order) for order in self.orders]
        other.taken, other.slow = dict(self.taken), dict(self.slow)
        other.depleted = dict(self.depleted)
        other.trades, other.unchecked, other.sales = [], [], list(self.sales)
        return other

    @property
    def stopped(self):
        own = self.halted or bool(self.paused_until)
        return own or bool(self.underlying and self.underlying.stopped)

    def tick(self, price):
        if not self.underlying:
            return CENT if price >= DOLLAR else 1
        if self.instrument.penny:
            return CENT if price < 3 * DOLLAR else 5 * CENT
        return 5 * CENT if price < 3 * DOLLAR else 10 * CENT

    def passive(self, sign, price):
        """The nearest tick at or behind a price."""
        tick = self.tick(price)
        return max(0, (floor if sign > 0 else ceil)(Fraction(price, tick)) * tick)

    def behind(self, sign, price):
        """The nearest tick strictly behind a price."""
        return self.passive(sign, price - sign)

    def side(self, sign):
        return [order for order in self.orders if order.sign == sign and order.rank]

    def best_rank(self, sign):
        return best(sign, [order.rank for order in self.side(sign)])

    def best_display(self, sign):
        return best(sign, [order.display for order in self.side(sign)])

    def away_best(self, sign):
        return best(sign, [price for (_, side), (price, _) in self.away.items() if side == sign])

    def away_size(self, sign, price):
        quotes = [quote for (_, side), quote in self.away.items() if side == sign]
        return sum(size for quoted, size in quotes if quoted == price)

    def untaken(self, sign):
        """Away quotes that still have size, as (price, venue, size), in routing order."""
        quotes = [
            (price, venue, size - self.taken.get((venue, side), 0))
            for (venue, side), (price, size) in self.away.items()
            if side == sign
        ]
        return sorted([each for each in quotes if each[2]], key=lambda q: (-sign * q[0], q[1]))

    def untaken_best(self, sign):
        return best(sign, [price for price, _, _ in self.untaken(sign)])

    def national(self, sign, without=()):
        sizes = {}
        if sign not in self.slow:
            for order in self.side(sign):
                if order.kind not in without:
                    sizes[order.display] = sizes.get(order.display, 0) + order.shown
        ours = [price for price, size in sizes.items() if size >= self.lot]
        return best(sign, [*ours, self.away_best(sign)])

    def under_a_dollar(self, fallback):
        return 0 < (self.prior_close or fallback) < DOLLAR

    def is_restricted(self, order):
        return self.restricted_days > 0 and order.request.side is Side.SHORT

    def remove(self, order):
        order.lift()
        if order in self.orders:
            self.orders.remove(order)


class Picture:
    """The best prices at one moment: when an order arrives, or a repricing round begins."""

    def __init__(self, listing):
        self.base = {sign: listing.national(sign, PEGS) for sign in (1, -1)}
        self.crossed = bool(self.base[-1]) and self.base[1] > self.base[-1]
        self.bands = {sign: listing.band(sign) for sign in (1, -1)}
        self.refer_to({sign: listing.national(sign, FOLLOWERS) for sign in (1, -1)})
        self.nbb = listing.national(1) if listing.restricted_days else 0
        self.last_sale = listing.last_sale

    def refer_to(self, reference):
        self.reference, self.midpoint = reference, {1: 0, -1: 0}
        bid, ask = reference[1], reference[-1]
        if 0 < bid <= ask:
            self.midpoint = {1: floor(Fraction(bid + ask, 2)), -1: ceil(Fraction(bid + ask, 2))}
            self.midpoint = {s: tightest(s, self.midpoint[s], self.bands[s]) for s in (1, -1)}
