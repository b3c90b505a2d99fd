"""What the codes on quotes and prints mean: the two plans' letters, and vendors' numbers for them.

The letters are from the output specifications of CTS and CQS, which carry the CTA plan's stocks,
and of UTP, which carries Nasdaq's. A vendor's code is given as the letter that it stands for.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache, reduce
from operator import or_
from typing import Final

from marketdata.tape.reading.eligibility import (
    BY_PLAN,
    NEITHER_SIDE,
    NO_ASK,
    NO_BID,
    NO_FILL,
    NO_LAST_SALE,
    NO_QUOTE,
    ONLY_IF_FIRST,
    REGULAR,
    STRUCK,
)
from marketdata.tape.reading.numerals import bare_digits, is_absent

CTA: Final = "CTA"
UTP: Final = "UTP"
_PLANS: Final = {"C": CTA, "CTA": CTA, "CTS": CTA, "CQS": CTA, "N": UTP, "UTP": UTP}
_TAPES: Final = {"A": CTA, "B": CTA, "C": UTP, "1": CTA, "2": CTA, "3": UTP}


def _table(*rows: tuple[Iterable[str], int]) -> dict[str, int]:
    return {code: limits for codes, limits in rows for code in codes}


_OFF_MARKET: Final = NO_LAST_SALE | NO_FILL
_OUT_OF_SEQUENCE: Final = ONLY_IF_FIRST | NO_FILL
SOLD_LAST: Final = "L"
_SALES: Final = _table(
    ("@0ADEFJKSY1", REGULAR),
    ("O56X", REGULAR),  # the opening, reopening, closing and other crosses
    ("IT", NO_LAST_SALE),  # odd lot; extended hours
    ("CNR", _OFF_MARKET),  # cash, next day and seller's settlement
    ("WHV78", _OFF_MARKET),  # average price, price variation, contingent
    ("QM", _OFF_MARKET),  # a market's official open and close, which repeat a print
    ("U", _OFF_MARKET),  # extended hours, out of sequence
    ("ZGP4", _OUT_OF_SEQUENCE),  # sold, bunched sold, prior reference, derivatively priced
    ("9", NO_FILL),  # the corrected close
    ("BL", BY_PLAN),
)
SALE_LETTERS: Final = frozenset(_SALES)
_SALES_BY_PLAN: Final = {
    CTA: _SALES | {"B": _OFF_MARKET, SOLD_LAST: NO_FILL},  # B is average price
    UTP: _SALES | {"B": REGULAR, SOLD_LAST: NO_FILL},  # B is bunched
    "": _SALES,
}

# Any other letter is a quote that is closed, halted, imbalanced or not firm. Until CQS gave them
# a field of their own, its security statuses travelled among these.
_QUOTES: Final = _table(
    ("ORABHW", REGULAR),  # opening, regular, and slow or manual
    ("E", NO_BID),  # a replenishment point or a gap on the bid
    ("09", NO_QUOTE),  # price bands
    ("123", NO_QUOTE),  # market-wide circuit breakers
    ("GT", NO_QUOTE),  # a trading range indication; resume
    ("FY", BY_PLAN),
)
_QUOTES_BY_PLAN: Final = {
    CTA: _QUOTES | {"F": NO_ASK, "Y": NEITHER_SIDE},  # as E, on the offer; a sub-penny halt
    UTP: _QUOTES | {"F": NEITHER_SIDE, "Y": REGULAR},  # fast trading; one-sided
    "": _QUOTES,
}
_OUTSIDE_BANDS: Final = {"A": NO_BID, "B": NO_ASK, "C": NEITHER_SIDE}
# Monthly TAQ's modes for closing, halted, imbalanced and non-firm quotes.
_NON_FIRM_MODES: Final = frozenset([3, 4, 7, 8, 9, 11, 13, 14, 15, 19, 20, 27, 28])
_CANCELLED_QUOTE: Final = "B"
# 1 and 2 are corrected trades, with their final values. 7 and 8 were struck out, and 10 to 12
# are the notices that did so.
_LAST_STANDING_CORRECTION: Final = 2


def _numbered(letters: dict[str, str], meanings: dict[str, int]) -> dict[int, int]:
    return {int(code): meanings[each] for each, codes in letters.items() for code in codes.split()}


_VENDORS_SALES: Final = _SALES_BY_PLAN[UTP] | {"struck": STRUCK, "leg": NO_FILL}
_VENDORS_QUOTES: Final = _QUOTES_BY_PLAN[CTA] | {"N": NEITHER_SIDE}
# From 201 they are OPRA's. A leg of a complex order may be priced outside its own market.
_POLYGON_SALES: Final = _numbered(
    {
        "W": "2", "G": "5", "C": "7", "4": "10", "T": "12 248", "U": "13", "M": "15", "Q": "16",
        "N": "20", "H": "21 42 43 47 51 55 247", "P": "22", "R": "29", "L": "30 31 204 208",
        "Z": "32 33 202 206", "V": "35 52", "I": "37", "9": "38", "7": "53", "8": "59",
        "struck": "44 46 48 49 54 201 203 205 207", "leg": "232 233 234 235 237 240 241 242 246",
    },
    _VENDORS_SALES,
)  # fmt: skip
_POLYGON_QUOTES: Final = _numbered(
    {
        "E": "6", "F": "7", "T": "16", "G": "18 89", "0": "35 39", "1": "36 37 38",
        "N": "8 14 15 17 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 40 41 42 43 71 80",
    },
    _VENDORS_QUOTES,
)  # fmt: skip
# Lean's are the bits of TradeConditionFlags and QuoteConditionFlags.
_LEAN_SALES: Final = _numbered(
    {
        "C": "1", "N": "2", "R": "3", "4": "9", "T": "10 13", "L": "11", "Z": "14", "V": "18",
        "W": "20", "H": "22", "M": "24", "P": "25", "Q": "26", "I": "31",
    },
    _VENDORS_SALES,
)  # fmt: skip
_LEAN_QUOTES: Final = _numbered(
    {"G": "6", "T": "13", "0": "18 19", "N": "2 3 4 5 7 8 9 10 12 14 15 16 17 21 22"},
    _VENDORS_QUOTES,
)


def _all(limits: Iterable[int]) -> int:
    return reduce(or_, limits, REGULAR)


def letters_of(text: str) -> str:
    """The codes of a cell like `@F I`, `4.0` or `['@', 'I']`."""
    return "" if is_absent(text) else re.sub(r"[\s,;|'\"\[\]{}]", "", bare_digits(text)).upper()


def _code(text: str) -> int:
    digits = bare_digits(text)
    if not re.fullmatch(r"[0-9]{1,3}", digits):
        raise ValueError(f"{text[:50]!r} is not a TAQ code")
    return int(digits)


def plan_of(source: str, tape: str) -> str:
    """Empty if neither cell says."""
    return _PLANS.get(letters_of(source)) or _TAPES.get(letters_of(tape), "")


def likely_plan(letters: str) -> str:
    """Only UTP marks a regular sale with @, and its Y is as common as CQS's is rare."""
    return UTP if "@" in letters or letters == "Y" else CTA


