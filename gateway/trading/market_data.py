"""Market data over FIX: this venue's displayed book by price, or the NBBO, and the trades."""

from __future__ import annotations

from typing import Any, Final, final

from exchange.messages.events import BookEvent, Crossed, Executed, Printed, TradeBroken
from exchange.messages.tape_traded import TapeTraded
from gateway.codec.message import Message, clean, quoted
from gateway.ports import Host
from gateway.session.session import Session, reverse_route
from gateway.trading.depth import Depth
from gateway.trading.executions import CONSOLIDATED_VENUE
from gateway.trading.subscription import BID, NATIONAL, OFFER, TRADE, Subscription, restored
from gateway.trading.symbols import find_instrument
from gateway.trading.values import Unfit

MAX_SUBSCRIPTIONS: Final = 10_000  # symbols, over all of a session's requests
MAX_PER_SYMBOL: Final = 16  # for one session, since each costs time at every change to the book

_NONE: Final[list[Subscription]] = []


class Declined(Exception):
    """With its MDReqRejReason (281), if one fits."""

    def __init__(self, why: str, text: str) -> None:
        super().__init__(text)
        self.why = why


@final
class MarketData:
    def __init__(self, host: Host) -> None:
        self.by_symbol: dict[str, list[Subscription]] = {}
        self.book_followers = 0  # all subscriptions but those to the NBBO alone
        self._view = host.view
        self._by_session: dict[str, dict[str, list[Subscription]]] = {}
        self._depths: dict[str, Depth] = {}  # of the symbols whose book is followed
        self.changed: list[Subscription] = []
        self._held: dict[str, set[str]] = {}  # the symbols that changed, by session in lockstep

    def request(self, session: Session, message: Message) -> None:
        fields = message.fields
        try:
            self._serve(session, message)
        except Declined as declined:
            why = f"281={declined.why}\x01" if declined.why else ""
            body = f"262={fields[262]}\x01{why}58={clean(str(declined))}\x01"
            session.send("Y", body, reverse_route(fields))

    def has_already(self, session: Session, message: Message) -> bool:
        """Whether it asks again for what outlived its last connection, having missed nothing."""
        if message.msg_type != "V" or message.fields[263] != "1":
            return False
        old = self._by_session.get(session.comp_id, {}).get(message.fields[262], _NONE)
        return bool(old) and old[0].logons != session.logons and old[0].resets == session.resets

    def forget(self, session: Session) -> None:
        for subscriptions in self._by_session.pop(session.comp_id, {}).values():
            self._remove(subscriptions)

    def restore(self, session: Session, rows: list[Any]) -> None:
        for row in rows:
            each = restored(session, row)
            self._add(each)
            self._held.setdefault(session.comp_id, set()).add(each.symbol)

    def note(self, event: BookEvent) -> None:
        depth = self._depths.get(event.symbol)
        changed = [] if depth is None else depth.take(event)
        for each in self.by_symbol.get(event.symbol, _NONE):
            if each.book is not None:
                each.changed.update(changed)
            if each.has_trades and (
                (isinstance(event, (Printed, Crossed)) and event.quantity)
                or (isinstance(event, Executed) and event.printable)
            ):
                each.note_trade(event.time, event.price, event.quantity, event.match_id, "")
                self._touch(each)
            elif not each.national:
                self._touch(each)

    def note_nbbo(self, symbol: str) -> None:
        for each in self.by_symbol.get(symbol, _NONE):
            if each.national:
                self._touch(each)

    def note_tape_trade(self, event: TapeTraded) -> None:
        for each in self.by_symbol.get(event.symbol, _NONE):
            if each.national and each.has_trades:
                venue = event.venue or CONSOLIDATED_VENUE
                each.note_trade(event.time, event.price, event.quantity, 0, venue)
                self._touch(each)

    def note_new_day(self) -> None:
        for depth in self._depths.values():
            depth.clear()  # a history's orders go with no event
        for subscriptions in self.by_symbol.values():
            for each in subscriptions:
                each.changed.update(each.levels)
                self._touch(each)

    def note_bust(self, event: TradeBroken) -> None:
        for each in self.by_symbol.get(event.symbol, _NONE):
            each.note_bust(event.match_id)
            self._touch(each)

    def send_changes(self) -> None:
        """Once for each command, so that a sweep is one update."""
        for each in self.changed:
            each.touched = False
            detour = each.session.detour
            if detour is None or not (each.held or detour.lockstep):
                each.send_changes(self._view)
                continue
            if not each.held:
                each.held = True
                self._held.setdefault(each.session.comp_id, set()).add(each.symbol)
            if each.trades:
                self._keep(each.session, each.symbol)
            detour.on_quotes()
        self.changed = []

    def send_held(self, session: Session) -> None:
        """The net change since a lockstep session's last step."""
        symbols = self._held.get(session.comp_id)
        if symbols:
            for symbol in sorted(symbols):
                for each in self.by_symbol.get(symbol, _NONE):
                    if each.session is session:
                        each.held = False
                        each.send_changes(self._view)
                self._keep(session, symbol)
            symbols.clear()

    def _touch(self, each: Subscription) -> None:
        if not each.touched:
            each.touched = True
            self.changed.append(each)

    def _keep(self, session: Session, symbol: str) -> None:
        detour = session.detour
        if detour is not None and detour.durable and detour.lockstep:
            subscriptions = self.by_symbol.get(symbol, _NONE)
            detour.keep(symbol, [each.row() for each in subscriptions if each.session is session])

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
            if mine[request_id][0].logons == session.logons:
                raise Declined("1", f"DUPLICATE_ID: {quoted(request_id)} is a subscription already")
            self._remove(mine.pop(request_id))  # it outlived a client that has begun afresh
        subscriptions = self._read(session, message)
        if fields[263] == "1":
            self._check_room(session, subscriptions)
            for each in subscriptions:
                self._add(each)
        for each in subscriptions:
            each.send_snapshot(self._view)
            self._keep(session, each.symbol)

    def _add(self, each: Subscription) -> None:
        mine = self._by_session.setdefault(each.session.comp_id, {})
        mine.setdefault(each.request_id, []).append(each)
        self.by_symbol.setdefault(each.symbol, []).append(each)
        self.book_followers += int(each.hears_book)
        if each.sides and not each.national:
            if each.symbol not in self._depths:
                listed = self._view.instrument(each.symbol) is not None
                self._depths[each.symbol] = Depth(self._view.pieces(each.symbol) if listed else [])
            each.book = self._depths[each.symbol]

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
        if not types or not set(types) <= {BID, OFFER, TRADE}:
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
            wanted = [
                (find_instrument(self._view, entry).symbol, entry.get(207) == NATIONAL)
                for entry in message.groups[146]
            ]
        except Unfit as unfit:
            raise Declined("0", unfit.reason.text()) from None
        if not wanted:
            raise Declined("0", "UNKNOWN_SYMBOL: the request names no symbol")
        route, types, incremental = (
            reverse_route(fields),
            sorted(set(types)),
            fields.get(265) != "0",
        )
        return [
            Subscription(
                session, fields[262], route, symbol, types, int(fields[264]), incremental, national
            )
            for symbol, national in dict.fromkeys(wanted)
        ]

    def _remove(self, subscriptions: list[Subscription]) -> None:
        for each in subscriptions:
            others = self.by_symbol[each.symbol]
            others.remove(each)
            self.book_followers -= int(each.hears_book)
            if not others:
                del self.by_symbol[each.symbol]
            if each.book is not None and all(other.book is None for other in others):
                del self._depths[each.symbol]  # it may hear of no more changes
            self._keep(each.session, each.symbol)
