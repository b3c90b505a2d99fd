"""The operator's commands. Each is checked whole before the clock moves or anything changes."""

from __future__ import annotations

from exchange.controls.bands import open_bands
from exchange.controls.bust import bust, find_trade
from exchange.controls.round_lots import set_round_lot
from exchange.matching.tape_fills import forget_queues
from exchange.messages.commands import (
    STEP,
    BadCommand,
    Bust,
    ClearSlow,
    Command,
    ExpireAll,
    Halt,
    KillSwitch,
    ListInstrument,
    Register,
    Resume,
    SetBands,
    SetLimits,
    SetRules,
    StartDay,
    SwitchQuoter,
    TripBreaker,
)
from exchange.messages.hours import NARROW_ENDS_BEFORE_CLOSE, NARROW_FROM
from exchange.messages.reasons import Reason
from exchange.messages.settings import Rules, TapeFills
from exchange.messages.units import HOUR, MAX_PRICE, WHOLE
from exchange.pegs.quoter import switch_off
from exchange.requests import listing, reopening, schedule
from exchange.requests.clearing import clear
from exchange.settle import settle, settle_all
from exchange.state.accounts import Account
from exchange.state.book import Book
from exchange.state.market import Market
from exchange.state.quoter import Quoter


def operate(market: Market, command: Command, time: int) -> None:
    if isinstance(command, Bust):
        fills = find_trade(market, command.match_id)
        schedule.advance(market, time)
        bust(market, fills)
        settle(market, market.books[fills[0].order.symbol])
    else:
        _check(market, command, max(time, market.time))
        schedule.advance(market, time)
        _carry_out(market, command)


def _check(market: Market, command: Command, time: int) -> None:
    if isinstance(command, StartDay):
        earliest = NARROW_FROM + NARROW_ENDS_BEFORE_CLOSE
        if not earliest < command.close < 17 * HOUR:
            raise BadCommand("Regular hours must end after 10:10 and before 17:00")
    elif isinstance(command, SetRules):
        check_rules(command.rules)
    elif isinstance(command, ListInstrument):
        listing.check_instrument(market, command.instrument)
    elif isinstance(command, Register):
        listing.check_participant(market, command.participant)
    elif isinstance(command, SetLimits):
        market.firm(command.limits.firm)
    elif isinstance(command, KillSwitch):
        market.firm(command.firm)
    elif isinstance(command, SwitchQuoter):
        _quoting_account(market, command.firm, market.book(command.symbol))
    elif isinstance(command, Halt | Resume | ClearSlow):
        market.book(command.symbol)
    elif isinstance(command, SetBands):
        if market.book(command.symbol).option or not market.modern:
            raise BadCommand("price bands are for stocks, under the rulebook of 2026")
        if not 0 < command.lower < command.upper <= MAX_PRICE:
            raise BadCommand("the lower band must be over 0 and under the upper, at most $200,000")
    elif isinstance(command, TripBreaker):
        reopening.check_breaker(market, command.level, time)
    elif not isinstance(command, ExpireAll):
        raise BadCommand(f"{type(command).__name__} is not a command")


def _carry_out(market: Market, command: Command) -> None:
    if isinstance(command, StartDay):
        schedule.start_day(market, command.close)
    elif isinstance(command, ExpireAll):
        schedule.expire_all(market, command.most)
    elif isinstance(command, SetRules):
        _set_rules(market, command.rules)
    elif isinstance(command, ListInstrument):
        listing.list_instrument(market, command.instrument)
    elif isinstance(command, Register):
        listing.register(market, command.participant)
    elif isinstance(command, SetLimits):
        market.firm(command.limits.firm).limits = command.limits
    elif isinstance(command, KillSwitch):
        _kill_switch(market, command)
    elif isinstance(command, SwitchQuoter):
        _switch_quoter(market, command)
    elif isinstance(command, Halt):
        reopening.halt(market, market.book(command.symbol), Reason("HALTED.operator"))
    elif isinstance(command, Resume):
        reopening.resume(market, market.book(command.symbol), Reason("RESUMED"))
    elif isinstance(command, SetBands):
        book = market.book(command.symbol)
        if book.history is None:
            open_bands(book).given = (command.lower, command.upper)
            settle(market, book)
    elif isinstance(command, TripBreaker):
        reopening.trip_breaker(market, command.level)
        schedule.follow_period(market, STEP)
    elif isinstance(command, ClearSlow):
        book = market.book(command.symbol)
        book.bids.slow_until = book.asks.slow_until = 0
        settle(market, book)


