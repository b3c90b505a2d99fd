"""What an order can ask for. Compare the enumerations with `is`."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from exchange.messages.units import CENT


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short_exempt"


class Kind(StrEnum):
    LIMIT = "limit"
    MARKET = "market"
    STOP = "stop"
    STOP_LIMIT = "stop_limit"
    PRIMARY_PEG = "primary_peg"
    MARKET_PEG = "market_peg"
    MIDPOINT_PEG = "midpoint_peg"
    MDO = "mdo"
    MAKER_PEG = "maker_peg"
    PEGGING_QUOTE = "pegging_quote"  # an e-Quote, or with discretion a d-Quote
    QUOTER = "quoter"  # entered by the venue, never by a client
    AGENCY = "agency"  # this and CONTRA are the two sides of a cross
    CONTRA = "contra"


def kind_name(kind: Kind) -> str:
    """As users write it. The values are as it is stored."""
    return "e_quote" if kind is Kind.PEGGING_QUOTE else str(kind)


class Lifetime(StrEnum):
    DAY = "day"
    EXTENDED = "extended"
    UNTIL = "until"
    IOC = "ioc"
    FOK = "fok"
    ON_OPEN = "on_open"
    ON_CLOSE = "on_close"


class Routing(StrEnum):
    DEFAULT = "default"  # routable, unless the order's kind is never routed
    ROUTABLE = "routable"
    BOOK_ONLY = "book_only"
    POST_ONLY = "post_only"


class SelfTrade(StrEnum):
    ALLOW = "allow"
    CANCEL_NEWEST = "cancel_newest"
    CANCEL_OLDEST = "cancel_oldest"
    CANCEL_BOTH = "cancel_both"
    DECREMENT = "decrement"


class Capacity(StrEnum):
    CUSTOMER = "customer"
    FIRM = "firm"
    MARKET_MAKER = "market_maker"
    PROFESSIONAL = "professional"


@dataclass(frozen=True)
class Terms:
    """An order's less common instructions. Zero means "not given"."""

    hidden: bool = False
    show: int = 0  # a reserve order's display size
    routing: Routing = Routing.DEFAULT
    cancel_on_lock: bool = False  # instead of sliding
    sweep: bool = False  # an intermarket sweep order
    self_trade: SelfTrade = SelfTrade.ALLOW
    needs_locate: bool = False
    stop_price: int = 0
    expires_at: int = 0  # with Lifetime.UNTIL
    offset: int = 0  # primary and market pegs: signed, added on either side
    discretion: int = 0  # unsigned amount
    maker_offset: int | None = None  # a percentage; zero is a real offset
    reprice_at: int | None = None  # the Reprice Percentage
    cancel_without_reference: bool = False  # instead of using the last sale
    quote_price: int = 0  # the passive end of a pegging e-Quote's range
    min_volume: int = 0
    min_contra: int = 0  # this and the next two are a d-Quote's
    max_contra: int = 0
    discretion_size: int = 0
    capacity: Capacity = Capacity.FIRM
    auction_id: str = ""  # makes a limit order a PIXL response
    auto_match: bool = False  # this and the next are on a cross's contra order
    not_worse_than: int = 0
    min_quantity: int = 0
    imbalance_only: bool = False
    depletion_protection: bool = False  # an MDO's


# Shared by all orders with no special terms, which then cost no memory and no checks.
PLAIN: Final = Terms()


def protected_offset(buy: bool) -> int:
    """Of an MDO with quote depletion protection that names none."""
    return -CENT if buy else CENT
