"""Market data over FIX: this venue's displayed book by price, and its trades."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.events import BookEvent, Executed, Printed, TradeBroken
from gateway.codec.formats import price_text
from gateway.codec.message import Fields, Message, clean, quoted
from gateway.ports import Host
from gateway.session.session import Session, reverse_route
from gateway.trading.symbols import find_instrument
from gateway.trading.values import Unfit

MAX_SUBSCRIPTIONS: Final = 10_000  # symbols, over all of a session's requests
MAX_PER_SYMBOL: Final = 16  # for one session, since each costs time at every change to the book

_BID: Final = "0"
_OFFER: Final = "1"
_TRADE: Final = "2"

# For each side and price: the displayed quantity, and how many orders make it up.
Levels = dict[tuple[str, int], tuple[int, int]]


class Declined(Exception):
    """With its MDReqRejReason (281), if one fits."""

    def __init__(self, why: str, text: str) -> None:
        super().__init__(text)
        self.why = why


@final
class Subscription:
    def __init__(self, session: Session, request: Fields, symbol: str, types: list[str]) -> None:
        self.session = session
        self.request_id = request[262]
        self.route = reverse_route(request)
        self.symbol = symbol
        self.types = types
        self.depth = int(request[264])
        self.incremental = request.get(265, "1") == "1"
        self.levels: Levels = {}  # as the client last heard them


@final
class MarketData:
    def __init__(self, host: Host) -> None:
        self.by_symbol: dict[str, list[Subscription]] = {}
        self._host = host
        self._by_session: dict[str, dict[str, list[Subscription]]] = {}
        self._changed: dict[str, list[Executed | Printed]] = {}  # with the symbol's trades

    def request(self, session: Session, message: Message) -> None:
        fields = message.fields
        try:
            self._serve(session, message)
        except Declined as declined:
            why = f"281={declined.why}\x01" if declined.why else ""
            body = f"262={fields[262]}\x01{why}58={clean(str(declined))}\x01"
            session.send("Y", body, reverse_route(fields))

    def forget(self, session: Session) -> None:
        for subscriptions in self._by_session.pop(session.comp_id, {}).values():
            self._remove(subscriptions)

    def note(self, event: BookEvent) -> None:
        if event.symbol in self.by_symbol:
            trades = self._changed.setdefault(event.symbol, [])
            if isinstance(event, Executed | Printed):
                trades.append(event)

    def note_new_day(self) -> None:
        for symbol in self.by_symbol:
            self._changed.setdefault(symbol, [])

    def note_bust(self, event: TradeBroken) -> None:
        entry = f"279=2\x01269=2\x01278={event.match_id}\x0155={clean(event.symbol)}\x01"
        for each in self.by_symbol.get(event.symbol, []):
            if each.incremental and _TRADE in each.types:
                _send(each, "X", [entry])

    def send_changes(self) -> None:
        """Once for each command, so that a sweep is one update."""
        for symbol, trades in self._changed.items():
            for each in self.by_symbol[symbol]:
                self._update(each, trades if _TRADE in each.types else [])
        self._changed.clear()

    def _serve(self, session: Session, message: Message) -> None:
        fields = message.fields
        mine = self._by_session.setdefault(session.comp_id, {})
        request_id = fields[262]
        if fields[263] == "2":
            if request_id not in mine:
                raise Declined("", f"UNKNOWN_REQUEST: {quoted(request_id)} is no subscription")
            self._remove(mine.pop(request_id))
            return
        if request_id in mine:
            raise Declined("1", f"DUPLICATE_ID: {quoted(request_id)} is a subscription already")
        subscriptions = self._read(session, message)
        if fields[263] == "1":
            self._check_room(session, subscriptions)
            mine[request_id] = subscriptions
            for each in subscriptions:
                self.by_symbol.setdefault(each.symbol, []).append(each)
        for each in subscriptions:
            each.levels = self._levels(each)
            last = self._host.view.book(each.symbol).last_sale if _TRADE in each.types else 0
            _refresh(each, [f"269=2\x01270={price_text(last)}\x01"] if last else [])

    def _check_room(self, session: Session, wanted: list[Subscription]) -> None:
        held = sum([len(each) for each in self._by_session[session.comp_id].values()])
        if held + len(wanted) > MAX_SUBSCRIPTIONS:
            raise Declined("2", f"TOO_MANY: a session may follow {MAX_SUBSCRIPTIONS:,} symbols")
        for each in wanted:
            same = [old for old in self.by_symbol.get(each.symbol, []) if old.session is session]
            if len(same) >= MAX_PER_SYMBOL:
                raise Declined(
                    "2", f"TOO_MANY: {each.symbol} is followed {len(same)} times already"
                )

    def _read(self, session: Session, message: Message) -> list[Subscription]:
        fields = message.fields
        types = [entry[269] for entry in message.groups[267]]
        if not types or not set(types) <= {_BID, _OFFER, _TRADE}:
            raise Declined("8", "UNSUPPORTED: the entry types are 0 bid, 1 offer and 2 trade")
        if int(fields[264]) < 0:
            raise Declined(
                "5", "UNSUPPORTED: MarketDepth (264) is a number of levels, or 0 for all"
            )
        if fields.get(266) == "N":
            raise Declined("7", "UNSUPPORTED: the book is by price here; ITCH has it by order")
        if len(fields[262]) > 128:
            raise Declined("", "TOO_LONG: MDReqID (262) is longer than 128 characters")
        try:
            view = self._host.view
            symbols = [find_instrument(view, entry).symbol for entry in message.groups[146]]
        except Unfit as unfit:
            raise Declined("0", unfit.reason.text()) from None
        if not symbols:
            raise Declined("0", "UNKNOWN_SYMBOL: the request names no symbol")
        types = sorted(set(types))
        return [Subscription(session, fields, symbol, types) for symbol in dict.fromkeys(symbols)]

    def _remove(self, subscriptions: list[Subscription]) -> None:
        for each in subscriptions:
            self.by_symbol[each.symbol].remove(each)
            if not self.by_symbol[each.symbol]:
                del self.by_symbol[each.symbol]

    def _levels(self, each: Subscription) -> Levels:
        view = self._host.view
        if view.instrument(each.symbol) is None:
            return {}
        return {
            (side, level.price): (level.quantity, level.orders)
            for side in each.types
            if side != _TRADE
            for level in view.depth(each.symbol, side == _BID, each.depth)
        }

    def _update(self, each: Subscription, trades: list[Executed | Printed]) -> None:
        old, new = each.levels, self._levels(each)
        if old == new and not trades:
            return
        each.levels = new
        if not each.incremental:
            _refresh(each, [f"269=2\x01{_traded(trade)}" for trade in trades])
            return
        name = f"55={clean(each.symbol)}\x01"
        entries = [
            f"279=0\x01269=2\x01278={trade.match_id}\x01{name}{_traded(trade)}" for trade in trades
        ]
        for side, price in old:
            if (side, price) not in new:
                entries.append(f"279=2\x01269={side}\x01{name}270={price_text(price)}\x01")
        for key, size in new.items():
            if key not in old or old[key] != size:
                action = 1 if key in old else 0
                entries.append(f"279={action}\x01269={key[0]}\x01{name}{_level(key[1], size)}")
        _send(each, "X", entries)


def _traded(trade: Executed | Printed) -> str:
    return f"270={price_text(trade.price)}\x01271={trade.quantity}\x01"


def _level(price: int, size: tuple[int, int]) -> str:
    return f"270={price_text(price)}\x01271={size[0]}\x01346={size[1]}\x01"


def _refresh(each: Subscription, trades: list[str]) -> None:
    entries = [f"269={key[0]}\x01{_level(key[1], size)}" for key, size in each.levels.items()]
    _send(each, "W", entries + trades)


def _send(each: Subscription, msg_type: str, entries: list[str]) -> None:
    name = f"55={clean(each.symbol)}\x01" if msg_type == "W" else ""
    body = f"262={each.request_id}\x01{name}268={len(entries)}\x01{''.join(entries)}"
    each.session.send(msg_type, body, each.route)
