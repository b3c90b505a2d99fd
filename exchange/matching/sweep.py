"""Carrying out a plan: trades, routed fills and self-trade prevention."""

from __future__ import annotations

from exchange.matching.lifecycle import fill, fill_party, publish_trade
from exchange.matching.plan import MEET_DISCRETION, PREVENT, USE_OWN_DISCRETION, Plan, Step
from exchange.matching.reserve import refill
from exchange.matching.self_trade import prevent
from exchange.messages.events import Phase
from exchange.messages.native import i64
from exchange.messages.order_reports import Filled, Liquidity, Noted
from exchange.messages.reasons import Reason
from exchange.state.keys import price_of
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.sale_log import Sold


def may_trade(order: Order, key: i64) -> bool:
    """False only where a plan would surely be empty, as it is for most orders."""
    contra = order.book.opposite(order.side)
    return (
        -key <= contra.best()
        or key >= order.side.lock
        or order.discretionary
        or len(contra.discretionary) > 0
    )


def plan_for(
    market: Market, order: Order, key: int, entering: bool = False, routable: bool = False
) -> Plan:
    # A sweep's sender vouches for the away quotes of that moment, not for those after a halt.
    sweeps = entering and order.request.terms.sweep and not order.book.releases_held
    protected = market.phase is Phase.REGULAR and not (order.book.crossed or sweeps)
    plan = Plan(order, key)
    if order.choosy and not entering:
        plan.least = order.minimum()
    plan.work_out(protected, routable, not order.posts_only())
    return plan


def sweep(market: Market, order: Order, key: int) -> bool:
    """Trade an order that the venue has moved, as an incoming one. Says if anything happened."""
    if order.posts_only() or not may_trade(order, key):
        return False
    plan = plan_for(market, order, key)
    carry_out(market, plan)
    return plan.slows or len(plan.steps) > 0


def carry_out(market: Market, plan: Plan) -> None:
    order = plan.order
    for step in plan.steps:
        resting, away = step.resting, step.away
        if away is not None:
            away.untaken -= step.quantity
            reason = Reason("ROUTED", (away.venue or "the away market", step.price))
            fill(market, order, step.quantity, step.price, 0, Liquidity.ROUTED, reason, away.venue)
        elif resting is not None:
            if step.action == PREVENT:
                prevent(market, order, resting, step.prevention, step.quantity)
            else:
                trade(market, order, resting, step)
    for step in plan.steps:
        if step.resting is not None and step.resting.reserve is not None:
            refill(market, step.resting)
    if plan.slows:
        book, point = order.book, price_of(plan.point)
        plan.contra.slow_until = market.time + market.rules.slow_length
        market.alarms.at(plan.contra.slow_until).books.append(book)
        if order.leaves:
            market.tell(Noted, order, Reason("SLOW.point", (point, plan.contra.slow_until)))


def trade(market: Market, order: Order, resting: Order, step: Step) -> None:
    quantity, price = step.quantity, step.price
    why_resting, why_incoming = step.reason, None
    if step.action == MEET_DISCRETION:
        resting.discretion_used += quantity
        why_resting = Reason("DISCRETION.met", (resting.working_price(), price))
    elif step.action == USE_OWN_DISCRETION:
        order.discretion_used += quantity
        why_incoming = Reason("DISCRETION.took", (order.working_price(), price))
    match_id = market.match_id()
    publish_trade(market, resting, quantity, price, match_id)
    fills: list[Filled] = []
    fill_party(market, fills, resting, quantity, price, match_id, Liquidity.ADDED, why_resting)
    fill_party(market, fills, order, quantity, price, match_id, Liquidity.REMOVED, why_incoming)
    order.book.new_sales.append(Sold(market.time, price, quantity, match_id))
