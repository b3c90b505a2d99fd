"""The reference model's record of market makers' two-sided quotes: a log, added up when asked."""

from fractions import Fraction
from itertools import pairwise

from model.listing import FOLLOWERS, share
from model.pricing import percentages


def is_quoting(listing, firm, sign):
    lots = [each for each in listing.side(sign) if each.firm == firm and each.shown >= listing.lot]
    base = lots and (listing.national(sign, FOLLOWERS) or listing.last_sale)
    if not base:
        return bool(lots)
    _, defined = percentages(listing, base)
    return any(Fraction(sign * (base - each.display), base) <= share(defined) for each in lots)


def note_duty(listing, firm):
    """Log how the firm stands from now on: met, breach, or nothing owed."""
    state = None
    if listing.clock.regular and not listing.stopped:
        state = "met" if all(is_quoting(listing, firm, sign) for sign in (1, -1)) else "breach"
    log = listing.duties.setdefault(firm, [])
    if log and log[-1][0] == listing.clock.now:
        log.pop()  # it lasted no time
    if not log or log[-1][1] != state:
        log.append((listing.clock.now, state))


def record_of(listing, firm):
    """The time owed, the time met, and the breaches. One that is still open ends at zero."""
    log, now = listing.duties.get(firm, []), listing.clock.now
    spans = [(state, start, end) for (start, state), (end, _) in pairwise([*log, (0, None)])]
    owed = sum((end or now) - start for state, start, end in spans if state)
    met = sum((end or now) - start for state, start, end in spans if state == "met")
    return owed, met, [(start, end) for state, start, end in spans if state == "breach"]
