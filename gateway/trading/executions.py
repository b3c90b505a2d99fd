"""The bodies of execution reports, in each version's own terms."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.commands import NewOrder
from exchange.messages.eastern import to_utc
from exchange.messages.order_reports import (
    Accepted,
    Busted,
    Cancelled,
    Expired,
    Filled,
    Liquidity,
    Reduced,
    Rejected,
    Replaced,
    Report,
    Repriced,
    Status,
)
from exchange.messages.reasons import Reason
from exchange.messages.terms import PLAIN, Kind, Lifetime, Side
from exchange.messages.units import format_money
from exchange.messages.view import OrderState
from gateway.codec.formats import Stamper, average_text, price_text, size_text
from gateway.codec.message import Fields, clean
from gateway.trading import echo

STATUSES: Final = {
    Status.NEW: "0",
    Status.PARTLY_FILLED: "1",
    Status.FILLED: "2",
    Status.CANCELLED: "4",
    Status.EXPIRED: "C",
    Status.REJECTED: "8",
}
_TYPES: Final = {
    Kind.LIMIT: "2", Kind.MARKET: "1", Kind.STOP: "3", Kind.STOP_LIMIT: "4",
    Kind.QUOTER: "2", Kind.AGENCY: "2", Kind.CONTRA: "2",
}  # fmt: skip
# Our own d and Q mean other things in the standard, so they are not sent back.
_PEGS: Final = {
    Kind.PRIMARY_PEG: "18=R\x01",
    Kind.PEGGING_QUOTE: "18=R\x01",
    Kind.MARKET_PEG: "18=P\x01",
    Kind.MIDPOINT_PEG: "18=M\x01",
}
_LIFETIMES: Final = {
    Lifetime.IOC: "3",
    Lifetime.FOK: "4",
    Lifetime.EXTENDED: "5",
    Lifetime.UNTIL: "6",
    Lifetime.ON_OPEN: "2",
    Lifetime.ON_CLOSE: "7",
}
_LIQUIDITY: Final = {
    Liquidity.ADDED: ("1", "A"),
    Liquidity.REMOVED: ("2", "R"),
    Liquidity.ROUTED: ("3", "X"),
    Liquidity.AUCTION: ("4", "C"),
}
_REJECTIONS: Final = {"UNKNOWN_SYMBOL": 1, "CLOSED": 2, "TOO_LATE": 4, "DUPLICATE_ID": 6}
_REJECTIONS_FROM_44: Final = {"UNSUPPORTED": 11, "CONTRADICTION": 11, "BAD_QUANTITY": 13}
CONSOLIDATED_VENUE: Final = "AWAY"


def side_text(side: Side) -> str:
    if side is Side.BUY:
        return "1"
    return "2" if side is Side.SELL else "5" if side is Side.SHORT else "6"


def text_field(reason: Reason) -> str:
    return f"58={clean(reason.text())}\x01"


@final
class Executions:
    """`level` is the version's, and `custom` allows user-defined tags."""

    def __init__(self) -> None:
        self._stamper = Stamper()
        self._millis = -1
        self._stamp = ""
        self._reason: Reason | None = None
        self._reason_field = ""
        self._restated: Repriced | None = None  # the last, and all that followed its ids
        self._restated_as = (0, False)
        self._restatement = ""
        self._symbol = ""  # the last, and its fields for a buy and for a sell
        self._names = ["", ""]

    def stamp(self, time: int) -> str:
        """A venue time as a UTCTimestamp."""
        if time // 1_000_000 != self._millis:
            self._millis = time // 1_000_000
            self._stamp = self._stamper.stamp(to_utc(time))
        return self._stamp

    def report(self, report: Report, back: list[str], level: int, custom: bool) -> str:
        client_id = report.order.client_id
        if isinstance(report, Repriced):
            rest = self._restate(report, back, level, custom)
        else:
            rest = self._after_ids(report, back, level, custom)
            if isinstance(report, Cancelled) and report.request_id:
                client_id = report.request_id
        order_id = str(report.order_id) if report.order_id else "NONE"
        return f"37={order_id}\x0111={clean(client_id)}\x0117={report.exec_id}\x01{rest}"

    def _restate(self, move: Repriced, back: list[str], level: int, custom: bool) -> str:
        """Pegs that move together often differ in nothing but their ids."""
        last = self._restated
        if last is None or self._restated_as != (level, custom) or not _are_twins(move, last):
            self._restatement = self._after_ids(move, back, level, custom)
            self._restated, self._restated_as = move, (level, custom)
        return self._restatement

    def _after_ids(self, report: Report, back: list[str], level: int, custom: bool) -> str:
        order = report.order
        if isinstance(report, Accepted):
            what = "150=0\x0139=0\x01"
        elif isinstance(report, Cancelled):
            what = "150=4\x0139=4\x01"
            if report.request_id:
                what += f"41={clean(order.client_id)}\x01"
        elif isinstance(report, Filled):
            status = "1" if report.leaves else "2"
            what = f"150={'F' if level > 42 else status}\x0139={status}\x01"
            what += _fill(report, level, custom)
        else:
            what = _rarer(report, level, custom)
        if level == 42:
            what += "20=1\x01" if isinstance(report, Busted) else "20=0\x01"
        reason = report.reason
        leaves = report.leaves
        working = _working(order, report.price, level, custom) if leaves else ""
        terms = self._order(order, report.price, back, level)
        filled = "\x0114=0\x016=0\x01"
        if report.filled:
            average = average_text(report.notional, report.filled)
            filled = f"\x0114={size_text(report.filled)}\x016={average}\x01"
        stamp, end = self.stamp(report.time), "\x01" if reason is None else self._text(reason)
        return f"{what}{terms}151={size_text(leaves)}{filled}{working}60={stamp}{end}"

    def _text(self, reason: Reason) -> str:
        if reason is not self._reason:
            self._reason, self._reason_field = reason, "\x01" + text_field(reason)
        return self._reason_field

    def status(
        self, request: Fields, state: OrderState | None, time: int, level: int, custom: bool
    ) -> str:
        """The answer to a status request. It names a live order by its latest accepted id."""
        known = state or OrderState(0, Status.REJECTED, 0, 0, 0)
        order, asked = known.order, request[11]
        body = f"11={asked or 'NONE'}\x01"
        if order is not None and order.client_id != asked:
            body = f"11={clean(order.client_id)}\x01" + (
                f"41={asked}\x01" if 97 not in request else ""
            )
        body += "17=0\x01"
        body += f"20=3\x01150={STATUSES[known.status]}\x01" if level == 42 else "150=I\x01"
        named = f"55={request.get(55, '[N/A]')}\x0154={request[54]}\x01"
        named += f"65={request[65]}\x01" if 65 in request else ""
        body += self._standing(known, named, time, level, custom)
        if 790 in request:
            body += f"790={request[790]}\x01"
        if state is None:
            return body + "103=5\x0158=UNKNOWN_ORDER: no order of today has this id\x01"
        if order is not None and known.price:
            return body + f"58=WORKING: ranked at {price_text(known.price)}\x01"
        return body + ("" if order is None else "58=WAITING: live, but off the book\x01")

    def duplicate(self, report: Report, first: OrderState, level: int, custom: bool) -> str:
        """The rejection of a reused id, which tells how the order that has it stands."""
        order = report.order
        named = _echoed(order, echo.unpack(order.echo), level)
        return (
            f"11={clean(order.client_id)}\x0117={report.exec_id}\x01150=8\x01103=6\x01"
            + ("20=0\x01" if level == 42 else "")
            + self._standing(first, named, report.time, level, custom)
            + ("" if report.reason is None else text_field(report.reason))
        )

    def _standing(self, state: OrderState, named: str, time: int, level: int, custom: bool) -> str:
        """Of a finished order the core keeps only the totals, so it is `named` as it was asked."""
        body = f"37={state.order_id or 'NONE'}\x0139={STATUSES[state.status]}\x01"
        order = state.order
        if order is None:
            body += named + (f"38={state.quantity}\x01" if state.quantity else "")
        else:
            body += self._order(order, state.price, echo.unpack(order.echo), level)
            body += _working(order, state.price, level, custom)
        body += f"151={state.leaves}\x0114={state.filled}\x01"
        return f"{body}6={average_text(state.notional, state.filled)}\x0160={self.stamp(time)}\x01"

    def _order(self, order: NewOrder, working: int, back: list[str], level: int) -> str:
        kind = order.kind
        lifetime = order.lifetime
        text = self._name(order) if back is echo.NOTHING else _echoed(order, back, level)
        if kind is Kind.LIMIT:
            order_type = "2"
        else:
            order_type = "1" if kind is Kind.AGENCY and not order.price else _TYPES.get(kind, "P")
            text += _PEGS.get(kind, "")
        if order.terms is not PLAIN:
            text += self._terms(order)
        # The quoter's orders, and a contra order that names no stop, are limit orders at theirs.
        price = order.price or (working if kind is Kind.QUOTER or kind is Kind.CONTRA else 0)
        size = size_text(order.quantity)
        if price and kind is Kind.LIMIT and lifetime is Lifetime.DAY:
            return f"{text}38={size}\x0140=2\x0144={price_text(price)}\x0159=0\x01"
        # A rejected order's type or lifetime is left out if it lacks the field that it requires.
        lacks_price = not price and order_type in "24"
        lacks_stop = not order.terms.stop_price and order_type in "34"
        if lifetime is Lifetime.ON_CLOSE and level == 42:  # which has no 59=7
            order_type, lifetime = {"1": "5", "2": "B"}.get(order_type, order_type), Lifetime.DAY
        is_typed = not (lacks_price or lacks_stop)
        text += f"38={size}\x0140={order_type}\x01" if is_typed else f"38={size}\x01"
        text += f"44={price_text(price)}\x01" if price else ""
        if lifetime is Lifetime.UNTIL and not order.terms.expires_at:
            return text
        return f"{text}59={_LIFETIMES.get(lifetime, '0')}\x01"

    def _name(self, order: NewOrder) -> str:
        if order.symbol is not self._symbol:
            self._symbol, self._names = order.symbol, ["", ""]
        if order.side is not Side.BUY and order.side is not Side.SELL:
            return _echoed(order, echo.NOTHING, 0)
        index = 0 if order.side is Side.BUY else 1
        if not self._names[index]:
            self._names[index] = _echoed(order, echo.NOTHING, 0)
        return self._names[index]

    def _terms(self, order: NewOrder) -> str:
        terms = order.terms
        text = f"99={price_text(terms.stop_price)}\x01" if terms.stop_price else ""
        if terms.offset:
            text += f"211={price_text(terms.offset)}\x01"
        if terms.show:
            text += f"111={terms.show}\x01"
        if terms.min_quantity:
            text += f"110={terms.min_quantity}\x01"
        if terms.expires_at:
            text += f"126={self.stamp(terms.expires_at)}\x01"
        return text


