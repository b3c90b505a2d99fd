"""Expectations about how things stand: an order, the quotes, the book, an auction."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from exchange.messages.events import Phase, Trading
from exchange.messages.order_reports import Status
from exchange.messages.units import WHOLE, format_clock, format_percent
from pegboard.scenario import ladder, values
from pegboard.scenario.expect_outcomes import reason_test, statement
from pegboard.scenario.line import Line, Reader
from pegboard.scenario.market import two_prices, two_sides
from pegboard.scenario.outcomes import Mismatch
from pegboard.scenario.stage import Stage, Step
from pegboard.scenario.values import keywords, spell_price


def _price(text: str) -> str:
    return spell_price(values.price_or_none(text))


def _count(text: str) -> str:
    return str(values.count(text))


def _clock(text: str) -> str:
    return format_clock(values.clock(text))


def _spans(text: str) -> str:
    if text.lower() == "none":
        return "none"
    spans = [span.partition("-") for span in text.split(",")]
    return ",".join(f"{_clock(start)}-{_clock(end) if end else ''}" for start, _, end in spans)


# Each reader gives the value's one spelling, in which it is compared and shown.
ORDER: dict[str, Reader] = {
    "status": keywords(*Status),
    "price": _price,
    "shown_at": _price,
    "discretion_to": _price,
    "quantity": _count,
    "filled": _count,
    "leaves": _count,
    "shown": _count,
}
MARKET: dict[str, Reader] = {
    "phase": keywords(*Phase),
    "trading": keywords(*Trading),
    "last_sale": _price,
    "prior_close": _price,
    "short_sales": keywords("restricted", "free"),
    "slow": keywords("none", "bid", "ask", "both"),
    "round_lot": _count,
    "limit_state": keywords("none", "up", "down"),
    "reopens": lambda text: "none" if text.lower() == "none" else _clock(text),
}
IMBALANCE: dict[str, Reader] = {
    "paired": _count,
    "imbalance": _count,
    "side": keywords("none", "buy", "sell"),
    "reference": _price,
    "near": _price,
    "far": _price,
}
AUCTION: dict[str, Reader] = {
    "status": keywords("running", "over"),
    "stop": _price,
    "quantity": _count,
    "ends": _clock,
}
OBLIGATION: dict[str, Reader] = {
    "breaches": _spans,
    "met": lambda text: format_percent(values.percent(text)),
}


def _wanted(line: Line, table: Mapping[str, Reader], *, enough: bool = False) -> dict[str, Any]:
    wanted = line.options(table)
    line.finish()
    if not (wanted or enough):
        raise ValueError(f"it checks nothing; give one of {', '.join(f'{key}=' for key in table)}")
    return wanted


def _compare(
    line: Line, subject: str, wanted: Mapping[str, str], actual: Mapping[str, object]
) -> None:
    if any(key not in actual or str(actual[key]) != value for key, value in wanted.items()):
        keys = wanted if all(key in actual for key in wanted) else actual
        facts = " ".join(f"{key}={actual[key]}" for key in keys)
        raise Mismatch(statement(line), f"{subject} {facts}")


def order(line: Line) -> Step:
    name = line.word("the order's name", values.name)
    gives_reason = reason_test(line)
    wanted = _wanted(line, ORDER, enough=gives_reason is not None)

    def step(stage: Stage) -> None:
        ticket, state = stage.ticket(name), stage.state(name)
        if state is None and ticket.order_id:
            raise Mismatch(statement(line), f"{name} is an earlier day's order")
        actual: dict[str, object] = {"status": state.status if state else Status.REJECTED}
        if state:
            actual.update(quantity=state.quantity, filled=state.filled, leaves=state.leaves)
        if state and state.order:
            # Only a live order has prices, so `price=none` cannot hold of one that is gone.
            actual.update(
                price=spell_price(state.price),
                shown_at=spell_price(state.displayed_price if state.displayed else 0),
                discretion_to=spell_price(state.reach),
                shown=state.displayed,
            )
        _compare(line, f"order {name}", wanted, actual)
        if gives_reason and not gives_reason(ticket.reason):
            given = ticket.reason.text() if ticket.reason else "no reason was given"
            raise Mismatch(statement(line), given)

    return step


def nbbo(line: Line) -> Step:
    (bid, bid_size), (ask, ask_size) = two_sides(line)
    symbol = line.option("symbol", values.name)

    def step(stage: Stage) -> None:
        best = stage.view.book(stage.symbol(symbol)).nbbo
        sizes_agree = bid_size in (None, best.bid_size) and ask_size in (None, best.ask_size)
        if (best.bid, best.ask) != (bid, ask) or not sizes_agree:
            actual = ladder.spell_quote(best.bid, best.bid_size, best.ask, best.ask_size)
            raise Mismatch(statement(line), f"nbbo {actual}")

    return step


def reference(line: Line) -> Step:
    bid, ask = two_prices(line, "reference")
    symbol = line.option("symbol", values.name)

    def step(stage: Stage) -> None:
        state = stage.view.book(stage.symbol(symbol))
        if (state.reference_bid, state.reference_ask) != (bid, ask):
            actual = ladder.spell_quote(state.reference_bid, None, state.reference_ask, None)
            raise Mismatch(statement(line), f"reference {actual}")

    return step


def book(line: Line) -> Step:
    symbol = line.option("symbol", values.name)
    empty = line.one_of({"empty": True})
    wanted = ladder.read(line.rows)
    if bool(empty) == bool(wanted):
        raise ValueError("write either `expect book empty`, or a ladder of orders under this line")

    def step(stage: Stage) -> None:
        actual = ladder.of_book(stage, stage.symbol(symbol))
        if actual != wanted:
            raise Mismatch(ladder.draw(wanted), ladder.draw(actual))

    return step


def market(line: Line) -> Step:
    symbol = line.option("symbol", values.name)
    wanted = _wanted(line, MARKET)

    def step(stage: Stage) -> None:
        state = stage.view.book(stage.symbol(symbol))
        actual = {
            "phase": stage.view.phase(),
            "trading": state.trading,
            "last_sale": spell_price(state.last_sale),
            "prior_close": spell_price(state.prior_close),
            "short_sales": "restricted" if state.short_sales_restricted else "free",
            "slow": ("none", "bid", "ask", "both")[state.slow_bid + 2 * state.slow_ask],
            "round_lot": state.instrument.round_lot,
            "limit_state": (state.bands and state.bands.limit_state()) or "none",
            "reopens": format_clock(state.reopens_at) if state.reopens_at else "none",
        }
        _compare(line, "market", wanted, actual)

    return step


def _between(subject: str, line: Line) -> Step:
    """The bands or the collar."""
    wanted = (0, 0) if line.peek(1) != "x" and line.skip("none") else two_prices(line, subject)
    symbol = line.option("symbol", values.name)

    def step(stage: Stage) -> None:
        now = getattr(stage.view.book(stage.symbol(symbol)), subject)
        lower, upper = (now.lower, now.upper) if now else (0, 0)
        if (lower, upper) != wanted:
            raise Mismatch(
                statement(line), f"{subject} {ladder.spell_quote(lower, None, upper, None)}"
            )

    return step


def imbalance(line: Line) -> Step:
    symbol = line.option("symbol", values.name)
    wanted = _wanted(line, IMBALANCE)

    def step(stage: Stage) -> None:
        now = stage.view.book(stage.symbol(symbol)).imbalance
        if now is None:
            raise Mismatch(statement(line), "no imbalance has been published")
        side = "buy" if now.excess > 0 else "sell" if now.excess else "none"
        prices = {name: spell_price(getattr(now, name)) for name in ("reference", "near", "far")}
        sizes = {"paired": now.paired, "imbalance": abs(now.excess), "side": side}
        _compare(line, "imbalance", wanted, sizes | prices)

    return step


def auction(line: Line) -> Step:
    name = line.word("the agency order's name", values.name)
    wanted = _wanted(line, AUCTION)

    def step(stage: Stage) -> None:
        auction_id = stage.ticket(name).auction_id
        if not auction_id:
            raise Mismatch(statement(line), f"{name} started no auction")
        actual: dict[str, object] = {"status": "over"}
        for running in stage.view.auctions():
            if running.auction_id == auction_id:
                actual.update(status="running", stop=spell_price(running.stop))
                actual.update(quantity=running.quantity, ends=format_clock(running.ends_at))
        _compare(line, f"auction {name}", wanted, actual)

    return step


def obligation(line: Line) -> Step:
    firm = line.word("the firm", values.name)
    symbol = line.option("symbol", values.name)
    wanted = _wanted(line, OBLIGATION)

    def step(stage: Stage) -> None:
        key = (stage.firm(firm), stage.symbol(symbol))
        for record in stage.view.obligations():
            if (record.firm, record.symbol) == key:
                spans = [
                    f"{format_clock(start)}-{format_clock(end) if end else ''}"
                    for start, end in record.breaches
                ]
                actual = {"breaches": ",".join(spans) or "none"}
                if record.owed:
                    actual["met"] = format_percent(record.met * WHOLE // record.owed)
                return _compare(line, f"obligation {firm}", wanted, actual)
        raise Mismatch(statement(line), f"{firm} makes no market in {key[1]}")

    return step


SUBJECTS: dict[str, Callable[[Line], Step]] = {
    "order": order,
    "nbbo": nbbo,
    "reference": reference,
    "book": book,
    "market": market,
    "bands": partial(_between, "bands"),
    "collar": partial(_between, "collar"),
    "imbalance": imbalance,
    "auction": auction,
    "obligation": obligation,
}
