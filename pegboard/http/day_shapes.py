"""A stock's bands, collar and coming cross, as the API shows them."""

from __future__ import annotations

from msgspec import Struct

from exchange.messages import day_events
from exchange.messages.eastern import format_time
from exchange.messages.events import CrossKind
from exchange.messages.units import format_price, price_or_none


class Bands(Struct):
    """Bands that were given have no reference. A limit state is `up` or `down`."""

    lower: str
    upper: str
    reference: str | None
    limit_state: str | None


class Imbalance(Struct):
    time: str
    cross: CrossKind
    paired: int
    imbalance: int
    side: str | None
    reference: str | None
    near: str | None
    far: str | None


class Collar(Struct):
    reference: str
    lower: str
    upper: str
    extension: int


def bands(now: day_events.BandsChanged | None) -> Bands | None:
    if now is None:
        return None
    ends = format_price(now.lower), format_price(now.upper)
    return Bands(*ends, price_or_none(now.reference), now.limit_state() or None)


def imbalance(now: day_events.Imbalance | None) -> Imbalance | None:
    if now is None:
        return None
    side = "buy" if now.excess > 0 else "sell" if now.excess else None
    prices = price_or_none(now.reference), price_or_none(now.near), price_or_none(now.far)
    return Imbalance(format_time(now.time), now.cross, now.paired, abs(now.excess), side, *prices)


def collar(now: day_events.Collared | None) -> Collar | None:
    if now is None:
        return None
    prices = format_price(now.reference), format_price(now.lower), format_price(now.upper)
    return Collar(*prices, now.extension)
