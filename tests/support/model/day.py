"""What the reference model does when a cross, a limit state or a pause comes to its time."""

from model import bands, crosses
from model.crosses import CLOSE, OPEN, times_of
from model.listing import Picture
from model.settling import check_sales, enter, pause, settle


def timers(listing):
    return [*times_of(listing.clock, OPEN), *times_of(listing.clock, CLOSE), *bands.timers(listing)]


def hold_crosses(listing):
    clock = listing.clock
    for lifetime in (OPEN, CLOSE):
        orders = [each for each in listing.orders if each.request.lifetime is lifetime]
        fixed, late, _, at = times_of(clock, lifetime)
        if listing.stopped:
            if clock.now == at and lifetime is CLOSE and listing.paused_until != at:
                for order in orders:
                    listing.remove(order)
        elif orders and clock.now == at:
            crosses.carry_out(listing, *crosses.work_out(listing, lifetime), True)
            listing.references = []
        elif orders and clock.now in ([late] if lifetime is OPEN else [fixed, late]):
            crosses.note_reference(listing, lifetime)


def meet_deadlines(listing):
    clock = listing.clock
    if listing.paused_until == clock.now:
        end_pause(listing)
    sign, until = listing.limit_state or (0, 0)
    if until == clock.now and clock.regular and clock.rules.trading_pauses:
        pause(listing)
        listing.collar = listing.bands[-1], listing.bands[1]
        listing.collar_reference = listing.bands[sign]
        bands.widen(listing, sign)


def end_pause(listing):
    clock = listing.clock
    if not listing.takes_orders:
        listing.paused_until = 0
        return
    closing = clock.now == clock.midnight + clock.close
    lots, price, fills = crosses.work_out(listing, CLOSE if closing else None)
    if listing.collar and not closing:
        sides = [sign for sign in (1, -1) if crosses.leaves_market(fills, lots, sign)]
        if any(fills.values()) and crosses.is_outside(listing.collar, price):
            sides = [1 if price > listing.collar[1] else -1]
        if sides:
            collar = listing.collar
            pause(listing)
            listing.collar = collar
            bands.widen(listing, sides[0])
            return
    reopen(listing, lots, price, fills, closing)


def resume(listing):
    if listing.takes_orders:
        reopen(listing, *crosses.work_out(listing, None), False)
    else:
        listing.halted, listing.paused_until = False, 0


def reopen(listing, lots, price, fills, closing):
    listing.halted, listing.paused_until, listing.collar = False, 0, None
    crosses.carry_out(listing, lots, price, fills, closing)
    if not closing:
        enter_held(listing)


def enter_held(listing):
    held = [o for o in listing.orders if o.called and o.request.lifetime not in (OPEN, CLOSE)]
    check_sales(listing, Picture(listing))
    for order in sorted(held, key=lambda each: each.time):
        settle(listing, fires_stops=False)
        if not listing.stopped and order in listing.orders:
            crosses.release(order)
            listing.released = order
            enter(listing, Picture(listing), order)
            listing.released = None
    if held:
        settle(listing, fires_stops=False)
