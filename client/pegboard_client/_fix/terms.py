"""An order's keyword arguments, and the FIX fields that say them."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import UTC, date, datetime
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from typing import Any, Literal, TypedDict
from zoneinfo import ZoneInfo

Number = Decimal | str | int | float
Side = Literal["buy", "sell", "short", "short_exempt"]
Capacity = Literal["customer", "firm", "market_maker", "professional"]
Fields = list[tuple[int, str]]


class Terms(TypedDict, total=False):
    """What an order can ask for besides its side, quantity, symbol and limit price."""

    type: Literal[
        "limit", "market", "stop", "stop_limit", "primary_peg", "market_peg", "midpoint_peg",
        "mdo", "maker_peg", "e_quote",
    ]  # fmt: skip
    lifetime: Literal["day", "extended", "ioc", "fok", "on_open", "on_close"]
    expires_at: datetime
    stop_price: Number
    hidden: bool
    show: int
    discretion: Number
    routing: Literal["routable", "book_only", "post_only"]
    cancel_on_lock: bool
    sweep: bool
    self_trade: Literal["cancel_newest", "cancel_oldest", "cancel_both", "decrement"]
    needs_locate: bool
    offset: Number
    maker_offset: Number
    reprice_at: Number
    cancel_without_reference: bool
    quote_price: Number
    min_volume: int
    min_quantity: int
    imbalance_only: bool
    depletion_protection: bool
    min_contra: int
    max_contra: int
    discretion_size: int
    capacity: Capacity
    expiry: date
    right: Literal["call", "put"]
    strike: Number
    auction_id: str
    auto_match: bool
    not_worse_than: Number
    tags: Mapping[int, str]


SIDES = {"buy": "1", "sell": "2", "short": "5", "short_exempt": "6"}
CAPACITIES = {"customer": "0", "firm": "1", "market_maker": "5", "professional": "8"}
_TYPES = {  # OrdType, then ExecInst
    "limit": "2", "market": "1", "stop": "3", "stop_limit": "4", "primary_peg": "PR",
    "market_peg": "PP", "midpoint_peg": "PM", "mdo": "Pd", "maker_peg": "PQ", "e_quote": "PR",
}  # fmt: skip
_CHOICES = {
    "lifetime": (
        59,
        {"day": "0", "extended": "5", "ioc": "3", "fok": "4", "on_open": "2", "on_close": "7"},
    ),
    "routing": (9303, {"routable": "R", "book_only": "B", "post_only": "P"}),
    "self_trade": (
        7928,
        {"cancel_newest": "NF", "cancel_oldest": "OF", "cancel_both": "BF", "decrement": "DF"},
    ),
    "capacity": (204, CAPACITIES),
    "right": (201, {"put": "0", "call": "1"}),
}
_NUMBERS = {
    "stop_price": 99, "show": 111, "discretion": 9622, "offset": 211, "maker_offset": 7710,
    "reprice_at": 7711, "quote_price": 7701, "min_volume": 7702, "min_contra": 7703,
    "max_contra": 7704, "discretion_size": 7705, "strike": 202, "not_worse_than": 9044,
    "min_quantity": 110,
}  # fmt: skip
_FLAGS = {
    "hidden": (9479, "I"),
    "cancel_on_lock": (9479, "R"),
    "needs_locate": (114, "Y"),
    "cancel_without_reference": (7712, "C"),
    "imbalance_only": (9140, "I"),
    "auto_match": (9040, "1"),
}


def number(name: str, value: Number) -> str:
    """A float counts as the digits that it prints as."""
    try:
        exact = Decimal(str(value))
    except InvalidOperation:
        exact = Decimal("NaN")
    if not exact.is_finite() or abs(exact.adjusted()) > 40:
        raise ValueError(f"{name} must be a decimal number, not {value!r}")
    return f"{exact:f}"


def choice(name: str, value: str, codes: Mapping[str, str]) -> str:
    if value not in codes:
        raise ValueError(f"{name} must be one of {', '.join(codes)}, not {value!r}")
    return codes[value]


def timestamp(moment: datetime) -> str:
    """A moment with no time zone is US Eastern, like the venue's clock."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=ZoneInfo("America/New_York"))
    return moment.astimezone(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def present_timestamp() -> str:
    return timestamp(datetime.now(UTC))


def instrument_fields(symbol: str, terms: Mapping[str, Any]) -> Fields:
    """The symbol, or with an expiry, a right and a strike the underlying of a series."""
    series = {name: terms.get(name) for name in ("right", "strike")}
    fields = [(55, symbol), *_plain_fields(series).items()]
    if (expiry := terms.get("expiry")) is not None:
        fields += [(167, "OPT"), (200, f"{expiry:%Y%m}"), (205, f"{expiry:%d}")]
    return fields


def term_fields(price: Number | None, terms: Mapping[str, Any]) -> Fields:
    """Checks only what FIX could not say. The market's rules are the venue's to apply."""
    terms = {name: value for name, value in terms.items() if value is not None}
    for name in terms.keys() - Terms.__annotations__.keys():
        nearest = get_close_matches(name, Terms.__annotations__, n=1, cutoff=0)[0]
        raise TypeError(f"an order has no term {name!r}; the nearest is {nearest!r}")
    _check_sayable(terms)
    codes = choice("type", terms.get("type") or _type(price, terms), _TYPES)
    instructions = list(codes[1:])
    fields = {40: codes[0]} | _plain_fields(terms | {"right": None, "strike": None})
    if price is not None:
        fields[44] = number("price", price)
    if terms.get("depletion_protection"):
        instructions = [each for each in instructions if each != "d"] + ["e"]
    if terms.get("sweep"):
        instructions.append("f")
    if instructions:
        fields[18] = " ".join(instructions)
    if "expires_at" in terms:
        fields |= {59: "6", 126: timestamp(terms["expires_at"])}
    if "auction_id" in terms:
        fields[23] = terms["auction_id"]
    if "not_worse_than" in terms:
        fields[9040] = "2"
    fields.update(terms.get("tags", {}))
    return [(int(tag), str(value)) for tag, value in fields.items()]


def _type(price: Number | None, terms: Mapping[str, Any]) -> str:
    if "quote_price" in terms:
        return "e_quote"
    if terms.get("depletion_protection"):
        return "mdo"
    if "stop_price" in terms:
        return "stop" if price is None else "stop_limit"
    # An order that says more than a market order can must never go out as one by default.
    for name in ("offset", "maker_offset", "reprice_at"):
        if name in terms:
            raise ValueError(f"{name} belongs to a peg, so give the order's type too")
    return "market" if price is None else "limit"


def _check_sayable(terms: Mapping[str, Any]) -> None:
    for first, second in (("hidden", "cancel_on_lock"), ("lifetime", "expires_at")):
        if terms.get(first) and terms.get(second):
            raise ValueError(f"{first} and {second} share a FIX field, so give only one")
    if terms.get("type") == "e_quote" and "quote_price" not in terms:
        raise ValueError("an e_quote needs a quote_price")


def _plain_fields(terms: Mapping[str, Any]) -> dict[int, str]:
    fields = {}
    for name, value in terms.items():
        if value is None:
            continue
        if name in _CHOICES:
            tag, codes = _CHOICES[name]
            fields[tag] = choice(name, value, codes)
        elif name in _NUMBERS:
            fields[_NUMBERS[name]] = number(name, value)
        elif name in _FLAGS and value:
            tag, code = _FLAGS[name]
            fields[tag] = code
    return fields
