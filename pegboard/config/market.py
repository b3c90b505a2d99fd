"""The tables that describe the market: rules, instruments, FIX sessions and firms."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from exchange.messages.eastern import midnight
from exchange.messages.settings import Instrument, Limits, Participant, Rules, TapeFills
from exchange.messages.units import parse_ratio
from gateway.settings import Faults, SessionSettings
from pegboard.config.values import (
    Chance,
    CompId,
    Count,
    Dollars,
    Fee,
    Firm,
    Percent,
    Price,
    Seconds,
    Seed,
    Symbol,
    Table,
)

_USUAL = Rules()
_Microseconds = Annotated[Count, Field(le=60_000_000)]
_OPTION_KEYS = ("underlying", "expiry", "right", "strike")
_STOCK_KEYS = ("tier", "round_lot", "replenishment_width", "splits")


class RulesTable(Table):
    """The keys are the fields of Rules, with `_seconds` on the durations."""

    tier1_designated: Percent = _USUAL.tier1_designated
    tier1_limit: Percent = _USUAL.tier1_limit
    tier1_wide_designated: Percent = _USUAL.tier1_wide_designated
    tier1_wide_limit: Percent = _USUAL.tier1_wide_limit
    tier2_designated: Percent = _USUAL.tier2_designated
    tier2_limit: Percent = _USUAL.tier2_limit
    subdollar_designated: Percent = _USUAL.subdollar_designated
    subdollar_limit: Percent = _USUAL.subdollar_limit
    inward_points: Percent = _USUAL.inward_points
    trading_pauses: bool = _USUAL.trading_pauses
    tier1_pause: Percent = _USUAL.tier1_pause
    tier2_pause: Percent = _USUAL.tier2_pause
    subdollar_pause: Percent = _USUAL.subdollar_pause
    pause_window_seconds: Seconds = _USUAL.pause_window
    pause_length_seconds: Seconds = _USUAL.pause_length
    short_sale_drop: Percent = _USUAL.short_sale_drop
    slow_length_seconds: Seconds = _USUAL.slow_length
    auction_length_seconds: Seconds = _USUAL.auction_length
    initiator_share: Percent = _USUAL.initiator_share
    initiator_share_against_one: Percent = _USUAL.initiator_share_against_one
    tape_fills: TapeFills = _USUAL.tape_fills
    rulebook: Literal[2012, 2026] = 2012
    crosses: bool | None = None
    cross_threshold: Percent = _USUAL.cross_threshold
    collar_step: Percent = _USUAL.collar_step
    tier1_band: Percent = _USUAL.tier1_band
    tier2_band: Percent = _USUAL.tier2_band
    low_price_band: Percent = _USUAL.low_price_band
    limit_state_length_seconds: Seconds = _USUAL.limit_state_length
    breaker_length_seconds: Seconds = _USUAL.breaker_length
    index_close: Price = _USUAL.index_close
    depletion_length_seconds: Seconds = _USUAL.depletion_length

    def rules(self) -> Rules:
        return Rules(**{key.removesuffix("_seconds"): value for key, value in self})


class FeesTable(Table):
    add: Fee = 0
    remove: Fee = 0
    route: Fee = 0
    cross: Fee = 0

    def laid_on(self, rules: Rules) -> Rules:
        return replace(rules, **{f"{key}_fee": value for key, value in self})


def _ratio(value: object) -> str:
    return "{}/{}".format(*parse_ratio(str(value)))


class SplitTable(Table):
    date: date
    ratio: Annotated[str, BeforeValidator(_ratio)]  # the new shares for each old one

    def split(self) -> tuple[int, int, int]:
        return (midnight(self.date), *parse_ratio(self.ratio))


class InstrumentTable(Table):
    symbol: Symbol
    kind: Literal["stock", "option"] = "stock"
    tier: Literal[1, 2] = 1
    prior_close: Price = 0
    round_lot: Annotated[Count, Field(ge=1)] = 100
    replenishment_width: Price = 0
    splits: tuple[SplitTable, ...] = ()
    underlying: Symbol | None = None
    expiry: date | None = None
    right: Literal["call", "put"] | None = None
    strike: Price = 0
    ticks: Literal["penny", "standard"] = "penny"

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        option = self.kind == "option"
        for key in _STOCK_KEYS if option else (*_OPTION_KEYS, "ticks"):
            if key in self.model_fields_set:
                other = "a stock" if option else 'an option: add kind = "option"'
                raise ValueError(f"{key} is only for {other}")
        missing = [key for key in _OPTION_KEYS if not getattr(self, key)]
        if option and missing:
            raise ValueError(f"an option needs {' and '.join(missing)}")
        return self

    def instrument(self) -> Instrument:
        if self.underlying is None:
            return Instrument(
                self.symbol, self.tier, self.prior_close, self.round_lot, self.replenishment_width,
                splits=tuple(each.split() for each in self.splits),
                lot_is_set="round_lot" in self.model_fields_set and self.round_lot == 100,
            )  # fmt: skip
        return Instrument(
            self.symbol,
            prior_close=self.prior_close,
            round_lot=1,
            underlying=self.underlying,
            expiry=str(self.expiry),
            call=self.right == "call",
            strike=self.strike,
            penny=self.ticks == "penny",
        )


def _plain_version(value: Any) -> Any:
    """4.4 may be a number, and any version may be spelled as its BeginString."""
    if value is None:
        return None
    text = str(value).upper().replace(" ", "").removeprefix("FIX.").removesuffix("SP2")
    return "5.0" if text == "FIXT.1.1" else text


class SessionFaultsTable(Table):
    seed: Seed = 0
    delay_ms: Annotated[Count, Field(le=60_000)] = 0
    skip_rate: Chance = 0.0
    disconnect_rate: Chance = 0.0
    reject_rate: Chance = 0.0

    def faults(self) -> Faults:
        return Faults(**dict(self))


class LatencyTable(Table):
    inbound_us: _Microseconds = 0
    outbound_us: _Microseconds = 0
    jitter_us: _Microseconds = 0
    seed: Seed = 0

    @property
    def is_set(self) -> bool:
        return bool(self.inbound_us or self.outbound_us or self.jitter_us)


class SessionTable(Table):
    comp_id: CompId
    firm: Firm | None = None  # the CompID, if left out
    roles: tuple[Literal["market_maker", "floor_broker", "drop_copy"], ...] = ()
    makes: tuple[Symbol, ...] = ()
    copies: tuple[CompId, ...] = ()
    password: Annotated[str, Field(repr=False, max_length=256)] = ""
    fix_version: Annotated[Literal["4.2", "4.4", "5.0"] | None, BeforeValidator(_plain_version)] = (
        None
    )
    reset_on_logon: bool = False
    cancel_on_disconnect: bool = False
    restate_pegs: bool = True
    custom_tags: bool = False
    auction_notices: bool = False
    tolerate_unknown_tags: bool = False
    lockstep: bool = False
    step_ms: Annotated[Count, Field(le=3_600_000)] = 0
    latency: LatencyTable = Field(default_factory=LatencyTable)
    faults: SessionFaultsTable = Field(default_factory=SessionFaultsTable)

    @model_validator(mode="after")
    def _keys_fit_the_roles(self) -> Self:
        if self.makes and "market_maker" not in self.roles:
            raise ValueError("makes needs the market_maker role")
        if self.copies and "drop_copy" not in self.roles:
            raise ValueError("copies needs the drop_copy role")
        if "drop_copy" in self.roles and len(set(self.roles)) > 1:
            raise ValueError("a drop_copy session cannot trade, so it has no other role")
        return self

    def participant(self) -> Participant | None:
        """None for a drop copy, which the core never hears of."""
        if "drop_copy" in self.roles:
            return None
        return Participant(
            self.comp_id,
            self.firm or self.comp_id,
            "market_maker" in self.roles,
            self.makes,
            "floor_broker" in self.roles,
            self.restate_pegs,
        )

    def settings(self) -> SessionSettings:
        drop_copy = "drop_copy" in self.roles
        return SessionSettings(
            self.comp_id,
            password=self.password,
            fix_version=self.fix_version or "",
            drop_copy=drop_copy,
            firm=self.firm or self.comp_id,
            copies=self.copies or (("*",) if drop_copy and not self.firm else ()),
            reset_on_logon=self.reset_on_logon,
            cancel_on_disconnect=self.cancel_on_disconnect,
            restate_pegs=self.restate_pegs,
            custom_tags=self.custom_tags,
            auction_notices=self.auction_notices,
            tolerate_unknown_tags=self.tolerate_unknown_tags,
            faults=self.faults.faults(),
        )


class LimitsTable(Table):
    firm: Firm
    max_quantity: Count = 0
    max_notional: Dollars = 0
    max_exposure: Dollars = 0
    max_through: Percent = 0
    max_orders_per_second: Count = 0
    restricted: tuple[Symbol, ...] = ()

    def limits(self) -> Limits:
        return Limits(**dict(self))


class QuoterTable(Table):
    firm: Firm
    symbol: Symbol
