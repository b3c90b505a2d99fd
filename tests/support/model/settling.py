"""How the reference model enters an order, and lets the book settle after any change."""

from copy import copy

from exchange.messages.commands import NewOrder
from exchange.messages.terms import Kind, Lifetime, Side
from exchange.messages.units import MINUTE
from model import bands, crosses
from model.listing import PEGS, STOPS, Order, Picture, reaches, share, stamp
from model.matching import Taker, is_immediate, show
from model.pricing import (
    WAIT,
    Place,
    add_e_quotes,
    blocked,
    foresee,
    in_range,
    moves,
    place_of,
    reach_of,
    short_of,
    short_sale_price,
)


def first_place(listing, picture, order):
    """A new peg's place, while the others keep theirs."""
    if order.kind is not Kind.PEGGING_QUOTE:
        return place_of(listing, picture, order)
    others = {each: Place(each.rank, each.display) for each in listing.orders if each.rank}
    return add_e_quotes(listing, picture, others, [order])[order]


def enter(listing, picture, order):
    """The order is in the list, but not yet on the book."""
    if order.kind in STOPS:
        return
    if listing.stopped or order.request.lifetime in (Lifetime.ON_OPEN, Lifetime.ON_CLOSE):
        order.grouped = False
        crosses.call(listing, order)
        return
    alone = order.posts or order.minimum or listing.is_restricted(order)
    order.grouped = order.kind is Kind.MIDPOINT_PEG and not alone
    if order.kind in PEGS:
        place = first_place(listing, picture, order)
        price = 0 if blocked(listing, order, place) else place.rank
        if place.cancel:
            listing.remove(order)
    else:
        price = short_sale_price(listing, picture, order, order.limit)
    if price or order.kind is Kind.MARKET:
        taker = Taker(listing, picture, order, price, entering=True)
        if (order.posts and taker.next_ranked()) or (
            order.request.lifetime is Lifetime.FOK and not taker.would_fill()
        ):
            listing.remove(order)
        elif not order.posts and (not order.minimum or taker.would_meet_minimum()):
            taker.run()
    if is_immediate(order):
        listing.remove(order)
    elif order in listing.orders and price:
        if order.kind is Kind.LIMIT:
            place = place_of(listing, picture, order)
            if order.terms.cancel_on_lock and place.display != price:
                place = place._replace(cancel=True)
        rest(listing, order, place)
    check_sales(listing, picture)


def rest(listing, order, place, kept=0):
    if order.minimum and not blocked(listing, order, place):
        place = short_of(listing, order, place)
    if place.cancel or (order.kind is Kind.LIMIT and blocked(listing, order, place)):
        listing.remove(order)
    elif not blocked(listing, order, place):
        order.rank, order.display = place.rank, place.display
        show(listing, order, kept if place.kept else 0)


def check_sales(listing, picture):
    """Start the short-sale restriction and the pause that the sales since `picture` call for."""
    clock, rules = listing.clock, listing.clock.rules
    sales, listing.unchecked = listing.unchecked, []
    for sold in [] if listing.underlying else sales:
        price = sold.price
        if listing.restricts(sold):
            listing.restricted_days = 2
        if listing.stopped:
            continue
        if rules.rulebook == 2026:
            sold.in_mean = sold.regular
            if sold.regular and not listing.reference:
                listing.reference, listing.reference_since = price, clock.now
            continue
        move = rules.tier1_pause
        if listing.instrument.tier == 2:
            cheap = listing.under_a_dollar(picture.reference[1] or price)
            move = rules.subdollar_pause if cheap else rules.tier2_pause
        since = clock.now - rules.pause_window
        earlier = {each.price for each in listing.sales if each.compared and each.time >= since}
        sold.compared = True
        moved = any(abs(price - old) >= old * share(move) for old in earlier)
        if moved and rules.trading_pauses and clock.narrow:
            pause(listing)


def pause(listing):
    clock = listing.clock
    listing.paused_until, close = clock.now + clock.rules.pause_length, clock.midnight + clock.close
    if clock.rules.has_crosses() and listing.paused_until > close - 10 * MINUTE:
        listing.paused_until = close
    stop_trading(listing)


def stop_trading(listing):
    listing.stop_comparing()
    listing.collar = None
    for order in listing.orders:
        order.elected = False


def settle(listing, fires_stops=True):
    steps = (reprice, quote, use_discretion, fire_stop)[: 4 if fires_stops else 3]
    if listing.unchecked:
        check_sales(listing, Picture(listing))
    bands.move(listing)
    while not listing.stopped:
        picture = Picture(listing)
        foresee(listing, picture)
        if not any(step(listing, picture) for step in steps) and not bands.watch_limit(listing):
            return
        check_sales(listing, picture)
        bands.move(listing)


