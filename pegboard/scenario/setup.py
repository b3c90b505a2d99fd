"""Lines that set the venue up: instruments, sessions, the rules' numbers and firms' limits."""

from __future__ import annotations

from dataclasses import replace

from exchange.messages.commands import Register, SetLimits, SetRules
from exchange.messages.eastern import midnight
from exchange.messages.settings import Instrument, Limits, Participant, TapeFills
from exchange.messages.units import parse_fee, parse_ratio
from pegboard.scenario import values
from pegboard.scenario.line import Line, Reader
from pegboard.scenario.stage import Stage, Step
from pegboard.scenario.values import choice, count, duration, names, percent, price, yes_no


def _splits(text: str) -> tuple[tuple[int, int, int], ...]:
    dated = [each.partition(":") for each in text.split(",")]
    return tuple((midnight(values.day(day)), *parse_ratio(ratio)) for day, _, ratio in dated)


STOCK: dict[str, Reader] = {
    "tier": choice({"1": 1, "2": 2}),
    "prior_close": price,
    "round_lot": count,
    "replenishment_width": price,
    "splits": _splits,
}
OPTION: dict[str, Reader] = {
    "underlying": values.name,
    "expiry": values.day,
    "right": choice({"call": True, "put": False}),
    "strike": price,
    "ticks": choice({"penny": True, "standard": False}),
}
SESSION: dict[str, Reader] = {
    "firm": values.name,
    "market_maker": yes_no,
    "makes": names,
    "floor_broker": yes_no,
    "restate_pegs": yes_no,
}
RULES: dict[str, Reader] = {
    "tier1_designated": percent,
    "tier1_limit": percent,
    "tier1_wide_designated": percent,
    "tier1_wide_limit": percent,
    "tier2_designated": percent,
    "tier2_limit": percent,
    "subdollar_designated": percent,
    "subdollar_limit": percent,
    "inward_points": percent,
    "trading_pauses": yes_no,
    "tier1_pause": percent,
    "tier2_pause": percent,
    "subdollar_pause": percent,
    "pause_window": duration,
    "pause_length": duration,
    "short_sale_drop": percent,
    "slow_length": duration,
    "auction_length": duration,
    "initiator_share": percent,
    "initiator_share_against_one": percent,
    "tape_fills": choice({str(mode): mode for mode in TapeFills}),
    "rulebook": choice({"2012": 2012, "2026": 2026}),
    "crosses": yes_no,
    "cross_threshold": percent,
    "collar_step": percent,
    "tier1_band": percent,
    "tier2_band": percent,
    "low_price_band": percent,
    "limit_state_length": duration,
    "breaker_length": duration,
    "index_close": price,
    "depletion_length": duration,
    "add_fee": parse_fee,
    "remove_fee": parse_fee,
    "route_fee": parse_fee,
    "cross_fee": parse_fee,
}
LIMITS: dict[str, Reader] = {
    "max_quantity": count,
    "max_notional": price,
    "max_exposure": price,
    "max_through": percent,
    "max_orders_per_second": count,
    "restricted": names,
}


def stock(line: Line) -> Step:
    symbol, given = line.word("the symbol", values.name), line.options(STOCK)
    instrument = Instrument(symbol, **given, lot_is_set=given.get("round_lot") == 100)
    return lambda stage: stage.list_instrument(instrument)


def option(line: Line) -> Step:
    symbol = line.word("the symbol", values.name)
    given = line.options(OPTION)
    line.finish()
    for key in ("underlying", "expiry", "right", "strike"):
        if key not in given:
            raise ValueError(f"an option needs {key}=")
    instrument = Instrument(
        symbol,
        round_lot=1,
        underlying=given["underlying"],
        expiry=given["expiry"].isoformat(),
        call=given["right"],
        strike=given["strike"],
        penny=given.get("ticks", True),
    )
    return lambda stage: stage.list_instrument(instrument)


def session(line: Line) -> Step:
    name = line.word("the session", values.name)
    participant = Participant(name, **{"firm": name, **line.options(SESSION)})
    if participant.makes and not participant.market_maker:
        raise ValueError("makes= needs market_maker")
    return lambda stage: stage.apply(Register(participant))


def rules(line: Line) -> Step:
    given = line.options(RULES)
    return lambda stage: stage.apply(SetRules(replace(stage.view.rules(), **given)))


def limits(line: Line) -> Step:
    firm = line.word("the firm", values.name)
    given = line.options(LIMITS)

    def step(stage: Stage) -> None:
        stage.apply(SetLimits(Limits(stage.firm(firm), **given)))

    return step


VERBS = {"stock": stock, "option": option, "session": session, "rules": rules, "limits": limits}