def _are_twins(one: Repriced, other: Repriced) -> bool:
    mine, theirs = one.order, other.order
    return (
        one.reason is other.reason
        and one.time == other.time
        and one.price == other.price
        and one.leaves == other.leaves
        and one.filled == other.filled
        and one.notional == other.notional
        and mine.quantity == theirs.quantity
        and mine.price == theirs.price
        and mine.side is theirs.side
        and mine.kind is theirs.kind
        and mine.lifetime is theirs.lifetime
        and mine.terms is theirs.terms
        and mine.symbol == theirs.symbol
        and mine.echo == theirs.echo
    )


def _echoed(order: NewOrder, back: list[str], level: int) -> str:
    text = f"55={back[echo.NAME] or clean(order.symbol)}\x01"
    if back[echo.SUFFIX]:
        text += f"65={back[echo.SUFFIX]}\x01"
    text += f"54={back[echo.SIDE] or side_text(order.side)}\x01"
    if back[echo.ACCOUNT]:
        text += f"1={back[echo.ACCOUNT]}\x01"
    if back[echo.CROSS_ID] and level > 42:
        text += f"548={back[echo.CROSS_ID]}\x01"
    expiry, right, strike = back[echo.EXPIRY], back[echo.PUT_OR_CALL], back[echo.STRIKE]
    if right and strike and len(expiry) == 8 and expiry.isascii() and expiry.isdigit():
        day = f"205={int(expiry[6:])}" if level == 42 else f"541={expiry}"
        text += f"167=OPT\x01200={expiry[:6]}\x01{day}\x01201={right}\x01202={strike}\x01"
    return text


