"""Columns that say what kind of row this is. To ignore one would play an order as a trade."""

from __future__ import annotations

import re
from typing import Final

from marketdata.tape.reading.numerals import is_absent

EITHER: Final = 0
QUOTE: Final = 1
TRADE: Final = 2

_QUOTE_WORDS: Final = re.compile("q|quotes?|n?bbo|bidask")
_TRADE_WORDS: Final = re.compile("t|trade(s|nb)?|last|sale|print|execut(ion|ed)|fill(ed)?")
# Who took the trade, or what was traded.
_OTHER_WORDS: Final = re.compile(
    "|b|s|buy|sell|bought|sold|tick|regular|normal|market|limit|"
    "stock|stk|equity|cs|etf|option|opt|call|put|c|p"
)
_QUOTED: Final = re.compile(r"quote\w*|(best|nb)?(bid|ask|offer)s?|n?bbo")
_UNDONE: Final = re.compile(r"(trade)?(cancel(l?ed|lation)?|bust(ed)?|deleted?)")
_YES: Final = re.compile("10?|t|true|y|yes")  # 1.0 has lost its point
_NO: Final = re.compile("|00?|f|false|n|no")


def _word(text: str) -> str:
    return "" if is_absent(text) else re.sub(r"[\W_]+", "", text.lower())


def of_event(text: str, quotes: bool, trades: bool) -> int:
    """`quotes` and `trades` say which the table has the columns for."""
    word = _word(text)
    if _OTHER_WORDS.fullmatch(word):
        return EITHER
    if quotes and _QUOTE_WORDS.fullmatch(word):
        return QUOTE
    if trades and _TRADE_WORDS.fullmatch(word):
        return TRADE
    kinds = " or ".join(["quote"] * quotes + ["trade"] * trades)
    raise ValueError(
        f"{text[:50]!r} does not mark a {kinds}, which is all that these columns can hold; "
        "leave such rows out, or rename the column if it means something else"
    )


def of_remark(text: str, quotes: bool) -> int:
    """Such a column may hold any word, so only those that rule a row out are refused."""
    word = _word(text)
    if _UNDONE.fullmatch(word) or (not quotes and _QUOTED.fullmatch(word)):
        return of_event(text, quotes, not quotes)
    return EITHER


def of_side(text: str) -> int:
    """Beside a price and a size, `buy` names a trade's taker, but `bid` names a quote's side."""
    if _word(text) in ("bid", "bids", "ask", "asks", "offer"):
        raise ValueError(
            f"{text[:50]!r} marks one side of a quote, and a quote needs bid,bid_size,ask,ask_size "
            "in one row; if these are trades, rename the column"
        )
    return EITHER


def is_set(text: str) -> bool:
    word = _word(text)
    if not (_YES.fullmatch(word) or _NO.fullmatch(word)):
        raise ValueError(f"{text[:50]!r} is neither true nor false")
    return _YES.fullmatch(word) is not None
