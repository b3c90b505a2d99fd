"""Runs the reference model beside the core, and requires the same outcome of every command."""

from collections import Counter
from itertools import takewhile
from operator import eq
from zlib import crc32

from exchange.inspector import Inspector
from exchange.messages import commands as c
from exchange.messages.events import AuctionStarted, Trading
from exchange.messages.order_reports import Busted, CancelRejected, Filled, Liquidity, Rejected
from exchange.messages.terms import Side
from model.listing import Picture, name_of
from model.matching import queue
from model.obligation import record_of
from model.pricing import reach_of
from model.venue import Venue

# The model does not judge a request's form, so for these it takes the core's word.
MALFORMED = {"CONTRADICTION", "OFF_TICK", "BAD_PRICE", "NOT_PERMITTED", "UNSUPPORTED"}


def merged(trades):
    """One trade or two in a row, between the same orders at one price, is all the same."""
    result = []
    for one, other, quantity, price in trades:
        if result and result[-1][:2] == (one, other) and result[-1][3] == price:
            quantity += result.pop()[2]
        result.append((one, other, quantity, price))
    return result


def trades_in(events, symbol):
    matches = {}
    for event in events:
        if isinstance(event, Filled) and event.order.symbol == symbol:
            matches.setdefault(event.match_id or -event.exec_id, []).append(event)
    trades = []
    for fills in matches.values():
        if fills[0].reason and fills[0].reason.code == "CROSSED":
            trades += [
                (name_of(f.order), "at the cross", f.last_quantity, f.last_price) for f in fills
            ]
            continue
        fills.sort(key=lambda fill: fill.order.side is not Side.BUY)
        names, first = [name_of(fill.order) for fill in fills], fills[0]
        if len(fills) == 1:
            names.append(f"at {first.venue if first.liquidity is Liquidity.ROUTED else 'the tape'}")
        trades.append((*names, first.last_quantity, first.last_price))
    return merged(trades)


def now_and_then(time, odds=0.05):
    """By the time alone, so that a script picks the same points when it is shrunk."""
    return crc32(str(time).encode()) < odds * 2**32


def same(what, core, model):
    if core != model and isinstance(core, list):  # show them from the first difference
        start = sum(1 for _ in takewhile(bool, map(eq, core, model)))
        core, model = core[start:], model[start:]
    assert core == model, f"{what} differs\n  core:  {core}\n  other: {model}"


class Agreement:
    def __init__(self, exchange):
        self.view = Inspector(exchange)
        self.model = Venue()
        self.volumes = Counter()
        self.shares = {}  # by match id: the numbers of its shares among its symbol's

    def check(self, time, command, events):
        refusals = [each.reason for each in events if isinstance(each, (Rejected, CancelRejected))]
        malformed = any(reason.code in MALFORMED for reason in refusals)
        accepted = self.model.apply(command, time, malformed)
        if accepted is not None:
            same(f"acceptance ({refusals})", not refusals, accepted)
        for event in events:
            if isinstance(event, AuctionStarted) and (auction := self.auction_in(event.symbol)):
                auction.id = event.auction_id
        if isinstance(command, c.Bust):
            for fill in [each.fill for each in events if isinstance(each, Busted)]:
                self.model.access.bust(name_of(fill.order), fill.last_quantity, fill.last_price)
            if fill.match_id in self.shares:
                self.model.listings[fill.order.symbol].break_shares(self.shares[fill.match_id])
                self.model.settle()
        for event in events:
            if isinstance(event, Filled) and event.order.side is Side.BUY and event.match_id:
                self.number_shares(event)
        for symbol, listing in self.model.listings.items():
            trades, listing.trades = merged(listing.trades), []
            same("trades", trades_in(events, symbol), trades)
            self.check_book(symbol, listing)
        if now_and_then(time):
            self.check_totals()

    def number_shares(self, fill):
        if not (fill.reason and fill.reason.code == "TAPE_FILL"):
            start = self.volumes[fill.order.symbol]
            self.volumes[fill.order.symbol] = end = start + fill.last_quantity
            self.shares.setdefault(fill.match_id, set()).update(range(start, end))

    def check_totals(self):
        """An error in these lasts all day, and they are slow to add up."""
        for firm in self.view.firms():
            same(f"exposure of {firm.firm}", firm.exposure, self.model.access.exposure(firm.firm))
        for each in self.view.obligations():
            record = record_of(self.model.listings[each.symbol], each.firm)
            same(f"obligation of {each.firm}", (each.owed, each.met, each.breaches), record)

    def auction_in(self, symbol):
        return self.model.listings[symbol].auction

    def check_book(self, symbol, listing):
        book, picture = self.view.book(symbol), Picture(listing)
        same("halt", book.trading is not Trading.OPEN, listing.stopped)
        bands = book.bands and {1: book.bands.upper, -1: book.bands.lower}
        same("bands", bands or {1: 0, -1: 0}, listing.bands)
        same(
            "collar",
            book.collar and (book.collar.lower, book.collar.upper),
            listing.collar if listing.takes_orders else None,
        )
        same("slow sides", (book.slow_bid, book.slow_ask), (1 in listing.slow, -1 in listing.slow))
        same("restriction", book.short_sales_restricted, listing.restricted_days > 0)
        live = sorted((name_of(each.order), each.leaves) for each in self.view.orders(symbol))
        same("live orders", live, sorted((each.name, each.leaves) for each in listing.orders))
        for sign in (1, -1) if live else ():
            core, model = self.view.queue(symbol, sign > 0), queue(listing, sign)
            same(
                "queue (name, leaves, ranked at, displayed at, displayed)",
                [
                    (name_of(each.order), each.leaves, each.price, each.displayed_price,
                     each.displayed)
                    for each in core
                ],
                [(each.name, each.leaves, each.rank, each.display, each.shown) for each in model],
            )  # fmt: skip
            if not listing.stopped:
                reaches = [reach_of(listing, picture, each, each.rank) for each in model]
                same("discretion", [each.reach for each in core], reaches)
        same("NBBO", (book.nbbo.bid, book.nbbo.ask), (listing.national(1), listing.national(-1)))
        same("prior close", book.prior_close, listing.prior_close)
        same("last sale", book.last_sale, listing.last_sale)
