"""Ticks as JSON lines: the tick port's language, and a file format."""

from __future__ import annotations

import json
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, Final

from msgspec.json import Decoder

from exchange.messages import eastern
from exchange.messages.commands import Halt, Quote, Resume, Sale, SetBands, TripBreaker
from exchange.messages.settings import Instrument
from exchange.messages.units import MAX_PRICE, MAX_QUANTITY, format_price, parse_price
from marketdata.tape.symbols import venue_name
from marketdata.tape.tick import TickCommand

_KEYS: Final = {
    kind: frozenset(["type", *keys.split()])
    for kind, keys in {
        "quote": "time symbol venue bid bid_size ask ask_size",
        "trade": "time symbol venue price size sale fills",
        "halt": "time symbol",
        "resume": "time symbol",
        "bands": "time symbol lower upper",
        "circuit_breaker": "time level",
        "time": "time",
        "sync": "",
        "instruments": "",
    }.items()
}


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"{max(keys[:100], key=keys[:100].count)[:50]!r} is given twice")
    return fields


# Numbers stay the text that they were written as, so no price passes through a float.
DECODER: Final = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique
)
_decode: Final[Any] = Decoder(float_hook=str).decode
_NUMBERS: Final[dict[str, int]] = {}  # a sender repeats a few prices endlessly
_MOST_NUMBERS: Final = 32_768
_FIRST: Final = "first"


def _decoded(line: str) -> Any:
    """The quick decoder says less about a fault, and would not notice a key that came twice."""
    try:
        fields = _decode(line)
        if isinstance(fields, dict) and len(fields) == line.count(",") + 1:
            return fields
    except (ValueError, RecursionError):
        pass
    try:
        return DECODER.decode(line)
    except json.JSONDecodeError as error:
        raise ValueError(f"not JSON: {error.msg} at column {error.pos + 1}") from None
    except RecursionError:
        raise ValueError("not a tick: the JSON is nested too deeply") from None


def parse_line(line: str) -> dict[str, Any]:
    """A line's fields, with a known type and no stray key. Raises ValueError."""
    fields = _decoded(line)
    if not isinstance(fields, dict):
        raise ValueError('a line must be a JSON object, like {"type":"sync"}')
    kind = fields.get("type")
    if not isinstance(kind, str) or kind not in _KEYS:
        given = "is missing" if kind is None else f"{str(kind)[:50]!r} is unknown"
        raise ValueError(f"type {given}; use one of {', '.join(_KEYS)}")
    if not _KEYS[kind].issuperset(fields):
        # A misspelt side would otherwise read as an absent one.
        stray = next(key for key in fields if key not in _KEYS[kind])[:50]
        near = get_close_matches(stray.lower(), sorted(_KEYS[kind]), 1)
        hint = f"; did you mean {near[0]!r}?" if near else ""
        raise ValueError(f"a {kind} line has no key {stray!r}{hint}")
    if kind == "time" and fields.get("time") is None:
        raise ValueError("time is missing")
    return fields


def text_of(fields: dict[str, Any], key: str) -> str:
    """Empty if the key is null or left out."""
    value = fields.get(key)
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if type(value) is not int:
        raise ValueError(f"{key} must be a string or a number")
    return str(value)


def command_of(fields: dict[str, Any], symbol: str) -> TickCommand:
    """A trade's price or size may come back zero, which a file counts and the port refuses."""
    kind = fields["type"]
    if kind == "quote":
        bid, bid_size = _side(fields, "bid", "bid_size")
        ask, ask_size = _side(fields, "ask", "ask_size")
        return Quote(symbol, venue_name(text_of(fields, "venue")), bid, bid_size, ask, ask_size)
    if kind == "trade":
        if fields.get("price") is None:
            raise ValueError("price is missing")
        price, size = _side(fields, "price", "size")
        if_first = fields.get("sale") == _FIRST
        last_sale = if_first or _truth(fields, "sale")
        venue = text_of(fields, "venue").strip()[:32]
        return Sale(symbol, price, size, last_sale, if_first, _truth(fields, "fills"), venue)
    if kind == "bands":
        lower, upper = _number(fields, "lower"), _number(fields, "upper")
        if not 0 < lower < upper <= MAX_PRICE:
            raise ValueError("bands need a lower and a higher upper, over 0 and at most 200000")
        return SetBands(symbol, lower, upper)
    if kind == "circuit_breaker":
        if text_of(fields, "level") not in ("1", "2", "3"):
            raise ValueError("level must be 1, 2 or 3")
        return TripBreaker(int(fields["level"]))
    return Halt(symbol) if kind == "halt" else Resume(symbol)


