"""What happened in one report, in a few words."""

from __future__ import annotations

from exchange.messages import order_reports as reports
from exchange.messages.order_reports import Filled, Liquidity, Report
from exchange.messages.units import format_price

_HOW = {
    Liquidity.ADDED: "resting",
    Liquidity.REMOVED: "taking",
    Liquidity.AUCTION: "in the auction",
}


def repricing_in_words(price: int) -> str:
    return f"priced at {format_price(price)}" if price else "waiting, off the book"


def summary(report: Report, other: Filled | None) -> str:
    """`other` is the other side of a trade here."""
    at = f" at {format_price(report.price)}" if report.price else ""
    match report:
        case Filled():
            against = f" against {_name(other)}" if other else ""
            return f"filled {_size(report)}{against} ({_how(report)}), {report.leaves} left"
        case reports.Busted():
            return f"the fill of {_size(report.fill)} ({_how(report.fill)}) was broken"
        case reports.Accepted():
            return f"accepted{at}"
        case reports.Repriced():
            return repricing_in_words(report.price)
        case reports.Replaced():
            return f"replaced by {report.order.client_id}, {report.leaves} left{at}"
        case reports.Reduced():
            return f"reduced, {report.leaves} left"
    return type(report).__name__.lower()


def is_from_cross(fill: Filled) -> bool:
    return fill.reason is not None and fill.reason.code in ("CROSSED", "RECORDED_CROSS")


def share_in_words(fill: Filled) -> str:
    """Another party's share of an auction."""
    return f"{_name(fill)} got {_size(fill)}"


def _name(report: Report) -> str:
    return f"{report.order.session} {report.order.client_id}"


def _size(fill: Filled) -> str:
    return f"{fill.last_quantity} @ {format_price(fill.last_price)}"


def _how(fill: Filled) -> str:
    if fill.liquidity is Liquidity.ROUTED:
        return f"routed to {fill.venue or 'the away market'}"
    how = "in the cross" if is_from_cross(fill) else _HOW[fill.liquidity]
    return f"{how}, trade {fill.match_id}"
