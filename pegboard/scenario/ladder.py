"""The book as a ladder, `bids | price | offers`, read from a scenario or drawn from the venue."""

from __future__ import annotations

import re
from dataclasses import dataclass

from exchange.messages.units import format_price
from pegboard.scenario import values
from pegboard.scenario.line import BadRow
from pegboard.scenario.stage import Stage

_PIECE = re.compile(r"([^\s(]+)(?:\s+(\d+))?\s*(?:@\s*([^\s(]+))?\s*(?:\((\d+)\))?")


@dataclass(frozen=True)
class Piece:
    name: str
    shown: int
    shown_at: int  # zero unless it is displayed away from the price at which it ranks
    unseen: int

    def spell(self) -> str:
        text = f"{self.name} {self.shown}" if self.shown else self.name
        text += f" @ {format_price(self.shown_at)}" if self.shown_at else ""
        return f"{text} ({self.unseen})" if self.unseen else text


Rung = tuple[list[Piece], list[Piece]]  # bids and offers, each first in line first
Ladder = dict[int, Rung]


def read(rows: list[tuple[int, str]]) -> Ladder:
    ladder: Ladder = {}
    for number, row in rows:
        try:
            _add_row(ladder, row)
        except ValueError as error:
            raise BadRow(number, str(error)) from None
    return {price: rung for price, rung in ladder.items() if rung != ([], [])}


def _add_row(ladder: Ladder, row: str) -> None:
    cells = [cell.strip() for cell in row.split("|")]
    if len(cells) != 3:
        raise ValueError("a ladder's row is written: bids | price | offers")
    price = values.price(cells[1])
    if ladder and price >= next(reversed(ladder)):
        raise ValueError("a ladder's prices must fall from row to row")
    ladder[price] = (_pieces(cells[0]), _pieces(cells[2]))


def _pieces(cell: str) -> list[Piece]:
    pieces = []
    for text in cell.split(",") if cell else []:
        found = _PIECE.fullmatch(text.strip())
        if not found or not (found[2] or found[4]):
            raise ValueError(f"{text.strip()[:50]!r} is not an order like b1 100, or b1 (100)")
        name, shown, shown_at, unseen = found.groups("0")
        pieces.append(
            Piece(
                values.name(name), values.count(shown), values.price(shown_at), values.count(unseen)
            )
        )
    return pieces


def of_book(stage: Stage, symbol: str) -> Ladder:
    ladder: Ladder = {}
    for column, buy in enumerate((True, False)):
        for state in stage.view.queue(symbol, buy):
            slid = state.displayed and state.displayed_price != state.price
            piece = Piece(
                stage.names[state.order_id],
                state.displayed,
                state.displayed_price if slid else 0,
                state.leaves - state.displayed,
            )
            ladder.setdefault(state.price, ([], []))[column].append(piece)
    return ladder


def draw(ladder: Ladder) -> str:
    rows = [
        (_cell(bids), format_price(price), _cell(asks))
        for price, (bids, asks) in sorted(ladder.items(), reverse=True)
    ]
    if not rows:
        return "empty"
    left, middle = (max(len(row[column]) for row in rows) for column in (0, 1))
    return "\n".join(f"{b:>{left}} | {price:<{middle}} | {a}".rstrip() for b, price, a in rows)


def _cell(pieces: list[Piece]) -> str:
    return ", ".join(piece.spell() for piece in pieces)


def spell_quote(bid: int, bid_size: int | None, ask: int, ask_size: int | None) -> str:
    return " x ".join(
        (f"{size} @ " if price and size is not None else "") + values.spell_price(price)
        for price, size in ((bid, bid_size), (ask, ask_size))
    )


def picture(stage: Stage) -> str:
    """Every book that has an order or a quote, with what a ladder leaves out as comments."""
    parts = []
    for instrument in stage.view.instruments():
        symbol = instrument.symbol
        book, orders = stage.view.book(symbol), stage.view.orders(symbol)
        if not (orders or book.away or symbol == stage.default_symbol):
            continue
        nbbo = book.nbbo
        parts.append(
            f"# {symbol}: NBBO {spell_quote(nbbo.bid, nbbo.bid_size, nbbo.ask, nbbo.ask_size)}"
        )
        parts.append(draw(of_book(stage, symbol)))
        for state in orders:
            name = stage.names[state.order_id]
            if state.reach:
                parts.append(f"# {name} has discretion to {format_price(state.reach)}")
            elif not state.price:
                parts.append(f"# {name} is live, off the book")
    return "\n".join(parts)
