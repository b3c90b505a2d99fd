"""The core's state with its orders and used ids left packed, each until it is needed.

As plain values they would take more memory than the venue itself.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from msgspec import Raw

from exchange.exchange import Exchange
from exchange.storage.snapshot import State, dump
from pegboard.journal.packing import pack, shaped, unpack

_PARTS = shaped(dict[str, Raw])
_ITEMS = shaped(list[Raw])
_ACCOUNTS = shaped(list[tuple[Any, list[Raw]]])


class _Packed:
    def __init__(self, items: list[Raw]) -> None:
        self._items = items

    def __iter__(self) -> Iterator[Any]:
        return map(unpack, self._items)


def sealed_state(exchange: Exchange) -> State:
    return dump(exchange, lambda value: Raw(pack(value)))


def opened_state(packed: Raw) -> State:
    """Raises ValueError, as does going through what it left packed."""
    state: State = unpack(packed, _PARTS)
    for name, part in state.items():
        if name == "orders":
            state[name] = _Packed(unpack(part, _ITEMS))
        elif name == "accounts":
            state[name] = [[who, _Packed(used)] for who, used in unpack(part, _ACCOUNTS)]
        else:
            state[name] = unpack(part)
    return state
