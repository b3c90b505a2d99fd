"""What a move of the midpoint meant for one order.

The core records one `MidpointMoved` for a whole book, rather than a report for each MDO's
discretion and each midpoint peg without restatements. Those steps are worked out here.
"""

from __future__ import annotations

from dataclasses import dataclass

from exchange.messages.commands import NewOrder
from exchange.messages.events import MidpointMoved
from exchange.messages.reasons import Reason
from exchange.messages.settings import Instrument
from exchange.messages.terms import Kind, Side
from exchange.messages.units import format_price
from exchange.pegs.midpoint import midpoint_price
from exchange.state.keys import TickTable
from pegboard.explain.summaries import repricing_in_words


@dataclass(frozen=True)
class Change:
    event: str
    summary: str
    reason: Reason
    price: int  # the working price afterward


def _midpoint(order: NewOrder, moved: MidpointMoved) -> int:
    """As it is rounded for the order's side, whatever the order's limit."""
    unlimited = NewOrder("", "", order.symbol, order.side, 1, 0, Kind.MIDPOINT_PEG)
    return midpoint_price(unlimited, moved.bid, moved.ask)


def peg_change(order: NewOrder, price: int, moved: MidpointMoved) -> Change | None:
    new_price = midpoint_price(order, moved.bid, moved.ask)
    if new_price == price:
        return None
    if new_price:
        reason = Reason("PEGGED.midpoint", (moved.bid, moved.ask, new_price))
    elif midpoint := _midpoint(order, moved):
        reason = Reason("PEG_WAITING.limit", (midpoint, order.price))
    elif moved.bid and moved.ask:
        reason = Reason("PEG_WAITING.crossed", (moved.bid, moved.ask))
    else:
        reason = Reason("PEG_WAITING.missing", ("offer" if moved.bid else "bid",))
    return Change("repriced", repricing_in_words(new_price), reason, new_price)


def discretion(order: NewOrder, price: int, moved: MidpointMoved, short_bid: int) -> Change:
    """An MDO's discretion while it is displayed at `price`.

    `short_bid` is the national best bid if the short-sale price test applies, and else zero.
    """
    midpoint = _midpoint(order, moved)
    reach = midpoint_price(order, moved.bid, moved.ask) or order.price
    why = f"the midpoint is {format_price(midpoint)}"
    if not midpoint:
        reach, why = price, "the reference has no midpoint"
    elif reach != midpoint:
        why += f", past its limit {format_price(order.price)}"
    if midpoint and reach <= short_bid:
        reach = TickTable(Instrument(order.symbol)).aggressive(short_bid + 1)
        why += f", and a short sale must stay above the best bid, {format_price(short_bid)}"
    beyond = reach > price if order.side is Side.BUY else reach < price
    summary = f"discretion to {format_price(reach)}" if beyond else "no discretion"
    return Change("discretion", summary, Reason("DISCRETION.range", (why,)), price)