def are_sale_letters(letters: str) -> bool:
    return len(letters) <= 4 and set(letters) <= SALE_LETTERS and not re.search(r"\d\d", letters)


def of_sale(letters: str, plan: str = "") -> int:
    return _all(_SALES_BY_PLAN[plan].get(letter, REGULAR) for letter in letters)


def of_quote(letters: str, plan: str = "") -> int:
    if len(letters) == 1 and letters.isalnum():
        return _QUOTES_BY_PLAN[plan].get(letters, NEITHER_SIDE)
    return of_mode(letters)


def of_mode(letters: str) -> int:
    if len(letters) == 1 and letters.isalpha():
        return of_quote(letters)
    return NEITHER_SIDE if letters and _code(letters) in _NON_FIRM_MODES else REGULAR


def of_status(text: str) -> int:
    """CQS's security status. One that suspends a venue takes it out of the best bid and offer."""
    letters = letters_of(text)
    if not letters:
        return REGULAR
    return NO_QUOTE if _QUOTES.get(letters) == NO_QUOTE else NEITHER_SIDE


def of_band_indicator(text: str) -> int:
    """A bid above the upper band, or an offer below the lower, cannot be executed."""
    return _OUTSIDE_BANDS.get(letters_of(text), REGULAR)


def of_quote_cancel(text: str) -> int:
    return NEITHER_SIDE if text.strip() == _CANCELLED_QUOTE else REGULAR


def of_correction(text: str) -> int:
    return REGULAR if is_absent(text) or _code(text) <= _LAST_STANDING_CORRECTION else STRUCK


def _of_numbers(text: str, table: dict[int, int]) -> int:
    return _all(table.get(int(code), REGULAR) for code in re.findall(r"[0-9]{1,9}", text))


def of_polygon_sale(text: str) -> int:
    return _of_numbers(text, _POLYGON_SALES)


def of_polygon_quote(text: str) -> int:
    return _of_numbers(text, _POLYGON_QUOTES)


@lru_cache(maxsize=1024)
def of_lean(text: str, quote: bool) -> int:
    letters = letters_of(text)
    if re.fullmatch("[0-9A-F]{0,16}", letters):
        flags = int(letters or "0", 16)
        table = _LEAN_QUOTES if quote else _LEAN_SALES
        return _all(limits for bit, limits in table.items() if flags >> bit & 1)
    # Some converters put the tape's own letters there.
    if len(letters) == 1 if quote else are_sale_letters(letters):
        return (of_quote if quote else of_sale)(letters, likely_plan(letters))
    raise ValueError(f"the condition {text[:50]!r} is not Lean's hexadecimal flags")