def _working(order: NewOrder, price: int, level: int, custom: bool) -> str:
    if not price:
        return ""
    text = f"9690={price_text(price)}\x01" if custom else ""
    if order.kind is not Kind.LIMIT and level > 42 and order.kind not in _TYPES:
        text += f"839={price_text(price)}\x01"
    return text


def _fill(fill: Filled, level: int, custom: bool) -> str:
    text = f"32={fill.last_quantity}\x0131={price_text(fill.last_price)}\x01"
    if fill.fee is not None:
        text += f"12={format_money(fill.fee)}\x0113=3\x01"
    standard, letter = _LIQUIDITY[fill.liquidity]
    if fill.liquidity is Liquidity.ROUTED:
        text += f"30={clean(fill.venue) or CONSOLIDATED_VENUE}\x01"
    elif fill.liquidity is Liquidity.AUCTION and level < 51:
        standard = "2" if fill.order.kind is Kind.AGENCY else "1"
    if level > 42:
        text += (
            f"851={standard}\x01527={fill.match_id}\x01" if fill.match_id else f"851={standard}\x01"
        )
    return f"{text}9730={letter}\x01" if custom else text


def _rarer(report: Report, level: int, custom: bool) -> str:
    """ExecType, OrdStatus and what goes with them."""
    status = "0" if not report.filled else "1" if report.leaves else "2"
    if isinstance(report, Repriced):
        return f"150=D\x0139={status}\x01378=3\x01"
    if isinstance(report, Replaced):
        status = "5" if level == 42 and status == "0" else status
        return f"150=5\x0139={status}\x0141={clean(report.original_id)}\x01"
    if isinstance(report, Rejected):
        return f"150=8\x0139=8\x01103={_rejection(report.reason, level)}\x01"
    if isinstance(report, Expired):
        return "150=C\x0139=C\x01"
    if isinstance(report, Busted):
        status = STATUSES[report.status]
        fill = report.fill
        kind = "H" if level > 42 else "1" if fill.leaves else "2"
        return f"150={kind}\x0139={status}\x0119={fill.exec_id}\x01{_fill(fill, level, custom)}"
    return f"150=D\x0139={status}\x01378={5 if isinstance(report, Reduced) else 4}\x01"


def _rejection(reason: Reason | None, level: int) -> int:
    code = "" if reason is None else reason.code
    if code.startswith("RISK_"):
        return 3
    return _REJECTIONS.get(code) or (0 if level == 42 else _REJECTIONS_FROM_44.get(code, 99))
