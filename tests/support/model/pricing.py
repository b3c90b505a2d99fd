"""Where the reference model wants each order to be."""

from collections import namedtuple
from fractions import Fraction
from itertools import combinations

from exchange.messages.terms import Kind, Lifetime
from exchange.messages.units import MAX_PRICE
from model.listing import PEGS, best, reaches, share, tightest

# A shy order waits rather than meet anything on our book.
Place = namedtuple("Place", "rank display shy cancel", defaults=(0, 0, False, False))
WAIT = Place()
CANCEL = Place(cancel=True)


def place_of(listing, picture, order):
    """For any order but a pegging e-Quote, which depends on where the others go."""
    if order.kind is Kind.LIMIT:
        return in_range(order, limit_place(listing, picture, order))
    if order.kind in (Kind.MAKER_PEG, Kind.QUOTER):
        return in_range(order, maker_place(listing, picture, order))
    price = short_sale_price(listing, picture, order, peg_price(listing, picture, order))
    return WAIT if picture.crossed else in_range(order, Place(price, 0 if order.hidden else price))


def in_range(order, place):
    if max(place.rank, place.display) <= MAX_PRICE:
        return place
    return WAIT if order.kind in PEGS else CANCEL


def short_sale_price(listing, picture, order, price):
    """A restricted short sale stays above the NBB, unless it is displayed there already."""
    if not listing.is_restricted(order) or not 0 < price <= picture.nbb:
        return price
    above = listing.behind(-1, picture.nbb)
    if order.display:
        return max(price, min(order.display, above))
    return above


def limit_place(listing, picture, order):
    sign = order.sign
    limit = short_sale_price(listing, picture, order, order.limit)
    away = listing.away_best(-sign)
    if not reaches(sign, limit, away):
        return Place(limit, 0 if order.hidden else limit)
    lock = listing.passive(sign, away)
    if order.hidden:
        return Place(lock) if lock else CANCEL
    round_lot = order.shown >= listing.lot
    if order.display == away or (round_lot and reaches(sign, order.display, away)):
        kept = tightest(sign, order.display, limit)
        return Place(kept, kept)
    if listing.is_restricted(order):
        above = listing.behind(sign, picture.nbb)
        return Place(above, above)
    display = listing.behind(sign, away)
    return Place(lock, display) if display else CANCEL


def peg_price(listing, picture, order):
    sign = order.sign
    if order.kind is Kind.MIDPOINT_PEG:
        midpoint = picture.midpoint[sign]
        return midpoint if not order.limit or reaches(sign, order.limit, midpoint) else 0
    base = picture.reference[-sign if order.kind is Kind.MARKET_PEG else sign]
    pegged = max(0, base + order.terms.offset)
    if not base or (sign > 0 and not pegged):
        return 0
    price = tightest(sign, pegged, order.limit, listing.away_best(-sign))
    return listing.passive(sign, price)


def percentages(listing, base):
    """The Designated Percentage and the Defined Limit, now."""
    if listing.instrument.tier == 1:
        row = "tier1" if listing.clock.narrow else "tier1_wide"
    else:
        row = "subdollar" if listing.under_a_dollar(base) else "tier2"
    return [getattr(listing.clock.rules, f"{row}_{column}") for column in ("designated", "limit")]


def maker_place(listing, picture, order):
    sign, terms = order.sign, order.terms
    if not listing.clock.regular and order.request.lifetime is not Lifetime.EXTENDED:
        return WAIT
    reference, opposite = picture.reference[sign], picture.reference[-sign]
    base = reference or (0 if terms.cancel_without_reference else picture.last_sale)
    if not base:
        return CANCEL
    designated, defined = percentages(listing, base)
    own = None not in (terms.maker_offset, terms.reprice_at) and terms.maker_offset < designated
    overrun = not reference and reaches(sign, order.rank - sign, opposite) and order.rank
    if order.rank and not overrun:
        distance = Fraction(sign * (base - order.rank), base)
        inward = distance <= share(designated - listing.clock.rules.inward_points)
        if own:
            due = distance < 0 or distance >= share(terms.reprice_at) or distance > share(defined)
        elif order.kind is Kind.QUOTER:
            due = inward or distance >= share(defined)
        else:
            due = inward or distance > share(defined)
        if not due:
            price = short_sale_price(listing, picture, order, order.rank)
            return Place(price, price, shy=True)
    exact = base * (1 - sign * share(terms.maker_offset if own else designated))
    price = tightest(sign, listing.passive(-sign, exact), listing.passive(sign, base))
    if order.limit and not reaches(sign, order.limit, price):
        return CANCEL
    if reaches(sign, price, opposite) and (price != order.rank or overrun):
        return WAIT
    price = short_sale_price(listing, picture, order, price)
    return Place(price, price, shy=True)


