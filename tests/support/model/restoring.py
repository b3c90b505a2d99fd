"""Checkers that restart a core at random points, in each of the ways that a venue can."""

from collections import ChainMap

from exchange.exchange import Exchange
from exchange.inspector import Inspector
from exchange.messages import commands as c
from exchange.messages.terms import Kind
from exchange.storage.restoring import restore
from exchange.storage.snapshot import dump, load
from model.agreement import now_and_then, same
from model.invariants import Invariants
from pegboard.journal.packing import pack, unpack

REQUESTS = (c.NewOrder, c.Cancel, c.Replace, c.Cross, c.MassCancel)


def stored(exchange):
    return unpack(pack(dump(exchange)))


def reported(exchange):
    """What sessions and subscribers know."""
    view = Inspector(exchange)
    books = [view.book(each.symbol) for each in view.instruments()]
    orders = sorted(view.orders(), key=lambda each: each.order_id)
    return {
        "orders": [(o.order_id, o.order, o.filled, o.notional, o.leaves) for o in orders],
        "prices": [each.price for each in orders if each.order.kind is not Kind.MIDPOINT_PEG],
        "states": [(each.trading, each.nbbo, each.short_sales_restricted) for each in books],
        "auctions": view.auctions(),
        "image": sorted(view.image(), key=lambda each: getattr(each, "buy", False)),  # by side
        "used ids": [dict(ChainMap(*used)) for _, used in dump(exchange)["accounts"]],
        "trades": dump(exchange)["trades"],
    }


def everything(exchange):
    view = Inspector(exchange)
    symbols = [each.symbol for each in view.instruments()]
    return reported(exchange) | {
        "queues": [view.queue(symbol, buy) for symbol in symbols for buy in (True, False)],
        "books": [view.book(symbol) for symbol in symbols],
        "firms": view.firms(),
        "obligations": view.obligations(),
    }


def compare(picture, original, successor):
    restored = picture(successor)
    for name, state in picture(original).items():
        same(f"the successor's {name}", restored[name], state)


class Snapshots:
    """A second core takes the same commands, and is again and again loaded from its own dump."""

    def __init__(self, exchange):
        self.original, self.successor = exchange, Exchange()

    def check(self, time, command, events):
        same("the successor's events", self.successor.apply(command, time), events)
        if now_and_then(time, 0.08):
            self.successor = self.restarted()
            compare(everything, self.original, self.successor)

    def restarted(self):
        return load(stored(self.successor))


class History(Snapshots):
    """The same, but restored from an earlier dump and the events that were reported since."""

    def __init__(self, exchange):
        super().__init__(exchange)
        self.state, self.entries = stored(self.successor), []

    def check(self, time, command, events):
        self.entries.append((time, command, events))
        super().check(time, command, events)

    def restarted(self):
        successor = restore(self.state, self.entries)
        self.state, self.entries = stored(successor), []
        return successor


class OtherRules:
    """Restores as a release would in which some recorded requests no longer do anything.

    What was reported must stand, and the core must go on keeping the invariants.
    """

    def __init__(self, exchange):
        self.core = Exchange()
        self.invariants = Invariants(self.core)
        self.state, self.entries = stored(self.core), []

    def check(self, time, command, _):
        try:
            events = self.core.apply(command, time)
        except c.BadCommand:  # a bust of a trade that this core has not made
            return
        self.invariants.check(time, command, events)
        ignored = isinstance(command, REQUESTS) and now_and_then(-time, 0.5)
        self.entries.append((time, c.AdvanceClock() if ignored else command, events))
        if now_and_then(time):
            successor = restore(self.state, self.entries)
            compare(reported, self.core, successor)
            self.core, self.invariants.view = successor, Inspector(successor)
            self.state, self.entries = stored(successor), []
