"""A run's figures, as `summary.json` has them. Money is an exact decimal string of dollars."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict
from typing import Any

from exchange.messages.eastern import to_date
from exchange.messages.units import DAY, SECOND, format_money
from pegboard.results import measures
from pegboard.results.fills import Fill
from pegboard.results.holding import holding
from pegboard.results.market_day import MARKOUT_SECONDS
from pegboard.results.measures import Total, grouped
from pegboard.results.run import Activity, Run
from pegboard.results.tally import Position, divide

Figures = dict[str, Any]


def summarize(run: Run) -> Figures:
    fills = list(run.fills.values())
    vwaps = measures.vwaps(run)
    names = sorted(run.sessions)
    by_session = grouped(fills, lambda fill: fill.session)
    sessions = {
        name: _account(run, [name], by_session.get(name, []))
        | {"symbols": _symbols(run, name, by_session.get(name, []))}
        for name in names
    }
    return {
        **_account(run, names, fills),
        "max_drawdown": format_money(run.max_drawdown),
        **_quality(run, vwaps, fills),
        "displaced_shares": run.displaced,
        "tape_filled_shares": run.tape_filled,
        "days": [str(to_date(day * DAY)) for day in sorted({day for day, _ in run.markets})],
        "liquidity": {
            name: _traded(own) | _quality(run, vwaps, own)
            for name, own in sorted(grouped(fills, lambda fill: str(fill.liquidity)).items())
        },
        "order_types": _order_types(run, vwaps, fills),
        "sessions": sessions,
    }


def rejected_in_words(summary: Figures) -> str:
    codes = ", ".join(f"{code} {count:,}" for code, count in summary["rejections"].items())
    return f"{summary['rejected']:,} ({codes})" if codes else "0"


def headline(summary: Figures) -> str:
    counts = ", ".join(f"{name} {summary[name]:,}" for name in ("orders", "fills", "shares"))
    rejected = f", rejected {rejected_in_words(summary)}" if summary["rejected"] else ""
    return f"{counts}{rejected}, fees {summary['fees']}, P&L {summary['pnl']}"


def _traded(fills: list[Fill]) -> Figures:
    return {
        "fills": len(fills),
        "shares": sum(fill.quantity for fill in fills),
        "notional": format_money(sum(f.quantity * f.price * f.multiplier for f in fills)),
        "fees": format_money(sum(fill.fee for fill in fills)),
    }


def _ordered(orders: int, shares: int, fills: list[Fill]) -> Figures:
    return {
        "orders": orders,
        "orders_filled": len({fill.order_id for fill in fills}),
        "shares_ordered": shares,
        "fill_rate": round(sum(fill.quantity for fill in fills) / shares, 6) if shares else None,
        **_traded(fills),
    }


def _money(positions: list[Position]) -> Figures:
    names = ("pnl", "cash", "realized", "unrealized")
    return {name: format_money(sum(getattr(each, name) for each in positions)) for name in names}


def _account(run: Run, names: list[str], fills: list[Fill]) -> Figures:
    activities: list[Activity] = [run.sessions[name] for name in names]
    held = [pair for name in names for pair in run.tally.positions.get(name, {}).items()]
    quantities: Counter[str] = Counter()
    for symbol, position in held:
        quantities[symbol] += position.quantity
    rejections = sum((Counter(each.rejected) for each in activities), Counter[str]())
    orders = sum(sum(each.orders.values()) for each in activities)
    return {
        **_ordered(orders, sum(sum(each.ordered.values()) for each in activities), fills),
        **_money([position for _, position in held]),
        "positions": dict(sorted(quantities.items())),
        "rejected": rejections.total(),
        "rejections": dict(sorted(rejections.items())),
        "broken": sum(each.broken for each in activities),
    }


def _symbols(run: Run, session: str, fills: list[Fill]) -> Figures:
    by_symbol = grouped(fills, lambda fill: fill.symbol)
    return {
        symbol: _traded(by_symbol.get(symbol, [])) | asdict(holding(position))
        for symbol, position in sorted(run.tally.positions.get(session, {}).items())
    }


def _order_types(run: Run, vwaps: measures.Vwaps, fills: list[Fill]) -> Figures:
    orders = sum((Counter(each.orders) for each in run.sessions.values()), Counter[str]())
    shares = sum((Counter(each.ordered) for each in run.sessions.values()), Counter[str]())
    by_kind = grouped(fills, lambda fill: fill.kind)
    return {
        kind: _ordered(orders[kind], shares[kind], by_kind.get(kind, []))
        | _quality(run, vwaps, by_kind.get(kind, []))
        for kind in sorted(orders)
    }


def _quality(run: Run, vwaps: measures.Vwaps, fills: list[Fill]) -> Figures:
    waits = measures.waits(fills)
    middle = (waits[len(waits) // 2] + waits[~(len(waits) // 2)]) / 2 if waits else 0
    return {
        "median_queue_seconds": middle / SECOND if waits else None,
        "markouts": {
            str(seconds): _total(measures.markout(run, fills, seconds))
            for seconds in MARKOUT_SECONDS
        },
        "shortfall": {
            "arrival": _total(measures.arrival_shortfall(fills)),
            "vwap": _total(measures.vwap_shortfall(vwaps, fills)),
        },
    }


def _total(total: Total) -> Figures | None:
    if not total.shares:
        return None
    each = format_money(divide(total.amount, total.shares))
    return {"total": format_money(total.amount), "per_share": each, "shares": total.shares}