def blocked(listing, order, place, others=None):
    """Whether an order must keep off this place, because of the book or of those `others`."""
    contra = [each.rank for each in listing.side(-order.sign) if others is None or each in others]
    careful = place.shy or -order.sign in listing.slow
    return careful and reaches(order.sign, place.rank, best(-order.sign, contra))


def add_e_quotes(listing, picture, places, movers):
    """Give each of `movers` a place, beside the other orders' new `places`."""
    if not movers:
        return places
    staying = [each for each, place in places.items() if place[:2] == (each.rank, each.display)]

    def taken(order, place):
        moves = place[:2] != (order.rank, order.display)
        return WAIT if moves and blocked(listing, order, place, staying) else place

    def choose(order, *prices, without=()):
        contra = [place.display for other, place in real.items() if other.sign != order.sign]
        obstacle = best(-order.sign, [*contra, *yielded[order], *prices])
        lenders = [each for each in by_turn[: by_turn.index(order)] if each not in without]
        counted = {each: found[each] for each in [*real, *lenders]}
        return taken(order, e_quote_place(listing, picture, order, counted, obstacle))

    real = {order: taken(order, place) for order, place in places.items()}
    by_turn = sorted(movers, key=lambda each: (each.terms.min_volume > 0, each.entered))
    yielded = {order: [] for order in movers}  # contra e-Quotes' prices that it must not lock
    while True:
        found = dict(real)
        for order in by_turn:
            found[order] = choose(order)
        ranked = sorted(movers, key=lambda each: (found[each].rank != each.rank, each.entered))
        pairs = [(one, other) for one, other in combinations(ranked, 2) if one.sign != other.sign]
        locks = [(a, b) for a, b in pairs if reaches(a.sign, found[a].rank, found[b].rank)] or [
            (winner, loser)  # these two are not at the price that they chose, which may lock
            for pair in pairs
            for winner, loser in (pair, pair[::-1])
            if listing.is_restricted(loser) or found[loser] == WAIT
            if choose(loser, found[winner].rank) != found[loser]
        ]
        if not locks:
            return found | places
        # A price won with size lent by an e-Quote that ranks after the loser is not won yet.
        winner, loser = next(
            (winner, loser)
            for winner, loser in locks
            if (winner, loser) == locks[-1]
            or choose(winner, without=ranked[ranked.index(loser) :]) == found[winner]
        )
        yielded[loser].append(found[winner].rank)


def e_quote_place(listing, picture, order, places, obstacle):
    sign, terms = order.sign, order.terms
    interest, pegged = [], []
    for other, place in places.items():
        if other.sign == sign and place.display:
            moves = (place.rank, place.display) != (other.rank, other.display)
            size = other.full_display if moves else other.shown
            (pegged if other.kind in PEGS else interest).append((place.display, size))
    if not picture.crossed:
        interest += [
            (listing.passive(sign, price), size)
            for (_, side), (price, size) in listing.away.items()
            if side == sign
        ]
    candidates = [
        price
        for price, _ in interest
        if reaches(sign, price, terms.quote_price)
        and reaches(sign, order.limit, price)
        and not reaches(sign, price, obstacle)
        and sum(size for at, size in interest + pegged if at == price) >= terms.min_volume
    ]
    nbb = picture.reference[sign]
    if reaches(sign, nbb, terms.quote_price) and not picture.crossed:
        candidates = [price for price in candidates if reaches(sign, nbb, price)]
    joined = best(sign, candidates)
    price = joined or terms.quote_price
    if not joined and reaches(sign, price, best(-sign, [obstacle, listing.away_best(-sign)])):
        return WAIT
    price = short_sale_price(listing, picture, order, price)
    return in_range(order, Place(price, price, shy=not joined))


def reach_of(listing, picture, order, price):
    """The far end of the discretion of an order whose own price is `price`; zero if none."""
    sign, terms = order.sign, order.terms
    if order.kind is Kind.MDO:
        far = picture.midpoint[sign] and tightest(sign, picture.midpoint[sign], order.limit)
    elif not terms.discretion or 0 < terms.discretion_size <= order.discretion_used:
        far = 0
    elif order.kind is Kind.LIMIT:
        far = max(1, order.limit + sign * terms.discretion)
    else:
        far = tightest(sign, max(1, price + sign * terms.discretion), order.limit)
    if not far:
        return 0
    if order.kind is not Kind.MDO:
        far = listing.passive(sign, tightest(sign, far, listing.away_best(-sign)))
    if listing.is_restricted(order) and far <= picture.nbb:
        far = listing.behind(-1, picture.nbb)
    return far if sign * far > sign * price else 0
