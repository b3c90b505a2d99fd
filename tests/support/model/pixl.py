"""An obvious PIXL allocator: it knows prices and sizes, and nothing of books or orders."""

from collections import namedtuple

from exchange.messages.terms import Capacity
from exchange.messages.units import PERCENT, WHOLE

Offer = namedtuple("Offer", "name firm capacity price size")
INITIATOR = "initiator"


def pro_rata(quantity, sizes):
    """Shares round down, and what is left over goes one each, in the order given."""
    if sum(sizes) <= quantity:
        return list(sizes)
    shares = [quantity * size // sum(sizes) for size in sizes]
    for index in range(quantity - sum(shares)):
        shares[index] += 1
    return shares


def allocate(
    sign, quantity, stop, offers, auto_match=False, not_worse_than=0,
    shares=(40 * PERCENT, 50 * PERCENT),
):  # fmt: skip
    """Who gets what, as (name, quantity, price). `offers` are in time order."""
    fills = []

    def left():
        return quantity - sum(size for _, size, _ in fills)

    def give(name, size, price):
        if min(size, left()):
            fills.append((name, min(size, left()), price))

    def share_out(group, price):
        sizes = pro_rata(left(), [each.size for each in group])
        for offer, size in zip(group, sizes, strict=True):
            give(offer.name, size, price)

    prices = {each.price for each in offers if sign * each.price < sign * stop} | {stop}
    for price in sorted(prices, key=lambda each: sign * each):
        here = [each for each in offers if each.price == price]
        others = [each for each in here if each.capacity is not Capacity.CUSTOMER]
        makers = [each for each in others if each.capacity is Capacity.MARKET_MAKER]
        total = sum(each.size for each in here)
        matches = auto_match and (not not_worse_than or sign * price >= sign * not_worse_than)
        final = price == stop or (matches and 2 * total >= left())
        for offer in here:
            if offer not in others:
                give(offer.name, offer.size, price)
        if final:
            alone = len({each.firm for each in others}) == 1
            give(INITIATOR, max(1, left() * shares[alone] // WHOLE), price)
        if price == stop:
            share_out(others, price)
        else:
            share_out(makers, price)
            share_out([each for each in others if each not in makers], price)
        if final or matches:
            give(INITIATOR, left() if final else total, price)
    return fills
