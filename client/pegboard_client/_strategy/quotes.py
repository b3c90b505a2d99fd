"""A strategy's market data over FIX: the symbols, then each one's NBBO and trades."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any, final

from pegboard_client._errors import ClientError
from pegboard_client._market import MarketTrade, Nbbo
from pegboard_client._strategy.trader import Send

_SYMBOLS_A_REQUEST = 200
_LISTING = re.compile("\x0155=([^\x01]+)\x01167=(CS|OPT)")
_QUOTE = re.compile("\x01269=([01])\x01270=([^\x01]+)\x01271=([0-9]+)")
_TRADE = re.compile(
    "\x01269=2\x01270=([^\x01]+)\x01271=([0-9]+)\x01272=[0-9]+\x01273=[0-9:.]+(?:\x01275=([^\x01]+))?"
)


@final
class Quotes:
    """It keeps each symbol's last refresh as text, and reads that only when it is asked."""

    def __init__(self, send: Send, wants_trades: bool) -> None:
        self.stocks: list[str] = []
        self.trades: list[MarketTrade] = []  # for the runner to take
        self.changed: dict[str, None] = {}  # likewise: the symbols that were refreshed
        self._send = send
        self._wants_trades = wants_trades
        self._listed: list[str] = []
        self._asked = self._has_list = self._subscribed = False
        self._texts: dict[str, str] = {}
        self._read: dict[str, Nbbo] = {}

    def get_ready(self) -> bool:
        """Asks for what comes next. True once every symbol has its quote."""
        if not self._asked:
            self._asked = True
            self._send("x", [(320, "symbols"), (559, "4")])
        elif self._has_list and not self._subscribed:
            self._subscribed = True
            types = [(269, kind) for kind in ("012" if self._wants_trades else "01")]
            for at in range(0, len(self._listed), _SYMBOLS_A_REQUEST):
                part = self._listed[at : at + _SYMBOLS_A_REQUEST]
                fields = [(262, f"nbbo{at}"), (263, "1"), (264, "1"), (265, "0")]
                fields += [(267, str(len(types))), *types, (146, str(len(part)))]
                fields += [pair for symbol in part for pair in ((55, symbol), (207, "NBBO"))]
                self._send("V", fields)
        return self._subscribed and all(symbol in self._texts for symbol in self._listed)

    def subscribe_again(self) -> None:
        """Without lockstep, subscriptions end with their connection."""
        self._subscribed = False
        self.get_ready()

    def hear_list(self, text: str) -> None:
        if self._asked and not self._has_list:
            for symbol, kind in _LISTING.findall(text):
                self._listed.append(symbol)
                if kind == "CS":
                    self.stocks.append(symbol)
            self._has_list = "\x01893=N\x01" not in text

    def hear_refresh(self, text: str) -> None:
        start = text.index("\x0155=") + 4
        symbol = text[start : text.index("\x01", start)]
        self._texts[symbol] = text
        self.changed[symbol] = None
        if symbol in self._read:
            del self._read[symbol]
        if self._wants_trades:
            for price, quantity, venue in _TRADE.findall(text):
                self.trades.append(MarketTrade(symbol, Decimal(price), int(quantity), venue))

    def nbbo(self, symbol: Any) -> Nbbo:
        if symbol not in self._read:
            self.check(symbol)
            bid = ask = None
            bid_size = ask_size = 0
            for side, price, size in _QUOTE.findall(self._texts[symbol]):
                if side == "0":
                    bid, bid_size = Decimal(price), int(size)
                else:
                    ask, ask_size = Decimal(price), int(size)
            self._read[symbol] = Nbbo(symbol, bid, bid_size, ask, ask_size)
        return self._read[symbol]

    def check(self, symbol: Any) -> None:
        if symbol not in self._texts:
            some = ", ".join(self._listed[:10]) or "none"
            raise ClientError(
                f"{symbol!r} was not listed when the strategy started; there were {some}"
            )
