"""Prices and sizes as files spell them, read exactly."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Final, final

from exchange.messages.units import DOLLAR

_ABSENT: Final = frozenset(["", "-", ".", "na", "nan", "n/a", "#n/a", "<na>", "null", "none", "0n"])
_PADDING: Final = re.compile(r"^(?:US\$|USD|\$)\s*|\s*(?:USD|\$)$")
_DECIMAL: Final = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?", re.ASCII)
_GROUPED: Final = re.compile(
    r"[+-]?[1-9]\d{0,2}([,.' \xa0\u2019\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?", re.ASCII
)
# 1.234 and 1,234 are each a thousand in one country and about one in another.
_EITHER: Final = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_DRESSED: Final = re.compile(r"(\d+)[.,]0|(\d{1,3}(?:[,. \xa0\u202f]\d{3}){2,})", re.ASCII)
_FLOAT_DIGITS: Final = 15


def is_absent(text: str) -> bool:
    """An empty cell, as R, SAS, pandas, kdb+ and spreadsheets write one."""
    return text.strip().lower() in _ABSENT


def bare_digits(text: str) -> str:
    """A code, date or count, without what a spreadsheet adds: 2.0 is 2, 20,120,723 is 20120723."""
    text = text.strip()
    match = _DRESSED.fullmatch(text)
    return text if match is None else re.sub(r"\D", "", match[1] or match[2])


class TooFine(ValueError):
    """A real number, but with more decimals than a price can hold."""


@final
class Numerals:
    """Reads one file's numbers. `mark` is its decimal mark, or "" until a number shows it."""

    def __init__(self, mark: str) -> None:
        self.mark = mark
        self.saw_float_noise = False

    def learn(self, text: str) -> None:
        """Take the decimal mark from a number that can be read in only one way."""
        text = _PADDING.sub("", text.strip())
        if self.mark or _EITHER.fullmatch(text) or is_absent(text):
            return
        grouped = _GROUPED.fullmatch(text)
        if grouped:
            self.mark = grouped[2] or {",": ".", ".": ","}.get(grouped[1], "")
        elif ("," in text) != ("." in text):
            self.mark = "," if "," in text else "."

    def decimal(self, text: str) -> Decimal:
        """Zero for an empty cell. Raises ValueError."""
        shown = repr(text[:50])
        text = _PADDING.sub("", text.strip()).replace("\u2212", "-")
        if is_absent(text):
            return Decimal(0)
        self.learn(text)
        if not self.mark and _EITHER.fullmatch(text):
            raise ValueError(
                f"{shown} may have a decimal mark or a thousands mark, and no number before it "
                "shows which; write it with no thousands mark, or with four decimals"
            )
        grouped = _GROUPED.fullmatch(text)
        if grouped and grouped[1] != self.mark:
            text = text.replace(grouped[1], "")
        if self.mark == ",":
            if "." in text:
                raise ValueError(f"{shown} has a decimal point, in a file with decimal commas")
            text = text.replace(",", ".")
        if len(text) > 40 or not _DECIMAL.fullmatch(text):
            raise ValueError(f"{shown} is not a number")
        return Decimal(text)

    def whole(self, text: str) -> int:
        number = self.decimal(text)
        if number != int(number) or is_absent(text):
            raise ValueError(f"{text[:50]!r} is not a whole number")
        return int(number)

    def price(self, text: str, units_in_dollar: int = 1) -> int:
        number = self.decimal(text)
        top, bottom = number.as_integer_ratio()
        top, bottom = top * DOLLAR, bottom * units_in_dollar
        price = (2 * top + bottom) // (2 * bottom)
        error = abs(price * bottom - top)
        if error:
            # 10.029999999999999 is how a program prints the double that stands for 10.03.
            if error * 10 ** (_FLOAT_DIGITS - 1) > abs(top):
                raise TooFine(f"{text.strip()!r} has more than four decimals")
            self.saw_float_noise = True
        return price
