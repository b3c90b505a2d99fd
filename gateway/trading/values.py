"""Reading one field of a request as the core's numbers, or saying why it cannot be."""

from __future__ import annotations

from typing import Final

from exchange.messages.reasons import Reason
from exchange.messages.terms import Side
from exchange.messages.units import MAX_PRICE, MAX_QUANTITY, format_price, parse_price, whole_number
from gateway.codec.message import Fields, quoted
from gateway.tables.names import MEANINGS, label

SIDES: Final = {"1": Side.BUY, "2": Side.SELL, "5": Side.SHORT, "6": Side.SHORT_EXEMPT}

_CACHE_ENTRIES: Final = 8192
_AMOUNTS: Final[dict[str, int]] = {}


class Unfit(Exception):
    """A request that is good FIX, but that the core could not even be asked."""

    def __init__(self, code: str, sentence: str) -> None:
        super().__init__(sentence)
        # The variant keeps our sentence apart from the core's own for the same code.
        self.reason = Reason(code + ".fix", (sentence,))


def not_offered(tag: int, value: str) -> Unfit:
    offer = ", ".join(MEANINGS.get(tag, {}))
    tail = f"; the choices are {offer}" if offer else ""
    return Unfit("UNSUPPORTED", f"{label(tag)} = {quoted(value)} is not offered{tail}")


def contradiction(sentence: str) -> Unfit:
    return Unfit("CONTRADICTION", sentence)


def amount(tag: int, text: str) -> int:
    """A signed price or percentage."""
    value = _AMOUNTS.get(text)
    if value is None:
        try:
            value = parse_price(text)
        except ValueError:
            code = "OFF_TICK" if len(text) <= 40 else "BAD_PRICE"
            raise Unfit(code, f"{label(tag)} {quoted(text)} is not a multiple of 0.0001") from None
        if abs(value) > MAX_PRICE:
            raise Unfit("BAD_PRICE", f"{label(tag)} {text} is past {format_price(MAX_PRICE)}")
        if len(_AMOUNTS) >= _CACHE_ENTRIES:
            _AMOUNTS.clear()
        _AMOUNTS[text] = value
    return value


def price(fields: Fields, tag: int, zero_is_none: bool = False) -> int:
    """Zero where the field is left out."""
    text = fields.get(tag)
    if text is None:
        return 0
    value = amount(tag, text)
    if value < 0 or (value == 0 and not zero_is_none):
        raise Unfit("BAD_PRICE", f"{label(tag)} {text} must be above zero")
    return value


def quantity(fields: Fields, tag: int) -> int:
    """Zero where the field is left out."""
    text = fields.get(tag)
    if text is None:
        return 0
    value = whole_number(text)
    if value < 0:
        whole, _, fraction = text.partition(".")
        value = -1 if fraction.strip("0") else whole_number(whole.lstrip("0") or "0")
    if not 0 <= value <= MAX_QUANTITY:
        sentence = f"{label(tag)} {quoted(text)} is not a whole number up to {MAX_QUANTITY:,}"
        raise Unfit("BAD_QUANTITY", sentence)
    return value
