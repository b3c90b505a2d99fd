"""A FIX client that does as little as it can, so that the server is what gets measured.

Orders are encoded before the clock starts, and answers are counted, not parsed.
"""

from __future__ import annotations

import random
import select
import selectors
import socket
import time

from gateway.codec.formats import Stamper
from gateway.codec.framing import seal

Address = tuple[str, int]

PATIENCE_SECONDS = 30
_QUIET_SECONDS = 0.1
_READ_BYTES = 1 << 20
_SOUP_LOGIN = b"\x00\x2fL" + b"1".rjust(46)  # no name, any session, from message 1
_ACK = b"\x01150=0\x01"
_REFUSALS = (b"\x01150=8\x01", b"\x0135=3\x01", b"\x0135=5\x01", b"\x0135=j\x01")


class LoadError(Exception):
    """The server refused something or went quiet, so there is no figure."""


class Load:
    """One FIX 4.4 session, and any number of feed subscribers that only read."""

    def __init__(self, address: Address, venue: str, comp_id: str, symbol: str) -> None:
        self._header = f"\x0149={comp_id}\x0156={venue}\x0152="
        self._symbol = symbol
        self._number = 0
        self._random = random.Random(1)
        self._tail = b""
        self._buffer = bytearray(_READ_BYTES)
        self.subscribers: list[socket.socket] = []
        self.socket = _connect(address)
        self.socket.sendall(self._message("A", _now(), "98=0\x01108=600\x01141=Y\x01"))
        if b"\x0135=A\x01" not in self.socket.recv(_READ_BYTES):
            raise LoadError(f"the Logon of {comp_id} was refused")

    def close(self) -> None:
        for each in (self.socket, *self.subscribers):
            each.close()

    def subscribe(self, address: Address) -> None:
        subscriber = _connect(address)
        subscriber.sendall(_SOUP_LOGIN)
        subscriber.recv(_READ_BYTES)
        self.subscribers.append(subscriber)

    def orders(self, count: int, marketable: float = 0.08) -> list[bytes]:
        """Limit orders on thirty prices a side. Send them soon, and in order."""
        now, draw = _now(), self._random.random
        messages = []
        for _ in range(count):
            sign = 1 if draw() < 0.5 else -1
            cents = 10_000 + sign * (30 if draw() < marketable else -1 - int(draw() * 30))
            terms = f"40=2\x0144={cents // 100}.{cents % 100:02}\x01"
            messages.append(self.order(sign > 0, 100 + 100 * int(draw() * 5), terms, now))
        return messages

    def order(
        self, buy: bool, shares: int, terms: str, now: str = "", lifetime: str = "0",
        symbol: str = "",
    ) -> bytes:  # fmt: skip
        now, symbol = now or _now(), symbol or self._symbol
        body = (
            f"11=B{self._number}\x0121=1\x0155={symbol}\x0154={1 if buy else 2}\x01"
            f"60={now}\x0138={shares}\x01{terms}59={lifetime}\x01"
        )
        return self._message("D", now, body)

    def mass_cancel(self) -> bytes:
        return self._message("q", _now(), f"11=B{self._number}\x01530=7\x0160={_now()}\x01")

    def follow_book(self) -> bytes:
        """A subscription to the whole depth."""
        kinds = "267=2\x01269=0\x01269=1\x01"
        body = f"262=all\x01263=1\x01264=0\x01{kinds}146=1\x0155={self._symbol}\x01"
        return self._message("V", _now(), body)

    def pipelined(self, orders: list[bytes]) -> float:
        """Seconds until the last is acknowledged, sending without waiting."""
        unsent, waiting = memoryview(b"".join(orders)), len(orders)
        with selectors.DefaultSelector() as selector:
            self.socket.setblocking(False)
            selector.register(self.socket, selectors.EVENT_READ | selectors.EVENT_WRITE)
            for subscriber in self.subscribers:
                selector.register(subscriber, selectors.EVENT_READ, subscriber)
            start = time.perf_counter()
            while waiting:
                ready = selector.select(PATIENCE_SECONDS)
                if not ready:
                    raise LoadError(f"{waiting} orders were not acknowledged")
                for key, events in ready:
                    if key.data is not None:
                        key.data.recv_into(self._buffer)
                        continue
                    if events & selectors.EVENT_READ:
                        waiting -= self._read_acks()
                    if events & selectors.EVENT_WRITE:
                        unsent = unsent[self.socket.send(unsent[:_READ_BYTES]) :]
                        if not unsent:
                            selector.modify(self.socket, selectors.EVENT_READ)
            return time.perf_counter() - start

    def round_trips(self, orders: list[bytes]) -> list[float]:
        """Seconds from each order to its acknowledgement, one at a time."""
        self.socket.settimeout(PATIENCE_SECONDS)
        seconds = []
        for order in orders:
            start = time.perf_counter()
            self.socket.sendall(order)
            while not self._read_acks():
                pass
            seconds.append(time.perf_counter() - start)
        return seconds

    def open_loop(self, orders: list[bytes], per_second: float) -> list[float]:
        """Seconds from when each order was due to its acknowledgement, so that stalls count."""
        self.socket.setblocking(False)
        seconds: list[float] = []
        queued, unsent = 0, b""
        start = heard = time.perf_counter()
        while len(seconds) < len(orders):
            due = min(len(orders), int((time.perf_counter() - start) * per_second) + 1)
            unsent += b"".join(orders[queued:due])
            queued = due
            try:
                if unsent:
                    unsent = unsent[self.socket.send(unsent) :]
            except BlockingIOError:
                pass
            acks, now = self._read_acks(), time.perf_counter()
            if acks:
                heard, first = now, len(seconds)
                seconds += [now - start - each / per_second for each in range(first, first + acks)]
            elif now - heard > PATIENCE_SECONDS:
                raise LoadError(f"{len(orders) - len(seconds)} orders were not acknowledged")
        return seconds

    def read_feed_until_quiet(self) -> None:
        while ready := select.select(self.subscribers, [], [], _QUIET_SECONDS)[0]:
            for subscriber in ready:
                if not subscriber.recv_into(self._buffer):
                    raise LoadError("the server closed a subscriber's connection")

    def _read_acks(self) -> int:
        try:
            size = self.socket.recv_into(self._buffer)
        except BlockingIOError:
            return 0
        if size == 0:
            raise LoadError("the server closed the connection")
        data = self._tail + self._buffer[:size]
        self._tail = data[1 - len(_ACK) :]
        acks = data.count(_ACK)
        if not acks and any(refusal in data for refusal in _REFUSALS):
            text = data.partition(b"\x0158=")[2].partition(b"\x01")[0].decode("latin-1")
            raise LoadError(f"the server refused an order: {text}")
        return acks

    def _message(self, msg_type: str, now: str, body: str) -> bytes:
        self._number += 1
        return seal("FIX.4.4", f"35={msg_type}\x0134={self._number}{self._header}{now}\x01{body}")


def _connect(address: Address) -> socket.socket:
    connection = socket.create_connection(address, PATIENCE_SECONDS)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def _now() -> str:
    return Stamper().stamp(time.time_ns())


def percentile(values: list[float], percent: float) -> float:
    return sorted(values)[min(len(values) - 1, int(len(values) * percent / 100))]
