"""A history with clients' limit orders, from the manual's sentences: one list, scanned whole."""

from dataclasses import dataclass
from itertools import count

from history_files import ADD, EXECUTE, HIDDEN


@dataclass
class Resting:
    name: object  # a client's is text, and the record's a number
    side: int
    size: int
    price: int
    hidden: bool
    time: int

    def rank(self):
        return -self.side * self.price, self.hidden, self.time


class HistoryModel:
    def __init__(self):
        self.book, self.fills, self.displaced = [], [], 0
        self._times = count()

    def queue(self, side):
        return sorted((o for o in self.book if o.side == side and o.size), key=Resting.rank)

    def arrive(self, name, side, size, price, hidden=False):
        for other in self._reached(side, price):
            if isinstance(name, str) or isinstance(other.name, str):
                size -= self._trade(other, size, name)
        self.book.append(Resting(name, side, size, price, hidden, next(self._times)))

    def cancel(self, name, size):
        for order in self.book:
            if order.name == name:
                order.size = max(0, order.size - size)

    def rows(self, rows):
        """Of one time and side."""
        _, kind, ref, side, size, price = rows[0]
        if kind == ADD:
            self.arrive(ref, side, size, price)
        elif kind in (EXECUTE, HIDDEN):
            self._execute(side, rows)
        else:
            self.cancel(ref, size)

    def _execute(self, side, rows):
        limit = side * min(side * row[5] for row in rows)
        here = {order.name: order for order in self.book}
        claims = [
            (here[ref], min(size, here[ref].size))
            if kind == EXECUTE
            else (Resting(0, side, size, price, True, next(self._times)), size)
            for _, kind, ref, _, size, price in rows
        ]
        may_keep = [(order, order.size - size) for order, size in claims if order.name]
        left = still_here = sum(size for _, size in claims)
        clients = [(o, o.size) for o in self._reached(-side, limit) if isinstance(o.name, str)]
        for order, size in sorted(claims + clients, key=lambda each: each[0].rank()):
            left -= self._trade(order, min(size, left))
        left = sum(row[4] for row in rows) - still_here
        for order in self._reached(-side, limit):
            left -= self._trade(order, left)
        for order, most in may_keep:
            self.displaced += max(0, order.size - most)
            order.size = min(order.size, most)

    def _reached(self, side, price):
        return [each for each in self.queue(-side) if side * (price - each.price) >= 0]

    def _trade(self, resting, most, taker=None):
        size = min(resting.size, most)
        resting.size -= size
        for name in (resting.name, taker):
            if size and isinstance(name, str):
                self.fills.append((name, size, resting.price))
        return size
