"""Who gets how many of the agency order's contracts, at each price."""

from __future__ import annotations

from typing import final

from exchange.matching.pro_rata import pro_rata
from exchange.messages.reasons import Reason
from exchange.messages.settings import Rules
from exchange.messages.terms import Capacity
from exchange.messages.units import WHOLE
from exchange.state.auction import Auction
from exchange.state.keys import ABSENT, price_of
from exchange.state.order import Order


@final
class Share:
    """`key` is on the agency order's side."""

    def __init__(self, order: Order, quantity: int, key: int, reason: Reason) -> None:
        self.order = order
        self.quantity = quantity
        self.key = key
        self.reason = reason


@final
class Allocation:
    def __init__(self, auction: Auction, rules: Rules) -> None:
        self.auction = auction
        self.rules = rules
        self.left = auction.agency.leaves
        self.shares: list[Share] = []

    def work_out(self, competitors: list[Order]) -> list[Share]:
        """`competitors` are by time, and all at the stop or better."""
        auction = self.auction
        by_key: dict[int, list[Order]] = {auction.stop: []}
        for order in competitors:
            by_key.setdefault(-order.key, []).append(order)
        terms = auction.contra.request.terms
        matches_from = terms.not_worse_than * auction.agency.side.sign or ABSENT
        for key in sorted(by_key):
            orders = by_key[key]
            offered = sum(order.leaves for order in orders)
            matching = terms.auto_match and key >= matches_from
            final_price = key == auction.stop or (matching and 2 * offered >= self.left)
            self._at_price(key, orders, final_price)
            if matching and not final_price:
                self._give(auction.contra, offered, key, "auto_match", offered)
        return self.shares

    def _at_price(self, key: int, orders: list[Order], final_price: bool) -> None:
        others: list[Order] = []
        for order in orders:
            if order.request.terms.capacity is Capacity.CUSTOMER:
                self._give(order, order.leaves, key, "customer", order.leaves)
            else:
                others.append(order)
        initiator = self.auction.contra
        if final_price and others:
            alone = len({order.account.firm.name for order in others}) == 1
            percent = (
                self.rules.initiator_share_against_one if alone else self.rules.initiator_share
            )
            self._give(initiator, max(1, self.left * percent // WHOLE), key, "initiator", percent)
        if key == self.auction.stop:
            self._share(others, key, "pro_rata")
        else:
            makers = [o for o in others if o.request.terms.capacity is Capacity.MARKET_MAKER]
            rest = [o for o in others if o.request.terms.capacity is not Capacity.MARKET_MAKER]
            self._share(makers, key, "market_maker")
            self._share(rest, key, "pro_rata")
        if final_price:
            self._give(initiator, self.left, key, "remainder", 0)

    def _share(self, orders: list[Order], key: int, rule: str) -> None:
        sizes, left = [order.leaves for order in orders], self.left
        total = sum(sizes)
        for order, quantity in zip(orders, pro_rata(left, sizes), strict=True):
            if quantity:
                numbers = (quantity, price_of(key), left, order.leaves, total)
                self._add(Share(order, quantity, key, Reason("ALLOCATED." + rule, numbers)))

    def _give(self, order: Order, most: int, key: int, rule: str, number: int) -> None:
        quantity = min(most, self.left)
        if quantity:
            numbers = (quantity, price_of(key), self.left, number)
            self._add(Share(order, quantity, key, Reason("ALLOCATED." + rule, numbers)))

    def _add(self, share: Share) -> None:
        self.shares.append(share)
        self.left -= share.quantity