def state_of(listing):
    return [(each, each.rank, each.display, each.leaves) for each in listing.orders]


def reprice(listing, picture):
    """One round. True if it changed anything."""
    picture, before = copy(picture), state_of(listing)
    orders = [
        each
        for each in listing.orders
        if (not each.called and each.kind in PEGS) or (each.kind is Kind.LIMIT and each.rank)
    ]
    e_quotes = [each for each in orders if each.kind is Kind.PEGGING_QUOTE]
    places = {each: place_of(listing, picture, each) for each in orders if each not in e_quotes}
    for order, place in places.items():
        if order.kind is Kind.QUOTER and place.rank != order.rank:
            places[order] = WAIT._replace(cancel=True)
        elif order.posts or order.minimum:
            places[order] = unless_stopped(listing, order, place)
    requeued = [each for each in orders if each.grouped and listing.is_restricted(each)]
    places = add_e_quotes(listing, picture, places, e_quotes)
    movers = [order for order, place in places.items() if moves(order, place) or order in requeued]
    for order in requeued:
        order.time, order.grouped = order.entered, False
    middle = [order for order in movers if order.grouped]
    others = sorted([each for each in movers if each not in middle], key=lambda each: each.time)
    back = [o for o in others if o.rank and not reaches(o.sign, places[o].rank, o.rank)]
    middle.sort(key=lambda each: each.entered)
    working = [each.sign for each in middle if places[each].rank]
    middle.sort(key=lambda each: [each.sign] != working[:1])
    shown = {order: order.shown for order in movers}
    for order in movers:
        order.lift()
    first_nbb = picture.nbb
    for order in back + middle + [each for each in others if each not in back]:
        place = places[order]
        if (
            listing.is_restricted(order)
            and picture.nbb > first_nbb
            and 0 < place.rank <= picture.nbb
        ):
            above = listing.behind(-1, picture.nbb)
            place = in_range(order, Place(above, place.display and above, place.shy))
        if place.rank and not (
            order.minimum and Taker(listing, picture, order, place.rank).would_meet_any()
        ):
            place = short_of(listing, order, place)
        if place.rank and not blocked(listing, order, place):
            order.time = stamp()
            if not order.posts:
                Taker(listing, picture, order, place.rank).run()
        if order in listing.orders and place != WAIT:
            rest(listing, order, place, shown[order])
        if listing.restricted_days:
            picture.nbb = max(picture.nbb, listing.national(1))
    return state_of(listing) != before


def unless_stopped(listing, order, place):
    short = short_of(listing, order, place)
    if short == place or not moves(order, short):
        return short
    if not order.posts:
        return place if moves(order, place) else short
    forward = reaches(order.sign, place.rank, order.rank)
    gives_way = short.rank and not reaches(order.sign, short.rank, order.rank)
    stays = not moves(order, place) or (forward and gives_way)
    return Place(order.rank, order.display) if stays else place


def quote(listing, picture):
    """Enter what the quoter lacks. `reprice` has cancelled what was stale."""
    symbol, changed = listing.instrument.symbol, False
    for firm, session in listing.quoters.items():
        for side in (Side.BUY, Side.SELL):
            request = NewOrder(session, "", symbol, side, listing.lot, 0, Kind.QUOTER)
            order = Order(request, firm, expires=listing.clock.midnight + listing.clock.close)
            old = next((each for each in listing.orders if each.name == order.name), None)
            if old and not old.filled:
                continue
            if old:
                listing.remove(old)
                changed = True
            place = place_of(listing, picture, order)
            contra = [
                reach_of(listing, picture, each, each.rank) or each.rank
                for each in listing.side(-order.sign)
            ]
            if place.rank and not any(reaches(order.sign, place.rank, far) for far in contra):
                listing.orders.append(order)
                listing.todays_orders.append(order)
                order.value = place.rank
                rest(listing, order, place)
                changed = True
    return changed


def use_discretion(listing, picture):
    for order in sorted(listing.orders, key=lambda each: each.time):
        flexible = order.terms.discretion or order.kind is Kind.MDO
        if flexible and order.rank and order.sign not in listing.slow:
            taker = Taker(listing, picture, order, order.rank)
            if taker.would_take() or taker.midpoint_partners():
                taker.run()
                return True
    return False


def fire_stop(listing, picture):
    elected = [each for each in listing.orders if each.elected]
    if elected:
        order = min(elected, key=lambda each: each.entered)
        order.kind, order.elected = STOPS[order.kind], False
        order.time = order.entered = stamp()
        enter(listing, picture, order)
    return bool(elected)
