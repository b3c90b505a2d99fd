"""A seeded, endless away market for any list of instruments.

Each stock has a value that wanders around its prior close. Venues quote around that value,
and options are priced from it. Only integers are used, so a seed plays alike everywhere.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator
from math import isqrt
from random import Random
from typing import Final, final

from exchange.messages.commands import Quote, Sale
from exchange.messages.eastern import LAST_TIME, parse_time
from exchange.messages.hours import OPENING
from exchange.messages.settings import Instrument
from exchange.messages.units import CENT, DAY, DOLLAR, MAX_PRICE, SECOND
from marketdata.tape.tick import Tick, TickCommand
from marketdata.tape.trading_days import (
    CLOSE,
    FIRST_ORDER,
    LAST_ORDER,
    Calendar,
    is_weekday,
    on_trading_day,
)

_STOCK_VENUES: Final = ("N", "P", "Q", "Z")
_OPTION_VENUES: Final = ("C", "I")
_STEPS_A_SECOND: Final = 4  # for each stock
_MOST_STEPS_A_SECOND: Final = 200
_PARTS: Final = 100_000_000  # a stock's drift is in these parts of its anchor price
_MOST_DRIFT: Final = _PARTS // 50  # 2%: well short of any pause or short-sale restriction
_PULL: Final = 2_000  # each step takes back this part of the drift


@final
class _Market:
    """One instrument's quotes on the away venues."""

    def __init__(self, instrument: Instrument, random: Random) -> None:
        self.instrument = instrument
        self.venues = _OPTION_VENUES if instrument.underlying else _STOCK_VENUES
        self.quotes: dict[str, Quote] = {}
        self._random = random

    def tick_at(self, price: int) -> int:
        if not self.instrument.underlying:
            return CENT if price >= DOLLAR else 1
        if self.instrument.penny:
            return CENT if price < 3 * DOLLAR else 5 * CENT
        return 5 * CENT if price < 3 * DOLLAR else 10 * CENT

    def follow(self, value: int, margin: int, venue: str) -> list[TickCommand]:
        """New quotes from `venue`, and from each that has none or that `value` has passed."""
        due = [
            name
            for name in self.venues
            if name == venue
            or (quote := self.quotes.get(name)) is None
            or not quote.bid <= value <= quote.ask
        ]
        return [self._quote(name, value, margin) for name in due]

    def _quote(self, venue: str, value: int, margin: int) -> Quote:
        random = self._random
        others = [quote for name, quote in self.quotes.items() if name != venue]
        # No venue locks or crosses another, even one that has yet to follow the value.
        bid = min([value - random.randint(1, margin), *[quote.ask - 1 for quote in others]])
        ask = max([value + random.randint(1, margin), *[quote.bid + 1 for quote in others]])
        bid = max(bid - bid % self.tick_at(bid), self.tick_at(0))
        ask = min(max(ask + -ask % self.tick_at(ask), bid + self.tick_at(bid)), MAX_PRICE)
        lot = 10 if self.instrument.underlying else self.instrument.round_lot
        sizes = [lot * random.choice((1, 1, 2, 2, 3, 4, 5, 8, 12)) for _ in range(2)]
        self.quotes[venue] = Quote(self.instrument.symbol, venue, bid, sizes[0], ask, sizes[1])
        return self.quotes[venue]

    def sale(self) -> Sale:
        """A trade with the best bid or the best offer."""
        if self._random.randrange(2):
            price, size = max((quote.bid, quote.bid_size) for quote in self.quotes.values())
        else:
            price, size = min((quote.ask, quote.ask_size) for quote in self.quotes.values())
        lot = 1 if self.instrument.underlying else self.instrument.round_lot
        return Sale(self.instrument.symbol, price, min(size, lot * self._random.randint(1, 4)))


