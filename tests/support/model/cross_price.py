"""A cross's price, by trying every tick that it is given. It knows nothing of books or orders.

Written from the rule: the most shares; the fewest unfilled shares of cross orders that reach the
price; the limit of an order that keeps shares; nearest the anchor; the lower.
"""

from collections import namedtuple

CROSS, BOOK, IMBALANCE_ONLY = "cross", "book", "imbalance only"
# A price of zero is a market order's.
Shares = namedtuple("Shares", "name sign quantity price hidden time role")


def reach(shares, price):
    return not shares.price or shares.sign * shares.price >= shares.sign * price


def turn(shares):
    return bool(shares.price), -shares.sign * shares.price, shares.hidden, shares.time


def total(lots, *roles):
    return sum(each.quantity for each in lots if each.role in roles)


def hand_out(lots, volume, contra, reserved):
    """`reserved` shares must go to cross orders, since the other side's are imbalance-only."""
    fills = {}
    for each in lots:
        quantity = min(each.quantity, volume - sum(fills.values()))
        if each.role != CROSS:
            others = sum(size for lot, size in fills.items() if lot.role != CROSS)
            quantity = min(quantity, volume - reserved - others)
        if each.role == IMBALANCE_ONLY:
            quantity = min(quantity, total(contra, CROSS) - filled(fills, IMBALANCE_ONLY))
        fills[each] = quantity
    return fills


def filled(fills, role):
    return sum(size for lot, size in fills.items() if lot.role == role)


def fills_at(lots, price):
    """For each lot that reaches the price, buyers first: how many of its shares trade."""
    buys, sells = (
        sorted([each for each in lots if each.sign == sign and reach(each, price)], key=turn)
        for sign in (1, -1)
    )
    volume = min(
        total(own, CROSS, BOOK) + min(total(own, IMBALANCE_ONLY), total(contra, CROSS))
        for own, contra in ((buys, sells), (sells, buys))
    )
    first = hand_out(buys, volume, sells, 0)
    sold = hand_out(sells, volume, buys, filled(first, IMBALANCE_ONLY))
    return hand_out(buys, volume, sells, filled(sold, IMBALANCE_ONLY)) | sold


def best_price(lots, ticks, anchor):
    """With its fills. Zero, if there are no ticks."""

    def merit(price):
        fills = fills_at(lots, price)
        unfilled = sum(lot.quantity - size for lot, size in fills.items() if lot.role == CROSS)
        keeps = any(lot.price == price and size < lot.quantity for lot, size in fills.items())
        return -sum(fills.values()), unfilled, not keeps, abs(price - anchor), price

    price = min(ticks, key=merit, default=0)
    return price, fills_at(lots, price) if price else {}
