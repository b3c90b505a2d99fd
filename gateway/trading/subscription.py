"""One session's market data in one symbol: what it last heard, and how it is told the rest."""

from __future__ import annotations

from typing import Any, Final, final

from exchange.messages.eastern import to_utc
from exchange.messages.view import MarketView
from gateway.codec.formats import Stamper, price_text
from gateway.codec.message import clean
from gateway.session.session import Session

BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
NATIONAL: Final = "NBBO"  # as a SecurityExchange (207)

# For each side and price: the displayed quantity, and how many orders make it up.
Levels = dict[tuple[str, int], tuple[int, int]]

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
        self.levels: Levels = {}  # as the client last heard them
        self.trades: list[str] = []  # entries that it has yet to hear
        self.touched = False  # by the present command
        # The session's counts when it asked.
        self.logons = session.logons
        self.resets = session.resets
        self._name = f"55={clean(symbol)}\x01" + (f"207={NATIONAL}\x01" if national else "")

    def row(self) -> list[Any]:
        """Plain values, for `restored`."""
        asked = (self.request_id, self.route, self.symbol, self.types, self.depth)
        levels = [(key[0], key[1], size[0], size[1]) for key, size in self.levels.items()]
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
        self.levels = self._levels(view)
        last = view.book(self.symbol).last_sale if self.has_trades else 0
        self._refresh(view.now(), [f"269=2\x01270={price_text(last)}\x01"] if last else [])

    def send_changes(self, view: MarketView) -> None:
        old, new, entries = self.levels, self._levels(view), self.trades
        if old == new and not entries:
            return
        self.levels, self.trades = new, []
        if not self.incremental:
            self._refresh(view.now(), entries)
            return
        for side, price in old:
            if (side, price) not in new:
                entries.append(f"279=2\x01269={side}\x01{self._name}270={price_text(price)}\x01")
        when = self._when(view.now())
        for key, size in new.items():
            if key not in old or old[key] != size:
                head = f"279={1 if key in old else 0}\x01269={key[0]}\x01{self._name}"
                entries.append(head + _level(key[1], size, when))
        self._send("X", "", entries)

    def _levels(self, view: MarketView) -> Levels:
        levels: Levels = {}
        if view.instrument(self.symbol) is None:
            return levels
        if self.national:
            nbbo = view.nbbo(self.symbol)
            if nbbo.bid and BID in self.types:
                levels[BID, nbbo.bid] = (nbbo.bid_size, 0)
            if nbbo.ask and OFFER in self.types:
                levels[OFFER, nbbo.ask] = (nbbo.ask_size, 0)
            return levels
        for side in self.types:
            if side != TRADE:
                for level in view.depth(self.symbol, side == BID, self.depth):
                    levels[side, level.price] = (level.quantity, level.orders)
        return levels

    def _when(self, time: int) -> str:
        if not self.national:
            return ""
        stamp = _STAMPER.stamp(to_utc(time))
        return f"272={stamp[:8]}\x01273={stamp[9:]}\x01"

    def _refresh(self, time: int, trades: list[str]) -> None:
        when = self._when(time)
        levels = [f"269={key[0]}\x01{_level(key[1], n, when)}" for key, n in self.levels.items()]
        self._send("W", self._name, levels + trades)

    def _send(self, msg_type: str, name: str, entries: list[str]) -> None:
        body = f"262={self.request_id}\x01{name}268={len(entries)}\x01{''.join(entries)}"
        self.session.send(msg_type, body, self.route)


def restored(session: Session, row: list[Any]) -> Subscription:
    each = Subscription(session, row[0], row[1], row[2], list(row[3]), row[4], row[5], row[6])
    each.levels = {(side, price): (size, orders) for side, price, size, orders in row[7]}
    each.trades = list(row[8])
    return each


def _level(price: int, size: tuple[int, int], when: str) -> str:
    orders = f"346={size[1]}\x01" if size[1] else ""
    return f"270={price_text(price)}\x01271={size[0]}\x01{when}{orders}"