@final
class _Stock:
    """A stock's value, with its own market (unless only its options are quoted) and theirs."""

    def __init__(self, anchor: int, market: _Market | None, random: Random) -> None:
        self.anchor = min(anchor, MAX_PRICE * 9 // 10)
        self.market = market
        self.series: list[tuple[_Market, int]] = []  # each with its expiry
        self._random = random
        self._drift = 0
        self._wide = False

    def open(self, time: int) -> list[TickCommand]:
        for market in [self.market, *[market for market, _ in self.series]]:
            if market is not None:
                market.quotes.clear()
        commands = self.market.follow(self._value(), self._margin(), "") if self.market else []
        for market, expiry in self.series:
            commands += self._follow(market, expiry - time, "")
        return commands

    def step(self, time: int) -> list[TickCommand]:
        random = self._random
        reach = _PARTS // (4_000 if self.anchor < 5 * DOLLAR else 10_000)
        drift = self._drift - self._drift // _PULL + random.randint(-reach, reach)
        self._drift = max(-_MOST_DRIFT, min(_MOST_DRIFT, drift))
        if random.randrange(40 if self._wide else 120) == 0:
            self._wide = not self._wide
        commands: list[TickCommand] = []
        if self.market is not None:
            if random.randrange(5) == 0:
                sale = self.market.sale()
                # Where one tick is a large part of the price, a trade could pause the stock.
                if abs(sale.price - self.anchor) * 25 <= self.anchor:
                    commands.append(sale)
            venue = random.choice(_STOCK_VENUES)
            commands += self.market.follow(self._value(), self._margin(), venue)
        for market, expiry in self.series:
            if OPENING <= time % DAY < CLOSE and random.randrange(200) == 0:
                commands.append(market.sale())
            venue = random.choice(_OPTION_VENUES) if random.randrange(12) == 0 else ""
            commands += self._follow(market, expiry - time, venue)
        return commands

    def _value(self) -> int:
        return max(2, self.anchor + self.anchor * self._drift // _PARTS)

    def _margin(self) -> int:
        """How far from the value a venue may quote."""
        usual = max(2 * CENT, self.anchor // 2_500) if self.anchor >= DOLLAR else self.anchor // 300
        return max(1, min(usual * (4 if self._wide else 1), self.anchor // 100))

    def _follow(self, market: _Market, time_left: int, venue: str) -> list[TickCommand]:
        series = market.instrument
        gain = self._value() - series.strike if series.call else series.strike - self._value()
        # A hyperbola over the payoff: near 3% of the strike at the money with a month to go.
        at_money = series.strike * isqrt(100 * min(max(time_left // DAY, 1), 365)) // 1_800
        value = (gain + isqrt(gain * gain + 4 * at_money * at_money)) // 2
        value = min(max(value, 2 * market.tick_at(0)), MAX_PRICE * 9 // 10)
        return market.follow(value, max(6 * CENT, 2 * market.tick_at(value)), venue)


def synthetic_ticks(
    instruments: Iterable[Instrument], start: int, seed: int = 0, trades_on: Calendar = is_weekday
) -> Iterator[Tick]:
    """Ticks from `start` on, 8:00 to 17:00. Every symbol is quoted first, and again each day."""
    random = Random(seed)
    stocks = _stocks(list(instruments), random)
    if not stocks:
        return
    mean_gap = SECOND // min(_STEPS_A_SECOND * len(stocks), _MOST_STEPS_A_SECOND)
    time = start
    while time < LAST_TIME:
        for stock in stocks:
            for command in stock.open(time):
                yield time, command
        midnight = time - time % DAY
        if time < midnight + FIRST_ORDER:
            time = midnight + FIRST_ORDER
            continue
        # The product of two draws gives many short gaps and a few long ones, as on a real tape.
        while (
            time := time + random.randint(1, 2 * mean_gap // 1_000) * random.randint(1, 2_000)
        ) < midnight + LAST_ORDER:
            for command in random.choice(stocks).step(time):
                yield time, command
        time = on_trading_day(midnight + DAY + FIRST_ORDER, trades_on)


def _stocks(instruments: list[Instrument], random: Random) -> list[_Stock]:
    strikes = {each.underlying: each.strike for each in reversed(instruments) if each.underlying}
    stocks: dict[str, _Stock] = {}
    for stock in instruments:
        if not stock.underlying:
            by_name = (20 + zlib.crc32(stock.symbol.encode()) % 80) * DOLLAR
            anchor = stock.prior_close or strikes.get(stock.symbol) or by_name
            stocks[stock.symbol] = _Stock(anchor, _Market(stock, random), random)
    for series in instruments:
        if series.underlying:
            if series.underlying not in stocks:
                stocks[series.underlying] = _Stock(series.strike, None, random)
            entry = (_Market(series, random), parse_time(series.expiry))
            stocks[series.underlying].series.append(entry)
    return list(stocks.values())
