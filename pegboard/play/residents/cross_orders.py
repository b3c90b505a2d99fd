"""The residents' orders for the opening and the closing cross, sent in a few waves."""

from __future__ import annotations

from collections.abc import Callable
from random import Random
from typing import Final

from exchange.messages.events import Phase
from exchange.messages.hours import OPENING
from exchange.messages.settings import Participant
from exchange.messages.terms import PLAIN, Kind, Lifetime, Side, Terms
from exchange.messages.units import DAY, MINUTE, NEVER, SECOND
from pegboard.play.residents.pit import PREFIX, Pit
from pegboard.sequencing.agenda import CROWD, Agenda
from pegboard.time.calendar import close_of

TRADER: Final = Participant(PREFIX + "CROSS", "RESC")
_NOTE: Final = "residents_last_wave"
# Before the cross: two waves of buyers and sellers, then those who offset what is left.
_BEFORE_OPEN: Final = (330 * SECOND, 3 * MINUTE, MINUTE)
_BEFORE_CLOSE: Final = (11 * MINUTE, 7 * MINUTE, MINUTE)
_ORDERS_A_WAVE: Final = 12
_IMBALANCE_ONLY: Final = Terms(imbalance_only=True)


class CrossOrders:
    def __init__(self, agenda: Agenda, seed: int, pits: Callable[[], list[Pit]]) -> None:
        self._sequencer, self._clock = agenda.sequencer, agenda.clock
        self._seed = seed
        self._pits = pits
        self._slot = agenda.add(CROWD, self._send_wave)

    def schedule(self) -> None:
        """Call as a day or a period starts."""
        done = max(self._clock.time - 1, self._sequencer.journal.notes.get(_NOTE, 0))
        is_open = self._sequencer.view.phase() is not Phase.CLOSED
        self._slot.set(min((at for at in self._waves() if at > done and is_open), default=NEVER))

    def _waves(self) -> list[int]:
        midnight = self._clock.time - self._clock.time % DAY
        opening, close = midnight + OPENING, midnight + close_of(midnight)
        return [opening - span for span in _BEFORE_OPEN] + [close - span for span in _BEFORE_CLOSE]

    def _send_wave(self) -> None:
        now, waves = self._clock.time, self._waves()
        self._sequencer.journal.note(_NOTE, now)
        if now in waves:  # or else the clock has leapt past it
            closing, wave = divmod(waves.index(now), len(_BEFORE_OPEN))
            lifetime = Lifetime.ON_CLOSE if closing else Lifetime.ON_OPEN
            for pit in self._pits():
                if pit.look():
                    random = Random(f"{self._seed} {pit.symbol} {now}")
                    for _ in range(_ORDERS_A_WAVE):
                        _send(pit, random, lifetime, wave == len(_BEFORE_OPEN) - 1)
        self.schedule()


def _send(pit: Pit, random: Random, lifetime: Lifetime, offsets: bool) -> None:
    side, lots = random.choice((Side.BUY, Side.SELL)), random.choice((2, 3, 5, 10, 20))
    price = max(pit.on_tick(pit.value + random.gauss(0, 4) * pit.step, side is Side.BUY), 1)
    if not offsets and random.random() < 0.4:
        pit.submit(pit.order(TRADER.session, side, lots, 0, Kind.MARKET, lifetime))
    else:
        terms = _IMBALANCE_ONLY if offsets else PLAIN
        pit.submit(pit.order(TRADER.session, side, lots, price, Kind.LIMIT, lifetime, terms))
