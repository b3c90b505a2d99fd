"""What the last action did to orders. Each outcome must be expected before the next action."""

from __future__ import annotations

from dataclasses import dataclass

from exchange.messages.events import Event
from exchange.messages.order_reports import (
    Cancelled,
    CancelRejected,
    Expired,
    Filled,
    Liquidity,
    Rejected,
)
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind
from exchange.messages.units import format_price

_VERBS = {
    Rejected: "rejected",
    Cancelled: "cancelled",
    Expired: "expired",
    CancelRejected: "refused",
}
AWAY = "away"  # stands for the venue of a consolidated quote, which has no name


class Mismatch(Exception):
    def __init__(self, expected: str, actual: str) -> None:
        super().__init__(f"expected {expected}, not {actual}")
        self.expected = expected
        self.actual = actual


@dataclass(eq=False)
class Outcome:
    verb: str
    name: str
    reason: Reason | None
    optional: bool = False
    quantity: int = 0
    price: int = 0
    venue: str = ""
    symbol: str = ""
    other: Outcome | None = None  # the other side of a trade here

    def spell(self) -> str:
        """As an `expect` line would put it."""
        text = f"{self.verb} {self.name}"
        if self.verb == "fill":
            text += f" {self.quantity} @ {format_price(self.price)}"
            text += f" with={self.other.name}" if self.other else ""
            text += f" venue={self.venue}" if self.venue else ""
        if self.reason:
            text += f" reason={self.reason.code}  # {self.reason.sentence()}"
        return text


class Outcomes:
    def __init__(self) -> None:
        self.open: dict[str, list[Outcome]] = {}  # by order name, oldest first
        self._all: list[Outcome] = []
        self._first_sides: dict[int, Outcome] = {}  # by match id

    def add(self, name: str, event: Event) -> None:
        if isinstance(event, Filled):
            outcome = self._fill(name, event)
        elif isinstance(event, (Rejected, Cancelled, Expired, CancelRejected)):
            outcome = Outcome(_VERBS[type(event)], name, event.reason)
            if isinstance(event, (Cancelled, Expired)):
                asked = isinstance(event, Cancelled) and event.request_id.startswith(f"{name}/")
                outcome.optional = asked or event.order.kind is Kind.QUOTER
        else:
            return
        self.open.setdefault(name, []).append(outcome)
        self._all.append(outcome)

    def _fill(self, name: str, fill: Filled) -> Outcome:
        outcome = Outcome("fill", name, fill.reason, symbol=fill.order.symbol)
        outcome.quantity, outcome.price = fill.last_quantity, fill.last_price
        if fill.liquidity is Liquidity.ROUTED:
            outcome.venue = fill.venue or AWAY
        elif fill.reason is not None and fill.reason.code == "CROSSED":
            pass  # a cross pairs nobody with anybody
        elif first := self._first_sides.pop(fill.match_id, None):
            outcome.other, first.other = first, outcome
        elif fill.match_id:
            self._first_sides[fill.match_id] = outcome
        return outcome

    def of(self, name: str, verb: str) -> list[Outcome]:
        return [outcome for outcome in self.open.get(name, []) if outcome.verb == verb]

    def claim(self, outcome: Outcome) -> None:
        self.open[outcome.name].remove(outcome)

    def spell(self, *, only_required: bool = False) -> list[str]:
        """The unclaimed outcomes, with one line for both sides of a trade."""
        left = {outcome for outcomes in self.open.values() for outcome in outcomes}
        lines = []
        for outcome in self._all:
            if outcome in left and not (only_required and outcome.optional):
                lines.append(outcome.spell())
                left -= {outcome.other}
        return lines

    def mismatch(self, expected: str) -> Mismatch:
        return Mismatch(
            expected, "\n".join(self.spell()) or "nothing (more) came of the last action"
        )

    def settle(self) -> None:
        if unexpected := self.spell(only_required=True):
            raise Mismatch("only what the expect lines under it name", "\n".join(unexpected))
        self.open, self._all, self._first_sides = {}, [], {}
