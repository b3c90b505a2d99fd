"""Whether an order may be entered: its numbers, the hour, and who sends it."""

from __future__ import annotations

from exchange.controls.contradictions import contradiction
from exchange.crosses.timetable import awaits_reopening, check_entry, is_for_cross
from exchange.messages.commands import NewOrder
from exchange.messages.events import Phase, Trading
from exchange.messages.reasons import Reason
from exchange.messages.terms import PLAIN, Capacity, Kind, Lifetime, Side
from exchange.messages.units import CENT, DOLLAR, MAX_PRICE, MAX_QUANTITY
from exchange.pegs.maker_distances import maker_basis, percentages
from exchange.state.accounts import Account
from exchange.state.book import Book
from exchange.state.keys import price_of
from exchange.state.market import Market


def check_order(market: Market, account: Account, book: Book, request: NewOrder) -> Reason | None:
    reason = check_open(market, book) or check_quantity(request.quantity)
    if reason is not None:
        return reason
    kind, terms = request.kind, request.terms
    if request.price:
        in_cents = kind is Kind.AGENCY or kind is Kind.CONTRA or len(terms.auction_id) > 0
        reason = _check_price(book, "price", request.price, in_cents)
        if reason is not None:
            return reason
    if market.phase is Phase.AFTER_HOURS and _ends_at_close(request):
        return Reason("CLOSED.day_order", (market.close,))
    for_cross = is_for_cross(request)
    plain = kind is Kind.LIMIT and terms is PLAIN and request.lifetime is not Lifetime.UNTIL
    if plain and request.price and not (book.option or for_cross):
        return None
    return (
        _check_numbers(market, book, request)
        or contradiction(request, book.option, market.modern)
        or (check_entry(market, request) if for_cross else None)
        or _check_roles(account, book, request)
        or _check_maker_offset(market, book, request)
    )


def check_open(market: Market, book: Book) -> Reason | None:
    if market.phase is Phase.CLOSED:
        if market.breaker == 3:
            return Reason("CLOSED.breaker")
        return Reason("CLOSED.hours" if market.modern else "CLOSED", (market.time,))
    if book.option and market.phase is not Phase.REGULAR:
        return Reason("CLOSED.option", (market.time,))
    if book.trading is not Trading.OPEN and not awaits_reopening(market, book):
        return Reason("HALTED", (book.symbol, str(book.trading)))
    return None


def check_quantity(quantity: int) -> Reason | None:
    if 0 < quantity <= MAX_QUANTITY:
        return None
    return Reason("BAD_QUANTITY", ("quantity", quantity, MAX_QUANTITY))


def _ends_at_close(request: NewOrder) -> bool:
    if request.kind is Kind.STOP or request.kind is Kind.STOP_LIMIT:
        return request.lifetime is not Lifetime.EXTENDED and request.lifetime is not Lifetime.UNTIL
    return request.lifetime is Lifetime.DAY and request.kind is not Kind.MAKER_PEG


def _check_price(book: Book, name: str, price: int, in_cents: bool = False) -> Reason | None:
    if not 0 < price <= MAX_PRICE:
        return Reason("BAD_PRICE", (name, price, MAX_PRICE))
    tick = CENT
    if not in_cents:
        tick = book.ticks.size_at(price)
    return Reason("OFF_TICK", (name, price, tick)) if price % tick else None


def _check_numbers(market: Market, book: Book, request: NewOrder) -> Reason | None:
    terms = request.terms
    for name, size in [
        ("display size", terms.show), ("minimum volume", terms.min_volume),
        ("least contra size", terms.min_contra), ("most contra size", terms.max_contra),
        ("size with discretion", terms.discretion_size), ("minimum quantity", terms.min_quantity),
    ]:  # fmt: skip
        if not 0 <= size <= MAX_QUANTITY:
            return Reason("BAD_QUANTITY", (name, size, MAX_QUANTITY))
    for name, price, in_cents in [
        ("stop price", terms.stop_price, False),
        ("quote price", terms.quote_price, False),
        ("not-worse-than price", terms.not_worse_than, True),
    ]:
        if price and (reason := _check_price(book, name, price, in_cents)) is not None:
            return reason
    if terms.discretion < 0:
        return Reason("BAD_PRICE", ("discretion", terms.discretion, MAX_PRICE))
    level = request.price or _price_level(book, request.side) or book.prior_close
    for name, amount in [("offset", terms.offset), ("discretion", terms.discretion)]:
        if abs(amount) > MAX_PRICE:
            return Reason("BAD_PRICE", (name, amount, MAX_PRICE))
        if amount % CENT and level >= DOLLAR:
            return Reason("OFF_TICK", (name, amount, CENT))
    if request.lifetime is Lifetime.UNTIL and 0 < terms.expires_at <= market.time:
        return Reason("TOO_LATE.expiry", (terms.expires_at, market.time))
    return None


def _price_level(book: Book, side: Side) -> int:
    return price_of(maker_basis(book, book.bids if side is Side.BUY else book.asks))


def _check_roles(account: Account, book: Book, request: NewOrder) -> Reason | None:
    kind, terms, session = request.kind, request.terms, request.session
    if kind is Kind.MAKER_PEG and not account.makes(book.symbol):
        return Reason("NOT_PERMITTED.maker", ("a Market Maker Peg", book.symbol, session))
    if terms.capacity is Capacity.MARKET_MAKER and not (
        account.makes(book.symbol) or (book.option and account.makes(book.instrument.underlying))
    ):
        return Reason("NOT_PERMITTED.maker", ("market maker capacity", book.symbol, session))
    d_quote = terms.min_contra or terms.max_contra or terms.discretion_size
    if (kind is Kind.PEGGING_QUOTE or d_quote) and not account.participant.floor_broker:
        return Reason("NOT_PERMITTED.floor", (session,))
    needs_locate = terms.needs_locate and request.side is not Side.SELL
    if needs_locate and not any(other.makes(book.symbol) for other in account.firm.accounts):
        return Reason("LOCATE_REQUIRED", (account.firm.name, book.symbol))
    return None


def _check_maker_offset(market: Market, book: Book, request: NewOrder) -> Reason | None:
    offset, reprice_at = request.terms.maker_offset, request.terms.reprice_at
    if offset is None or reprice_at is None:
        return None  # the filing gives such an order both defaults
    designated, _ = percentages(market, book, _price_level(book, request.side))
    if not 0 <= offset < designated:
        return Reason("BAD_OFFSET", (offset, designated))
    if reprice_at <= offset:
        return Reason("BAD_OFFSET.reprice", (reprice_at, offset))
    return None
