"""One symbol's day, from the journal: its displayed book, its prints, and a chart of both."""

from __future__ import annotations

from collections import Counter, defaultdict
from heapq import nlargest, nsmallest
from itertools import islice
from typing import Any

from exchange.messages import events as told
from exchange.messages.commands import Quote, Sale
from exchange.messages.day_events import BandsChanged
from exchange.messages.order_reports import Busted, Filled, Liquidity, Report
from exchange.messages.terms import Kind, Side
from exchange.pegs.midpoint import midpoint_price
from pegboard.explain.shape import Entry
from pegboard.http.reader.columns import MOST_COLUMNS, Columns, Standing, milliseconds
from pegboard.http.reader.prints import Prints, Sold
from pegboard.results.run import only

_LEVELS = 40  # on a side
_MOST_ORDERS = 6  # the newest, of each of so many sessions
_is_client = only(None)


class _DisplayedBook:
    """As a subscriber to the feed would keep it."""

    def __init__(self) -> None:
        self.pieces: dict[int, tuple[bool, int, int]] = {}  # buy, price and size, by ref
        self.sizes: dict[bool, Counter[int]] = {True: Counter(), False: Counter()}

    def show(self, ref: int, buy: bool, price: int, quantity: int) -> None:
        self.pieces[ref] = (buy, price, quantity)
        self.sizes[buy][price] += quantity

    def take(self, ref: int, quantity: int = 0) -> bool | None:
        """Zero takes all. Returns whether it was a bid, or None for one of the day before."""
        if ref not in self.pieces:
            return None
        buy, price, size = self.pieces.pop(ref)
        quantity, sizes = quantity or size, self.sizes[buy]
        if size > quantity:
            self.pieces[ref] = (buy, price, size - quantity)
        sizes[price] -= quantity
        if not sizes[price]:
            del sizes[price]
        return buy


