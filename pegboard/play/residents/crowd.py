"""Gives the residents their turns, at times that depend only on the seed and on what traded."""

from __future__ import annotations

from typing import Final

from exchange.messages.commands import Register
from exchange.messages.events import AuctionStarted, DayStarted, Event, Listed, Phase, PhaseChanged
from exchange.messages.order_reports import Report
from exchange.messages.settings import Instrument, Participant
from exchange.messages.units import NEVER, SECOND
from pegboard.config.tables import ResidentsTable
from pegboard.play.residents import cross_orders, showcase
from pegboard.play.residents.pit import Pit
from pegboard.play.residents.traders import Trader, population
from pegboard.sequencing.agenda import CROWD, Agenda

_FIRM: Final = "RESC"
_NEWS: Final = (Listed, DayStarted, PhaseChanged, AuctionStarted)
_SHOWCASE_TURNS_A_SECOND: Final = 0.1
_BETWEEN_AUCTIONS: Final = 10 * SECOND
_TO_ANSWER: Final = SECOND // 5
_TO_LOOK_AGAIN: Final = SECOND // 5  # at a stock that had no price, or was halted


class Crowd:
    """A source on the agenda, and one of the sequencer's outlets. It trades in regular hours."""

    def __init__(self, table: ResidentsTable, agenda: Agenda) -> None:
        self._table = table
        self._sequencer = sequencer = agenda.sequencer
        self._view, self._clock = sequencer.view, agenda.clock
        self._traders = population(table)
        participants = [Participant(each.session, _FIRM) for each in self._traders]
        if table.showcase:
            participants += [showcase.MAKER, showcase.PEGGER, showcase.TAKER]
            self._traders.append(Trader("", _SHOWCASE_TURNS_A_SECOND, self._show, 1))
        self._rates = [trader.turns_a_second for trader in self._traders]
        self._pits: dict[str, Pit] = {}
        self._stocks: list[Pit] = []
        self._series: list[Pit] = []
        self._busy: list[Pit] = []  # those that may have a turn due
        self._slot = agenda.add(CROWD, self._act)
        self._cross_orders = None
        if self._view.rules().has_crosses():
            participants.append(cross_orders.TRADER)
            self._cross_orders = cross_orders.CrossOrders(agenda, table.seed, lambda: self._stocks)
            self._cross_orders.schedule()
        known = self._view.participants()
        for participant in participants:
            if participant not in known:
                sequencer.submit(Register(participant))
        for instrument in self._view.instruments():
            self._list(instrument)
        sequencer.add_outlet(self)
        self._schedule()

    def publish(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Report):
                if (pit := self._pits.get(event.order.symbol)) is not None:
                    pit.hear(event)
            elif isinstance(event, _NEWS):
                self._hear(event)
                self._schedule()

    def flush(self) -> None:
        pass

    def _hear(self, event: Event) -> None:
        if isinstance(event, PhaseChanged) and self._cross_orders is not None:
            self._cross_orders.schedule()
        if isinstance(event, Listed):
            self._list(event.instrument)
        elif isinstance(event, DayStarted):
            for pit in self._pits.values():
                pit.memory.looked_at = 0
                pit.remember()
        elif isinstance(event, AuctionStarted) and event.symbol in self._pits:
            self._wake(self._pits[event.symbol], event.time + _TO_ANSWER)

    def _list(self, instrument: Instrument) -> None:
        table, option = self._table, bool(instrument.underlying)
        wanted = table.showcase if option else self._traders and len(self._stocks) < table.stocks
        if wanted and instrument.symbol not in self._pits:
            self._pits[instrument.symbol] = pit = Pit(instrument, self._sequencer, table.seed)
            (self._series if option else self._stocks).append(pit)
            self._wake(pit, pit.memory.due)

    def _wake(self, pit: Pit, due: int) -> None:
        pit.memory.due = due
        pit.remember()
        if due == NEVER:
            self._busy = [each for each in self._busy if each is not pit]
        elif pit not in self._busy:
            self._busy.append(pit)

    def _schedule(self) -> None:
        trading = self._busy and self._view.phase() is Phase.REGULAR
        self._slot.set(min(pit.memory.due for pit in self._busy) if trading else NEVER)

    def _act(self) -> None:
        now = self._clock.time
        pit = min(self._busy, key=lambda each: (each.memory.due, each.symbol))
        turn = self._trade if pit in self._stocks else self._hold_auction
        self._wake(pit, min(now + turn(pit, now), NEVER))
        self._schedule()

    def _trade(self, pit: Pit, now: int) -> int:
        """Like the next, it returns the time until the pit's next turn."""
        opening = not pit.memory.looked_at
        if not pit.begin_turn(now):
            return _TO_LOOK_AGAIN
        # As in a real market, the second stock is half as busy as the first, and so on.
        busy = (1 + pit.memory.heat) / (1 + self._stocks.index(pit))
        wait = pit.random.expovariate(sum(self._rates) * busy)
        if opening:
            for trader in self._traders:
                for _ in range(trader.opening_turns):
                    trader.act(pit)
                    pit.begin_turn(now)
        else:
            pit.random.choices(self._traders, self._rates)[0].act(pit)
        return 1 + int(wait * SECOND)

    def _show(self, pit: Pit) -> None:
        showcase.show_pegs(pit)
        if pit is self._stocks[-1]:  # the quietest, since every change to its book costs more
            showcase.show_e_quote(pit)

    def _hold_auction(self, pit: Pit, now: int) -> int:
        """Their own auctions keep to the last series, and leave the others free for users'."""
        theirs, seen = pit is self._series[-1], pit.memory.looked_at
        running = [each for each in self._view.auctions() if each.symbol == pit.symbol]
        if pit.begin_turn(now):
            if running and not pit.resting[showcase.MAKER.session]:
                showcase.answer(pit, running[0])
            elif theirs and seen and not running:
                showcase.start_auction(pit)
                return _TO_ANSWER
        return (_BETWEEN_AUCTIONS if seen else _BETWEEN_AUCTIONS // 4) if theirs else NEVER
