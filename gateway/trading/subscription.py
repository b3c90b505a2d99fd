"""One session's market data in one symbol: what it last heard, and how it is told the rest."""

from __future__ import annotations

from typing import Any, Final, final

from exchange.messages.eastern import to_utc
from exchange.messages.view import MarketView
from gateway.codec.formats import Stamper, price_text
from gateway.codec.message import clean
from gateway.session.session import Session
from gateway.trading.depth import NO_EDGE, Depth, Size

BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
NATIONAL: Final = "NBBO"  # as a SecurityExchange (207)

_STAMPER: Final = Stamper()


@final
class Subscription:
    def __init__(
        self, session: Session, request_id: str, route: str, symbol: str, types: list[str],
        depth: int, incremental: bool, national: bool,
    ) -> None:  # fmt: skip
        self.session = session
        self.request_id = request_id
        self.route = route
        self.symbol = symbol
        self.types = types
        self.depth = depth
        self.incremental = incremental
        self.national = national
        self.has_trades = TRADE in types
        self.hears_book = self.has_trades or not national  # its events, that is
        self.sides = [kind == BID for kind in types if kind != TRADE]  # whether each is the bid
        self.book: Depth | None = None  # set while it follows ours
        self.levels: dict[int, Size] = {}  # by key, as the client last heard them
        self.edges = {True: -NO_EDGE, False: -NO_EDGE}  # and how far down that was
        self.changed: set[int] = set()  # the keys that may differ since
        self.trades: list[str] = []  # entries that it has yet to hear
        self.touched = False  # by the present command
        self.held = False  # for its session's next step
        # The session's counts when it asked.
        self.logons = session.logons
        self.resets = session.resets
        self._name = f"55={clean(symbol)}\x01" + (f"207={NATIONAL}\x01" if national else "")

    def row(self) -> list[Any]:
        """Plain values, for `restored`."""
        asked = (self.request_id, self.route, self.symbol, self.types, self.depth)
        levels = [(key, size[0], size[1]) for key, size in self.levels.items()]
        return [*asked, self.incremental, self.national, levels, list(self.trades)]

    def note_trade(self, time: int, price: int, quantity: int, match_id: int, venue: str) -> None:
        """Ours has a match id, and the tape's a venue."""
        if self.has_trades:
            entry = f"270={price_text(price)}\x01271={quantity}\x01{self._when(time)}"
            entry += f"275={clean(venue)}\x01" if venue else ""
            if self.incremental:
                match = f"278={match_id}\x01" if match_id else ""
                self.trades.append(f"279=0\x01269=2\x01{match}{self._name}{entry}")
            else:
                self.trades.append(f"269=2\x01{entry}")

    def note_bust(self, match_id: int) -> None:
        if self.has_trades and self.incremental:
            self.trades.append(f"279=2\x01269=2\x01278={match_id}\x01{self._name}")

    def send_snapshot(self, view: MarketView) -> None:
        if self.national:
            self.levels = self._national_levels(view)
        for buy in [] if self.national else self.sides:
            levels = view.depth(self.symbol, buy, self.depth)
            self.edges[buy] = NO_EDGE
            for level in levels:
                key = level.price if buy else -level.price
                self.levels[key] = (level.quantity, level.orders)
                if len(levels) == self.depth:
                    self.edges[buy] = key
        book = view.book(self.symbol)
        trade = f"269=2\x01270={price_text(book.last_sale)}\x01271={book.last_size}\x01"
        self._refresh(view.now(), [trade] if self.has_trades and book.last_sale else [])

    def send_changes(self, view: MarketView) -> None:
        entries = self.trades
        if self.national and not self.incremental:  # a strategy's, at each of its steps
            levels = self._national_levels(view)
            if entries or levels != self.levels:
                self.levels, self.trades = levels, []
                self._refresh(view.now(), entries)
            return
        news = self._news(view)
        if not (news or entries):
            return
        self.trades, when = [], self._when(view.now())
        updates: list[str] = []
        for key, size in news:
            head = f"269={BID if key > 0 else OFFER}\x01{self._name}"
            if size is None:
                del self.levels[key]
                if self.incremental:
                    entries.append(f"279=2\x01{head}270={price_text(abs(key))}\x01")
            else:
                updates.append(f"279={int(key in self.levels)}\x01{head}{_level(key, size, when)}")
                self.levels[key] = size
        if self.incremental:
            self._send("X", "", entries + updates)
        else:
            self._refresh(view.now(), entries)

    def _news(self, view: MarketView) -> list[tuple[int, Size | None]]:
        """The levels that are not as the client heard them: bids, then offers, best first."""
        book, keys = self.book, self.changed
        if book is None:
            sizes = self._national_levels(view) if self.national else {}
            keys = {*sizes, *self.levels}
        else:
            sizes, self.changed = book.sizes, set()
            for buy in self.sides:
                old, edge = self.edges[buy], book.edge(buy, self.depth)
                self.edges[buy] = edge
                if edge != old:
                    keys.update(book.between(buy, min(old, edge), max(old, edge)))
        news: list[tuple[int, Size | None]] = []
        for key in sorted(keys, reverse=True):
            size = sizes.get(key) if book is None or key >= self.edges[key > 0] else None
            if size != self.levels.get(key):
                news.append((key, size))
        return news

    def _national_levels(self, view: MarketView) -> dict[int, Size]:
        levels: dict[int, Size] = {}
        if view.instrument(self.symbol) is not None:
            nbbo = view.nbbo(self.symbol)
            if nbbo.bid and BID in self.types:
                levels[nbbo.bid] = (nbbo.bid_size, 0)
            if nbbo.ask and OFFER in self.types:
                levels[-nbbo.ask] = (nbbo.ask_size, 0)
        return levels

    def _when(self, time: int) -> str:
        if not self.national:
            return ""
        stamp = _STAMPER.stamp(to_utc(time))
        return f"272={stamp[:8]}\x01273={stamp[9:]}\x01"

    def _refresh(self, time: int, trades: list[str]) -> None:
        when = self._when(time)
        levels = [
            f"269={BID if key > 0 else OFFER}\x01{_level(key, self.levels[key], when)}"
            for key in sorted(self.levels, reverse=True)
        ]
        self._send("W", self._name, levels + trades)

    def _send(self, msg_type: str, name: str, entries: list[str]) -> None:
        body = f"262={self.request_id}\x01{name}268={len(entries)}\x01{''.join(entries)}"
        self.session.send(msg_type, body, self.route)


def restored(session: Session, row: list[Any]) -> Subscription:
    each = Subscription(session, row[0], row[1], row[2], list(row[3]), row[4], row[5], row[6])
    each.levels = {key: (size, orders) for key, size, orders in row[7]}
    each.changed = set(each.levels)
    each.trades = list(row[8])
    return each


def _level(key: int, size: Size, when: str) -> str:
    orders = f"346={size[1]}\x01" if size[1] else ""
    return f"270={price_text(abs(key))}\x01271={size[0]}\x01{when}{orders}"
