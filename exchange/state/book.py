"""Everything that the venue knows about one instrument."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, final

from exchange.messages.events import NbboChanged, Trading
from exchange.messages.native import i64
from exchange.messages.reasons import Reason
from exchange.messages.settings import Instrument
from exchange.messages.units import OPTION_MULTIPLIER
from exchange.state.bands import Bands
from exchange.state.call import Call
from exchange.state.keys import ABSENT, TickTable
from exchange.state.order import Order
from exchange.state.sale_log import SaleLog, Sold
from exchange.state.sale_window import SaleWindow
from exchange.state.side import BookSide
from exchange.state.watchlist import Watch

if TYPE_CHECKING:
    from exchange.state.auction import Auction
    from exchange.state.duty import Duty
    from exchange.state.history import History
    from exchange.state.quoter import Quoter


@final
class Book:
    def __init__(self, instrument: Instrument, locate: int) -> None:
        self.instrument = instrument
        self.symbol = instrument.symbol
        self.locate = locate
        self.option = instrument.underlying != ""
        self.round_lot = 1 if self.option else instrument.round_lot
        self.multiplier = OPTION_MULTIPLIER if self.option else 1
        self.ticks = TickTable(instrument)
        self.underlying: Book | None = None
        self.series: list[Book] = []

        self.bids = BookSide(1, self.round_lot)
        self.asks = BookSide(-1, self.round_lot)
        self.crossed = False
        self.nbb: i64 = ABSENT  # kept up only while short sales are restricted
        self.nbbo = NbboChanged(0, self.symbol, 0, 0, 0, 0)  # as last published
        self.midpoint_sum: i64 = 0  # bid plus offer, as of the last `MidpointMoved`

        self.followers: i64 = 0  # orders with a `Watch`
        self.restless = Watch(None)  # those that follow too many things to index
        self.pegging_quotes = Watch(None)
        self.wake_all = False  # something other than a price has changed for every follower

        self.prior_close = instrument.prior_close
        self.last_sale = 0
        self.last_regular_sale = 0
        self.sold_today = False
        self.new_sales: list[Sold] = []  # not yet acted on
        self.sales = SaleLog()
        self.window = SaleWindow()
        self.elected: list[Order] = []  # triggered stops, the oldest last

        self.releases_held = False  # for a moment, while it reopens
        self.trading = Trading.OPEN  # its own state, else its underlying's
        self.own_trading = Trading.OPEN
        self.why_stopped: Reason | None = None  # for a band's pause or a circuit breaker's halt
        self.paused_until = 0
        self.bands: Bands | None = None
        self.call: Call | None = None
        self.restricted_days: i64 = 0  # trading days of short-sale restriction left, today included

        self.restricting_sales = 0  # today's that were low enough, and stand
        self.carried_over = False  # the restriction holds today whatever today's sales
        self.duties: list[Duty] = []
        self.quoters: list[Quoter] = []
        self.auction: Auction | None = None
        self.history: History | None = None  # from the day's first recorded command
        self.live_orders: i64 = 0  # clients'

    def opposite(self, side: BookSide) -> BookSide:
        return self.asks if side is self.bids else self.bids

    def measure(self) -> None:
        """Work out the reference and what follows from it."""
        bids, asks = self.bids, self.asks
        bid = bids.base = _base(bids)
        ask = asks.base = _base(asks)
        bids.lock = -asks.away.best
        asks.lock = -bids.away.best
        self.crossed = bid > -ask
        if self.followers and self.pegging_quotes.orders:
            bid, ask = bids.quoted_key(), asks.quoted_key()
        self.refer_to(bid, ask)
        if self.restricted_days:
            self.nbb = bids.national_key()

    def refer_to(self, bid: i64, ask: i64) -> None:
        bids, asks = self.bids, self.asks
        bids.reference, asks.reference = bid, ask
        if bid > -ask or bid == ABSENT or ask == ABSENT:
            bids.midpoint = asks.midpoint = ABSENT
        else:
            bids.midpoint = min((bid - ask) >> 1, bids.band)
            asks.midpoint = min((ask - bid) >> 1, asks.band)

    def open_call(self) -> Call:
        call = self.call = self.call or Call()
        return call

    def listing(self) -> Instrument:
        """The instrument, with today's round lot."""
        if self.option or self.round_lot == self.instrument.round_lot:
            return self.instrument
        return replace(self.instrument, round_lot=self.round_lot)

    def above_nbb(self, key: i64) -> i64:
        """A sell's key, moved to a tick above the national best bid if it is not above it."""
        return self.ticks.passive(-self.nbb - 1) if key >= -self.nbb else key


def _base(side: BookSide) -> i64:
    if side.stale:
        side.find_quote()
    if side.slow_until or side.away.best > side.unpegged_key:
        return side.away.best
    return side.unpegged_key
