"""What the operator sets: the rules' numbers, instruments, participants and firms' limits."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from exchange.messages.units import DOLLAR, MINUTE, PERCENT, SECOND


class TapeFills(StrEnum):
    OFF = "off"
    THROUGH = "through"
    QUEUE = "queue"


@dataclass(frozen=True)
class Rules:
    """Percentages are in units of PERCENT and durations in nanoseconds."""

    tier1_designated: int = 8 * PERCENT
    tier1_limit: int = 95 * PERCENT // 10
    tier1_wide_designated: int = 20 * PERCENT
    tier1_wide_limit: int = 215 * PERCENT // 10
    tier2_designated: int = 28 * PERCENT
    tier2_limit: int = 295 * PERCENT // 10
    subdollar_designated: int = 30 * PERCENT
    subdollar_limit: int = 315 * PERCENT // 10
    inward_points: int = 4 * PERCENT
    trading_pauses: bool = True
    tier1_pause: int = 10 * PERCENT
    tier2_pause: int = 30 * PERCENT
    subdollar_pause: int = 50 * PERCENT
    pause_window: int = 5 * MINUTE
    pause_length: int = 5 * MINUTE
    short_sale_drop: int = 10 * PERCENT
    slow_length: int = 10 * SECOND
    auction_length: int = SECOND
    initiator_share: int = 40 * PERCENT
    initiator_share_against_one: int = 50 * PERCENT
    tape_fills: TapeFills = TapeFills.OFF
    # In millionths of a dollar, for each share or contract. A rebate is negative.
    add_fee: int = 0
    remove_fee: int = 0
    route_fee: int = 0
    cross_fee: int = 0

    rulebook: int = 2012
    crosses: bool | None = None  # None: as the rulebook has it
    cross_threshold: int = 10 * PERCENT
    collar_step: int = 5 * PERCENT
    tier1_band: int = 5 * PERCENT
    tier2_band: int = 10 * PERCENT
    low_price_band: int = 20 * PERCENT
    limit_state_length: int = 15 * SECOND
    breaker_length: int = 15 * MINUTE
    index_close: int = 6000 * DOLLAR  # what the circuit breakers' levels are counted from
    depletion_length: int = SECOND // 500

    def has_crosses(self) -> bool:
        return self.rulebook == 2026 if self.crosses is None else self.crosses


@dataclass(frozen=True)
class Instrument:
    """A stock, or an option series if it has an underlying."""

    symbol: str
    tier: int = 1
    prior_close: int = 0
    round_lot: int = 100  # an option's is always one contract
    replenishment_width: int = 0  # zero: no liquidity replenishment points
    underlying: str = ""
    expiry: str = ""  # YYYY-MM-DD
    call: bool = True
    strike: int = 0
    penny: bool = True  # an option's ticks: $0.01 and $0.05, else $0.05 and $0.10
    # The midnight that starts each one's date, then the new shares for so many old: (t, 4, 1).
    splits: tuple[tuple[int, int, int], ...] = ()
    lot_is_set: bool = False  # a round lot of 100 was asked for, whatever the rulebook's is


@dataclass(frozen=True)
class Participant:
    """One trading session. Its name scopes client order ids."""

    session: str
    firm: str
    market_maker: bool = False
    makes: tuple[str, ...] = ()  # empty: a market maker in every symbol
    floor_broker: bool = False
    restate_pegs: bool = True


@dataclass(frozen=True)
class Limits:
    """One firm's market access checks. Zero means no limit."""

    firm: str
    max_quantity: int = 0
    max_notional: int = 0  # like the next, in price units
    max_exposure: int = 0
    max_through: int = 0  # a percentage through the NBBO
    max_orders_per_second: int = 0
    restricted: tuple[str, ...] = ()
