"""One instrument as the residents see it, and their way to its book."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from math import copysign, exp, sqrt
from random import Random
from typing import Any, Final

from exchange.messages.commands import Cancel, Command, NewOrder
from exchange.messages.events import Trading
from exchange.messages.order_reports import Filled, Liquidity, Report
from exchange.messages.settings import Instrument
from exchange.messages.terms import PLAIN, Kind, Lifetime, Routing, Side, Terms
from exchange.messages.units import CENT, DOLLAR, MAX_PRICE, SECOND
from pegboard.sequencing.sequencer import Sequencer

PREFIX: Final = "RESIDENT."

_COUNT_NOTE: Final = "resident_orders"
_BOOK_ONLY: Final = Terms(routing=Routing.BOOK_ONLY)
# How long the crowd remembers, in seconds.
_FLOW_MEMORY: Final = 20
_HEAT_MEMORY: Final = 45
_TREND_MEMORY: Final = 10
_STEPS_FOR_ROOT_LOT: Final = 0.25  # so a net 1,600 shares moves its opinion by one step
_HEAT_FOR_ROOT_LOT: Final = 0.01
_MOST_HEAT: Final = 2.0


@dataclass
class Memory:
    """All that a restart needs besides the book. Add a field only at the end, with a default."""

    due: int = 0  # of the next turn
    turns: int = 0
    looked_at: int = 0  # zero until the day's first turn
    flow: float = 0.0  # lots lately bought from the book, less those sold to it
    heat: float = 0.0  # trading begets trading: the crowd is 1 + heat times as busy
    average: float = 0.0  # of the recent midpoints
    inventory: dict[str, int] = field(default_factory=dict)  # shares, by session


class Pit:
    """It knows the public quotes and trades, and the residents' own orders: nobody else's."""

    def __init__(self, instrument: Instrument, sequencer: Sequencer, seed: int) -> None:
        self.symbol, self.lot = instrument.symbol, instrument.round_lot
        self.random = Random(0)
        self.resting: defaultdict[str, dict[str, NewOrder]] = defaultdict(dict)  # oldest first
        self.bid = self.ask = 0  # the national best
        self.value = 0.0  # by the away market
        self.step = CENT  # the unit of the crowd's distances
        self._sequencer = sequencer
        self._seed = seed
        self._note = f"residents in {self.symbol}"
        stored: Any = sequencer.journal.notes.get(self._note, ())
        self.memory = Memory(*stored)
        for state in sorted(sequencer.view.orders(self.symbol), key=lambda each: each.order_id):
            if state.order is not None and state.order.session.startswith(PREFIX):
                self.resting[state.order.session][state.order.client_id] = state.order

    @property
    def opinion(self) -> float:
        """The value, moved by the square root of the net flow: big buyers may know something."""
        flow = self.memory.flow
        return self.value + copysign(sqrt(abs(flow)), flow) * _STEPS_FOR_ROOT_LOT * self.step

    def begin_turn(self, now: int) -> bool:
        """False if there is nothing to trade on."""
        memory = self.memory
        # Each turn has its own chances, so that runs which differ by one order stay comparable.
        memory.turns += 1
        self.random.seed(f"{self._seed} {self.symbol} {memory.turns}")
        if not self.look():
            return False
        seconds = (now - memory.looked_at) / SECOND
        memory.flow *= exp(-seconds / _FLOW_MEMORY)
        memory.heat *= exp(-seconds / _HEAT_MEMORY)
        memory.average += (self.midpoint - memory.average) * (1 - exp(-seconds / _TREND_MEMORY))
        memory.looked_at = now
        return True

    def look(self) -> bool:
        """At the prices. False if there are none, or trading has stopped."""
        book = self._sequencer.view.book(self.symbol)
        self.lot = book.instrument.round_lot
        self.bid, self.ask = book.nbbo.bid, book.nbbo.ask
        bid = max([quote[1] for quote in book.away if quote[2]], default=0)
        ask = min([quote[3] for quote in book.away if quote[4]], default=0)
        if not (bid and ask):
            bid, ask = book.reference_bid, book.reference_ask
        self.value = (bid + ask) / 2 if bid and ask else book.last_sale or book.prior_close
        if not self.value or book.trading is not Trading.OPEN:
            return False
        rough = int(self.value) // (5_000 if self.value >= DOLLAR else 1_000)
        self.step = max(self.on_tick(rough, True, self.value), self.tick(self.value))
        return True

    @property
    def midpoint(self) -> float:
        return (self.bid + self.ask) / 2 if self.bid and self.ask else self.value

    def hear(self, report: Report) -> None:
        order, memory = report.order, self.memory
        own = order.session.startswith(PREFIX)
        if own and report.leaves:
            self.resting[order.session][order.client_id] = order
        elif own:
            self.resting[order.session].pop(order.client_id, None)
        if isinstance(report, Filled):
            shares = report.last_quantity * (1 if order.side is Side.BUY else -1)
            if own:
                memory.inventory[order.session] = memory.inventory.get(order.session, 0) + shares
            if report.liquidity is not Liquidity.ADDED:
                memory.flow += shares / self.lot
                heat = memory.heat + _HEAT_FOR_ROOT_LOT * sqrt(abs(shares) / self.lot)
                memory.heat = min(heat, _MOST_HEAT)
            self.remember()

    def remember(self) -> None:
        self._sequencer.journal.note(self._note, list(vars(self.memory).values()))

    def tick(self, price: float) -> int:
        return CENT if price >= DOLLAR else 1

    def on_tick(self, price: float, down: bool, near: float = 0) -> int:
        tick = self.tick(near or price)
        return int(price // tick) * tick if down else -int(-price // tick) * tick

    def passive(self, side: Side, price: float) -> int:
        """The nearest price that is no better than this, and does not lock the market."""
        if side is Side.BUY:
            return self.on_tick(min(price, self.ask - 1) if self.ask else price, True)
        return self.on_tick(max(price, self.bid + 1), False)

    def rest(self, session: str, side: Side, lots: int, price: int, terms: Terms = PLAIN) -> None:
        if 0 < price <= MAX_PRICE:
            self.submit(self.order(session, side, lots, price, terms=terms))

    def take(self, session: str, side: Side, lots: int, limit: float) -> None:
        """From this book only, and never through a better quote elsewhere."""
        if 0 < (price := self.on_tick(limit, side is Side.BUY)) <= MAX_PRICE:
            self.submit(
                self.order(session, side, lots, price, lifetime=Lifetime.IOC, terms=_BOOK_ONLY)
            )

    def cancel(self, order: NewOrder) -> None:
        if order.client_id in self.resting[order.session]:
            self.submit(Cancel(order.session, "", order.client_id))

    def order(
        self, session: str, side: Side, lots: int, price: int = 0, kind: Kind = Kind.LIMIT,
        lifetime: Lifetime = Lifetime.DAY, terms: Terms = PLAIN,
    ) -> NewOrder:  # fmt: skip
        journal = self._sequencer.journal
        number = journal.notes.get(_COUNT_NOTE, 0) + 1
        journal.note(_COUNT_NOTE, number)
        quantity = lots * self.lot
        return NewOrder(
            session, str(number), self.symbol, side, quantity, price, kind, lifetime, terms
        )

    def submit(self, command: Command) -> None:
        self._sequencer.submit(command)
