"""How one order trades in the reference model."""

from copy import copy

from exchange.messages.terms import Kind, Lifetime, Routing, SelfTrade
from exchange.messages.units import MAX_PRICE
from model.listing import PEGS, STOPS, Sold, reaches, stamp, tightest
from model.pixl import pro_rata
from model.pricing import reach_of, reserve_price, short_sale_price


def fill(listing, order, quantity, price, taking):
    """A resting order loses displayed size first. One that takes loses it last."""
    order.filled += quantity
    order.notional += quantity * price
    order.shown = min(order.shown, order.leaves) if taking else max(0, order.shown - quantity)
    if not order.shown and not order.emptied:
        order.emptied = stamp()
    if not order.leaves:
        listing.remove(order)


def trade(listing, taker, resting, quantity, price):
    buyer, seller = (taker, resting) if taker.sign > 0 else (resting, taker)
    listing.trades.append((buyer.name, seller.name, quantity, price))
    note_depletion(listing, resting, quantity)
    fill(listing, taker, quantity, price, True)
    fill(listing, resting, quantity, price, False)
    listing.volume += quantity
    record_sale(listing, price, set(range(listing.volume - quantity, listing.volume)))


def note_depletion(listing, resting, quantity):
    there = sum(
        each.shown for each in listing.side(resting.sign) if each.display == resting.display
    )
    at_best = resting.shown and resting.display == listing.quote(resting.sign)
    if at_best and there - min(quantity, resting.shown) < listing.lot:
        listing.depleted[resting.sign] = listing.clock.now + listing.clock.rules.depletion_length


def fill_elsewhere(listing, order, where, quantity, price):
    if order.rank:
        note_depletion(listing, order, quantity)
    listing.trades.append((order.name, f"at {where}", quantity, price))
    fill(listing, order, quantity, price, False)


def record_sale(listing, price, shares=None):
    listing.sales.append(Sold(listing.clock.now, price, listing.clock.regular, shares))
    listing.unchecked.append(listing.sales[-1])
    if listing.clock.regular:
        for order in listing.orders:
            if order.kind in STOPS and not listing.stopped:
                order.elected |= reaches(order.sign, price, order.terms.stop_price)


def show(listing, order, kept=0):
    """The order takes its place, behind what other venues show there, if that is known."""
    order.shown, order.emptied = min(kept, order.leaves) or order.full_display, 0
    order.banded = order.kind is Kind.LIMIT and order.rank == listing.band(order.sign)
    if not kept:
        order.shown_at_bid = order.display <= listing.away_best(1)
    size = listing.away_size(order.sign, order.rank)
    unseen = not size and reaches(order.sign, listing.away_best(order.sign), order.rank)
    order.ahead = None if unseen else size
    if order.grouped:
        order.ahead = 0


def refill(listing, picture):
    for order in sorted(listing.orders, key=lambda each: each.emptied):
        if order.display and not order.shown:
            sign, away = order.sign, listing.away_best(-order.sign)
            order.rank = display = reserve_price(listing, picture, order)
            if order.kind not in PEGS:
                display = display and tightest(sign, display, order.display)
                display = listing.behind(sign, away) if reaches(sign, display, away) else display
            order.display, order.held, order.time = display, False, stamp()
            show(listing, order)
            if not 0 < display <= MAX_PRICE:
                listing.remove(order)


def priority(order):
    return -order.sign * order.rank, not order.shown, order.held, order.time


def queue(listing, sign):
    if listing.underlying:
        return sorted(listing.side(sign), key=lambda o: (-sign * o.rank, not o.customer, o.time))
    return sorted(listing.side(sign), key=priority)


def discretion_left(order, contra):
    """How much of a d-Quote's discretion this contra order may meet."""
    terms = order.terms
    if contra.leaves < terms.min_contra or 0 < terms.max_contra < contra.leaves:
        return 0
    return terms.discretion_size - order.discretion_used if terms.discretion_size else order.leaves


