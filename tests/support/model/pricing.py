"""Where the reference model wants each order to be."""

from collections import namedtuple
from fractions import Fraction

from exchange.messages.terms import Kind, Lifetime
from exchange.messages.units import MAX_PRICE
from model.listing import FOLLOWERS, PEGS, best, reaches, share, tightest

# A shy order waits rather than meet anything on our book.
Place = namedtuple("Place", "rank display shy cancel kept", defaults=(0, 0, False, False, False))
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
    """A restricted short sale stays above the NBB, unless it is displayed there already.

    Before that, any order stops at its band.
    """
    price = price and tightest(order.sign, price, listing.band(order.sign))
    if not listing.is_restricted(order) or not 0 < price <= picture.nbb:
        return price
    above = listing.behind(-1, picture.nbb)
    if order.shown and price <= order.display and not order.shown_at_bid:
        return min(order.display, above)
    return above


def limit_place(listing, picture, order):
    sign = order.sign
    limit = short_sale_price(listing, picture, order, order.limit)
    band = listing.band(sign)
    if order.terms.cancel_on_lock and band and reaches(sign, order.limit, band + sign):
        return CANCEL
    away = listing.away_best(-sign)
    if not reaches(sign, limit, away):
        return Place(limit, 0 if order.hidden else limit)
    lock = listing.passive(sign, away)
    if order.hidden:
        return Place(lock) if lock else CANCEL
    round_lot = order.shown >= listing.lot
    stays = order.display == away or (round_lot and reaches(sign, order.display, away))
    if stays and not (band and reaches(sign, order.display, band + sign)):
        kept = tightest(sign, order.display, limit)
        return Place(kept, kept, kept=True)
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
    midpoint = picture.midpoint[sign] if order.kind is Kind.MDO else 0
    price = tightest(sign, pegged, order.limit, listing.away_best(-sign), midpoint)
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


def short_of(listing, order, place, others=None):
    """A post-only order stays behind every contra order, and one with a minimum at the first."""
    sign = order.sign
    met = best(
        -sign, [each.rank for each in listing.side(-sign) if others is None or each in others]
    )
    if place.shy or not (order.posts or order.minimum):
        return place
    if not met or not reaches(sign, place.rank, met if order.posts else met + sign):
        return place
    price = listing.behind(sign, met) if order.posts else listing.passive(sign, met)
    if order.kind is Kind.MIDPOINT_PEG or not 0 < price <= MAX_PRICE:
        return WAIT if order.kind in PEGS else CANCEL
    return Place(price, place.display and tightest(sign, place.display, price))


def moves(order, place):
    return place.cancel or place[:2] != (order.rank, order.display)


def size_at(order, place):
    return order.full_display if moves(order, place) and not place.kept else order.shown


def best_lot(listing, sign, places):
    sizes = {}
    for order, place in places.items():
        if order.sign == sign and place.display:
            sizes[place.display] = sizes.get(place.display, 0) + size_at(order, place)
    return best(sign, [price for price, size in sizes.items() if size >= listing.lot])


def add_e_quotes(listing, picture, places, movers):
    """Give each of `movers` a place, beside the other orders' new `places`."""
    if not movers:
        return places
    staying = [each for each, place in places.items() if not moves(each, place)]

    def taken(order, place):
        if not moves(order, place):
            return place
        place = short_of(listing, order, place, staying)
        return WAIT if blocked(listing, order, place, staying) else place

    def in_turn(found, yielding):
        found = dict(found)
        for age, order in enumerate(by_age):
            lenders = [each for each in by_age if not each.terms.min_volume] + by_age[:age]
            counted = real | {each: found[each] for each in lenders}
            obstacle = best_lot(listing, -order.sign, real | found if yielding else real)
            place = e_quote_place(listing, picture, order, counted, obstacle)
            held = best(-order.sign, [found[o].rank for o in by_age if o.sign != order.sign])
            locks = yielding and place.shy and reaches(order.sign, place.rank, held)
            found[order] = WAIT if locks and moves(order, place) else taken(order, place)
        return found

    real = {order: taken(order, place) for order, place in places.items()}
    by_age = sorted(movers, key=lambda each: each.entered)
    found = {order: Place(order.rank, order.display) for order in by_age}
    for order, place in in_turn(found, False).items():
        if not reaches(order.sign, place.rank, order.rank):
            found[order] = WAIT
    while True:
        before, found = found, in_turn(found, True)
        if all(found[each].rank == before[each].rank for each in by_age):
            return found | places


def foresee(listing, picture):
    """The reference counts an e-Quote that is stepping back where it is about to be."""
    quotes = [each for each in listing.orders if each.kind is Kind.PEGGING_QUOTE]
    quotes = [each for each in quotes if not each.called]
    if quotes:
        others = {
            each: place_of(listing, picture, each)
            if each.grouped
            else Place(each.rank, each.display)
            for each in listing.orders
            if each not in quotes and each.rank
        }
        places = add_e_quotes(listing, picture, others, quotes)
        for order in quotes:
            if not order.rank or reaches(order.sign, places[order].rank, order.rank):
                places[order] = Place(order.rank, order.display)
        counted = {order: place for order, place in places.items() if order.kind not in FOLLOWERS}
        ours = {
            sign: sign not in listing.slow and best_lot(listing, sign, counted) for sign in (1, -1)
        }
        picture.refer_to({sign: best(sign, [picture.base[sign], ours[sign]]) for sign in (1, -1)})


def reserve_price(listing, picture, order):
    """Undisplayed shares stop at the away quote, and a restricted short's above the bid."""
    sign, price, away = order.sign, order.rank, listing.away_best(-order.sign)
    if away and reaches(sign, price, away + sign):
        exempt = picture.crossed and order.kind is Kind.PEGGING_QUOTE
        price = price if exempt else listing.passive(sign, away)
    if listing.is_restricted(order) and price <= picture.nbb:
        return listing.behind(-1, picture.nbb)
    return price


def e_quote_place(listing, picture, order, places, obstacle):
    sign, terms = order.sign, order.terms
    interest, pegged = [], []
    for other, place in places.items():
        if other.sign == sign and place.display:
            (pegged if other.kind in PEGS else interest).append(
                (place.display, size_at(other, place))
            )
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
    nbb = picture.base[sign]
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
    if terms.depletion_protection and listing.depleted.get(sign, 0) > listing.clock.now:
        far = 0
    elif order.kind is Kind.MDO:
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
        far = listing.passive(
            sign, tightest(sign, far, listing.away_best(-sign), listing.band(sign))
        )
    if listing.is_restricted(order) and far <= picture.nbb:
        far = listing.behind(-1, picture.nbb)
    return far if sign * far > sign * price else 0
