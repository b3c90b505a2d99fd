"""A split that the config does not name looks to the rules like a crash, so say so."""

from __future__ import annotations

from fractions import Fraction
from typing import Final

import structlog

from exchange.messages.eastern import to_date
from exchange.messages.units import format_price
from exchange.messages.view import MarketView

_SMALLEST: Final = Fraction(3, 2)
_OVERNIGHT_MOVE: Final = Fraction(1, 10)

log = structlog.get_logger()


def likely_ratio(close: int, price: int) -> Fraction | None:
    """The new shares for each old one that would explain the jump, if a usual split does."""
    jump = Fraction(max(close, price), min(close, price))
    ratio = min(_SMALLEST, Fraction(max(2, round(jump))), key=lambda each: abs(each - jump))
    if abs(jump / ratio - 1) > _OVERNIGHT_MOVE:
        return None
    return ratio if price < close else 1 / ratio


def warn_of_split(view: MarketView, symbol: str, price: int, time: int) -> None:
    """`price` is the stock's first of the day."""
    instrument = view.instrument(symbol)
    if instrument is None or instrument.underlying or price <= 0:
        return
    close = view.book(symbol).prior_close
    if close and (ratio := likely_ratio(close, price)):
        spelt = ratio if ratio.denominator == 1 else f'"{ratio}"'
        log.warning(
            "the day opens at a price that looks like a split",
            symbol=symbol,
            price=format_price(price),
            prior_close=format_price(close),
            if_so=f"give the instrument splits = [{{ date = {to_date(time)}, ratio = {spelt} }}]",
        )
