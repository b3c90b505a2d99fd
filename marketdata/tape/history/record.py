"""The record's own book, which no client touches. It turns a file's rows into commands.

Here it is settled which orders are unknown or stale, and which executions are one incoming order.
"""

from __future__ import annotations

from collections import Counter
from typing import Final, final

from exchange.messages.commands import Halt, Quote, Resume, Sale
from exchange.messages.events import CrossKind, Trading
from exchange.messages.recorded import (
    HIDDEN,
    NO_REF,
    OLDER,
    Execution,
    Recorded,
    RecordedAdd,
    RecordedCancel,
    RecordedClear,
    RecordedCross,
    RecordedTrades,
    RecordedTrading,
)
from exchange.messages.units import DAY, MAX_QUANTITY, is_usable
from marketdata.tape.history.levels import Entry, Levels
from marketdata.tape.tick import Tick

UNKNOWN: Final = "unknown orders"
STALE: Final = "stale orders"
UNPRICED: Final = "records with no size, or no price from $0.0001 to $200,000, left out"
ALL: Final = 1_000_000_000  # of an order's shares
_FIRST_MADE_REF: Final = 2_305_843_009_213_693_952  # 2**61


@final
class Record:
    """What one file's books share. Its reader sets the time, calls a book, and takes `ticks`.

    `as_tape` makes the ticks each book's best prices and trades, and not its orders.
    """

    def __init__(self, counts: Counter[str], as_tape: bool, venue: str = "") -> None:
        self.counts = counts
        self.as_tape = as_tape
        self.venue = venue
        self.time = 0
        self.ticks: list[Tick] = []
        self.trading: RecordBook | None = None  # the one whose executions may yet go on

    def at(self, time: int) -> None:
        if time != self.time:
            self.flush()
            self.time = time

    def flush(self) -> None:
        book = self.trading
        if book is not None:
            self.trading = None
            book.end_executions()

    def take(self) -> list[Tick]:
        ticks, self.ticks = self.ticks, []
        return ticks