def check_rules(rules: Rules) -> None:
    for designated, limit in [
        (rules.tier1_designated, rules.tier1_limit),
        (rules.tier1_wide_designated, rules.tier1_wide_limit),
        (rules.tier2_designated, rules.tier2_limit),
        (rules.subdollar_designated, rules.subdollar_limit),
    ]:
        if not 0 < rules.inward_points <= designated < limit < WHOLE:
            raise BadCommand(
                "each Designated Percentage must be at least the inward points, which must be "
                "over 0, and under its Defined Limit, which must be under 100%"
            )
    if min(rules.tier1_pause, rules.tier2_pause, rules.subdollar_pause, rules.short_sale_drop) <= 0:
        raise BadCommand("the moves that pause a stock or restrict short sales must be over 0%")
    if min(rules.pause_window, rules.pause_length, rules.slow_length, rules.auction_length) <= 0:
        raise BadCommand("pauses, slow markets and auctions must last some time")
    if rules.rulebook not in (2012, 2026):
        raise BadCommand("the rulebook is 2012 or 2026")
    widths = (rules.tier1_band, rules.tier2_band, rules.low_price_band)
    if not all(0 < each <= WHOLE for each in (*widths, rules.cross_threshold, rules.collar_step)):
        raise BadCommand(
            "bands, the cross threshold and the collar step are over 0% and up to 100%"
        )
    if min(rules.limit_state_length, rules.breaker_length, rules.depletion_length) <= 0:
        raise BadCommand("limit states, circuit breakers and depletion must last some time")
    for share in (rules.initiator_share, rules.initiator_share_against_one):
        if not 0 <= share <= WHOLE:
            raise BadCommand("the initiator's share must be from 0% to 100%")


def _set_rules(market: Market, rules: Rules) -> None:
    if rules.tape_fills is TapeFills.QUEUE and market.rules.tape_fills is not TapeFills.QUEUE:
        for book in market.books.values():
            forget_queues(book)
    was_modern = market.modern
    market.adopt(rules)
    if market.modern != was_modern and market.midnight >= 0:
        market.events += schedule.breaker_levels(market)
        schedule.set_day_alarms(market)
        schedule.follow_period(market, 0)
    for book in market.books.values():
        lot = book.round_lot
        set_round_lot(market, book)
        if book.round_lot != lot and market.midnight >= 0:
            market.events += listing.directory(market, book)
        book.wake_all = True
        settle(market, book)


def _kill_switch(market: Market, command: KillSwitch) -> None:
    firm = market.firm(command.firm)
    firm.killed = command.on
    quoters = [
        (book, quoter)
        for book in market.books.values()
        for quoter in book.quoters
        if quoter.account.firm is firm
    ]
    if command.on:
        orders = [
            order for each in firm.accounts for order in each.live.values() if order.cancellable
        ]
        orders += [order for _, quoter in quoters for order in quoter.live_orders()]
        clear(market, orders, Reason("RISK_KILL_SWITCH", (firm.name,)), False, command.most)
    else:
        settle_all(market, [book for book, _ in quoters])


def _quoting_account(market: Market, firm: str, book: Book) -> Account:
    for account in market.firm(firm).accounts:
        if account.makes(book.symbol) and not book.option:
            return account
    raise BadCommand(f"firm {firm} is not a market maker in a stock {book.symbol}")


def _switch_quoter(market: Market, command: SwitchQuoter) -> None:
    book = market.book(command.symbol)
    if not command.on:
        switch_off(market, book, command.firm)
    elif all(quoter.account.firm.name != command.firm for quoter in book.quoters):
        book.quoters.append(Quoter(_quoting_account(market, command.firm, book)))
    settle(market, book)
