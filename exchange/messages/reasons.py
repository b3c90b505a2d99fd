"""Why something was decided: a code and its numbers, put into words only when read."""

from __future__ import annotations

from string import Formatter
from typing import Final, final

from exchange.messages.message import Record
from exchange.messages.native import mypyc_attr
from exchange.messages.units import format_clock, format_percent, format_price
from exchange.messages.wording import SENTENCES

_Template = list[tuple[str, int, str]]
_TEMPLATES: Final[dict[str, _Template]] = {}


@final
@mypyc_attr(acyclic=True)
class Reason(Record):
    """`key` is a stable code, then a dot and a variant if the code has several sentences.

    A key with no sentence in `wording` brings its own as its only number.
    """

    def __init__(self, key: str, numbers: tuple[int | str, ...] = ()) -> None:
        self.key = key
        self.numbers = numbers
        self._text = ""

    @property
    def code(self) -> str:
        return self.key.partition(".")[0]

    def text(self) -> str:
        """`STABLE_CODE: a sentence`. Kept, since pegs that move together share a reason."""
        if not self._text:
            self._text = f"{self.code}: {self.sentence()}"
        return self._text

    def sentence(self) -> str:
        if self.key not in SENTENCES:
            return ", ".join(str(number) for number in self.numbers)
        words: list[str] = []
        for literal, index, unit in _template(self.key):
            words.append(literal)
            if 0 <= index < len(self.numbers):
                words.append(_spell(self.numbers[index], unit))
        return "".join(words)


def _template(key: str) -> _Template:
    if key not in _TEMPLATES:
        _TEMPLATES[key] = [
            (literal, int(field) if field else -1, unit or "")
            for literal, field, unit, _ in Formatter().parse(SENTENCES[key])
        ]
    return _TEMPLATES[key]


def _spell(number: int | str, unit: str) -> str:
    if isinstance(number, str) or not unit:
        return str(number)
    if unit == "price":
        return format_price(number) if number else "none"
    if unit == "amount":
        return format_price(number)
    return format_percent(number) if unit == "percent" else format_clock(number)
