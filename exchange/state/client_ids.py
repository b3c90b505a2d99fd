"""The client ids that a session has used today, and what became of each."""

from __future__ import annotations

import marshal
from collections.abc import Iterator
from itertools import islice
from struct import Struct
from typing import Final, final

from exchange.messages.native import append, i64, vec
from exchange.messages.order_reports import Status
from exchange.messages.view import OrderState
from exchange.state.rising_ids import NOWHERE, RisingIds

# A finished order is one small integer; one with fills is that, its shares and its notional.
Ending = int | bytes
# An id's fate is its order's ending, the id that took over from it, or None while it is live.
Fate = int | bytes | str | None

REFUSED: Final = 0  # the ending of an id whose request was rejected

_STATUSES: Final = [Status.REJECTED, Status.FILLED, Status.CANCELLED, Status.EXPIRED]
_QUANTITY: Final = 0x3FFF_FFFF  # thirty bits hold any
_WITH_FILLS: Final = Struct("<QIQ")
_dumps: Final = marshal.dumps
_LARGEST_SHORT: Final = 0x3FFF_FFFF_FFFF_FFF0
_LONGEST_FATE: Final = 1024  # bytes, for an id of 128 characters
_BATCH: Final = 512


def ending(order_id: int, status: Status, quantity: int, filled: int, notional: int) -> Ending:
    packed = _packed(order_id, status, quantity)
    return _WITH_FILLS.pack(packed, filled, notional) if filled else packed


def _packed(order_id: int, status: Status, quantity: int) -> int:
    code = 2 if status is Status.CANCELLED else 1 if status is Status.FILLED else -1
    return (order_id << 32) + 4 * quantity + (code if code > 0 else _STATUSES.index(status))


@final
class ClientIds:
    """Most clients count upward. Their ids are only appended, which keeps them sorted and
    tells a new one at a glance. A day's hash table would cost a cache miss for each.

    Such an id's fate is one number: zero while it is live; an ending; or, negated, the slot of
    the id that took over (odd), where its fills are (2 modulo 4), or where any other fate is.
    """

    def __init__(self) -> None:
        self._rising = RisingIds()
        self._fills = vec[i64]()  # three numbers for each ending
        self._long_fates = bytearray()
        self._above: str | None = None  # the last that `has` found above all others
        self._unsorted: dict[str, Fate] = {}

    def has(self, client_id: str) -> bool:
        if self._rising.is_above(client_id):
            self._above = client_id
            return False
        return client_id in self._unsorted or self._rising.find(client_id) != NOWHERE

    def add(self, client_id: str, fate: Fate) -> i64:
        """For an id that is new. Returns its slot, which makes `settle` quick."""
        slot: i64 = NOWHERE
        if client_id is self._above or self._rising.is_above(client_id):
            slot, self._above = self._rising.append(client_id), None
        if slot == NOWHERE or fate is not None:
            self.settle(client_id, slot, fate)
        return slot

    def add_cancel(self, client_id: str, order_id: str, order_slot: i64) -> None:
        """A cancel's own id stands for that of its order."""
        slot = self.add(client_id, None)
        if slot == NOWHERE or order_slot == NOWHERE:
            self.settle(client_id, slot, order_id)
        else:
            self._rising.set_number(slot, -2 * order_slot - 1)

    def end(
        self, client_id: str, slot: i64, order_id: int, status: Status, quantity: int, filled: int,
        notional: int,
    ) -> None:  # fmt: skip
        """As `settle` with its `ending`, which it need not make."""
        packed = _packed(order_id, status, quantity)
        if slot == NOWHERE or not 0 < packed <= _LARGEST_SHORT:
            self.settle(client_id, slot, ending(order_id, status, quantity, filled, notional))
        elif filled:
            self._rising.set_number(slot, -(4 * len(self._fills) + 2))
            self._fills = append(append(append(self._fills, packed), filled), notional)
        else:
            self._rising.set_number(slot, packed)

    def settle(self, client_id: str, slot: i64, fate: Fate) -> None:
        if slot == NOWHERE:
            self._unsorted[client_id] = fate
        elif isinstance(fate, int) and 0 < fate <= _LARGEST_SHORT:
            self._rising.set_number(slot, fate)
        else:
            self._rising.set_number(slot, -(4 * len(self._long_fates) + 4))
            self._long_fates += _dumps(fate, 2)

    def amend(self, client_id: str, fate: Fate) -> None:
        self.settle(client_id, self._rising.find(client_id), fate)

    def latest(self, client_id: str) -> str:
        while isinstance(successor := self._fate(client_id), str):
            client_id = successor
        return client_id

    def finished(self, client_id: str) -> OrderState | None:
        fate = self._fate(client_id)
        if fate is None or isinstance(fate, str):
            return None
        packed, filled, notional = (fate, 0, 0) if isinstance(fate, int) else _unpack(fate)
        status, quantity = _STATUSES[packed & 3], packed >> 2 & _QUANTITY
        return OrderState(packed >> 32, status, quantity, filled, notional)

    def settled(self) -> Iterator[dict[str, Fate]]:
        """All but the live ones, a few at a time."""
        rising = self._rising
        for slots in rising.slots():
            yield {rising.id_at(slot): self._fate_at(slot) for slot in slots if rising.number(slot)}
        unsorted = iter(self._unsorted.items())
        while batch := list(islice(unsorted, _BATCH)):
            yield {client_id: fate for client_id, fate in batch if fate is not None}

    def _fate(self, client_id: str) -> Fate:
        slot = self._rising.find(client_id)
        return self._unsorted.get(client_id) if slot == NOWHERE else self._fate_at(slot)

    def _fate_at(self, slot: i64) -> Fate:
        number = self._rising.number(slot)
        if number >= 0:
            return number or None
        if number & 1:
            return self._rising.id_at(-number >> 1)
        if number & 2:
            fills, at = self._fills, -number >> 2
            return _WITH_FILLS.pack(fills[at], fills[at + 1], fills[at + 2])
        start = (-number >> 2) - 1
        fate: Fate = marshal.loads(self._long_fates[start : start + _LONGEST_FATE])
        return fate


def _unpack(fate: bytes) -> tuple[int, int, int]:
    packed, filled, notional = _WITH_FILLS.unpack(fate)
    return packed, filled, notional
