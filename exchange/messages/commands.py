"""Everything that can be asked of the core. A price of zero means "none"."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Final, final

from exchange.messages.message import Record
from exchange.messages.native import mypyc_attr
from exchange.messages.reasons import Reason
from exchange.messages.settings import Instrument, Limits, Participant, Rules
from exchange.messages.terms import PLAIN, Kind, Lifetime, Side, Terms
from exchange.messages.units import HOUR

# A command that can end many orders stops once it has given `most` events, unless that is zero.
# Each AdvanceClock then takes another step, and any command that cannot wait takes all the rest.
STEP: Final = 400  # a running venue's `most`


class BadCommand(ValueError):
    """A tick or an operator's command that cannot apply. Nothing has changed.

    Clients' requests never raise this: they are answered with a rejection.
    """


@mypyc_attr(acyclic=True)
class Command(Record):
    pass


# From clients


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class NewOrder(Command):
    """`price` is the limit. `echo` is the gateway's own, and comes back in every report."""

    # Compiled, a constructor with such defaults as these has no signature to read.
    FIELDS: ClassVar[tuple[str, ...]] = (
        "session", "client_id", "symbol", "side", "quantity",
        "price", "kind", "lifetime", "terms", "echo",
    )  # fmt: skip

    def __init__(
        self,
        session: str,
        client_id: str,
        symbol: str,
        side: Side,
        quantity: int,
        price: int = 0,
        kind: Kind = Kind.LIMIT,
        lifetime: Lifetime = Lifetime.DAY,
        terms: Terms = PLAIN,
        echo: bytes = b"",
    ) -> None:
        self.session = session
        self.client_id = client_id
        self.symbol = symbol
        self.side = side
        self.quantity = quantity
        self.price = price
        self.kind = kind
        self.lifetime = lifetime
        self.terms = terms
        self.echo = echo

    def resized(self, quantity: int, client_id: str = "") -> NewOrder:
        return NewOrder(
            self.session, client_id or self.client_id, self.symbol, self.side, quantity,
            self.price, self.kind, self.lifetime, self.terms, self.echo,
        )  # fmt: skip


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Cancel(Command):
    """A symbol or a side, if given, must be the order's. An empty `client_id` uses none up.

    `sent_at` is for the order's story, where latency lay between that time and this.
    """

    def __init__(
        self,
        session: str,
        client_id: str,
        original_id: str,
        symbol: str = "",
        side: Side | None = None,
        sent_at: int = 0,
    ) -> None:
        self.session = session
        self.client_id = client_id
        self.original_id = original_id
        self.symbol = symbol
        self.side = side
        self.sent_at = sent_at


@final
class Replace(Command):
    """`order` is the whole order as it should be. Its quantity includes earlier fills."""

    def __init__(self, original_id: str, order: NewOrder, sent_at: int = 0) -> None:
        self.original_id = original_id
        self.order = order
        self.sent_at = sent_at  # as a Cancel's


@dataclass
class Cross(Command):
    """Starts a PIXL auction. The contra order's price is the stop; replace it to improve."""

    agency: NewOrder
    contra: NewOrder


@dataclass
class Refuse(Command):
    """Rejects a NewOrder, Replace or Cross that the gateway found fault with."""

    request: Command
    reason: Reason


@dataclass
class MassCancel(Command):
    """Cancels the session's orders: all, or one symbol's, or one side's."""

    session: str
    client_id: str
    symbol: str = ""
    side: Side | None = None
    most: int = 0


@dataclass
class CancelOnDisconnect(Command):
    session: str
    most: int = 0


# From the tape


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Quote(Command):
    """One away venue's quote. Venue "" is the consolidated quote.

    A side whose price and size are as they were is no new quote. A quote that somebody wrote
    by hand `restocks`: all its size can be routed to again even so.
    """

    def __init__(
        self, symbol: str, venue: str, bid: int, bid_size: int, ask: int, ask_size: int,
        restocks: bool = False,
    ) -> None:  # fmt: skip
        self.symbol = symbol
        self.venue = venue
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size
        self.restocks = restocks


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Sale(Command):
    """A print on the tape, with what its conditions allow.

    Only a `last_sale` fires stops, starts a pause or a short-sale restriction, or becomes the
    close; with `only_if_first`, it is one only if the day has had none. Only a print that
    `fills` was a trade at the market of its time, and can fill orders from the tape.
    """

    def __init__(
        self, symbol: str, price: int, quantity: int,
        last_sale: bool = True, only_if_first: bool = False, fills: bool = True, venue: str = "",
    ) -> None:  # fmt: skip
        self.symbol = symbol
        self.price = price
        self.quantity = quantity
        self.last_sale = last_sale
        self.only_if_first = only_if_first
        self.fills = fills
        self.venue = venue


@final
class AdvanceClock(Command):
    """Only moves the time. Every other command moves it too."""

    def __init__(self, most: int = 0) -> None:
        self.most = most


# From the operator


@dataclass
class StartDay(Command):
    """Ends the old day and opens the date of the command's time, with empty books.

    The core has no calendar: without this it stays closed.
    """

    close: int = 16 * HOUR  # the time of day at which Regular hours end


@dataclass
class ExpireAll(Command):
    """Empties the books as StartDay would, but can do so in steps."""

    most: int = 0


@dataclass
class SetRules(Command):
    rules: Rules


@dataclass
class ListInstrument(Command):
    instrument: Instrument


@dataclass
class Register(Command):
    """Adds a trading session, or changes its roles. Its firm cannot change."""

    participant: Participant


@dataclass
class SetLimits(Command):
    limits: Limits


@dataclass
class KillSwitch(Command):
    firm: str
    on: bool
    most: int = 0


@dataclass
class SwitchQuoter(Command):
    """The quoter's orders belong to the firm's first session that makes the stock."""

    firm: str
    symbol: str
    on: bool


@dataclass
class Halt(Command):
    symbol: str


@dataclass
class Resume(Command):
    """Ends a halt or a trading pause."""

    symbol: str


@dataclass
class ClearSlow(Command):
    symbol: str


@dataclass
class Bust(Command):
    """Breaks one of the day's latest trades. The shares are not put back on the book."""

    match_id: int


@dataclass
class SetBands(Command):
    """Price bands from the tape. They replace the computed ones for the rest of the day."""

    symbol: str
    lower: int
    upper: int


@final
class TripBreaker(Command):
    """A market-wide circuit breaker, of level 1, 2 or 3."""

    def __init__(self, level: int) -> None:
        self.level = level
        self.symbol = ""  # every other tick has one
