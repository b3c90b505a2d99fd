"""Vendors' codes for quotes that could not be traded with, and trades that did not stand."""

from __future__ import annotations

import re
from typing import Final

from marketdata.tape.reading.numerals import bare_digits, is_absent

# CTA and UTP quote conditions that count toward the best bid and offer: regular (R, and Y if
# one-sided), opening (O), and manual or slow (A, B, H, W).
_FIRM_LETTERS: Final = frozenset("ABHORWY")
# Monthly TAQ's modes for closing, halted, imbalanced and non-firm quotes.
_NON_FIRM_MODES: Final = frozenset([3, 4, 7, 8, 9, 11, 13, 14, 15, 19, 20, 27, 28])
_POLYGON_NON_FIRM: Final = "20"
CANCELLED_QUOTE: Final = "B"
# 1 and 2 are corrected trades, with their final values. 7 and 8 were struck out, and 10 to 12
# are the notices that did so.
_LAST_STANDING_CORRECTION: Final = 2


def _code(text: str) -> int:
    digits = bare_digits(text)
    if not re.fullmatch(r"[0-9]{1,3}", digits):
        raise ValueError(f"{text[:50]!r} is not a TAQ code")
    return int(digits)


def is_firm(condition: str) -> bool:
    condition = condition.strip().upper()
    if is_absent(condition):
        return True
    if len(condition) == 1 and condition.isalpha():
        return condition in _FIRM_LETTERS
    return _code(condition) not in _NON_FIRM_MODES


def is_firm_at_polygon(conditions: str) -> bool:
    return _POLYGON_NON_FIRM not in re.findall(r"\d+", conditions)


def stands(correction: str) -> bool:
    return is_absent(correction) or _code(correction) <= _LAST_STANDING_CORRECTION