class SymbolDay:
    def __init__(self, symbol: str) -> None:
        self.prints = Prints()
        self.volume = {"here": 0, "away": 0}
        self._symbol = symbol
        self._spans = {"minutes": Columns(1, widens=False), "day": Columns(1, widens=True)}
        self._book = _DisplayedBook()
        self._away: dict[str, Quote] = {}
        self._orders: defaultdict[str, dict[int, Report]] = defaultdict(dict)
        self._nbbo = self._bands = self._reference = (0, 0)
        self._stopped = False

    def take(self, entry: Entry) -> None:
        time, command, events = entry
        if isinstance(command, Quote) and command.symbol == self._symbol:
            self._reach(time)
            self._away[command.venue] = command
        elif isinstance(command, Sale) and command.symbol == self._symbol:
            self._print(Sold(time, command.price, command.quantity, command.venue))
        trades: dict[int, Sold] = {}
        fills: list[Filled] = []
        for event in events:
            if isinstance(event, Report):
                if event.order.symbol == self._symbol:
                    self._hear_report(event)
                    if isinstance(event, Filled):
                        fills.append(event)
            elif getattr(event, "symbol", None) == self._symbol:
                self._hear(event, trades)
                if isinstance(event, told.TradeBroken):
                    self._unprint(event.match_id, events)
        for fill in fills:
            if sold := trades.get(fill.match_id):
                sold.fills.append(fill)
                if fill.liquidity is Liquidity.REMOVED:
                    sold.taker = "buy" if fill.order.side is Side.BUY else "sell"
        for sold in trades.values():
            self._print(sold)

    def chart(self, span: str) -> dict[str, Any] | None:
        columns = self._spans.get(span)
        if columns is None or not columns.all:
            return None
        columns.all[-1].end = self._standing()
        return {"span": span, "width": columns.width, "most": MOST_COLUMNS, "columns": columns.all}

    def _reach(self, time: int) -> None:
        """Before anything changes at that time."""
        at = milliseconds(time)
        if self._spans["minutes"].is_due(at):  # every wider column begins with one of these
            before = self._standing()
            for columns in self._spans.values():
                if columns.is_due(at):
                    columns.begin(at, before)

    def _hear(self, event: told.Event, trades: dict[int, Sold]) -> None:
        book = self._book
        if isinstance(event, told.BookEvent) or self._spans["day"].all:
            self._reach(event.time)
        if isinstance(event, told.Shown):
            book.show(event.ref, event.buy, event.price, event.quantity)
        elif isinstance(event, told.Withdrawn):
            book.take(event.ref)
        elif isinstance(event, told.NbboChanged):
            self._nbbo = event.bid, event.ask
        elif isinstance(event, told.Moved):
            book.show(event.ref, bool(book.take(event.old_ref)), event.price, event.quantity)
        elif isinstance(event, told.Shrunk):
            book.take(event.ref, event.quantity)
        elif isinstance(event, told.Executed):
            was_bid = book.take(event.ref, event.quantity)
            if event.printable:
                _trade(trades, event).taker = "sell" if was_bid else "buy"
        elif isinstance(event, told.Printed):
            _trade(trades, event)
        elif isinstance(event, told.Crossed) and event.quantity:
            _trade(trades, event).cross = event.cross
        elif isinstance(event, told.MidpointMoved):
            self._reference = event.bid, event.ask
        elif isinstance(event, BandsChanged):
            self._bands = event.lower, event.upper
        elif isinstance(event, told.TradingChanged):
            self._stopped = event.trading is not told.Trading.OPEN

    def _hear_report(self, report: Report) -> None:
        order = report.order
        if not (report.order_id and _is_client(order.session)):
            return
        if report.leaves or self._spans["day"].all:  # the day before's orders expire first
            self._reach(report.time)
        live = self._orders[order.session]
        if report.leaves:
            live[report.order_id] = report
        else:
            live.pop(report.order_id, None)
        if isinstance(report, Filled):
            for columns in self._spans.values():
                columns.all[-1].add_fill((order.session, order.side is Side.BUY, report.last_price))

    def _print(self, sold: Sold) -> None:
        self._reach(sold.time)
        self.prints.add(sold)
        self._count(sold, sold.quantity)

    def _unprint(self, match_id: int, events: list[told.Event]) -> None:
        sold = self.prints.remove(match_id)
        for event in events:
            if sold is None and isinstance(event, Busted):
                sold = Sold(event.fill.time, event.fill.last_price, event.fill.last_quantity)
        if sold is not None:
            self._count(sold, -sold.quantity)

    def _count(self, sold: Sold, quantity: int) -> None:
        here = sold.venue is None
        self.volume["here" if here else "away"] += quantity
        for columns in self._spans.values():
            if column := columns.holding(milliseconds(sold.time)):
                column.here += quantity if here else 0
                column.away += 0 if here else quantity
                column.notional += quantity * sold.price
                column.cross = sold.price if sold.cross and quantity > 0 else column.cross

    def _standing(self) -> Standing:
        (bid, ask), sizes = self._nbbo, self._book.sizes
        depth: Counter[int] = Counter()
        for buy, best in ((True, nlargest), (False, nsmallest)):
            depth.update({price: sizes[buy][price] for price in best(_LEVELS, sizes[buy])})
        for quote in self._away.values():  # one that betters the NBBO has lapsed
            if 0 < quote.bid <= bid:
                depth[quote.bid] += quote.bid_size
            if 0 < ask <= quote.ask:
                depth[quote.ask] += quote.ask_size
        busy = islice(filter(None, self._orders.values()), _MOST_ORDERS)
        orders = {
            (each.order.session, each.order.side is Side.BUY, price)
            for live in busy
            for each in islice(reversed(live.values()), _MOST_ORDERS)
            if (price := self._working_price(each))
        }
        return Standing(bid, ask, *self._bands, self._stopped, list(depth.items()), sorted(orders))

    def _working_price(self, report: Report) -> int:
        """A midpoint peg may move with no report."""
        if report.order.kind is Kind.MIDPOINT_PEG and any(self._reference):
            return midpoint_price(report.order, *self._reference)
        return report.price


def _trade(trades: dict[int, Sold], event: told.Executed | told.Printed | told.Crossed) -> Sold:
    """One trade may take displayed size and then hidden size."""
    sold = trades.setdefault(event.match_id, Sold(event.time, event.price, 0, None, event.match_id))
    sold.quantity += event.quantity
    return sold
