"""The reference model's PIXL auction: what it accepts, and how it ends."""

from dataclasses import dataclass

from exchange.messages.terms import Kind, SelfTrade
from exchange.messages.units import CENT, SECOND
from model.listing import Order, Picture, best, reaches, tightest
from model.matching import trade
from model.pixl import INITIATOR, Offer, allocate


@dataclass
class Auction:
    agency: Order
    contra: Order
    stop: int
    ends_at: int
    id: str = ""  # the core's to choose, so the caller fills it in


def start(listing, agency, contra):
    """False if the cross is rejected."""
    clock, sign, terms = listing.clock, agency.sign, contra.terms
    if listing.auction or clock.now - clock.midnight >= clock.close - SECOND:
        return False
    if contra.sign == sign or contra.quantity != agency.quantity:
        return False
    if agency.customer and contra.customer:
        return cross_customers(listing, agency, contra)
    own_offer = listing.best_display(-sign)
    improved = own_offer - sign * CENT if own_offer and agency.quantity < 50 else 0
    if own_offer == CENT and agency.quantity < 50 and sign > 0:
        return False
    worst = tightest(sign, listing.national(-sign), agency.limit, improved)
    stop = contra.limit or (terms.auto_match and sign * (sign * worst // CENT * CENT))
    if not stop or stop % CENT or (worst and not reaches(sign, worst, stop)):
        return False
    if is_too_fine(listing, sign, stop):
        return False
    if terms.not_worse_than and not reaches(sign, stop, terms.not_worse_than):
        return False
    listing.orders += [agency, contra]
    listing.auction = Auction(agency, contra, stop, clock.now + clock.rules.auction_length)
    return True


def is_too_fine(listing, sign, stop):
    """Whether a buy's stop is below the NBB, or not above every buy order here."""
    below_nbb = reaches(sign, listing.national(sign), stop + sign)
    return below_nbb or reaches(sign, listing.best_rank(sign), stop)


def cross_customers(listing, agency, contra):
    price = contra.limit
    if not price or contra.terms.auto_match:
        return False
    if agency.limit and not reaches(agency.sign, agency.limit, price):
        return False
    if any(reaches(sign, listing.national(sign), price + sign) for sign in (1, -1)):
        return False
    if any(each.customer and reaches(each.sign, each.rank, price) for each in listing.orders):
        return False
    trade(listing, agency, contra, agency.quantity, price)
    return True


def responses(listing):
    return [each for each in listing.orders if each.terms.auction_id]


def takes_response(listing, order, replaced=None):
    auction = listing.auction
    if auction is None or order.sign == auction.agency.sign or order.limit % CENT:
        return False
    if order.terms.auction_id != auction.id:
        return False
    national = listing.national(order.sign)
    if national and not reaches(order.sign, order.limit, national):
        return False
    same = [
        each.quantity
        for each in responses(listing)
        if (each.firm, each.limit) == (order.firm, order.limit) and each is not replaced
    ]
    return sum(same) + order.quantity <= auction.agency.quantity


def improve(listing, request):
    auction = listing.auction
    contra, sign = auction.contra, auction.agency.sign
    stop, old, new = request.price or auction.stop, contra.terms, request.terms
    if request.quantity != contra.quantity or new.auto_match != old.auto_match:
        return False
    if stop % CENT or not reaches(sign, auction.stop, stop):
        return False
    if new.not_worse_than and not reaches(sign, old.not_worse_than, new.not_worse_than):
        return False
    if stop != auction.stop and is_too_fine(listing, sign, stop):
        return False
    if (stop, new.not_worse_than) == (auction.stop, old.not_worse_than):
        return False
    contra.become(request)
    auction.stop = stop
    return True


def is_outbid(listing):
    sign = listing.auction.agency.sign
    return reaches(sign, listing.best_display(sign), listing.auction.stop + sign)


def end(listing):
    auction, rules = listing.auction, listing.clock.rules
    agency, contra, sign = auction.agency, auction.contra, auction.agency.sign
    rivals = responses(listing) + [each for each in listing.side(-sign) if each.kind is Kind.LIMIT]
    forbids = [each for each in rivals if each.terms.self_trade is not SelfTrade.ALLOW]
    rivals = [each for each in rivals if each.firm != agency.firm or each not in forbids]
    offers = [
        Offer(each, each.firm, each.terms.capacity, each.rank or each.limit, each.leaves)
        for each in sorted(rivals, key=lambda each: each.time)
        if not listing.stopped
    ]
    own_bid = listing.best_rank(sign)
    away_bid = 0 if Picture(listing).crossed else listing.away_best(sign)
    floor = best(
        sign, [own_bid and own_bid + sign * CENT, -sign * (-sign * away_bid // CENT * CENT)]
    )
    for who, quantity, price in allocate(
        sign, agency.quantity, auction.stop, offers, contra.terms.auto_match,
        contra.terms.not_worse_than, (rules.initiator_share, rules.initiator_share_against_one),
    ):  # fmt: skip
        moved = tightest(sign, best(sign, [price, floor]), auction.stop)
        trade(listing, agency, contra if who is INITIATOR else who, quantity, moved)
    for order in [contra, *responses(listing)]:
        listing.remove(order)
    listing.auction = None