@final
class RecordBook:
    """Its methods raise ValueError. A side is 1 for bids and -1 for offers."""

    def __init__(self, record: Record, symbol: str) -> None:
        self.record = record
        self.symbol = symbol
        self.bids = Levels()
        self.asks = Levels()
        self.orders: dict[int, Entry] = {}
        self._trading = Trading.OPEN
        self._midnight = 0  # the next
        self._made_ref = _FIRST_MADE_REF
        self._executions: list[Execution] = []
        self._side = 0
        self._in_cross = False
        self._top = Quote(symbol, "", 0, 0, 0, 0)
        # Orders that move at one time may cross for a moment: those met so far, as of that time.
        self._crossed: dict[int, Entry] = {}
        self._crossed_at = 0

    def open(self) -> None:
        """Comes before any row. The venue starts each day empty, and is told what still rests."""
        record = self.record
        record.flush()
        if record.time >= self._midnight:
            self._midnight = record.time - record.time % DAY + DAY
            self._top = Quote(self.symbol, "", 0, 0, 0, 0)
            self._emit(RecordedClear(self.symbol))
            for entry in self.orders.values():
                self._emit_add(entry, NO_REF)

    def add(self, ref: int, side: int, size: int, price: int, firm: str = "") -> None:
        self.open()
        if ref in self.orders:
            self._cancel(self.orders[ref], ALL)
        self._add(ref, side, size, price, firm, None)

    def replace(self, old_ref: int, ref: int, size: int, price: int) -> None:
        self.open()
        old = self.orders.get(old_ref)
        if ref != old_ref and ref in self.orders:
            self._cancel(self.orders[ref], ALL)
        if old is not None:
            self._add(ref, 1 if old.key > 0 else -1, size, price, old.firm, old)
        elif (old := self._uncrossed(old_ref)) is not None:
            self._add(ref, 1 if old.key > 0 else -1, size, price, old.firm, None)

    def cancel(self, ref: int, size: int) -> None:
        self.open()
        entry = self.orders.get(ref)
        if size < 0:
            raise ValueError(f"the size {size} is negative")
        if entry is None:
            self._uncrossed(ref)
        elif size:
            self._cancel(entry, size)

    def execute(self, ref: int, side: int, size: int, price: int, in_cross: bool = False) -> None:
        """A price of zero is the order's own. `side` is for an order that is unknown."""
        entry = self.orders.get(ref)
        if entry is not None:
            side, price = 1 if entry.key > 0 else -1, price or abs(entry.key)
        else:
            self.record.counts[UNKNOWN] += 1
        if (entry is None and not price) or not self._is_usable(size, price):
            return
        self._go_on(side or self._judged(price), in_cross)
        if entry is not None:
            size -= self._execute(entry, size, price)
        for older in self._older_at(side * price) if size else []:
            size -= self._execute(older, size, price)
        if size:
            self._executions.append((OLDER, size, price))

    def trade_hidden(self, side: int, size: int, price: int) -> None:
        """`side` is zero where the record gives none."""
        if self._is_usable(size, price):
            self._go_on(side or self._judged(price), False)
            self._executions.append((HIDDEN, size, price))

    def cross(self, size: int, price: int, kind: CrossKind) -> None:
        self.open()
        if size and self._is_usable(size, price):
            self._emit(RecordedCross(self.symbol, size, price, kind))

    def set_trading(self, trading: Trading) -> None:
        self.open()
        if trading is not self._trading:
            self._trading = trading
            self._emit(RecordedTrading(self.symbol, trading))

    def clear(self) -> None:
        self.open()
        for entry in list(self.orders.values()):
            self._cancel(entry, ALL)

    # With a file that shows the book

    def cancel_older(self, side: int, size: int, price: int) -> None:
        for older in self._older_at(side * price):
            if size > 0:
                size -= self._cancel(older, size)

    def find_older(self, ref: int, side: int, size: int, price: int) -> None:
        """An execution is of size that was shown. If we took that for others', they were stale."""
        levels, named, key = (
            self.bids if side > 0 else self.asks,
            self.orders.get(ref),
            side * price,
        )
        shown = levels.size_at(key)
        missing = min(size, shown) - (0 if named is None else named.size)
        if missing > 0:
            missing -= sum(older.size for older in self._older_at(key))
        if missing > 0:
            self.add_older(side, {key: shown + missing})
            for entry in levels.newest_first(key):
                if missing and entry is not named:
                    self.record.counts[STALE] += 1
                    missing -= self._cancel(entry, missing)

    def drop_stale(self, side: int, shown: dict[int, int], whole: bool) -> None:
        """`shown` has the size at each key, of the `whole` side or down to its deepest level."""
        levels = self.bids if side > 0 else self.asks
        for key in levels.keys(None if whole else min(shown)):
            extra = levels.size_at(key) - shown.get(key, 0)
            for entry in levels.newest_first(key) if extra > 0 else []:
                if extra:
                    self.record.counts[STALE] += 1
                    extra -= self._cancel(entry, extra)

    def add_older(self, side: int, shown: dict[int, int]) -> None:
        """They rested all along, so they may be told ahead of executions that are yet to end."""
        levels = self.bids if side > 0 else self.asks
        for key, size in shown.items():
            missing = size - levels.size_at(key)
            if missing > 0 and self._is_usable(missing, key * side):
                self._made_ref += 1
                entry = self.orders[self._made_ref] = Entry(self._made_ref, key, missing, "", True)
                levels.add(entry)
                self._emit_add(entry, NO_REF)

    def end_executions(self) -> None:
        executions, self._executions = self._executions, []
        self._emit(RecordedTrades(self.symbol, self._side, executions, self._in_cross))

    def _add(
        self, ref: int, side: int, size: int, price: int, firm: str, old: Entry | None
    ) -> None:
        if ref < 0:
            raise ValueError(f"the order id {ref} is negative")
        if not self._is_usable(size, price):
            if old is not None:
                self._cancel(old, ALL)
            return
        key = price if side > 0 else -price
        contra = self.asks if side > 0 else self.bids
        while (best := contra.best()) and best >= -key and self._trading is Trading.OPEN:
            for stale in contra.newest_first(best):
                self._drop_crossed(stale)
        if old is not None:
            self._take(old, old.size)
        entry = self.orders[ref] = Entry(ref, key, size, firm, False)
        (self.bids if side > 0 else self.asks).add(entry)
        self._emit_add(entry, NO_REF if old is None else old.ref)

    def _drop_crossed(self, entry: Entry) -> None:
        if self._crossed_at != self.record.time:
            self._crossed, self._crossed_at = {}, self.record.time
        self._crossed[entry.ref] = entry
        self.record.counts[STALE] += 1
        self._cancel(entry, ALL)

    def _uncrossed(self, ref: int) -> Entry | None:
        """An order that is named again at the time that it was crossed was not stale."""
        entry = self._crossed.pop(ref, None) if self._crossed_at == self.record.time else None
        if entry is None:
            self.record.counts[UNKNOWN] += 1
        else:
            self.record.counts[STALE] -= 1
        return entry

    def _older_at(self, key: int) -> list[Entry]:
        """In the order of their queue."""
        if self._made_ref == _FIRST_MADE_REF:
            return []
        entries = (self.bids if key > 0 else self.asks).at(key)
        return [entry for entry in reversed(entries) if entry.older]

    def _cancel(self, entry: Entry, most: int) -> int:
        size = self._take(entry, most)
        self._emit(RecordedCancel(self.symbol, entry.ref, size))
        return size

    def _execute(self, entry: Entry, most: int, price: int) -> int:
        size = self._take(entry, most) if most else 0
        if size:
            self._executions.append((entry.ref, size, price))
        return size

    def _take(self, entry: Entry, most: int) -> int:
        size = min(most, entry.size)
        (self.bids if entry.key > 0 else self.asks).take(entry, size)
        if entry.size == 0:
            del self.orders[entry.ref]
        return size

    def _go_on(self, side: int, in_cross: bool) -> None:
        if self.record.trading is not self or side != self._side or in_cross != self._in_cross:
            self.open()
            self.record.trading = self
            self._side, self._in_cross = side, in_cross

    def _judged(self, price: int) -> int:
        """The side that rested, by the midpoint. Zero at it."""
        bid, ask = self.bids.best(), -self.asks.best()
        if bid and ask:
            return 1 if 2 * price < bid + ask else -1 if 2 * price > bid + ask else 0
        return 1 if price <= bid else -1 if 0 < ask <= price else 0

    def _is_usable(self, size: int, price: int) -> bool:
        if is_usable(price, size):
            return True
        if price < 0 or not 0 <= size <= MAX_QUANTITY:
            raise ValueError(f"its price is negative, or its size not from 0 to {MAX_QUANTITY:,}")
        self.record.counts[UNPRICED] += 1
        return False

    def _emit_add(self, entry: Entry, old_ref: int) -> None:
        buy, price = entry.key > 0, abs(entry.key)
        self._emit(
            RecordedAdd(
                self.symbol, entry.ref, buy, entry.size, price, old_ref, entry.older, entry.firm
            )
        )

    def _emit(self, command: Recorded) -> None:
        if self.record.as_tape:
            self._emit_ticks(command)
        else:
            self.record.ticks.append((self.record.time, command))

    def _emit_ticks(self, command: Recorded) -> None:
        symbol, record = self.symbol, self.record
        time, ticks, venue = record.time, record.ticks, record.venue
        if isinstance(command, RecordedTrades) and not command.in_cross:
            for _, size, price in command.executions:
                ticks.append((time, Sale(symbol, price, size, venue=venue)))
        elif isinstance(command, RecordedCross):
            ticks.append((time, Sale(symbol, command.price, command.quantity, venue=venue)))
        elif isinstance(command, RecordedTrading):
            halted = command.trading is not Trading.OPEN
            ticks.append((time, Halt(symbol) if halted else Resume(symbol)))
        bid, ask, top = self.bids.best(), -self.asks.best(), self._top
        bid_size = min(self.bids.size_at(bid), MAX_QUANTITY)
        ask_size = min(self.asks.size_at(-ask), MAX_QUANTITY)
        if bid != top.bid or ask != top.ask or bid_size != top.bid_size or ask_size != top.ask_size:
            self._top = Quote(symbol, venue, bid, bid_size, ask, ask_size)
            ticks.append((time, self._top))