def _truth(fields: dict[str, Any], key: str) -> bool:
    """True if it is left out."""
    value = fields.get(key)
    if value is not None and not isinstance(value, bool):
        raise ValueError(f"{key} must be true or false")
    return value is not False


def _side(fields: dict[str, Any], price_key: str, size_key: str) -> tuple[int, int]:
    price, size = _number(fields, price_key), _number(fields, size_key)
    if not 0 <= price <= MAX_PRICE:
        raise ValueError(f"{price_key} {format_price(price)} is not from 0 to 200000")
    if size % 10_000 or not 0 <= size // 10_000 <= MAX_QUANTITY:
        raise ValueError(
            f"{size_key} {fields[size_key]} is not a whole number from 0 to {MAX_QUANTITY}"
        )
    if price and size_key not in fields:
        raise ValueError(f"{price_key} is given, but {size_key} is missing")
    return (price, size // 10_000) if price and size else (0, 0)


def _number(fields: dict[str, Any], key: str) -> int:
    """In ten-thousandths."""
    value = fields.get(key)
    if isinstance(value, int) and not isinstance(value, bool):
        return value * 10_000
    text = text_of(fields, key) or "0"
    number = _NUMBERS.get(text)
    if number is None:
        if len(_NUMBERS) == _MOST_NUMBERS:
            _NUMBERS.clear()
        number = _NUMBERS[text] = _parsed(text, key)
    return number


def _parsed(text: str, key: str) -> int:
    mantissa, _, exponent = text.lower().partition("e")
    try:
        if 0 < len(exponent) < 4 and exponent.lstrip("+-").isdigit():
            text = format(Decimal(f"{mantissa}e{exponent}"), "f")
        return parse_price(text)
    except ArithmeticError:
        raise ValueError(f"{key}: {text[:50]!r} is not a decimal number") from None
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def format_line(time: int, command: TickCommand, name: str) -> str:
    """`name` stands for the command's symbol."""
    tail = f'"symbol":{json.dumps(name)},"time":"{eastern.format_time(time)}"}}\n'
    if isinstance(command, TripBreaker):
        return f'{{"type":"circuit_breaker","level":{command.level},{tail.rpartition(",")[2]}'
    if isinstance(command, SetBands):
        lower, upper = format_price(command.lower), format_price(command.upper)
        return f'{{"type":"bands","lower":"{lower}","upper":"{upper}",{tail}'
    if isinstance(command, Quote):
        return (
            f'{{"type":"quote","venue":{json.dumps(command.venue)},'
            f'"bid":"{format_price(command.bid)}","bid_size":{command.bid_size},'
            f'"ask":"{format_price(command.ask)}","ask_size":{command.ask_size},{tail}'
        )
    if isinstance(command, Sale):
        head = f'{{"type":"trade","price":"{format_price(command.price)}"'
        head += f',"size":{command.quantity},"venue":{json.dumps(command.venue)},'
        if command.only_if_first or not command.last_sale:
            head += f'"sale":{json.dumps(command.last_sale and _FIRST)},'
        return head + tail if command.fills else f'{head}"fills":false,{tail}'
    return f'{{"type":"{"halt" if isinstance(command, Halt) else "resume"}",{tail}'


def describe(instrument: Instrument) -> dict[str, object]:
    """In the configuration's words."""
    if instrument.underlying:
        return {
            "symbol": instrument.symbol,
            "underlying": instrument.underlying,
            "expiry": instrument.expiry,
            "right": "call" if instrument.call else "put",
            "strike": format_price(instrument.strike),
            "ticks": "penny" if instrument.penny else "standard",
        }
    return {
        "symbol": instrument.symbol,
        "round_lot": instrument.round_lot,
        "prior_close": format_price(instrument.prior_close) if instrument.prior_close else None,
    }


def instrument_of(fields: dict[str, Any]) -> Instrument:
    """The inverse of `describe`."""
    if "underlying" in fields:
        return Instrument(
            fields["symbol"], round_lot=1, underlying=fields["underlying"],
            expiry=fields["expiry"], call=fields["right"] == "call",
            strike=parse_price(fields["strike"]), penny=fields["ticks"] == "penny",
        )  # fmt: skip
    prior_close = parse_price(fields["prior_close"] or "0")
    return Instrument(fields["symbol"], prior_close=prior_close, round_lot=fields["round_lot"])
