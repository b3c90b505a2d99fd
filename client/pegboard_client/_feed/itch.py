"""Decodes ITCH 5.0: every message type, not only those that Pegboard sends."""

from __future__ import annotations

import gzip
import os
import zlib
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from struct import Struct
from typing import Any

# After the header, by type: each field's name and kind. A number is that many characters; I and Q
# are integers; P and W are prices with four and eight decimals.
_ADD = "ref:Q side:1 quantity:I symbol:8 price:P"
_EXECUTED = "ref:Q quantity:I match:Q"
_FIELDS = {
    "S": "event:1",
    "R": "symbol:8 market_category:1 financial_status:1 round_lot:I round_lots_only:1 issue_class:1"
    " issue_subtype:2 authenticity:1 threshold:1 ipo:1 luld_tier:1 etp:1 leverage:I inverse:1",
    "H": "symbol:8 state:1 reserved:1 reason:4",
    "Y": "symbol:8 action:1",
    "L": "firm:4 symbol:8 primary:1 mode:1 state:1",
    "V": "level_1:W level_2:W level_3:W",
    "W": "level:1",
    "K": "symbol:8 release_seconds:I qualifier:1 price:P",
    "J": "symbol:8 price:P upper_price:P lower_price:P extensions:I",
    "h": "symbol:8 market:1 action:1",
    "A": _ADD,
    "F": _ADD + " firm:4",
    "E": _EXECUTED,
    "C": _EXECUTED + " printable:1 price:P",
    "X": "ref:Q quantity:I",
    "D": "ref:Q",
    "U": "old_ref:Q ref:Q quantity:I price:P",
    "P": _ADD + " match:Q",
    "Q": "quantity:Q symbol:8 price:P match:Q cross_type:1",
    "B": "match:Q",
    "I": "paired:Q imbalance:Q direction:1 symbol:8 far_price:P near_price:P price:P cross_type:1"
    " variation:1",
    "N": "symbol:8 interest:1",
    "O": "symbol:8 eligible:1 min_price:P max_price:P near_price:P near_nanos:Q lower_price:P"
    " upper_price:P",
}
_FORMATS = {"I": "I", "Q": "Q", "P": "I", "W": "Q"}


def _layout(description: str) -> tuple[Struct, dict[str, tuple[int, str]]]:
    fields = [field.split(":") for field in description.split()]
    struct = Struct(">11x" + "".join(_FORMATS.get(kind, f"{kind}s") for _, kind in fields))
    return struct, {name: (index, kind) for index, (name, kind) in enumerate(fields)}


_LAYOUTS = {kind: _layout(description) for kind, description in _FIELDS.items()}


@lru_cache(maxsize=4096)
def to_dollars(price: int, decimals: int = 4) -> Decimal:
    """With two decimals, or as many more as it needs."""
    digits = str(price).rjust(decimals + 1, "0")
    whole, fraction = digits[:-decimals], digits[-decimals:]
    return Decimal(f"{whole}.{fraction[:2]}{fraction[2:].rstrip('0')}")


class ItchMessage:
    """One message, from its bytes. Its own fields are read by name: `message["price"]`."""

    __slots__ = ("_values", "raw", "type")

    def __init__(self, raw: bytes) -> None:
        self.raw = raw
        self.type = raw[:1].decode("latin-1")
        if self.type not in _LAYOUTS:
            raise ValueError(f"{self.type!r} is not an ITCH 5.0 message type")
        struct = _LAYOUTS[self.type][0]
        if len(raw) != struct.size:
            raise ValueError(f"ITCH 5.0 type {self.type} has {struct.size} bytes, not {len(raw)}")
        self._values: tuple[Any, ...] = struct.unpack(raw)

    @property
    def locate(self) -> int:
        return self.raw[1] << 8 | self.raw[2]

    @property
    def nanos(self) -> int:
        """Since midnight, US Eastern."""
        return int.from_bytes(self.raw[5:11], "big")

    @property
    def fields(self) -> dict[str, Any]:
        return {name: self[name] for name in _LAYOUTS[self.type][1]}

    def __getitem__(self, name: str) -> Any:
        index, kind = _LAYOUTS[self.type][1][name]
        value = self._values[index]
        if kind in ("P", "W"):
            return to_dollars(value, 4 if kind == "P" else 8)
        return value.decode("latin-1").rstrip() if isinstance(value, bytes) else value

    def __repr__(self) -> str:
        fields = " ".join(f"{name}={value}" for name, value in self.fields.items())
        return f"<ItchMessage {self.type} locate={self.locate} nanos={self.nanos} {fields}>"


def read_itch(path: str | os.PathLike[str]) -> Iterator[ItchMessage]:
    """Stream a standard ITCH file, plain or gzipped. Damage raises ValueError, with its place."""
    with open(path, "rb") as stored:
        file = gzip.GzipFile(fileobj=stored) if stored.peek(2)[:2] == b"\x1f\x8b" else stored
        offset = 0
        try:
            while prefix := file.read(2):
                length = int.from_bytes(prefix, "big")
                raw = file.read(length)
                if len(prefix) + len(raw) < 2 + length:
                    raise EOFError("the file ends inside a message, or is not an ITCH file")
                if raw:  # a length of zero marks the end of a session
                    yield ItchMessage(raw)
                offset += 2 + length
        except (ValueError, EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise ValueError(f"{path}, byte {offset}: {error}") from None
