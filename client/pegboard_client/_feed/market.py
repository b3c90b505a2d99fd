"""What ITCH does not carry: the NBBO and other venues' trades, from the JSON feed."""

from __future__ import annotations

import asyncio
import json
from collections import defaultdict, deque
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from pegboard_client._errors import ClientError
from pegboard_client._market import Nbbo
from pegboard_client._network import Changes, unreachable

_TRADES_KEPT = 1000
_RETRY_SECONDS = 0.2
_SILENCE_SECONDS = 15.0


class TapeTrade(NamedTuple):
    nanos: int
    price: Decimal
    quantity: int
    venue: str
    sale: bool  # it counts as a last sale


def nanos_in(line: dict[str, Any]) -> int:
    """Since midnight."""
    clock, _, fraction = line["time"].partition("T")[2].partition(".")
    hours, minutes, seconds = map(int, clock.split(":"))
    return ((hours * 60 + minutes) * 60 + seconds) * 10**9 + int(fraction.ljust(9, "0"))


class WholeMarket:
    def __init__(self, on_line: Callable[[dict[str, Any]], object] | None) -> None:
        self.quotes: dict[str, Nbbo] = {}
        self.trades: defaultdict[str, deque[TapeTrade]] = defaultdict(
            lambda: deque(maxlen=_TRADES_KEPT)
        )
        self.tape_ended = False
        self.joined = False
        self._session = ""
        self._on_line = on_line

    async def follow(self, address: tuple[str, int], changes: Changes) -> None:
        """A first try that fails is told to `changes`. A later loss is retried for ever."""
        try:
            while True:
                try:
                    await self._read(address, changes)
                except OSError as error:
                    if not self.joined:
                        raise unreachable(address, error) from None
                await asyncio.sleep(_RETRY_SECONDS)
        except Exception as error:
            changes.fail(error)

    async def _read(self, address: tuple[str, int], changes: Changes) -> None:
        async with asyncio.timeout(_SILENCE_SECONDS):
            reader, writer = await asyncio.open_connection(*address)
        try:
            rest = b""
            while True:
                async with asyncio.timeout(_SILENCE_SECONDS):
                    data = await reader.read(1 << 16)
                if not data:
                    raise ConnectionError("it closed the connection")
                *lines, rest = (rest + data).split(b"\n")
                if rest[:1] not in b"{" or any(line[:1] != b"{" for line in lines):
                    raise ClientError(f"{address[0]}:{address[1]} is not a JSON feed")
                for line in lines:
                    self._take(json.loads(line))
                changes.notify()
        finally:
            writer.close()

    def _take(self, line: dict[str, Any]) -> None:
        match line["type"]:
            case "nbbo":
                bid, ask = (Decimal(line[side]) if line[side] else None for side in ("bid", "ask"))
                symbol = line["symbol"]
                self.quotes[symbol] = Nbbo(symbol, bid, line["bid_size"], ask, line["ask_size"])
            case "tape_trade":
                terms = (Decimal(line["price"]), line["size"], line["venue"], line["sale"])
                self.trades[line["symbol"]].append(TapeTrade(nanos_in(line), *terms))
            case "tape_end":
                self.tape_ended = True
            case "snapshot":
                self.tape_ended = False
                if line["session"] != self._session:
                    self._session = line["session"]
                    self._start_day()
            case "snapshot_end":
                self.joined = True
            case "day" if "seq" in line:  # a snapshot's has none
                self._start_day()
        if self._on_line is not None:
            self._on_line(line)

    def _start_day(self) -> None:
        self.quotes.clear()
        for trades in self.trades.values():
            trades.clear()
