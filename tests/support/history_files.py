"""Made-up days of recorded orders, and the files that vendors would make of them.

A row is (nanoseconds after 10:00, kind, ref, side, size, price), and its kind is LOBSTER's.
"""

import struct
from contextlib import closing
from random import Random

from exchange.exchange import Exchange
from exchange.inspector import Inspector
from exchange.messages import commands as c
from exchange.messages.order_reports import Filled
from exchange.messages.settings import Instrument, Participant
from exchange.messages.terms import Side
from marketdata.tape.playing.tape import open_tape
from marketdata.tape.tick import TapeOptions
from tape_files import at, write

ADD, REDUCE, DELETE, EXECUTE, HIDDEN, CROSS, HALT = range(1, 8)
TEN, TEN_UTC = at("10:00:00"), 1341928800 * 10**9
SINCE_MIDNIGHT = 36_000 * 10**9


def random_rows(seed, count):
    """A book that is never crossed, whose executions are not always first in, first out."""
    chance, book, rows, time = Random(seed), {}, [], 0
    while len(rows) < count:
        time += 1000
        side, roll = chance.choice([1, -1]), chance.random()
        ours = sorted(
            (ref for ref in book if book[ref][0] == side), key=lambda r: -side * book[r][2]
        )
        if roll < 0.5 or not ours:
            price = 100_000 - side * 100 * chance.randint(-2, 4)
            if all(side * (each[2] - price) > 0 for each in book.values() if each[0] != side):
                book[time] = [side, chance.choice([1, 50, 100, 300]), price]
                rows.append((time, ADD, time, *book[time]))
            continue
        if roll < 0.55:
            price = book[ours[0]][2] + side * 50
            rows.append((time, HIDDEN, 0, side, chance.randint(1, 200), price))
            continue
        named = ours[: chance.randint(1, 3)] if roll < 0.75 else [chance.choice(ours)]
        for ref in named[chance.random() < 0.1 :]:
            _, left, price = book[ref]
            size = chance.choice([left, left, chance.randint(1, left)])
            kind = EXECUTE if roll < 0.75 else DELETE if size == left else REDUCE
            rows.append((time, kind, ref, side, size, price))
            book[ref][1] -= size
            if size == left:
                del book[ref]
    return rows


def lobster(folder, rows, book=None):
    name = "XYZ_2012-07-10_34200000_57600000_{}_1.csv"
    if book is not None:
        write(folder, book, name.format("orderbook"))
    lines = [
        f"{36_000 + time // 10**9}.{time % 10**9:09},{kind},{ref},{size},{price},{side}\n"
        for time, kind, ref, side, size, price in rows
    ]
    return write(folder, "".join(lines), name.format("message"))


def message(kind, time, layout, *fields, locate=1):
    body = struct.pack(f">cHQ{layout}", kind, locate, SINCE_MIDNIGHT + time, *fields)
    return len(body).to_bytes(2) + body


def itch_messages(rows, stock=b"XYZ     ", locate=1):
    for time, kind, ref, side, size, price in rows:
        fields = {
            ADD: (b"A", time, "QcI8sI", ref, b"B" if side > 0 else b"S", size, stock, price),
            REDUCE: (b"X", time, "QI", ref, size),
            DELETE: (b"D", time, "Q", ref),
            EXECUTE: (b"E", time, "QIQ", ref, size, 0),
            HIDDEN: (b"P", time, "QcI8sIQ", 0, b"B", size, stock, price, 0),
        }
        yield message(*fields[kind], locate=locate)


def itch(folder, rows):
    return write(folder, b"".join(itch_messages(rows)), "07102012.NASDAQ_ITCH50")


def mbo_records(rows):
    """Time, action, side, price, size and order."""
    for time, kind, ref, side, size, price in rows:
        resting, taking = "BA" if side > 0 else "AB"
        if kind in (EXECUTE, HIDDEN):
            yield TEN_UTC + time, "T", taking, price, size, 0
        for action in {ADD: "A", EXECUTE: "FC", HIDDEN: ""}.get(kind, "C"):
            yield TEN_UTC + time, action, resting, price, size, ref


def mbo_text(records):
    return "ts_recv,rtype,publisher_id,action,side,price,size,order_id,symbol\n" + "".join(
        f"{time},160,2,{action},{side},{price / 10_000:.9f},{size},{ref},XYZ\n"
        for time, action, side, price, size, ref in records
    )


def mbo(folder, rows):
    return write(folder, mbo_text(mbo_records(rows)), "mbo.csv")


def recorded(*paths, **options):
    """The commands with their times, and the closing summary."""
    with closing(open_tape([], TapeOptions(**options), histories=paths)) as tape:
        return list(tape), tape.summary()


class Core:
    """One stock, and one client."""

    def __init__(self, symbol="XYZ", time=TEN):
        self.exchange, self.symbol, self.time, self.orders = Exchange(), symbol, time, 0
        self.do(c.ListInstrument(Instrument(symbol)))
        self.do(c.Register(Participant("S", "FIRM")))
        self.do(c.StartDay())

    @property
    def view(self):
        return Inspector(self.exchange)

    def do(self, command):
        return self.exchange.apply(command, self.time)

    def play(self, ticks):
        return [event for time, tick in ticks for event in self.exchange.apply(tick, time)]

    def order(self, side, quantity, price, **more):
        self.orders += 1
        side = Side.BUY if side > 0 else Side.SELL
        return self.do(
            c.NewOrder("S", str(self.orders), self.symbol, side, quantity, price, **more)
        )

    def depth(self, side, levels=0):
        return [
            (each.price, each.quantity) for each in self.view.depth(self.symbol, side > 0, levels)
        ]


def fills(events):
    return [
        (e.order.client_id, e.last_quantity, e.last_price) for e in events if isinstance(e, Filled)
    ]
