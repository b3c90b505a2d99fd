"""The core's state with its orders and used ids left packed, each until it is needed.

As plain values they would take more memory than the venue itself.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Final, final

from msgspec import Raw

from exchange.exchange import Exchange
from exchange.messages.commands import NewOrder
from exchange.messages.terms import Side
from exchange.storage.snapshot import State, dump
from exchange.storage.stored_form import from_row
from pegboard.journal.packing import pack, shaped, unpack
from pegboard.journal.rows import NEW_ORDER
from pegboard.journal.taking import Taker

_ACCOUNTS: Final = shaped(list[tuple[Any, list[Raw]]])
_SIDES: Final = [(pack(side), side) for side in Side]


@final
class _Packed:
    def __init__(self, items: list[Any]) -> None:
        self._items = items

    def __iter__(self) -> Iterator[Any]:
        return map(unpack, self._items)


@final
class _Orders:
    """Their rows, each with its request read already."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed
        # The last request that was read in full, and its bytes before its id and after its price.
        self._like: NewOrder | None = None
        self._head = self._symbol = self._tail = b""

    def __iter__(self) -> Iterator[list[Any]]:
        taker = Taker(self._packed)
        try:
            for _ in range(taker.length()):
                row: list[Any] = [None] * taker.length()
                row[0] = self._request(taker)
                for index in range(1, len(row)):
                    row[index] = taker.value()
                yield row
        except IndexError:
            raise ValueError("the orders are cut short") from None

    def _request(self, taker: Taker) -> NewOrder:
        start = taker.at
        request = None if self._like is None else self._alike(taker, self._like)
        if request is None:
            taker.at = start
            row = taker.value()
            request = self._like = from_row(row)
            self._head = NEW_ORDER + pack(row[1])
            self._symbol, self._tail = pack(row[3]), pack(row[7:])[1:]
        return request

    def _alike(self, taker: Taker, like: NewOrder) -> NewOrder | None:
        """Most differ from the last only in their id, symbol, side, size and price."""
        if not taker.passes(self._head):
            return None
        client_id = taker.value()
        symbol = like.symbol if taker.passes(self._symbol) else taker.value()
        for packed, side in _SIDES:
            if taker.passes(packed):
                quantity, price = taker.value(), taker.value()
                if taker.passes(self._tail):
                    return NewOrder(
                        like.session, client_id, symbol, side, quantity, price, like.kind,
                        like.lifetime, like.terms, like.echo,
                    )  # fmt: skip
                break
        return None


def sealed_state(exchange: Exchange) -> State:
    return dump(exchange, lambda value: Raw(pack(value)))


def opened_state(parts: dict[str, Any]) -> State:
    """Raises ValueError, as does going through what it left packed."""
    state: State = {}
    for name, part in parts.items():
        if name == "orders":
            state[name] = _Orders(bytes(part))
        elif name == "accounts":
            state[name] = [[who, _Packed(used)] for who, used in unpack(part, _ACCOUNTS)]
        else:
            state[name] = unpack(part)
    return state
