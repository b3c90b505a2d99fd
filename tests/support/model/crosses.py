"""The reference model's crosses: who takes part, at which prices, and what follows."""

from fractions import Fraction

from exchange.messages.terms import Kind, Lifetime
from exchange.messages.units import DOLLAR, MAX_PRICE, MINUTE, SECOND
from model.cross_price import BOOK, CROSS, IMBALANCE_ONLY, Shares, best_price
from model.listing import PEGS, REGULAR, Picture, best, reaches, share, stamp, tightest
from model.matching import fill, record_sale, refill

OPEN, CLOSE = Lifetime.ON_OPEN, Lifetime.ON_CLOSE


def times_of(clock, lifetime):
    """No changes; no market orders; no limit orders; the cross."""
    if lifetime is OPEN:
        at = clock.midnight + REGULAR
        return at - 5 * MINUTE, at - 2 * MINUTE, at - 30 * SECOND, at
    at = clock.midnight + clock.close
    return at - 10 * MINUTE, at - 5 * MINUTE, at - 2 * MINUTE, at


def is_in_time(clock, order):
    if order.request.lifetime not in (OPEN, CLOSE):
        return True
    _, markets, limits, at = times_of(clock, order.request.lifetime)
    return clock.now < (at if order.terms.imbalance_only else limits if order.limit else markets)


def is_committed(clock, order):
    if order.request.lifetime not in (OPEN, CLOSE):
        return False
    fixed, _, _, at = times_of(clock, order.request.lifetime)
    return fixed <= clock.now <= at


def call(listing, order):
    """The order waits for a cross."""
    lifetime, clock = order.request.lifetime, listing.clock
    order.called, order.cap = True, order.limit
    late = lifetime in (OPEN, CLOSE) and clock.now >= times_of(clock, lifetime)[1]
    if late and not order.terms.imbalance_only:
        caps = listing.references + [listing.prior_close] * (lifetime is OPEN)
        cap = listing.passive(order.sign, tightest(order.sign, order.limit, best(order.sign, caps)))
        order.cap = cap


def called_shares(listing, picture, lifetimes):
    for order in listing.orders:
        lifetime = order.request.lifetime
        wanted = (lifetime if lifetime in (OPEN, CLOSE) else None) in lifetimes
        if order.called and wanted and order.kind not in PEGS and not order.minimum:
            price, role = order.cap, CROSS
            if order.terms.imbalance_only:
                price, role = tightest(order.sign, price, listing.quote(order.sign)), IMBALANCE_ONLY
            price = above_bid(listing, picture, order, price)
            if lifetime is not Lifetime.FOK:
                yield from split(order, order.full_display, price, price, role)


def resting_shares(listing, picture, role):
    for order in listing.orders:
        if order.rank and not order.minimum:
            own = order.limit if order.banded else order.rank
            price = shown_price = above_bid(listing, picture, order, own)
            if listing.is_restricted(order) and not order.shown_at_bid:
                shown_price = min(price, order.rank)
            yield from split(order, order.shown, shown_price, price, role)


def above_bid(listing, picture, order, price):
    barred = listing.is_restricted(order) and picture.nbb and price <= picture.nbb
    return listing.behind(-1, picture.nbb) if barred else price


def split(order, shown, shown_price, price, role):
    for quantity, at, hidden in [(shown, shown_price, False), (order.leaves - shown, price, True)]:
        if quantity:
            yield Shares(order, order.sign, quantity, at, hidden, order.time, role)


def thresholds(listing):
    for bid, ask in [
        (listing.quote(1), listing.quote(-1)), (listing.national(1), listing.national(-1)),
        (listing.last_sale,) * 2, (listing.prior_close,) * 2,
    ]:  # fmt: skip
        if bid and ask:
            middle = Fraction(bid + ask, 2)
            width = max(DOLLAR // 2, middle * share(listing.clock.rules.cross_threshold))
            return max(1, min(bid, ask) - width), min(max(bid, ask) + width, MAX_PRICE), middle
    return 1, MAX_PRICE, 0


def price_among(listing, lots, low, high, anchor):
    """Only ticks beside a limit, an end or the anchor can win, and there may be millions."""
    limits = [each.price for each in lots if each.price]
    if not anchor:
        low, high = max(low, min(limits, default=high + 1)), min(high, max(limits, default=0))
    marks = [*limits, low, high, anchor]
    near = [
        way(sign, mark)
        for mark in marks
        for sign in (1, -1)
        for way in (listing.passive, listing.behind)
    ]
    return best_price(lots, {tick for tick in near if low <= tick <= high}, anchor)


def note_reference(listing, lifetime):
    low, high, anchor = thresholds(listing)
    bid, ask = (listing.quote(sign) or listing.national(sign) for sign in (1, -1))
    lots = list(called_shares(listing, Picture(listing), [lifetime]))
    price, _ = price_among(listing, lots, *sorted([bid or low, ask or high]), anchor)
    listing.references += [price] * bool(price)


def work_out(listing, lifetime):
    """`lifetime` is None for a reopening."""
    picture, clock = Picture(listing), listing.clock
    lifetimes = [None, lifetime] + [OPEN] * (clock.now >= clock.midnight + REGULAR)
    lots = list(called_shares(listing, picture, lifetimes))
    lots += resting_shares(listing, picture, CROSS if listing.stopped else BOOK)
    anchor = listing.last_sale or listing.prior_close
    bounds = (1, MAX_PRICE, anchor) if listing.stopped else thresholds(listing)
    return lots, *price_among(listing, lots, *bounds)


def carry_out(listing, lots, price, fills, is_regular):
    picture, volume = Picture(listing), sum(fills.values()) // 2
    for lot, quantity in fills.items():
        if quantity:
            listing.trades.append((lot.name.name, "at the cross", quantity, price))
            fill(listing, lot.name, quantity, price, False)
    if volume:
        listing.volume += volume
        record_sale(listing, price, set(range(listing.volume - volume, listing.volume)))
        listing.sales[-1].regular |= is_regular
    for order in [lot.name for lot in lots]:
        ends = order.kind is Kind.MARKET or order.request.lifetime in (OPEN, CLOSE, Lifetime.IOC)
        if order.called and ends:
            listing.remove(order)
    refill(listing, picture)


def leaves_market(fills, lots, sign):
    return any(
        not lot.price and lot.sign == sign and fills.get(lot, 0) < lot.quantity for lot in lots
    )


def is_outside(collar, price):
    return not reaches(1, price, collar[0]) or not reaches(1, collar[1], price)


def release(order):
    order.called = False
    order.time = order.entered = stamp()
