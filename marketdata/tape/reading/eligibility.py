"""What a row's conditions forbid, as bits. Several conditions forbid all that any of them does."""

from __future__ import annotations

from typing import Final

from exchange.messages.commands import Sale

REGULAR: Final = 0

# Of a print.
NO_LAST_SALE: Final = 1
ONLY_IF_FIRST: Final = 2
NO_FILL: Final = 4
STRUCK: Final = 8  # cancelled, or a notice about another row

# Of a quote. A side that is not eligible still replaces its venue's last.
NO_BID: Final = 1
NO_ASK: Final = 2
NEITHER_SIDE: Final = 3
NO_QUOTE: Final = 4  # a band or a status, which leaves the venue's quote standing

# Of either: its code means one thing to CTA and another to UTP.
BY_PLAN: Final = 16


def limited_sale(symbol: str, price: int, size: int, limits: int, venue: str) -> Sale:
    last = not limits & NO_LAST_SALE
    if_first = last and bool(limits & ONLY_IF_FIRST)
    return Sale(symbol, price, size, last, if_first, not limits & NO_FILL, venue)


def limits_of(sale: Sale) -> int:
    limits = REGULAR if sale.last_sale else NO_LAST_SALE
    if sale.only_if_first:
        limits |= ONLY_IF_FIRST
    return limits if sale.fills else limits | NO_FILL