class Taker:
    """`price` is the order's limit, or its ranked price if it is a peg or was repriced."""

    def __init__(self, listing, picture, order, price, entering=False):
        self.listing, self.picture, self.order = listing, picture, order
        self.sign = sign = order.sign
        self.price = price or short_sale_price(
            listing, picture, order, MAX_PRICE if sign > 0 else 1
        )
        self.sweeps = entering and order.terms.sweep and order is not listing.released
        self.routes = (
            entering
            and order.kind in (Kind.LIMIT, Kind.MARKET)
            and order.terms.routing in (Routing.DEFAULT, Routing.ROUTABLE)
            and not (order.terms.sweep or order.minimum)
        )
        self.least = 0 if entering else order.minimum
        width = listing.instrument.replenishment_width
        self.point = width and picture.last_sale and max(1, picture.last_sale + sign * width)

    @property
    def live(self):
        return self.order in self.listing.orders

    def tried(self):
        """The same taker, run on a copy of everything."""
        other = copy(self)
        other.listing = self.listing.trial()
        other.order = other.listing.orders[self.listing.orders.index(self.order)]
        other.run()
        return other

    def would_fill(self):
        return self.tried().order.filled == self.order.quantity

    def would_meet_minimum(self):
        return self.tried().order.filled - self.order.filled >= self.order.minimum

    def would_meet_any(self):
        after = [each.leaves for each in self.tried().listing.orders]
        return after != [each.leaves for each in self.listing.orders]

    def qualifies_for(self, resting):
        own = [each.rank for each in self.listing.side(self.sign) if not each.grouped]
        crossed = any(reaches(self.sign, price, resting.rank + self.sign) for price in own)
        return not resting.minimum or (self.order.leaves >= resting.minimum and not crossed)

    def would_take(self):
        resting = self.next_ranked()
        return resting is not None and not self.past_point(resting.rank)

    def run(self):
        while self.live:
            self.take_ranked()
            if not self.order.rank:  # else it is resting, and only using its own discretion
                self.meet_discretion()
            self.meet_at_midpoint()
            if not (self.live and self.will_route()):
                break
            best = self.listing.untaken_best(-self.sign)
            for price, venue, size in self.listing.untaken(-self.sign):
                if price == best and self.live:
                    quantity = min(size, self.order.leaves)
                    key = (venue, -self.sign)
                    self.listing.taken[key] = self.listing.taken.get(key, 0) + quantity
                    fill_elsewhere(self.listing, self.order, venue, quantity, price)
        refill(self.listing, self.picture)

    def will_route(self):
        away, floor = self.listing.untaken_best(-self.sign), self.listing.band(-self.sign)
        inside = not floor or reaches(self.sign, away, floor)
        return self.routes and inside and reaches(self.sign, self.price, away)

    def past_point(self, price):
        return bool(self.point) and not reaches(self.sign, self.point, price)

    def next_ranked(self):
        listing, order, sign = self.listing, self.order, self.sign
        for each in sorted(listing.side(-sign), key=priority):
            if each.display and not each.shown and not each.held:
                price = reserve_price(listing, self.picture, each)
                if price != each.rank:
                    each.rank, each.held, each.time = price, True, stamp()
        contra = queue(listing, -sign)
        contra = [each for each in contra if self.qualifies_for(each) or self.past_point(each.rank)]
        if not contra or -sign in listing.slow:
            return None
        first = contra[0]
        bound = reach_of(listing, self.picture, order, self.price) or self.price
        protected = listing.clock.regular and not self.sweeps and not self.picture.crossed
        if protected or self.will_route():
            bound = tightest(sign, bound, listing.untaken_best(-sign))
        if not reaches(sign, bound, first.rank):
            return None
        if first.leaves < min(self.least, order.leaves) and not self.past_point(first.rank):
            return None
        if reaches(sign, self.price, first.rank):
            return first
        if self.past_point(first.rank) or not discretion_left(order, first):
            return None
        return first if self.fits_mdo(order, first, first.rank) else None

    def fits_mdo(self, order, contra, price):
        if order.kind is not Kind.MDO or price % self.listing.tick(price) == 0:
            return True
        return contra.kind is Kind.MIDPOINT_PEG and price == self.picture.midpoint[order.sign]

    def take_ranked(self):
        listing, order = self.listing, self.order
        while self.live and (resting := self.next_ranked()):
            if self.past_point(resting.rank):
                listing.slow[-self.sign] = listing.clock.now + listing.clock.rules.slow_length
            elif listing.underlying and not resting.customer:
                self.take_pro_rata(resting.rank)
            elif not self.prevented(resting):
                quantity = min(order.leaves, resting.shown or resting.leaves)
                if not reaches(self.sign, self.price, resting.rank):
                    quantity = min(quantity, discretion_left(order, resting))
                    order.discretion_used += quantity
                trade(listing, order, resting, quantity, resting.rank)

    def take_pro_rata(self, price):
        level = [each for each in queue(self.listing, -self.sign) if each.rank == price]
        level = [each for each in level if self.live and not self.prevented(each)]
        if self.live:
            shares = pro_rata(self.order.leaves, [each.leaves for each in level])
            for resting, quantity in zip(level, shares, strict=True):
                if quantity:
                    trade(self.listing, self.order, resting, quantity, price)

    def flexible_contras(self, price):
        """Resting orders whose discretion reaches a price, oldest first."""
        listing = self.listing
        if -self.sign in listing.slow or self.past_point(price):
            return []
        return [
            each
            for each in sorted(listing.side(-self.sign), key=lambda each: each.time)
            if reaches(each.sign, reach_of(listing, self.picture, each, each.rank), price)
            and not reaches(each.sign, each.rank, price)
        ]

    def meet_discretion(self):
        order = self.order
        price = tightest(self.sign, self.price, self.listing.untaken_best(-self.sign))
        if price != self.price:
            price = self.listing.passive(self.sign, price)
        for resting in self.flexible_contras(price):
            quantity = min(order.leaves, resting.leaves, discretion_left(resting, order))
            enough = quantity >= max(1, min(self.least, order.leaves))
            enough = enough and resting in self.flexible_contras(price)  # unless it is guarded now
            fits = enough and self.fits_mdo(resting, order, price)
            if self.live and fits and not self.prevented(resting):
                resting.discretion_used += quantity
                trade(self.listing, order, resting, quantity, price)

    def midpoint_partners(self):
        order, midpoint = self.order, self.picture.midpoint[self.sign]
        if order.kind is not Kind.MDO:
            return []
        if not reaches(
            self.sign, reach_of(self.listing, self.picture, order, self.price), midpoint
        ):
            return []
        return [each for each in self.flexible_contras(midpoint) if each.kind is Kind.MDO]

    def meet_at_midpoint(self):
        for resting in self.midpoint_partners():
            still = self.live and resting in self.flexible_contras(self.picture.midpoint[self.sign])
            if still and not self.prevented(resting):
                quantity = min(self.order.leaves, resting.leaves)
                trade(self.listing, self.order, resting, quantity, self.picture.midpoint[self.sign])

    def prevented(self, resting):
        """Apply self-trade prevention, if it is called for."""
        order, mode = self.order, self.order.terms.self_trade
        mode = resting.terms.self_trade if mode is SelfTrade.ALLOW else mode
        if mode is SelfTrade.ALLOW or order.firm != resting.firm:
            return False
        newest, oldest = order, resting
        if order.rank and order.entered < resting.entered:  # it is only using its discretion
            newest, oldest = resting, order
        if mode is SelfTrade.DECREMENT:
            smaller = min(order.leaves, resting.leaves)
            for each in (order, resting):
                if each.leaves == smaller:
                    self.listing.remove(each)
                else:
                    each.quantity -= smaller
                    each.shown = min(each.shown, each.leaves)
            return True
        if mode is not SelfTrade.CANCEL_NEWEST:
            self.listing.remove(oldest)
        if mode is not SelfTrade.CANCEL_OLDEST:
            self.listing.remove(newest)
        return True


def is_immediate(order):
    return order.kind is Kind.MARKET or order.request.lifetime in (Lifetime.IOC, Lifetime.FOK)
