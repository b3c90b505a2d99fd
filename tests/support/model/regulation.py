"""What the regulation and the filings forbid, judged from the commands and from what was sent.

Nothing here comes from the reference model, and the state of the short-sale test is worked out
from the sales themselves.
"""

from collections import Counter, defaultdict

from exchange.messages import commands as c
from exchange.messages import day_events as d
from exchange.messages import events as e
from exchange.messages import order_reports as r
from exchange.messages.terms import Kind, Routing, SelfTrade, Side
from exchange.messages.units import DAY
from model.invariants import Invariants, sign_of
from model.listing import PEGS, best, reaches


class Regulation(Invariants):
    def __init__(self, exchange):
        super().__init__(exchange)
        self.firms = {}
        self.date = None
        self.bands = {}  # by symbol, as last published
        self.closes = {}
        self.sales = defaultdict(list)  # by symbol: today's (match id, price, in Regular hours)
        self.yesterday = set()  # the symbols that had fallen then
        self.told = set()  # and those that the feed calls restricted
        self.excused = set()  # feed references that were above the bid when first displayed
        self.prints = defaultdict(list)  # by match id, each with the national best bid before it

    def fallen(self):
        return {
            symbol
            for symbol, close in self.closes.items()
            if any(regular and 10 * price <= 9 * close for _, price, regular in self.sales[symbol])
        }

    def check(self, time, command, events):
        if isinstance(command, c.Register):
            self.firms[command.participant.session] = command.participant.firm
        self.restricted = self.fallen() | self.yesterday
        self.midpoints = {
            symbol: (self.reference(symbol, 1) + self.reference(symbol, -1)) / 2
            for symbol in self.listed
        }
        self.sale = command if isinstance(command, c.Sale) else None
        self.time = time
        self.prints.clear()
        super().check(time, command, events)
        self.take_sale()
        assert self.told == self.fallen() | self.yesterday, "Rule 201(b)(1)(i) and (ii)"

    def take_sale(self):
        sale, self.sale = self.sale, None
        if sale and sale.last_sale and not (sale.only_if_first and self.sales[sale.symbol]):
            self.sales[sale.symbol].append((0, sale.price, self.regular))

    def follow(self, event, matches):
        if isinstance(event, e.DayStarted):
            self.bands.clear()
        match event:
            case e.DayStarted() if event.time // DAY != self.date:
                self.date, self.yesterday = event.time // DAY, self.fallen()
                for symbol, close in self.closes.items():
                    sales = [price for _, price, regular in self.sales[symbol] if regular]
                    self.closes[symbol] = sales[-1] if sales else close
                self.sales.clear()
                self.told.clear()
            case e.Listed() if not event.instrument.underlying:
                self.closes.setdefault(event.instrument.symbol, event.instrument.prior_close)
            case e.ShortSalesRestricted():
                (self.told.discard if event.lifted else self.told.add)(event.symbol)
            case e.TradeBroken():
                sales = self.sales[event.symbol]
                sales[:] = [each for each in sales if each[0] != event.match_id]
                self.restricted &= self.fallen() | self.yesterday
            case e.Shown() | e.Moved():
                self.check_display(event)
            case e.Executed() | e.Printed():
                self.prints[event.match_id].append((event, self.national_bid(event.symbol)))
            case d.BandsChanged():
                self.bands[event.symbol] = (event.lower, event.upper) if event.upper else None
            case e.Crossed() if event.quantity:
                regular = self.regular or event.cross is not e.CrossKind.REOPENING
                self.sales[event.symbol].append((event.match_id, event.price, regular))
            case r.Filled() if event.reason and event.reason.code == "CROSSED":
                pass
            case r.Filled() if not self.is_inside(event.order.symbol, event.last_price):
                raise AssertionError(f"Limit Up-Limit Down, VI(A)(1): {event} is outside the bands")
            case r.Filled() if event.match_id:
                self.check_shares(event, [*matches.get(event.match_id, [])])
        super().follow(event, matches)

    def is_inside(self, symbol, price):
        lower, upper = self.bands.get(symbol) or (price, price)
        return lower <= price <= upper

    def check_book(self, symbol):
        super().check_book(symbol)
        for sign, band in zip((-1, 1), self.bands.get(symbol) or (), strict=False):
            for piece in self.screen.side(self.listed[symbol].locate, sign).values():
                assert reaches(sign, band, piece.price), f"VI(A)(2): {piece} is past {band}"

    def national_bid(self, symbol):
        listed, sizes = self.listed[symbol], Counter()
        for piece in self.screen.side(listed.locate, 1).values():
            sizes[piece.price] += 0 if (symbol, 1) in self.slow else piece.quantity
        ours = [price for price, size in sizes.items() if size >= listed.instrument.round_lot]
        return best(1, [*ours, self.away_best(symbol, 1)])

    def check_display(self, event):
        old = self.screen.pieces[event.old_ref] if isinstance(event, e.Moved) else None
        order = self.latest[self.owners[event.old_ref] if old else event.order_id].order
        if old and old.price == event.price and event.quantity <= old.quantity:
            if event.old_ref in self.excused:
                self.excused.add(event.ref)
                return
            if order.kind not in PEGS:
                return
        away = self.away_best(event.symbol, -sign_of(order))
        locks = reaches(sign_of(order), event.price, away)
        assert not locks or order.kind in PEGS, f"Rule 610(d): {event} locks {away}"
        if order.side is Side.SHORT and not locks:
            self.excused.add(event.ref)
        elif order.side is Side.SHORT:
            assert event.symbol not in self.restricted, f"Rule 201(b)(1)(i): {event} is displayed"

    def check_shares(self, fill, earlier):
        order, price, sign = fill.order, fill.last_price, sign_of(fill.order)
        prints, key = self.prints[fill.match_id], fill.reason.key if fill.reason else ""
        rests = fill.liquidity is r.Liquidity.ADDED
        displayed = rests and all(isinstance(each, e.Executed) for each, _ in prints)
        if order.side is Side.SHORT and order.symbol in self.restricted and price <= prints[0][1]:
            piece = prints[0][0]
            excused = displayed and piece.ref in self.excused and piece.at_displayed_price
            assert excused, f"Rule 201(b)(1)(iii)(A): {fill} is not above the bid"
        exempt = key == "TAPE_FILL.crossed" or order.kind is Kind.PEGGING_QUOTE
        if rests and not displayed and not exempt:
            away = self.away_best(order.symbol, -sign)
            assert not away or sign * price <= sign * away, f"Rule 611: {fill} is past {away}"
        takes = fill.liquidity is r.Liquidity.REMOVED
        assert not (takes and order.terms.routing is Routing.POST_ONLY), f"it takes: {fill}"
        for other in [each.order for each in earlier if isinstance(each, r.Filled)]:
            self.check_pair(fill, other)

    def check_pair(self, fill, other):
        order, symbol = fill.order, fill.order.symbol
        forbidden = {order.terms.self_trade, other.terms.self_trade} != {SelfTrade.ALLOW}
        assert not forbidden or self.firms[order.session] != self.firms[other.session], fill
        arrives = self.command is order and len(self.prints) == 1 and not self.slow
        if arrives and order.kind is other.kind is Kind.MDO and fill.last_price > 10_000:
            at_midpoint = abs(fill.last_price - self.midpoints[symbol]) < 1
            assert at_midpoint or fill.last_price % 100 == 0, f"EDGA: {fill} is off the midpoint"
        if fill.time == self.time:  # else a timer made the trade, before the tape's came
            self.take_sale()
        self.sales[symbol].append((fill.match_id, fill.last_price, self.regular))
