"""A history's executions, with clients' orders taking their turn among those that it names."""

from __future__ import annotations

from typing import Final, final

from exchange.matching.lifecycle import drop_recorded, publish_trade
from exchange.matching.plan import MEET_DISCRETION, Plan, Step
from exchange.matching.reserve import refill
from exchange.matching.sweep import carry_out, trade
from exchange.messages.events import Displaced, Printed, Trading
from exchange.messages.native import i64, mypyc_attr
from exchange.messages.recorded import HIDDEN, RecordedTrades
from exchange.state.book import Book
from exchange.state.history import History
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.sale_log import Sold

# Times, for size that has none of its own, and for hidden size, which follows all displayed.
_FIRST: Final = -1_000_000_000_000_000_000
_UNDISPLAYED: Final = 1_000_000_000_000_000_000
_LAST: Final = 2_000_000_000_000_000_000


@final
@mypyc_attr(acyclic=True)
class Claim:
    """As much of one execution as is still here. With no order, it prints as a hidden trade."""

    def __init__(self, order: Order | None, quantity: int, price: int, key: i64, stamp: int):
        self.order = order
        self.quantity = quantity
        self.price = price
        self.key = key
        self.stamp = stamp


def execute(market: Market, book: Book, history: History, trades: RecordedTrades) -> None:
    sign = trades.sign or _reached_side(book, history, trades)
    claims: list[Claim] = []
    kept: dict[int, int] = {}  # what each named order may have afterwards, by id
    total = here = 0
    worst = trades.executions[0][2]
    for ref, quantity, price in trades.executions:
        total += quantity
        worst = min(worst, price) if sign > 0 else max(worst, price)
        if ref < 0:
            stamp = _LAST if ref == HIDDEN else _FIRST
            claims.append(Claim(None, quantity, price, price * sign, stamp))
        elif (named := history.orders.get(~ref)) is not None:
            has = kept.get(named.id, named.leaves)
            quantity = min(quantity, has)
            kept[named.id] = has - quantity
            claims.append(Claim(named, quantity, price, named.key, named.stamp))
        else:
            continue
        here += quantity

    incoming = history.draft(book, 0, sign < 0, here, worst)
    continuous = book.trading is Trading.OPEN and not trades.in_cross
    steps = plan_for_recorded(incoming, True).steps if continuous and book.live_orders else []
    _take_turns(market, incoming, claims, steps, trades.in_cross)
    if total > here and continuous:
        # Clients have taken these shares, so their buyer takes what else is there.
        incoming.leaves = total - here
        carry_out(market, plan_for_recorded(incoming, False))
    if steps:
        _cancel_displaced(market, book, history, kept)


def plan_for_recorded(order: Order, only_clients: bool) -> Plan:
    """It happened, so no away quote, slow market or replenishment point holds it back."""
    plan = Plan(order, order.key)
    plan.passes_recorded = only_clients
    plan.work_out(False, False, True)
    return plan


def _reached_side(book: Book, history: History, trades: RecordedTrades) -> int:
    """Clients' bids and offers cannot both reach one price, or they would have traded."""
    _, quantity, price = trades.executions[0]
    seller = history.draft(book, 0, False, quantity, price)
    return 1 if book.live_orders and plan_for_recorded(seller, True).steps else -1


def _take_turns(
    market: Market, incoming: Order, claims: list[Claim], steps: list[Step], in_cross: bool
) -> None:
    """With no client's order in reach, the claims go exactly as the record has them."""
    if steps:
        claims.sort(key=_rank)
    turn = 0
    for claim in claims:
        while turn < len(steps) and incoming.leaves and _step_rank(steps[turn]) < _rank(claim):
            step = steps[turn]
            turn += 1
            step.quantity = min(step.quantity, incoming.leaves)
            assert step.resting is not None
            trade(market, incoming, step.resting, step)
        quantity = min(claim.quantity, incoming.leaves)
        if quantity:
            incoming.leaves -= quantity
            _print(market, incoming.book, claim, quantity, in_cross)
    for step in steps[:turn]:
        assert step.resting is not None
        refill(market, step.resting)


def _rank(claim: Claim) -> tuple[int, int]:
    """The lowest trades first."""
    return -claim.key, claim.stamp


def _step_rank(step: Step) -> tuple[int, int]:
    """Asked at its turn, by when a reserve order's displayed part has had its own."""
    order = step.resting
    assert order is not None
    displayed = order.shown > 0 and step.action != MEET_DISCRETION
    return -step.price * order.side.sign, order.stamp if displayed else _UNDISPLAYED


def _print(market: Market, book: Book, claim: Claim, quantity: int, in_cross: bool) -> None:
    named, price = claim.order, claim.price
    if named is not None:
        publish_trade(market, named, quantity, price, market.match_id(), not in_cross)
        drop_recorded(market, named, quantity)
    elif not in_cross:
        match_id = market.match_id()
        market.events.append(
            Printed(market.time, book.locate, book.symbol, quantity, price, match_id)
        )
    if not in_cross:
        book.new_sales.append(Sold(market.time, price, quantity, 0))


def _cancel_displaced(market: Market, book: Book, history: History, kept: dict[int, int]) -> None:
    """The record executed these shares, so they must not stay to be sold again."""
    displaced = 0
    for order_id, most in kept.items():
        order = history.orders.get(order_id)
        if order is not None and order.leaves > most:
            displaced += order.leaves - most
            drop_recorded(market, order, order.leaves - most)
    if displaced:
        market.displaced += displaced
        market.events.append(Displaced(market.time, book.symbol, displaced))
