"""What an order's reports give back to its sender, packed into `NewOrder.echo`.

Journals keep these bytes, so a part is only ever added at the end. Lines separate the parts,
which is safe since validation lets no control character into them.
"""

from __future__ import annotations

from typing import Final

from gateway.codec.message import Fields
from gateway.session.session import reverse_route

ROUTE: Final = 0  # header fields, ready to send
ACCOUNT: Final = 1
NAME: Final = 2  # tag 55 as sent, where that is not the instrument's symbol
EXPIRY: Final = 3  # this and the next two, where the order named a series by them
PUT_OR_CALL: Final = 4
STRIKE: Final = 5
CROSS_ID: Final = 6
SIDE: Final = 7  # one that we do not offer, for its rejection
SUFFIX: Final = 8
_PARTS: Final = 9

MAX_BYTES: Final = 512
NOTHING: Final = [""] * _PARTS
TAGS: Final = (1, 50, 57, 65, 115, 116, 128, 129, 142, 143, 144, 145, 200, 201, 202, 205, 541, 548)

_CACHE_ENTRIES: Final = 1024
_UNPACKED: Final[dict[bytes, list[str]]] = {}


def expiry_of(fields: Fields) -> str:
    """YYYYMMDD as far as it is given."""
    month = fields.get(200, "")
    day = fields.get(205, "")
    return fields.get(541) or (month + day.zfill(2) if day and len(month) == 6 else month)


def pack(fields: Fields, symbol: str, side: str) -> bytes:
    name = fields.get(55, symbol)
    name = symbol if name == "[N/A]" else name  # it was in SecurityID
    parts = [
        reverse_route(fields),
        fields.get(1, ""),
        "" if name == symbol else name,
        expiry_of(fields),
        fields.get(201, ""),
        fields.get(202, ""),
        fields.get(548, ""),
        side,
        fields.get(65, ""),
    ]
    return "\n".join(parts).rstrip("\n").encode("latin-1")


def unpack(echo: bytes) -> list[str]:
    if len(echo) == 0:
        return NOTHING
    parts = _UNPACKED.get(echo)
    if parts is None:
        parts = echo.decode("latin-1").split("\n") + NOTHING
        if len(_UNPACKED) >= _CACHE_ENTRIES:
            _UNPACKED.clear()
        if len(echo) <= MAX_BYTES:
            _UNPACKED[echo] = parts
    return parts
