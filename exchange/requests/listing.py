"""Listing instruments and registering sessions."""

from __future__ import annotations

from dataclasses import replace

from exchange.controls.halts import breaker_reason, effective_trading, set_trading
from exchange.controls.round_lots import set_round_lot
from exchange.controls.splits import apply_splits
from exchange.messages.commands import BadCommand
from exchange.messages.events import (
    Event,
    Listed,
    MakerRegistered,
    ShortSalesRestricted,
    Trading,
    TradingChanged,
)
from exchange.messages.settings import Instrument, Participant
from exchange.messages.units import DAY, MAX_PRICE, MAX_QUANTITY
from exchange.pegs.quoter import switch_off
from exchange.settle import settle
from exchange.state.accounts import Account, Firm
from exchange.state.book import Book
from exchange.state.duty import Duty
from exchange.state.market import Market

MAX_INSTRUMENTS = 65_535  # ITCH numbers them in two bytes


def occ_name(underlying: str, expiry: str, call: bool, strike: int) -> str:
    """Without its padding: XYZ120818C00010000."""
    return f"{underlying}{expiry[2:].replace('-', '')}{'C' if call else 'P'}{strike // 10:08}"


def series_name(series: Instrument) -> str:
    return occ_name(series.underlying, series.expiry, series.call, series.strike)


def with_daily_settings(instrument: Instrument, source: Instrument) -> Instrument:
    """With those settings of `source` that may change once it is listed."""
    return replace(instrument, splits=source.splits, lot_is_set=source.lot_is_set)


def check_instrument(market: Market, instrument: Instrument) -> None:
    symbol = instrument.symbol
    for midnight, new, old in instrument.splits:
        if midnight % DAY or not (0 < new <= MAX_QUANTITY and 0 < old <= MAX_QUANTITY):
            raise BadCommand(f"a split of {symbol[:40]} needs a date and a ratio over 0")
    listed = market.books.get(symbol)
    if listed is not None:
        if with_daily_settings(listed.instrument, instrument) != instrument:
            raise BadCommand(f"{symbol} is already listed, with other settings")
        return
    if not (0 < len(symbol) <= 8 and symbol.isascii() and symbol.isprintable()) or " " in symbol:
        raise BadCommand(f"{symbol[:40]!r} is not a symbol: 1 to 8 ASCII characters, no spaces")
    if len(market.books) == MAX_INSTRUMENTS:
        raise BadCommand(f"no more than {MAX_INSTRUMENTS} instruments can be listed")
    if instrument.tier not in (1, 2) or not 0 < instrument.round_lot <= MAX_QUANTITY:
        raise BadCommand(f"{symbol} needs a tier of 1 or 2 and a round lot of at least 1")
    for price in (instrument.prior_close, instrument.replenishment_width, instrument.strike):
        if not 0 <= price <= MAX_PRICE:
            raise BadCommand(f"{symbol} has a price that is negative or over $200,000")
    if instrument.underlying:
        underlying = market.books.get(instrument.underlying)
        if underlying is None or underlying.option:
            raise BadCommand(f"{symbol}'s underlying {instrument.underlying!r} is no listed stock")
        twin = market.series.get(series_name(instrument))
        if twin is not None:
            raise BadCommand(f"{symbol} is the same series as {twin.symbol}")


def list_instrument(market: Market, instrument: Instrument) -> None:
    listed = market.books.get(instrument.symbol)
    if listed is not None:
        listed.instrument = instrument  # what can differ acts as a day starts
        return
    book = add_book(market, instrument)
    book.duties = [Duty(firm) for firm in market.firms.values() if _makes(firm, book)]
    if market.midnight >= 0:
        apply_splits(book, market.midnight - DAY, market.midnight)
        set_round_lot(market, book)
        market.events += directory(market, book)
        # A tape lists its stocks as they come, which may be in a circuit breaker's halt.
        if market.breaker_until > market.time and not book.option:
            set_trading(market, book, Trading.HALTED, breaker_reason(market), market.breaker_until)
        settle(market, book)


def add_book(market: Market, instrument: Instrument) -> Book:
    book = market.books[instrument.symbol] = Book(instrument, len(market.books) + 1)
    if book.option:
        book.underlying = market.books[instrument.underlying]
        book.underlying.series.append(book)
        book.trading = effective_trading(book)
        market.series[series_name(instrument)] = book
    return book


def directory(market: Market, book: Book) -> list[Event]:
    """What a subscriber must know of an instrument before its orders."""
    time, locate, symbol = market.time, book.locate, book.symbol
    events: list[Event] = [
        Listed(time, locate, book.listing()),
        TradingChanged(time, locate, symbol, book.trading, book.why_stopped),
    ]
    if book.restricted_days:
        events.append(ShortSalesRestricted(time, locate, symbol, book.restricted_days == 1))
    events += [MakerRegistered(time, locate, symbol, duty.firm.name, True) for duty in book.duties]
    return events


def check_participant(market: Market, participant: Participant) -> None:
    account = market.accounts.get(participant.session)
    if account is not None and account.firm.name != participant.firm:
        raise BadCommand(f"session {participant.session} belongs to firm {account.firm.name}")


def register(market: Market, participant: Participant) -> None:
    account = add_account(market, participant)
    for order in account.live.values():
        if order.grouped:
            order.side.midpoints.update_restated(order)
    for book in market.books.values():
        _update_duty(market, book, account.firm)


def add_account(market: Market, participant: Participant) -> Account:
    if participant.firm not in market.firms:
        market.firms[participant.firm] = Firm(participant.firm)
    firm = market.firms[participant.firm]
    if participant.session not in market.accounts:
        market.accounts[participant.session] = Account(participant, firm)
        firm.accounts.append(market.accounts[participant.session])
    account = market.accounts[participant.session]
    account.participant = participant
    return account


def _makes(firm: Firm, book: Book) -> bool:
    return not book.option and any(account.makes(book.symbol) for account in firm.accounts)


def _update_duty(market: Market, book: Book, firm: Firm) -> None:
    makes = _makes(firm, book)
    if makes == any(duty.firm is firm for duty in book.duties):
        return
    if makes:
        book.duties.append(_new_duty(book, firm))
    else:
        book.duties = [duty for duty in book.duties if duty.firm is not firm]
        switch_off(market, book, firm.name)
    if market.midnight >= 0:
        market.events.append(
            MakerRegistered(market.time, book.locate, book.symbol, firm.name, makes)
        )
        settle(market, book)


def _new_duty(book: Book, firm: Firm) -> Duty:
    duty = Duty(firm)
    for account in firm.accounts:
        for order in account.live.values():
            if order.book is book:
                order.duty = duty
                if order.shown >= book.round_lot:
                    duty.count(order.side.sign, order.shown_key, 1)
    return duty
