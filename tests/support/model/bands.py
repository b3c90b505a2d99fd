"""The reference model's Limit Up-Limit Down bands, worked out afresh from the sales."""

from fractions import Fraction
from math import floor

from exchange.messages.units import CENT, DOLLAR, MAX_PRICE, MINUTE, SECOND
from model.listing import reaches, share


def nearest(value, level=None):
    tick = CENT if (value if level is None else level) >= DOLLAR else 1
    return floor(Fraction(value) / tick + Fraction(1, 2)) * tick


def recent(listing):
    since = listing.clock.now - 5 * MINUTE
    return [sold for sold in listing.sales if sold.in_mean and sold.time > since]


def move(listing):
    clock = listing.clock
    if clock.rules.rulebook != 2026 or not clock.regular or listing.stopped:
        listing.bands, listing.reference, listing.limit_state = {1: 0, -1: 0}, 0, None
        for sold in listing.sales:
            sold.in_mean = False
    elif listing.given:
        listing.bands = dict(listing.given)
    elif listing.reference and not listing.limit_state:
        prices = [sold.price for sold in recent(listing)]
        mean = Fraction(sum(prices), len(prices)) if prices else listing.reference
        has_stood = clock.now - listing.reference_since >= 30 * SECOND
        is_new = nearest(mean, 0) != listing.reference
        if has_stood and is_new and abs(mean - listing.reference) * 100 >= listing.reference:
            listing.reference, listing.reference_since = nearest(mean, 0), clock.now
        width = width_of(listing)
        lower, upper = nearest(listing.reference - width), nearest(listing.reference + width)
        listing.bands = {1: min(upper, MAX_PRICE), -1: max(lower, 1)}


def width_of(listing):
    clock, rules, reference = listing.clock, listing.clock.rules, listing.reference
    close, tier = listing.prior_close or reference, listing.instrument.tier
    if close > 3 * DOLLAR:
        width = reference * share(rules.tier1_band if tier == 1 else rules.tier2_band)
    elif close >= 75 * CENT:
        width = reference * share(rules.low_price_band)
    else:
        width = min(15 * CENT, reference * Fraction(3, 4))
    late = clock.now - clock.midnight >= clock.close - 25 * MINUTE
    return width * 2 if late and (tier == 1 or close <= 3 * DOLLAR) else width


def watch_limit(listing):
    """True if a limit state has ended."""
    at = [sign for sign in (1, -1) if reaches(sign, listing.national(sign), listing.band(sign))]
    before = listing.limit_state
    if not at:
        listing.limit_state = None
    elif not before or before[0] != at[0]:
        listing.limit_state = (at[0], listing.clock.now + listing.clock.rules.limit_state_length)
    return bool(before and not at)


def timers(listing):
    times = [sold.time + 5 * MINUTE for sold in recent(listing)]
    times += [listing.reference_since + 30 * SECOND] * bool(listing.reference)
    return [
        *times,
        *listing.depleted.values(),
        listing.limit_state[1] if listing.limit_state else 0,
    ]


def widen(listing, sign):
    hit = listing.collar_reference
    step = (
        15 * CENT
        if hit <= 3 * DOLLAR
        else nearest(hit * share(listing.clock.rules.collar_step), hit)
    )
    lower, upper = listing.collar
    listing.collar = (
        (lower, min(upper + step, MAX_PRICE)) if sign > 0 else (max(lower - step, 1), upper)
    )
