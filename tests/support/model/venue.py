"""The reference model: a slow, obvious exchange that shares no logic with the core.

It takes the core's commands. Only whether an order is well formed is left to its caller.
"""

from exchange.messages import commands as c
from exchange.messages.settings import Rules
from exchange.messages.terms import Kind, Lifetime, Side
from exchange.messages.units import DAY, MINUTE
from model import auction, crosses, day, tape
from model.access import Access
from model.listing import (
    NARROW,
    REGULAR,
    STOPS,
    Clock,
    Listing,
    Order,
    Picture,
)
from model.matching import record_sale
from model.obligation import note_duty
from model.pricing import percentages, place_of
from model.settling import check_sales, enter, settle, stop_trading

IN_AUCTION = (Kind.AGENCY, Kind.CONTRA)


class Venue:
    def __init__(self):
        self.clock = Clock()
        self.clock.rules = Rules()
        self.listings = {}
        self.participants = {}
        self.access = Access(self.clock, self.listings)
        self.used_ids = set()

    def apply(self, command, time, malformed=False):
        """Returns whether a client's request was accepted."""
        while due := [each for each in self.timers() if self.clock.now < each <= time]:
            self.clock.now = min(due)
            self.fire_timers()
        self.clock.now = time
        accepted = self.carry_out(command, malformed)
        self.settle()
        return accepted

    def timers(self):
        clock = self.clock
        hours = (clock.opens, REGULAR, NARROW, clock.close - 25 * MINUTE, clock.close, clock.ends)
        times = [clock.midnight + each for each in hours]
        for listing in self.listings.values():
            times += [listing.paused_until, *listing.slow.values(), *day.timers(listing)]
            times += [order.expires for order in listing.orders]
            times += [listing.auction.ends_at] if listing.auction else []
        return times

    def fire_timers(self):
        now = self.clock.now
        for listing in self.listings.values():
            day.hold_crosses(listing)
        self.cancel_all(lambda order: order.terms.expires_at == now)
        for listing in self.listings.values():
            listing.slow = {sign: until for sign, until in listing.slow.items() if until > now}
            day.meet_deadlines(listing)
            if listing.auction and listing.auction.ends_at <= now:
                auction.end(listing)
        at_close = now == self.clock.midnight + self.clock.close
        fleeting = (Lifetime.IOC, Lifetime.FOK)  # they can be waiting in a halt
        self.cancel_all(lambda o: o.expires <= now or (at_close and o.request.lifetime in fleeting))
        for listing in self.listings.values():
            day.enter_held(listing)
        self.settle()

    def settle(self):
        for listing in self.listings.values():
            settle(listing)
            if listing.auction and (listing.stopped or auction.is_outbid(listing)):
                auction.end(listing)
                settle(listing)
            for firm in [] if listing.underlying else self.makers():
                note_duty(listing, firm)

    def makers(self):
        return {each.firm for each in self.participants.values() if each.market_maker}

    def cancel_all(self, chosen):
        for listing in self.listings.values():
            for order in list(listing.orders):
                if order.kind not in IN_AUCTION and chosen(order):
                    listing.remove(order)

    def carry_out(self, command, malformed):
        listing = self.listings.get(getattr(command, "symbol", ""))
        match command:
            case c.NewOrder():
                return self.is_new(command) and not malformed and self.submit(command)
            case c.Replace():
                return self.is_new(command.order) and not malformed and self.replace(command)
            case c.Cross():
                fresh = [self.is_new(command.agency), self.is_new(command.contra)]
                return all(fresh) and not malformed and self.cross(command)
            case c.Cancel():
                order = self.is_new(command) and self.find(command.session, command.original_id)
                if (
                    order
                    and order.kind not in IN_AUCTION
                    and not crosses.is_committed(self.clock, order)
                ):
                    self.cancel_all(lambda each: each is order)
                    return True
                return False
            case c.MassCancel() | c.CancelOnDisconnect():
                self.mass_cancel(command)
            case c.Quote():
                before = dict(listing.away)
                for sign, price, size in [
                    (1, command.bid, command.bid_size), (-1, command.ask, command.ask_size),
                ]:  # fmt: skip
                    if before.get((command.venue, sign)) != (price, size):
                        listing.taken.pop((command.venue, sign), None)
                    listing.away.pop((command.venue, sign), None)
                    if price and size:
                        listing.away[command.venue, sign] = (price, size)
                tape.fill_from_quote(listing, command.venue, before)
            case c.Sale():
                picture = Picture(listing)
                if command.fills:
                    tape.fill_from_sale(listing, picture, command.price, command.quantity)
                sold_today = any(sold.time >= self.clock.midnight for sold in listing.sales)
                if command.last_sale and not (command.only_if_first and sold_today):
                    record_sale(listing, command.price)
                check_sales(listing, picture)
            case _:
                self.operate(command, listing)
        return None

    def operate(self, command, listing):
        clock = self.clock
        match command:
            case c.StartDay():
                for each in self.listings.values():
                    each.start_day()
                    if clock.now // DAY * DAY != clock.midnight:
                        each.next_date()
                clock.midnight, clock.close = clock.now // DAY * DAY, command.close
                self.used_ids, clock.breaker = set(), 0
            case c.SetRules():
                if clock.rules.tape_fills is not command.rules.tape_fills:
                    for each in self.listings.values():
                        tape.forget_queues(each)
                clock.rules = command.rules
            case c.ListInstrument(instrument):
                underlying = self.listings.get(instrument.underlying)
                self.listings[instrument.symbol] = Listing(instrument, clock, underlying)
            case c.Register(participant):
                self.participants[participant.session] = participant
            case c.SetLimits(limits):
                self.access.limits[limits.firm] = limits
            case c.KillSwitch(firm, on):
                (self.access.killed.add if on else self.access.killed.discard)(firm)
                self.cancel_all(lambda order: order.firm in self.access.killed)
            case c.SwitchQuoter(firm, _, True):
                makers = [each for each in self.participants.values() if each.market_maker]
                listing.switched_on[firm] = next(m.session for m in makers if m.firm == firm)
            case c.SwitchQuoter(firm, _, False):
                listing.switched_on.pop(firm, None)
                for order in list(listing.orders):
                    if order.kind is Kind.QUOTER and order.firm == firm:
                        listing.remove(order)
            case c.Halt():
                listing.halted, listing.paused_until = True, 0
                stop_trading(listing)
            case c.Resume():
                day.resume(listing)
            case c.SetBands(_, lower, upper):
                listing.given = {1: upper, -1: lower}
            case c.TripBreaker(level=level):
                clock.breaker = level
                for each in self.listings.values():
                    if not (each.underlying or each.halted):
                        each.paused_until = (
                            clock.now + clock.rules.breaker_length + DAY * (level == 3)
                        )
                        stop_trading(each)
                self.settle()
                self.cancel_all(lambda order: level == 3)
            case c.ClearSlow():
                listing.slow = {}
        for each in self.listings.values():
            each.quoters = {
                f: s for f, s in each.switched_on.items() if f not in self.access.killed
            }

    def mass_cancel(self, command):
        symbol, side = getattr(command, "symbol", ""), getattr(command, "side", None)
        self.cancel_all(
            lambda order: (
                order.request.session == command.session
                and order.kind is not Kind.QUOTER
                and not crosses.is_committed(self.clock, order)
                and symbol in ("", order.request.symbol)
                and (side is None or (side is Side.BUY) == (order.sign > 0))
            )
        )

    def is_new(self, request):
        key = (request.session, request.client_id)
        new = key not in self.used_ids
        self.used_ids.add(key)
        return new

    def find(self, session, client_id):
        for listing in self.listings.values():
            for order in listing.orders:
                if (order.request.session, order.request.client_id) == (session, client_id):
                    return order
        return None

    def draft(self, request):
        """The order that a request would make, or None if the venue would not take it now."""
        clock, listing = self.clock, self.listings[request.symbol]
        participant, terms = self.participants[request.session], request.terms
        order = Order(request, participant.firm)
        order.expires = clock.midnight + self.last_moment(listing, request)
        if request.lifetime is Lifetime.UNTIL:
            order.expires = min(order.expires, terms.expires_at)
        hours = clock.regular if listing.underlying else clock.between(clock.opens, clock.ends)
        stopped = listing.stopped and not listing.takes_orders
        if (
            not hours
            or stopped
            or order.expires <= clock.now
            or not crosses.is_in_time(clock, order)
        ):
            return None
        if request.side is Side.SHORT and terms.needs_locate and not participant.market_maker:
            return None
        if request.kind is Kind.MAKER_PEG:
            picture = Picture(listing)
            designated, _ = percentages(listing, picture.reference[order.sign] or listing.last_sale)
            own = None not in (terms.maker_offset, terms.reprice_at)
            priceless = not listing.stopped and place_of(listing, picture, order).cancel
            if (own and terms.maker_offset >= designated) or priceless:
                return None
        prices = (listing.national(-order.sign), listing.national(order.sign), listing.last_sale)
        value = next(
            (each for each in (order.limit, terms.stop_price, *prices) if each), listing.prior_close
        )
        order.value = value
        return order

    def last_moment(self, listing, request):
        clock = self.clock
        late = clock.now - clock.midnight >= clock.close
        if listing.underlying or request.lifetime in (Lifetime.ON_OPEN, Lifetime.ON_CLOSE):
            return clock.close
        if request.lifetime is Lifetime.DAY:
            return clock.ends if request.kind is Kind.MAKER_PEG and late else clock.close
        immediate = request.lifetime in (Lifetime.IOC, Lifetime.FOK)
        return clock.close if immediate and request.kind in STOPS else clock.ends

    def submit(self, request):
        order, listing = self.draft(request), self.listings[request.symbol]
        if order is None or not self.access.passes_checks(order):
            return False
        if request.terms.auction_id and not auction.takes_response(listing, order):
            return False
        self.access.count_in(order)
        listing.orders.append(order)
        if not request.terms.auction_id:
            enter(listing, Picture(listing), order)
        return True

    def cross(self, command):
        orders = [self.draft(command.agency), self.draft(command.contra)]
        if None in orders or not self.access.passes_checks(orders[0]):
            return False
        if not self.access.passes_checks(orders[1], beside=orders[0].quantity * orders[0].value):
            return False
        started = auction.start(self.listings[command.agency.symbol], *orders)
        for order in orders if started else []:
            self.access.count_in(order)
        return started

    def replace(self, command):
        request, listing = command.order, self.listings[command.order.symbol]
        order = self.find(request.session, command.original_id)
        if order is None or order.kind is Kind.AGENCY or request.quantity < 1:
            return False
        if crosses.is_committed(self.clock, order):
            return False
        if request.quantity <= order.filled:
            listing.remove(order)
            return True
        if order.kind is Kind.CONTRA:
            return auction.improve(listing, request)
        families = [{Kind.LIMIT, Kind.MARKET}, set(STOPS), {request.kind}]
        unchanged = request.resized(order.request.quantity, command.original_id) == order.request
        if unchanged and request.quantity < order.quantity:
            order.request, order.quantity = request, request.quantity
            order.names.append(order.name)
            order.shown = min(order.shown, order.leaves)
            return True
        triggered = order.kind is not order.request.kind and request.kind is order.request.kind
        if not triggered and not any({order.kind, request.kind} <= family for family in families):
            return False
        if request.terms.auction_id != order.terms.auction_id:
            return False
        draft = self.draft(request)
        if draft is None or not self.access.passes_checks(draft, order):
            return False
        if request.terms.auction_id and not auction.takes_response(listing, draft, order):
            return False
        self.access.count_in(order)
        picture, same_stop = Picture(listing), request.terms.stop_price == order.terms.stop_price
        order.lift()
        order.become(request)
        order.called = False
        order.expires, order.value = draft.expires, draft.value
        if triggered and same_stop:
            order.kind = Kind.LIMIT
        if not request.terms.auction_id:
            enter(listing, picture, order)
        return True
