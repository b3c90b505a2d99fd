"""What the venue says, in plain words and exact numbers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal

from pegboard_client._fix.terms import SIDES

_KINDS = {
    "0": "accepted", "1": "fill", "2": "fill", "F": "fill", "4": "cancelled", "5": "replaced",
    "8": "rejected", "C": "expired", "D": "restated", "H": "busted", "I": "status",
    "L": "triggered",
}  # fmt: skip
_KINDS_BY_TRANSACTION = {"1": "busted", "3": "status"}  # how FIX 4.2 says them
_STATUSES = {
    "0": "new", "1": "partly_filled", "2": "filled", "4": "cancelled", "8": "rejected",
    "C": "expired",
}  # fmt: skip
_SIDES = {code: side for side, code in SIDES.items()}


@dataclass(frozen=True)
class Report:
    """An execution report, or the refusal of a request. `fields` holds every tag as it came."""

    kind: str
    status: str
    client_id: str
    order_id: str
    symbol: str
    side: str
    quantity: int
    filled: int
    leaves: int
    average_price: Decimal | None
    last_quantity: int
    last_price: Decimal | None
    working_price: Decimal | None
    text: str
    time: datetime | None
    fields: Mapping[int, str] = field(repr=False)

    @property
    def fee(self) -> Decimal:
        """In dollars, for this fill or the one that was broken. A rebate is negative."""
        return Decimal(self.fields.get(12, 0))


@dataclass(frozen=True)
class AuctionNotice:
    """A PIXL auction has started. `side` is the agency order's."""

    auction_id: str
    symbol: str
    side: str
    quantity: int
    stop: Decimal


def read_fields(text: str, message_type: str) -> dict[int, str]:
    """Of a message's text, in which each field ends with SOH."""
    pairs = [field.split("=", 1) for field in text.split("\x01")[:-1]]
    return {35: message_type} | {int(tag): value for tag, value in pairs}


def read_report(fields: Mapping[int, str], kind: str = "") -> Report:
    filled = _quantity(fields, 14)
    # FIX 4.2 also has a status "replaced", which hides how much is filled.
    open_status = "partly_filled" if filled else "new"
    return Report(
        kind=kind
        or _KINDS_BY_TRANSACTION.get(fields.get(20, ""))
        or _KINDS.get(fields[150], "other"),
        status=_STATUSES.get(fields.get(39, "8"), open_status),
        client_id=fields.get(11, ""),
        order_id=fields.get(37, "").replace("NONE", ""),
        symbol=fields.get(55, ""),
        side=_SIDES.get(fields.get(54, ""), ""),
        quantity=_quantity(fields, 38),
        filled=filled,
        leaves=_quantity(fields, 151),
        average_price=_price(fields, 6),
        last_quantity=_quantity(fields, 32),
        last_price=_price(fields, 31),
        working_price=_price(fields, 839) or _price(fields, 9690),
        text=fields.get(58, ""),
        time=datetime.fromisoformat(fields[60]).replace(tzinfo=UTC) if 60 in fields else None,
        fields=fields,
    )


def read_notice(fields: Mapping[int, str]) -> AuctionNotice:
    # FIX 4.2 has no field for the exact size, so it is the first whole number in the text.
    sizes = [fields[38]] if 38 in fields else filter(str.isdigit, fields[58].split())
    auction_id = fields.get(26, fields[23])
    return AuctionNotice(
        auction_id, fields[55], _SIDES[fields[54]], int(next(iter(sizes))), Decimal(fields[44])
    )


def _quantity(fields: Mapping[int, str], tag: int) -> int:
    text = fields.get(tag, "0")
    return int(text) if text.isdigit() else int(Decimal(text))


def _price(fields: Mapping[int, str], tag: int) -> Decimal | None:
    return Decimal(fields[tag]) or None if tag in fields else None
