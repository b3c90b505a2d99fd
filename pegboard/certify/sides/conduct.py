"""Follows each order on the wire, and notes what the client should not have done with it."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from enum import Enum

from exchange.messages.units import SECOND
from gateway.codec.message import quoted
from pegboard.certify.verdicts import Failed
from pegboard.certify.wire import Line

STORM = 20  # tries in a second, each sent after the one before was refused
# An engine answers a TestRequest at once, while its application may lag a little behind.
_GRACE = SECOND // 5
_ENDINGS = {"2": "filled", "4": "cancelled", "8": "rejected", "C": "expired"}
_TERMS = (55, 54, 38, 40, 44)


class Offence(Enum):
    """Each with its likely cause."""

    REUSED_ID = "The id is not made afresh for each request, such as a retry or a cancel."
    WRONG_ORIGINAL = (
        "The order's ClOrdID is not moved on when a replace is accepted, or not moved back when "
        "a request is refused."
    )
    DEAD_ORDER = "OrdStatus (39) is not applied from every report, whoever caused it."
    STORM = "A refusal leads straight to a retry, with no pause and no limit."
    REFUSED_REPORT = "The client does not know this kind of report, or looks up the wrong id."


@dataclass(eq=False)
class Order:
    lines: list[Line] = field(default_factory=list)
    ended: Line | None = None
    outdated: dict[str, Line] = field(default_factory=dict)  # ids, with the message that said so
    case: str = ""  # whose treatment it had last


@dataclass(frozen=True)
class Finding:
    offence: Offence
    case: str
    failure: Failed


class Conduct:
    def __init__(self) -> None:
        self.orders: dict[str, Order] = {}  # by every ClOrdID that they have had
        self.findings: dict[tuple[Offence, str], Finding] = {}  # the first of each, for each case
        self.chances: set[Offence] = set()  # those that the client has had occasion to commit
        self._by_order_id: dict[str, Order] = {}
        self._by_report: dict[int, Order] = {}
        self._retries: dict[object, tuple[Order, deque[int]]] = {}
        self._tests: dict[str, Line] = {}
        self._answered: deque[tuple[int, int]] = deque()  # when, and the TestRequest's index
        self._known = 0  # the client has surely read the lines before this one

    def hear(self, line: Line) -> None:
        if not line.incoming:
            if line.kind == "1":
                self._tests[line[112]] = line
            elif line.kind in ("8", "9") and line[11] in self.orders:
                self._report(line, self.orders[line[11]])
        elif line.kind in ("D", "F", "G") and line[11]:
            if line[11] not in self.orders or "Y" not in (line[43], line[97]):
                self._request(line)
        elif line.kind == "0" and (test := self._tests.pop(line[112], None)):
            self._answered.append((line.time, test.index))
        elif line.kind in ("3", "j", "Q"):
            order = self._by_report.get(line.whole(45)) or self._by_order_id.get(line[37])
            if order is not None:
                order.lines.append(line)
                self._find(Offence.REFUSED_REPORT, order, "the client refused a valid report")

    def _request(self, line: Line) -> None:
        client_id, earlier = line[11], self.orders.get(line[11])
        if self.orders:
            self.chances.add(Offence.REUSED_ID)
        order = Order() if line.kind == "D" else self._order_named(line)
        order.lines.append(line)
        if earlier is not None:
            if earlier is not order:
                earlier.lines.append(line)
            self._find(Offence.REUSED_ID, earlier, f"ClOrdID {quoted(client_id)} was used twice")
        self.orders.setdefault(client_id, order)
        if line.kind != "D":
            self._check_target(line, order)
        if retried := self._retries.get(self._key(line, order)):
            first, times = retried
            if first is not order:
                first.lines.append(line)
            if line.time not in times:  # those of one read were sent before any answer
                times.append(line.time)
            if len(times) == STORM and times[-1] - times[0] < SECOND:
                why = f"a refused request was sent again {STORM} times within a second"
                self._find(Offence.STORM, first, why)

    def _order_named(self, line: Line) -> Order:
        if line[41] in self.orders:
            return self.orders[line[41]]
        order = self._by_order_id.get(line[37] or line[41]) or Order()
        if line[41] and self._by_order_id:  # before its first order, it may tidy an earlier run
            why = f"OrigClOrdID is {quoted(line[41])}, which is no ClOrdID that the client sent"
            self._find(Offence.WRONG_ORIGINAL, order, why, line)
        return order

    def _check_target(self, line: Line, order: Order) -> None:
        self.chances.add(Offence.WRONG_ORIGINAL)
        while self._answered and self._answered[0][0] + _GRACE <= line.time:
            self._known = self._answered.popleft()[1]
        told, ended = order.outdated.get(line[41]), order.ended
        if ended is not None and ended.index < self._known:
            # The specification lets a replace bring a filled order back with more shares.
            if not (line.kind == "G" and ended[39] == "2" and line.whole(38) > ended.whole(38)):
                what = "cancel" if line.kind == "F" else "replace"
                why = f"a {what} came for an order that the client knew was {_ENDINGS[ended[39]]}"
                self._find(Offence.DEAD_ORDER, order, why)
        elif told is not None and told.index < self._known:
            fate = "refused" if told.kind == "9" else f"replaced by {quoted(told[11])}"
            why = f"OrigClOrdID is {quoted(line[41])}, which the client knew was {fate}"
            self._find(Offence.WRONG_ORIGINAL, order, why)

    def _report(self, line: Line, order: Order) -> None:
        request = next((each for each in reversed(order.lines) if each[11] == line[11]), None)
        order.lines.append(line)
        self._by_report[line.number] = order
        if line[37] != "NONE":
            self._by_order_id[line[37]] = order
        if line[39] in _ENDINGS and line.kind == "8":
            order.ended = order.ended or line
            self.chances.add(Offence.DEAD_ORDER)
        if line[150] == "5" and line[41]:
            order.outdated.setdefault(line[41], line)
        elif line.kind == "9" and line[11] != line[41]:
            # A request that was built on a refused one was doomed from that refusal on.
            earlier = order.outdated.get(request[41]) if request else None
            order.outdated.setdefault(
                line[11], earlier if earlier and earlier.kind == "9" else line
            )
        if request is not None and request.incoming:
            key = self._key(request, order)
            if line.kind == "9" or line[150] == "8":
                self._retries.setdefault(key, (order, deque(maxlen=STORM)))
            else:
                self._retries.pop(key, None)

    def _key(self, request: Line, order: Order) -> object:
        """What makes a request the same as another."""
        return tuple(request[tag] for tag in _TERMS) if request.kind == "D" else order

    def _find(self, offence: Offence, order: Order, why: str, *more: Line) -> None:
        if (offence, order.case) not in self.findings:
            failure = Failed(why, offence.value, [*order.lines, *more])
            self.findings[offence, order.case] = Finding(offence, order.case, failure)
