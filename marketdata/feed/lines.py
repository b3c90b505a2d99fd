"""The core's public events as JSON lines. Prices are strings, so that they stay exact."""

from __future__ import annotations

from functools import lru_cache
from typing import Final

from msgspec.json import Encoder

from exchange.messages.day_events import (
    BandsChanged,
    BreakerLevels,
    BreakerTripped,
    Collared,
    Imbalance,
)
from exchange.messages.eastern import format_time
from exchange.messages.events import (
    AuctionEnded,
    AuctionStarted,
    BookEvent,
    Crossed,
    DayStarted,
    Event,
    Executed,
    Listed,
    MakerRegistered,
    Moved,
    NbboChanged,
    PhaseChanged,
    Printed,
    ShortSalesRestricted,
    Shown,
    Shrunk,
    TradeBroken,
    TradingChanged,
    Withdrawn,
)
from exchange.messages.order_reports import Report
from exchange.messages.settings import Instrument
from exchange.messages.tape_traded import TapeEnded, TapeTraded
from exchange.messages.units import SECOND, format_price, price_or_none

_Fields = dict[str, object]
_ENCODE: Final = Encoder().encode
# Spelling a date out would cost more than the rest of the line.
_second_text: Final = lru_cache(maxsize=1)(format_time)


def line(fields: _Fields) -> bytes:
    return _ENCODE(fields) + b"\n"


def encode(event: Event, sequence: int = 0) -> bytes:
    """Empty for an event that is not public. `sequence` is its ITCH message's, if it has one."""
    if isinstance(event, Report):
        return b""
    fields = _book_fields(event) if isinstance(event, BookEvent) else _state_fields(event)
    if not fields:
        return b""
    if sequence:
        fields["seq"] = sequence
    nanos = event.time % SECOND
    fraction = "." + str(SECOND + nanos)[1:].rstrip("0") if nanos else ""
    fields["time"] = _second_text(event.time - nanos) + fraction
    return line(fields)


def _book_fields(event: BookEvent) -> _Fields:
    symbol = event.symbol
    if isinstance(event, Shown):
        fields: _Fields = {
            "type": "add", "symbol": symbol, "side": _side(event.buy), "size": event.quantity,
            "price": format_price(event.price), "ref": event.ref,
        }  # fmt: skip
        if event.firm:
            fields["firm"] = event.firm
        return fields
    if isinstance(event, Withdrawn):
        return {"type": "delete", "symbol": symbol, "ref": event.ref}
    if isinstance(event, Moved):
        return {
            "type": "replace", "symbol": symbol, "size": event.quantity,
            "price": format_price(event.price), "old_ref": event.old_ref, "ref": event.ref,
        }  # fmt: skip
    if isinstance(event, Shrunk):
        return {"type": "reduce", "symbol": symbol, "size": event.quantity, "ref": event.ref}
    if isinstance(event, Executed):
        fields = _trade(symbol, event.quantity, event.price, event.ref, event.match_id)
        if not event.printable:
            fields["printable"] = False
        return fields
    if isinstance(event, Crossed):
        return {
            "type": "cross", "symbol": symbol, "size": event.quantity,
            "price": price_or_none(event.price), "cross": event.cross.value,
            "match": event.match_id,
        }  # fmt: skip
    assert isinstance(event, Printed)
    return _trade(symbol, event.quantity, event.price, None, event.match_id)


def _trade(symbol: str, quantity: int, price: int, ref: int | None, match_id: int) -> _Fields:
    return {
        "type": "trade", "symbol": symbol, "size": quantity, "price": format_price(price),
        "ref": ref, "match": match_id,
    }  # fmt: skip


