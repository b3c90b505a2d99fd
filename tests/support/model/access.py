"""The reference model's market access checks, and the exposure that they count."""

from exchange.messages.settings import Limits
from exchange.messages.terms import Kind
from exchange.messages.units import SECOND
from model.listing import PEGS, STOPS, reaches, share


class Access:
    def __init__(self, clock, listings):
        self.clock, self.listings = clock, listings
        self.limits = {}
        self.killed = set()
        self.accepted_at = []  # (firm, time)

    def passes_checks(self, order, replaced=None, beside=0):
        limits = self.limits.get(order.firm) or Limits(order.firm)
        listing, now = self.listings[order.request.symbol], self.clock.now
        opposite = 0 if order.kind in (*PEGS, *STOPS) else listing.national(-order.sign)
        through = opposite * (1 + order.sign * share(limits.max_through))
        self.accepted_at = [each for each in self.accepted_at if each[1] > now - SECOND]
        rate = sum(firm == order.firm for firm, _ in self.accepted_at)
        scale = 100 if listing.underlying else 1
        added = (
            (order.quantity - (replaced.filled if replaced else 0)) * order.value + beside
        ) * scale
        return not (
            order.firm in self.killed
            or order.request.symbol in limits.restricted
            or listing.instrument.underlying in limits.restricted
            or 0 < limits.max_quantity < order.quantity
            or ((limits.max_notional or limits.max_exposure) and not order.value)
            or 0 < limits.max_notional < order.quantity * order.value * scale
            or (
                limits.max_exposure
                and self.exposure(order.firm, replaced) + added > limits.max_exposure
            )
            or (
                limits.max_through
                and reaches(order.sign, order.limit, through)
                and order.limit != through
            )
            or 0 < limits.max_orders_per_second <= rate
        )

    def exposure(self, firm, without=None):
        total = 0
        for order in self.todays_orders:
            if order.firm == firm:
                listing = self.listings[order.request.symbol]
                is_open = order in listing.orders and order is not without
                value = order.notional + (order.leaves * order.value if is_open else 0)
                total += value * (100 if listing.underlying else 1)
        return total

    def count_in(self, order):
        if self.limits.get(order.firm, Limits("")).max_orders_per_second:
            self.accepted_at.append((order.firm, self.clock.now))
        todays = self.listings[order.request.symbol].todays_orders
        if order not in todays:
            todays.append(order)

    @property
    def todays_orders(self):
        return [order for listing in self.listings.values() for order in listing.todays_orders]

    def bust(self, name, quantity, price):
        order = next(each for each in self.todays_orders if name in each.names)
        order.notional -= quantity * price
        if order.kind is not Kind.QUOTER:  # these share a name, and only their value matters
            order.quantity -= quantity
            order.filled -= quantity
