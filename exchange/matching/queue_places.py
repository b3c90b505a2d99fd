"""How many shares would fill before a client's order at its price."""

from __future__ import annotations

from typing import Final

from exchange.messages.events import QueueMoved
from exchange.messages.settings import TapeFills
from exchange.state.keys import ABSENT
from exchange.state.ladder import Level
from exchange.state.market import Market
from exchange.state.order import Order, order_at
from exchange.state.side import HiddenWalk, displayed_queue

# Only the front of a long queue has its story told, so that a command's cost stays bounded.
_MOST_TOLD: Final = 20
_MOST_PASSED: Final = 2000


def shares_ahead(market: Market, order: Order, most: int = 0) -> dict[int, int]:
    """By id, for each client's order that ranks where this one does, or among the first `most`."""
    side, key = order.side, order.working_key()
    found: dict[int, int] = {}
    if key == ABSENT or order.level is None or order.stopped:
        return found
    level, shares = side.ladder.find(key), 0
    if most and level is not None and order.book.option and level.shown_orders > most:
        return found  # a customer may be anywhere in it
    queue = [] if level is None else displayed_queue(level, most)
    passed = len(queue)
    for displayed in queue:
        if not displayed.recorded:
            found[displayed.id] = shares + _away_ahead(market, displayed)
        shares += displayed.shown
    walk = HiddenWalk(level, side.midpoints if side.midpoints.best() == key else None)
    # A midpoint peg is found by comparing the first at each limit.
    effort = 1 if walk.walk is None else 1 + len(walk.walk.heads) // 8
    while (passed < most or not most) and (hidden := walk.next()) is not None:
        passed += effort
        if hidden.id not in found:
            found[hidden.id] = shares + _away_ahead(market, hidden)
        shares += hidden.leaves - hidden.shown
    return found


def tell_places(market: Market) -> None:
    """Of the followed orders in each queue that the command has changed."""
    for level in market.stirred:
        if level.stirs is None and _tell_level(market, level):
            level.stirs = market.stirred
    market.stirred.clear()


def _tell_level(market: Market, level: Level) -> bool:
    """Returns whether it may still hold one."""
    shares = followed = passed = 0
    for queue in (level, level.hidden):
        place = None if queue is None else queue.first
        while place is not None:
            if followed == _MOST_TOLD or passed == _MOST_PASSED:
                return True
            order = order_at(place)
            if order is place and not order.recorded and order.id in market.told:
                followed += 1
                ahead = shares + (max(0, order.ahead) if _follows_tape(market, order) else 0)
                if ahead != market.told[order.id]:
                    market.told[order.id] = ahead
                    market.events.append(
                        QueueMoved(market.time, order.book.symbol, order.id, ahead)
                    )
            shares += order.shown if queue is level else order.leaves - order.shown
            passed += 1
            place = place.behind
    return followed > 0


def _follows_tape(market: Market, order: Order) -> bool:
    return market.rules.tape_fills is TapeFills.QUEUE and order.book.history is None


def _away_ahead(market: Market, order: Order) -> int:
    if not _follows_tape(market, order):
        return 0
    return order.side.away.size_at(order.key) if order.ahead < 0 else order.ahead