def _state_fields(event: Event) -> _Fields:
    if isinstance(event, NbboChanged):
        return {
            "type": "nbbo", "symbol": event.symbol,
            "bid": price_or_none(event.bid), "bid_size": event.bid_size,
            "ask": price_or_none(event.ask), "ask_size": event.ask_size,
        }  # fmt: skip
    if isinstance(event, TapeTraded):
        return {
            "type": "tape_trade", "symbol": event.symbol, "price": format_price(event.price),
            "size": event.quantity, "venue": event.venue, "sale": event.sale,
        }  # fmt: skip
    if isinstance(event, TapeEnded):
        return {"type": "tape_end"}
    if isinstance(event, AuctionStarted):
        return {
            "type": "auction", "symbol": event.symbol, "id": event.auction_id,
            "side": _side(event.buy), "size": event.quantity, "stop": format_price(event.stop),
            "ends": format_time(event.ends_at),
        }  # fmt: skip
    if isinstance(event, AuctionEnded):
        return {
            "type": "auction_end", "symbol": event.symbol, "id": event.auction_id,
            "reason": event.reason.code,
        }  # fmt: skip
    if isinstance(event, TradingChanged):
        return {
            "type": "trading", "symbol": event.symbol, "state": event.trading.value,
            "reason": None if event.reason is None else event.reason.text(),
        }  # fmt: skip
    if isinstance(event, Listed):
        return _instrument(event.instrument)
    if isinstance(event, PhaseChanged):
        return {"type": "phase", "phase": event.phase.value}
    if isinstance(event, DayStarted):
        return {"type": "day"}
    if isinstance(event, ShortSalesRestricted):
        if event.lifted:
            return {"type": "short_sales_free", "symbol": event.symbol}
        return {
            "type": "short_sale_restriction", "symbol": event.symbol,
            "carried_over": event.carried_over,
        }  # fmt: skip
    if isinstance(event, MakerRegistered):
        return {"type": "maker", "symbol": event.symbol, "firm": event.firm, "active": event.active}
    if isinstance(event, TradeBroken):
        return {"type": "break", "symbol": event.symbol, "match": event.match_id}
    return _day_fields(event)


def _day_fields(event: Event) -> _Fields:
    if isinstance(event, Imbalance):
        return {
            "type": "imbalance", "symbol": event.symbol, "cross": event.cross.value,
            "paired": event.paired, "imbalance": abs(event.excess),
            "side": _side(event.excess > 0) if event.excess else None,
            "reference": price_or_none(event.reference), "near": price_or_none(event.near),
            "far": price_or_none(event.far),
        }  # fmt: skip
    if isinstance(event, BandsChanged):
        return {
            "type": "bands", "symbol": event.symbol, "lower": price_or_none(event.lower),
            "upper": price_or_none(event.upper), "reference": price_or_none(event.reference),
            "limit_state": event.limit_state() or None,
        }  # fmt: skip
    if isinstance(event, Collared):
        return {
            "type": "collar", "symbol": event.symbol, "reference": price_or_none(event.reference),
            "lower": price_or_none(event.lower), "upper": price_or_none(event.upper),
            "extension": event.extension, "until": format_time(event.until),
        }  # fmt: skip
    if isinstance(event, BreakerLevels):
        return {
            "type": "circuit_breaker_levels",
            "levels": [price_or_none(each) for each in event.levels()],
        }
    if isinstance(event, BreakerTripped):
        return {"type": "circuit_breaker", "level": event.level}
    return {}


def _instrument(instrument: Instrument) -> _Fields:
    if not instrument.underlying:
        return {
            "type": "instrument", "symbol": instrument.symbol, "kind": "stock",
            "tier": instrument.tier, "round_lot": instrument.round_lot,
        }  # fmt: skip
    return {
        "type": "instrument", "symbol": instrument.symbol, "kind": "option",
        "underlying": instrument.underlying, "expiry": instrument.expiry,
        "right": "call" if instrument.call else "put", "strike": format_price(instrument.strike),
    }  # fmt: skip


def _side(buy: bool) -> str:
    return "buy" if buy else "sell"
