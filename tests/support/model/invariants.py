"""What must hold after every command, judged from the core's events and its feed alone."""

from collections import Counter
from string import Formatter

from exchange.inspector import Inspector
from exchange.messages import commands as c
from exchange.messages import events as e
from exchange.messages import order_reports as r
from exchange.messages.terms import Capacity, Kind, Side
from exchange.messages.wording import SENTENCES
from marketdata.feed import itch
from model.listing import FOLLOWERS, PEGS, best, reaches
from model.orders import Walk
from model.screen import Screen

MOST_EVENTS = 3000  # at one instant: a few dozen live orders cannot honestly cause more


def sign_of(order):
    return 1 if order.side is Side.BUY else -1


def check_reason(reason):
    assert reason.key in SENTENCES, f"{reason} has no sentence"
    fields = [(int(n), unit) for _, n, unit, _ in Formatter().parse(SENTENCES[reason.key]) if n]
    assert {n for n, _ in fields} <= set(range(len(reason.numbers))), f"{reason} does not fit"
    assert all(isinstance(reason.numbers[n], int) for n, unit in fields if unit), reason


class Invariants:
    def __init__(self, exchange):
        self.view = Inspector(exchange)
        self.screen = Screen()
        self.listed = {}  # symbol: Listed
        self.latest = {}  # order id: the latest report of a live order
        self.filled = Counter()
        self.owners = {}  # feed reference: order id
        self.pegs = set()  # order ids
        self.away = {}  # (symbol, sign, venue): [price, untaken size]
        self.quoted = {}  # the same keys: (price, size) as sent
        self.still_slow = set()  # (symbol, sign)
        self.regular = False

    def check(self, time, command, events):
        busiest = max(Counter(each.time for each in events).values(), default=0)
        assert busiest < MOST_EVENTS, "repricing does not end"
        self.command = command
        was_slow, self.still_slow = self.still_slow, self.slow_sides()
        self.slow = was_slow | self.still_slow
        self.tick = command if isinstance(command, c.Quote) else None
        self.references = []  # every (symbol, bid, offer) that this command has seen
        self.traded = False
        matches = {}
        for event in events:
            if event.time == time:
                self.take_tick()
            self.follow(event, matches)
        self.take_tick()
        for fills in matches.values():
            self.check_match(fills)
        for symbol in self.listed:
            self.check_book(symbol)

    def slow_sides(self):
        books = {symbol: self.view.book(symbol) for symbol in self.listed}
        return {
            (symbol, sign)
            for symbol, book in books.items()
            for sign, slow in [(1, book.slow_bid), (-1, book.slow_ask)]
            if slow
        }

    def take_tick(self):
        tick, self.tick = self.tick, None
        if tick:
            self.note_reference(tick.symbol)
            for sign, price, size in [(1, tick.bid, tick.bid_size), (-1, tick.ask, tick.ask_size)]:
                key = (tick.symbol, sign, tick.venue)
                if key not in self.away or self.quoted[key] != (price, size):
                    self.away[key], self.quoted[key] = [size and price, size], (price, size)

    def follow(self, event, matches):
        if getattr(event, "reason", None):
            check_reason(event.reason)
        if isinstance(event, r.Report) and event.order_id:
            self.follow_order(event)
        if isinstance(event, (r.Filled, e.Executed, e.Printed, e.Crossed)) and event.match_id:
            matches.setdefault(event.match_id, []).append(event)
        if isinstance(event, e.BookEvent):
            self.note_reference(event.symbol)
        match event:
            case e.Listed():
                self.listed[event.instrument.symbol] = event
            case e.DayStarted():
                self.away, self.regular = {}, False
            case e.PhaseChanged():
                self.regular = event.phase is e.Phase.REGULAR
            case e.Shown():
                self.owners[event.ref] = event.order_id
            case e.Moved():
                self.owners[event.ref] = self.owners[event.old_ref]
        message = itch.encode(event)
        if message and (piece := self.screen.read(message)):
            tick = Walk(self.listed[event.symbol].instrument, 0).tick(piece.price)
            assert piece.price > 0, f"{event} has no price"
            assert piece.price % tick == 0, f"{event} is off-tick"

    def follow_order(self, report):
        order_id, order = report.order_id, report.order
        if isinstance(report, r.Filled):
            assert order_id in self.latest, "an order fills that is not live"
            assert report.last_quantity > 0
            self.filled[order_id] += report.last_quantity
            self.check_fill(report, self.latest[order_id])
        elif isinstance(report, r.Busted):
            self.filled[order_id] -= report.fill.last_quantity
        assert report.filled == self.filled[order_id], f"shares are not conserved: {report}"
        ended = isinstance(report, (r.Cancelled, r.Expired)) or (
            isinstance(report, (r.Busted, r.Noted)) and order_id not in self.latest
        )
        assert report.leaves == (0 if ended else order.quantity - report.filled), (
            f"shares are not conserved: {report}"
        )
        self.latest[order_id] = report
        (self.pegs.add if order.kind in FOLLOWERS else self.pegs.discard)(order_id)
        if not report.leaves:
            del self.latest[order_id]

    def away_best(self, symbol, sign, untaken=False):
        return best(sign, [
            price
            for key, (price, size) in self.away.items()
            if key[:2] == (symbol, sign) and (size or not untaken)
        ])  # fmt: skip

    def reference(self, symbol, sign):
        listed, sizes = self.listed[symbol], Counter()
        for ref, piece in self.screen.side(listed.locate, sign).items():
            if self.owners[ref] not in self.pegs:
                sizes[piece.price] += piece.quantity
        lot = 1 if listed.instrument.underlying else listed.instrument.round_lot
        ours = [price for price, size in sizes.items() if size >= lot]
        return best(sign, [*ours, self.away_best(symbol, sign)])

    def note_reference(self, symbol):
        """No event says when a side is slow, so one slow before or after is taken both ways."""
        bids, asks = (
            [self.reference(symbol, sign)]
            + [self.away_best(symbol, sign)] * ((symbol, sign) in self.slow)
            for sign in (1, -1)
        )
        self.references += [(symbol, bid, ask) for bid in bids for ask in asks]

    def check_fill(self, fill, before):
        order, price, sign = fill.order, fill.last_price, sign_of(fill.order)
        discretion = 0 if order.kind in PEGS else order.terms.discretion
        limit = order.price
        if order.terms.auto_match:  # past its stop, as far as its not-worse-than price
            limit = order.terms.not_worse_than and best(sign, [limit, order.terms.not_worse_than])
        if limit:
            assert sign * price <= sign * limit + discretion, f"past its limit: {fill}"
        key = fill.reason.key if fill.reason else ""
        if fill.liquidity is r.Liquidity.ROUTED or key == "TAPE_FILL.crossed":
            venue = fill.venue if fill.liquidity is r.Liquidity.ROUTED else self.command.venue
            quote = self.away[order.symbol, -sign, venue]
            quote[1] -= fill.last_quantity
            assert quote[1] >= 0, f"an away quote is taken twice: {fill}"
            assert fill.liquidity is not r.Liquidity.ROUTED or quote[0] == price
        if key.startswith("TAPE_FILL") or fill.liquidity is r.Liquidity.AUCTION:
            return
        self.note_reference(order.symbol)
        references = [(bid, ask) for name, bid, ask in self.references if name == order.symbol]
        request = getattr(self.command, "order", self.command)
        sweep = isinstance(request, c.NewOrder) and request.terms.sweep
        if self.regular and not sweep and not any(0 < ask < bid for bid, ask in references):
            away = self.away_best(order.symbol, -sign, untaken=True)
            assert not away or sign * price <= sign * away, f"a trade-through of {away}: {fill}"
        if isinstance(self.command, c.Quote) and not self.traded:
            self.check_fresh_price(fill, before, references[1:])
            self.traded = fill.liquidity is r.Liquidity.REMOVED

    def check_fresh_price(self, fill, before, references):
        """In a tick's first trade, a peg's price is one that the new reference allows."""
        order, sign = fill.order, sign_of(fill.order)
        if order.kind not in PEGS or order.kind is Kind.PEGGING_QUOTE or not references:
            return
        price = fill.last_price if order.kind is Kind.MIDPOINT_PEG else before.price
        allowed, offset = [], order.terms.offset
        for bid, ask in references:
            own, other = (bid, ask)[::sign]
            bases = {Kind.MIDPOINT_PEG: (bid + ask) / 2, Kind.MARKET_PEG: other}
            allowed.append(max(1, bases.get(order.kind, own or other or price) + offset))
        assert reaches(sign, best(sign, allowed), price), f"a peg trades at an old price: {fill}"

    def check_match(self, events):
        fills = [each for each in events if isinstance(each, r.Filled)]
        prints = [each for each in events if not isinstance(each, r.Filled)]
        crossed = [each for each in prints if isinstance(each, e.Crossed)]
        for cross in crossed:
            for sign in (1, -1):
                shares = sum(fill.last_quantity for fill in fills if sign_of(fill.order) == sign)
                assert shares == cross.quantity, f"a cross does not conserve shares: {events}"
            assert {fill.last_price for fill in fills} <= {cross.price}
            assert not any(getattr(each, "printable", False) for each in prints)
            return
        from_tape = fills[0].reason and fills[0].reason.code == "TAPE_FILL"
        assert from_tape or sorted(sign_of(fill.order) for fill in fills) == [-1, 1], events
        assert len({(fill.last_quantity, fill.last_price) for fill in fills}) == 1, events
        assert sum(each.quantity for each in prints) == fills[0].last_quantity, events
        assert {each.price for each in prints} == {fills[0].last_price}, events

    def check_book(self, symbol):
        trading = self.view.book(symbol).trading is e.Trading.OPEN
        for sign in (1, -1):
            queue = [each for each in self.view.queue(symbol, sign > 0) if each.displayed]
            pieces = self.screen.side(self.listed[symbol].locate, sign)
            on_feed = [(self.owners[ref], p.price, p.quantity) for ref, p in pieces.items()]
            on_feed.sort(key=lambda each: -sign * each[1])
            on_book = [(each.order_id, each.displayed_price, each.displayed) for each in queue]
            # A slid order, and a customer's in an option, trade sooner than the feed can show.
            option = self.listed[symbol].instrument.underlying
            sooner = {
                each.order_id
                for each in queue
                if each.price != each.displayed_price
                or (option and each.order.terms.capacity is Capacity.CUSTOMER)
            }
            for listing in (on_feed, on_book):
                listing.sort(key=lambda each: each[0] if each[0] in sooner else 0)
            assert on_feed == on_book, f"the feed's book differs\n  {on_feed}\n  {on_book}"
            for each in queue:
                if each.order.kind is Kind.MDO and trading:
                    assert reaches(sign, self.reference(symbol, sign), each.displayed_price), (
                        f"an MDO is alone at the best price: {each}"
                    )
        live = {each.order_id: each.leaves for each in self.view.orders(symbol)}
        told = {n: each.leaves for n, each in self.latest.items() if each.order.symbol == symbol}
        assert live == told, "the live orders are not those that were reported"
