"""The reference model's fills from the tape."""

from exchange.messages.settings import TapeFills
from exchange.messages.terms import Kind
from model.listing import reaches
from model.matching import fill_elsewhere, queue, refill


def tradable(listing, sign):
    off = listing.clock.rules.tape_fills is TapeFills.OFF
    return [] if off or listing.stopped or sign in listing.slow else queue(listing, sign)


def forget_queues(listing):
    for order in listing.orders:
        if order.kind is not Kind.MIDPOINT_PEG or listing.is_restricted(order):
            order.ahead = None


def fill_from_quote(listing, venue, before):
    for sign in (1, -1):
        price, size = listing.away.get((venue, -sign), (0, 0))
        if before.get((venue, -sign)) == (price, size):
            continue
        for order in tradable(listing, sign):
            quantity = min(order.leaves, size - listing.taken.get((venue, -sign), 0))
            if quantity and reaches(sign, order.rank, price + sign):
                listing.taken[venue, -sign] = listing.taken.get((venue, -sign), 0) + quantity
                fill_elsewhere(listing, order, "the tape", quantity, order.rank)
    refill(listing)


def fill_from_sale(listing, price, size):
    queued = listing.clock.rules.tape_fills is TapeFills.QUEUE
    for sign in (1, -1):
        left = size
        for order in tradable(listing, sign):
            quantity = left if reaches(sign, order.rank, price + sign) else 0
            if queued and left and order.rank == price:
                ahead = listing.away_size(sign, price) if order.ahead is None else order.ahead
                quantity, order.ahead = left - ahead, max(0, ahead - left)
            quantity = min(quantity, order.leaves)
            if quantity > 0:
                left -= quantity
                fill_elsewhere(listing, order, "the tape", quantity, order.rank)
    refill(listing)
