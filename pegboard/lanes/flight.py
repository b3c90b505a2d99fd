"""Messages on their way, in order. What the journal holds of them survives a kill exactly once."""

from __future__ import annotations

from collections import deque
from typing import Final, final

from exchange.messages.units import DAY, NEVER
from gateway.codec.message import Message
from pegboard.journal.packing import pack, unpack
from pegboard.journal.stream import Stream

_BITS_64: Final = 0xFFFF_FFFF_FFFF_FFFF


@final
class Parcel:
    """A request is its `message`, or after a restart only its `text`. A report is the rest."""

    def __init__(self, msg_type: str, text: str, route: str, message: Message | None) -> None:
        self.msg_type = msg_type
        self.text = text
        self.route = route
        self.message = message
        self.sent_at = 0
        self.due = 0


@final
class Flight:
    """Its `store` numbers the parcels: those from `next_in` on have yet to land."""

    def __init__(self, store: Stream | None, delay: int, jitter: int, seed: int) -> None:
        self.parcels: deque[Parcel] = deque()
        self._store = store
        self._delay = delay
        self._jitter = jitter
        self._seed = seed
        if store is not None:
            for record in store.read(store.next_in, store.next_out - store.next_in):
                if record:
                    sent_at, due, msg_type, text, route = unpack(record)
                    parcel = Parcel(msg_type, text, route, None)
                    parcel.sent_at, parcel.due = sent_at, due
                    self.parcels.append(parcel)
            store.next_in = store.next_out - len(self.parcels)

    def next_due(self) -> int:
        return self.parcels[0].due if self.parcels else NEVER

    def due_if_sent(self, now: int) -> int:
        """Jitter depends on the seed and the time of day alone, so runs that differ share it."""
        due = now + self._delay
        if self._jitter:
            due += _mixed(_mixed(self._seed) ^ (now % DAY)) % (self._jitter + 1)
        return max(due, self.parcels[-1].due) if self.parcels else due

    def put(self, parcel: Parcel, now: int) -> None:
        parcel.sent_at, parcel.due = now, self.due_if_sent(now)
        self.parcels.append(parcel)
        if self._store is not None:
            message = parcel.message
            text = parcel.text if message is None else message.raw.decode("latin-1")
            self._store.append(pack((now, parcel.due, parcel.msg_type, text, parcel.route)))

    def take(self) -> Parcel:
        if self._store is not None:
            self._store.set_next_in(self._store.next_in + 1)
        return self.parcels.popleft()


def _mixed(number: int) -> int:
    """SplitMix64's output for this state."""
    number = (number + 0x9E37_79B9_7F4A_7C15) & _BITS_64
    number = ((number ^ (number >> 30)) * 0xBF58_476D_1CE4_E5B9) & _BITS_64
    number = ((number ^ (number >> 27)) * 0x94D0_49BB_1331_11EB) & _BITS_64
    return number ^ (number >> 31)
