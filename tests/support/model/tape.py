"""The reference model's fills from the tape."""

from exchange.messages.settings import TapeFills
from model.listing import Picture, reaches
from model.matching import fill_elsewhere, queue, refill
from model.pricing import reserve_price


def tradable(listing, sign):
    off = listing.clock.rules.tape_fills is TapeFills.OFF
    return [] if off or listing.stopped or sign in listing.slow else queue(listing, sign)


def forget_queues(listing):
    for order in listing.orders:
        if not order.grouped:
            order.ahead = None


def fill(listing, picture, order, offered, by_quote):
    """Returns how many shares it took."""
    size = order.leaves if offered >= order.minimum else 0
    if listing.is_restricted(order) and order.rank <= picture.nbb:
        size = 0 if order.shown_at_bid else order.shown
    elif order.display and not by_quote and reserve_price(listing, picture, order) != order.rank:
        size = order.shown
    floor = listing.band(-order.sign)
    quantity = (
        max(0, min(size, offered)) if not floor or reaches(order.sign, order.rank, floor) else 0
    )
    if quantity:
        fill_elsewhere(listing, order, "the tape", quantity, order.rank)
        refill(listing, picture)
    return quantity


def fill_from_quote(listing, venue, before):
    for sign in (1, -1):
        price, size = listing.away.get((venue, -sign), (0, 0))
        if before.get((venue, -sign)) == (price, size):
            continue
        picture = Picture(listing)
        for order in tradable(listing, sign):
            taken = listing.taken.get((venue, -sign), 0)
            if size and reaches(sign, order.rank, price + sign):
                listing.taken[venue, -sign] = taken + fill(
                    listing, picture, order, size - taken, True
                )


def fill_from_sale(listing, picture, price, size):
    for sign in (1, -1):
        left = size
        for order in tradable(listing, sign):
            if reaches(sign, order.rank, price + sign):
                left -= fill(listing, picture, order, left, False)
        if listing.clock.rules.tape_fills is TapeFills.QUEUE and left:
            for order in [
                each for each in tradable(listing, sign) if reaches(sign, each.rank, price)
            ]:
                ahead = listing.away_size(sign, price) if order.ahead is None else order.ahead
                order.ahead = max(0, ahead - left)
                left -= fill(listing, picture, order, left - ahead, False)
