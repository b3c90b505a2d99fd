"""A run's page."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from decimal import Decimal
from typing import Any

from exchange.messages.units import DAY, MONEY, SECOND
from pegboard import __version__
from pegboard.results.curve import Curve
from pegboard.results.fills import Fill
from pegboard.results.market_day import MARKOUT_SECONDS
from pegboard.results.measures import grouped, waits
from pegboard.results.page.assumptions import assumptions
from pegboard.results.page.frame import (
    Html,
    beside,
    bullets,
    note,
    page,
    section,
    table,
    tag,
    tiles,
)
from pegboard.results.page.plots import Points, bar_plot, bars, dots, steps, time_plot
from pegboard.results.run import Run
from pegboard.results.summary import Figures, rejected_in_words

_MOST_SYMBOLS = 8
_MOST_DOTS = 2_000
_WAITS = {"1 ms": 0.001, "100 ms": 0.1, "1 s": 1, "10 s": 10, "1 min": 60, "10 min": 600}
_SIDES = ((True, "Bought", "triangle-up", "#0f9d58"), (False, "Sold", "triangle-down", "#d93636"))


def report_page(run: Run, summary: Figures, title: str = "") -> bytes:
    days = summary["days"]
    when = " to ".join(dict.fromkeys(days[:1] + days[-1:])) or "No orders"
    names = ", ".join(summary["sessions"])
    headline = {
        "P&L after fees": dollars(summary["pnl"], signed=True),
        "Fees": dollars(summary["fees"]),
        "Largest drawdown": dollars(summary["max_drawdown"]),
        "Orders": f"{summary['orders']:,}",
        "Fills": f"{summary['fills']:,}",
        "Shares": f"{summary['shares']:,}",
        "Fill rate": _percent(summary["fill_rate"]),
    }
    counts = f"Rejected orders: {rejected_in_words(summary)}. Broken fills: {summary['broken']:,}."
    return page(
        title or "Trading report",
        " · ".join(filter(None, (when, names, "times are US Eastern", f"Pegboard {__version__}"))),
        tiles(headline),
        *(_over_time(run) if run.fills else [section("No fills", note("Nothing traded."))]),
        section("Positions", _positions(summary)),
        section("Execution", _order_types(summary), note(counts), *_quality(run, summary)),
        section("What the fill model assumed", bullets(assumptions(run))),
    )


def dollars(amount: str, signed: bool = False) -> Html:
    """To the cent. With `signed`, a gain and a loss have their colours."""
    value = round(Decimal(amount), 2)
    style = "" if not (signed and value) else "gain" if value > 0 else "loss"
    return tag("span", f"{'-' * (value < 0)}${abs(value):,}", style=style)


def _percent(rate: float | None) -> str | None:
    return None if rate is None else f"{rate:.1%}"


def _cents(total: Figures | None) -> float | None:
    return None if total is None else float(Decimal(total["per_share"]) * 100)


def _points(line: Curve, end: int, unit: int = MONEY) -> Points:
    last = [(end, value) for time, value in line.points[-1:] if time < end]
    return [(time, value / unit) for time, value in line.points + last]


def _over_time(run: Run) -> list[Html]:
    lines = [run.pnl, *(course.midpoint for course in run.courses.values())]
    starts = sorted((first for line in lines for first, _ in line.days()), reverse=True)
    firsts = {first // DAY: first for first in starts}
    days = [(first, max(first, run.day_end(day))) for day, first in sorted(firsts.items())]
    end = days[-1][1]
    pnl = steps("P&L", _points(run.pnl, end), fill="tozeroy", fillcolor="#2563c91f")
    parts = [section("P&L over time", time_plot({"Dollars, after fees": [pnl]}, days))]
    by_symbol = grouped(run.fills.values(), lambda fill: fill.symbol)
    busiest = sorted(by_symbol, key=lambda symbol: -len(by_symbol[symbol]))
    for symbol in busiest[:_MOST_SYMBOLS]:
        course, fills = run.courses[symbol], by_symbol[symbol]
        every = -(-len(fills) // _MOST_DOTS)
        prices = [steps("Midpoint", _points(course.midpoint, end), line={"color": "#66758a"})]
        for bought, name, shape, colour in _SIDES:
            own = [fill for fill in fills if (fill.signed > 0) == bought][::every]
            points = [(fill.time, fill.price / MONEY) for fill in own]
            prices.append(dots(name, points, map(_label, own), symbol=shape, color=colour, size=8))
        held = steps("Position", _points(course.position, end, 1), line={"color": "#2563c9"})
        plot = time_plot({"Price": prices, "Position": [held]}, days)
        thinned = [note(f"One fill in {every:,} is drawn.")] if every > 1 else []
        parts.append(section(f"{symbol}: prices, fills and position", plot, *thinned))
    if len(busiest) > _MOST_SYMBOLS:
        parts.append(note(f"These are the {_MOST_SYMBOLS} busiest of {len(busiest):,} symbols."))
    return parts


def _label(fill: Fill) -> str:
    return f"{fill.quantity:,} {fill.liquidity}, {fill.session} {fill.client_id}"


def _positions(summary: Figures) -> Html:
    columns = (
        "Session,Symbol,Shares traded,Position,Average price,Mark,Realized,Unrealized,Fees,P&L"
    )
    rows = (
        (
            session, symbol, f"{held['shares']:,}", f"{held['position']:,}", held["average_price"],
            held["mark"], *(dollars(held[name]) for name in ("realized", "unrealized", "fees")),
            dollars(held["pnl"], signed=True),
        )
        for session, account in summary["sessions"].items()
        for symbol, held in account["symbols"].items()
    )  # fmt: skip
    return table(columns.split(","), rows, words=2)


def _order_types(summary: Figures) -> Html:
    def shown(value: Any, unit: str) -> str | None:
        return None if value is None else f"{value:,.3f}{unit}"

    columns = (
        "Order type,Orders,With a fill,Shares filled,Fill rate,Median time in queue,"
        "Shortfall to arrival,Shortfall to VWAP"
    )
    rows = (
        (
            kind, *(f"{own[name]:,}" for name in ("orders", "orders_filled", "shares")),
            _percent(own["fill_rate"]), shown(own["median_queue_seconds"], " s"),
            *(shown(_cents(total), "¢") for total in own["shortfall"].values()),
        )
        for kind, own in [*summary["order_types"].items(), ("All", summary)]
    )  # fmt: skip
    return table(columns.split(","), rows)


def _quality(run: Run, summary: Figures) -> list[Html]:
    if not run.fills:
        return []
    later = [f"{seconds} s" if seconds else "at the fill" for seconds in MARKOUT_SECONDS]
    markouts = [
        bars(name, later, map(_cents, own["markouts"].values()))
        for name, own in summary["liquidity"].items()
    ]
    limits = [round(seconds * SECOND) for seconds in _WAITS.values()]
    counts = Counter(bisect_left(limits, wait) for wait in waits(run.fills.values()))
    spans = [*(f"≤ {name}" for name in _WAITS), "longer"]
    queued = bars("Orders", spans, (counts[at] for at in range(len(spans))))
    return [
        beside(
            bar_plot("Markouts", "Cents a share", [one | {"showlegend": True} for one in markouts]),
            bar_plot("Time in queue, to the first fill", "Orders", [queued]),
        ),
        note(
            "A markout is the gain at the midpoint so long after a fill. A shortfall is a cost: "
            "against the midpoint when the order arrived, or the market's VWAP from the first "
            "order to the last fill. Both are for each share, before fees."
        ),
    ]
