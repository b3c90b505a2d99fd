"""Read-only pictures of the core, for those who only know its commands and events."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from exchange.messages.commands import NewOrder
from exchange.messages.day_events import BandsChanged, Collared, Imbalance
from exchange.messages.events import Event, NbboChanged, Phase, Shown, Trading
from exchange.messages.order_reports import Status
from exchange.messages.settings import Instrument, Limits, Participant, Rules


@dataclass(frozen=True)
class OrderState:
    """Of a finished order only the id, status and quantities are kept: `order` is None."""

    order_id: int
    status: Status
    quantity: int
    filled: int
    notional: int
    leaves: int = 0
    order: NewOrder | None = None
    price: int = 0  # ranked; zero while it waits
    displayed_price: int = 0
    displayed: int = 0
    reach: int = 0  # the far end of its discretion; zero if it has none now


@dataclass(frozen=True)
class DepthLevel:
    """What is displayed at one price."""

    price: int
    quantity: int
    orders: int


@dataclass(frozen=True)
class BookState:
    instrument: Instrument
    trading: Trading
    nbbo: NbboChanged
    reference_bid: int
    reference_ask: int
    away: list[tuple[str, int, int, int, int]]  # venue, bid, bid size, ask, ask size
    last_sale: int
    prior_close: int
    short_sales_restricted: bool
    slow_bid: bool
    slow_ask: bool
    quoters: list[str]  # firms
    last_size: int = 0
    bands: BandsChanged | None = None
    imbalance: Imbalance | None = None  # the latest, while its cross is still to come
    collar: Collared | None = None
    reopens_at: int = 0


@dataclass(frozen=True)
class AuctionState:
    auction_id: str
    symbol: str
    buy: bool
    quantity: int
    stop: int
    ends_at: int
    responses: list[OrderState]


@dataclass(frozen=True)
class ObligationState:
    """One market maker's day in one stock. Durations are nanoseconds."""

    firm: str
    symbol: str
    owed: int
    met: int
    breaches: list[tuple[int, int]]  # start and end; an end of zero: still in breach


@dataclass(frozen=True)
class FirmState:
    firm: str
    limits: Limits
    killed: bool
    exposure: int


class MarketView(Protocol):
    """Methods that take a symbol raise KeyError for one that is not listed."""

    def now(self) -> int: ...

    def phase(self) -> Phase: ...

    def rules(self) -> Rules: ...

    def instruments(self) -> list[Instrument]: ...

    def instrument(self, name: str) -> Instrument | None:
        """By symbol, or an option series by its OCC name, with or without its padding."""

    def series(self, underlying: str, expiry: str, call: bool, strike: int) -> Instrument | None:
        """`expiry` is YYYY-MM-DD."""

    def participants(self) -> list[Participant]: ...

    def firms(self) -> list[FirmState]: ...

    def book(self, symbol: str) -> BookState: ...

    def nbbo(self, symbol: str) -> NbboChanged: ...

    def depth(self, symbol: str, buy: bool, levels: int = 0) -> list[DepthLevel]:
        """The displayed book, best first. Zero levels means all."""

    def pieces(self, symbol: str) -> list[Shown]:
        """What the feed displays of one instrument, oldest first."""

    def queue(self, symbol: str, buy: bool, limit: int = 0) -> list[OrderState]:
        """Orders with a working price, hidden ones too, in the order that they would trade."""

    def orders(self, symbol: str = "", session: str = "", limit: int = 0) -> list[OrderState]:
        """Live orders, waiting ones too; oldest first in each session."""

    def undisplayed(self, symbol: str, buy: bool, levels: int, limit: int) -> list[OrderState]:
        """Orders with hidden size at the best `levels` prices, and then those with discretion."""

    def some_orders(self, symbol: str, limit: int) -> tuple[list[OrderState], int]:
        """Live orders, shared among the sessions and found in bounded time; and their count."""

    def order(self, session: str, client_id: str) -> OrderState | None:
        """By any client id that the order has had today."""

    def shares_ahead(self, orders: list[OrderState], most: int = 0) -> list[int | None]:
        """That would fill before each at its price. None for one that is not in a queue.

        With `most`, about so many orders are passed in all, and those beyond get None too.
        """

    def displaced(self) -> int:
        """The recorded shares that clients' orders have displaced, over all days."""

    def client_ids(self, session: str) -> dict[int, str]:
        """The latest client id of each of the session's orders of today, by order id."""

    def auctions(self) -> list[AuctionState]: ...

    def obligations(self) -> list[ObligationState]: ...

    def image(self) -> list[Event]:
        """Public events that take a new subscriber to the present state, in queue order."""
