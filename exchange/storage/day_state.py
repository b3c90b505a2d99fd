"""A book's bands and crosses as plain values, and back. A book with neither stores nothing."""

from __future__ import annotations

from typing import Any

from exchange.controls.bands import open_bands, place_bands
from exchange.state.book import Book
from exchange.state.market import Market
from exchange.state.sale_log import Sold
from exchange.storage.stored_form import from_row, to_row


def dump_day(book: Book) -> dict[str, Any]:
    state: dict[str, Any] = {}
    bands, call = book.bands, book.call
    if book.round_lot != book.instrument.round_lot:
        state["round_lot"] = book.round_lot
    if book.why_stopped is not None:
        state["why_stopped"] = to_row(book.why_stopped)
    if book.bids.depleted_at or book.asks.depleted_at:
        sides = (book.bids, book.asks)
        state["depletion"] = [[side.depleted_at, side.guarded_until] for side in sides]
    if bands is not None:
        times = [bands.reference, bands.since, bands.review_at, bands.pauses_at]
        sales = [[sold.time, sold.price, sold.match_id] for sold in bands.sales]
        state["bands"] = [to_row(bands.now), list(bands.given), times, sales]
    if call is not None:
        state["call"] = [call.due, list(call.references)]
        state.update(imbalance=to_row(call.imbalance), collar=to_row(call.collar))
    return state


def load_day(market: Market, book: Book, state: dict[str, Any]) -> None:
    """Before the book's orders."""
    lot = state.get("round_lot", book.round_lot)
    book.round_lot = book.bids.round_lot = book.asks.round_lot = lot
    book.why_stopped = _record(state.get("why_stopped"))
    for side, times in zip((book.bids, book.asks), state.get("depletion", []), strict=False):
        side.depleted_at, side.guarded_until = times
    deadlines = [book.bids.guarded_until, book.asks.guarded_until]
    if "bands" in state:
        now, given, times, sales = state["bands"]
        bands = open_bands(book)
        bands.now, bands.given = from_row(now), (given[0], given[1])
        bands.reference, bands.since, bands.review_at, bands.pauses_at = times
        bands.sales.extend([Sold(time, price, 0, match_id) for time, price, match_id in sales])
        bands.total = sum([sold.price for sold in bands.sales])
        place_bands(book, bands.now.lower, bands.now.upper)
        deadlines += [bands.review_at, bands.pauses_at]
    if "call" in state or state.get("imbalance") or state.get("collar"):
        call = book.open_call()
        call.due, references = state.get("call", [0, []])
        call.references = list(references)
        call.imbalance, call.collar = _record(state["imbalance"]), _record(state["collar"])
        if call.due:
            market.alarms.at(call.due).calls.append(book)
    for deadline in deadlines:
        if deadline > market.time:
            market.alarms.at(deadline).books.append(book)


def _record(row: Any) -> Any:
    return None if row is None else from_row(row)
