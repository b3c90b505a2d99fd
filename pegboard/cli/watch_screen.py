"""What `pegboard watch` shows: ladders for a terminal, and lines for a pipe."""

from __future__ import annotations

from datetime import datetime
from difflib import get_close_matches
from typing import Any

import click
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from pegboard.cli.failure import Failure
from pegboard_client import Book, ItchMessage, Level, Nbbo, Subscriber, TapeTrade, Trade

_MOST_BOOKS = 12
_BAR_WIDTH = 10
_PIPE_WIDTH = 500  # a pipe has no margin to wrap or cut at
_LINES_AROUND_A_BOOK = 3


class Screen:
    def __init__(self, symbols: tuple[str, ...], depth: int | None, whole: bool) -> None:
        self.console = Console(highlight=False)
        if not self.console.is_terminal:
            self.console.width = _PIPE_WIDTH
        self._symbols = symbols
        self._depth = depth
        self._whole = whole  # it has the NBBO and the tape's trades
        self._latest: ItchMessage | None = None
        self._by_locate: dict[int, str] = {}
        self._narrated: Subscriber | None = None
        self._quotes: dict[str, str] = {}
        self._bands: dict[str, str] = {}

    def note(self, message: ItchMessage) -> None:
        self._latest = message
        if message.type == "R":
            self._by_locate[message.locate] = message["symbol"]
        symbol = self._by_locate.get(message.locate)
        if self._narrated and symbol and (symbol in self._symbols or not self._symbols):
            self._tell(message, self._narrated.books[symbol])

    def note_line(self, line: dict[str, Any]) -> None:
        feed, symbol = self._narrated, line.get("symbol", "")
        if line["type"] == "snapshot":
            self._bands.clear()
        elif line["type"] == "bands":
            self._bands[symbol] = _bands(line)
        if feed is None or (symbol and self._symbols and symbol not in self._symbols):
            return
        if line["type"] == "nbbo":
            words = f"{symbol} {_national(feed.nbbo(symbol))}"
        elif line["type"] == "tape_trade":
            words = f"{symbol} tape trade {_printed(feed.tape_trades(symbol)[-1])}"
        elif line["type"] == "tape_end":
            words = "the tape has ended"
        else:
            return
        click.echo(
            f"{datetime.fromisoformat(line['time']).time().isoformat('milliseconds')} {words}"
        )

    def narrate(self, feed: Subscriber) -> None:
        self._narrated = feed
        self._quotes = {symbol: _quote(book) for symbol, book in feed.books.items()}

    def check_symbols(self, feed: Subscriber) -> None:
        for symbol in self._symbols:
            if feed.books and symbol not in feed.books:
                nearest = get_close_matches(symbol.upper(), feed.books, n=5, cutoff=0)
                raise Failure(f"{symbol} is not listed. The nearest are {', '.join(nearest)}")

    def draw(self, feed: Subscriber, fit: bool) -> RenderableType:
        books = [feed.books[symbol] for symbol in self._symbols if symbol in feed.books]
        quiet: list[str] = []
        if not self._symbols:
            books = [each for each in feed.books.values() if self._is_active(feed, each)]
            quiet = [
                symbol for symbol, each in feed.books.items() if not self._is_active(feed, each)
            ]
        rows = self.console.height - 4
        room = (
            max(1, rows // (_LINES_AROUND_A_BOOK + 3)) if fit else len(self._symbols) or _MOST_BOOKS
        )
        books, others = books[:room], [book.symbol for book in books[room:]]
        depth = self._depth or (rows // max(1, len(books)) - _LINES_AROUND_A_BOOK if fit else 10)
        parts: list[RenderableType] = [self._heading(feed)]
        for book in books:
            title, tape = _title(book, self._bands.get(book.symbol, "")), []
            if self._whole:
                title.append("  " + _national(feed.nbbo(book.symbol)))
                tape = list(feed.tape_trades(book.symbol))
            parts += [Text(""), title, _ladder(book, max(1, depth), self.console.is_terminal, tape)]
        for label, names in (("Also active", others), ("Nothing displayed or traded", quiet)):
            if names:
                more = f" and {len(names) - _MOST_BOOKS} more" * (len(names) > _MOST_BOOKS)
                parts.append(Text(f"{label}: {' '.join(names[:_MOST_BOOKS])}{more}", "dim"))
        return Group(*parts)

    def _is_active(self, feed: Subscriber, book: Book) -> bool:
        if self._whole and (any(feed.nbbo(book.symbol)[1:]) or feed.tape_trades(book.symbol)):
            return True
        return bool(book.trades or book.bids(1) or book.asks(1))

    def _heading(self, feed: Subscriber) -> Text:
        if self._latest is None:
            return Text("Waiting for the first message", "dim")
        phase = feed.books.phase.replace("_", " ")
        heading = f"{_clock(self._latest.nanos)}  {phase}  session {feed.session}"
        heading += f"  message {feed.next_sequence - 1:,}"
        heading += "  the tape has ended" * (self._whole and feed.tape_ended)
        return Text.assemble((heading, "dim"), ("  reconnecting" * (not feed.connected), "red"))

    def _tell(self, message: ItchMessage, book: Book) -> None:
        start = f"{_clock(message.nanos)} {book.symbol}"
        if message.type in "ECPQ" and book.trades and book.trades[-1].match == message["match"]:
            click.echo(f"{start} trade {book.trades[-1].quantity} at {book.trades[-1].price}")
        elif message.type == "B":
            click.echo(f"{start} trade {message['match']} broken")
        elif message.type == "H":
            click.echo(f"{start} {book.state}")
        if (quote := _quote(book)) != self._quotes.get(book.symbol):
            self._quotes[book.symbol] = quote
            click.echo(f"{start} {quote}")


def _national(nbbo: Nbbo) -> str:
    bid = f"{nbbo.bid_size} at {nbbo.bid}" if nbbo.bid else "none"
    ask = f"{nbbo.ask_size} at {nbbo.ask}" if nbbo.ask else "none"
    return f"NBBO bid {bid}, ask {ask}"


def _printed(trade: TapeTrade) -> str:
    where = f" on {trade.venue}" if trade.venue.isprintable() and trade.venue else ""
    return f"{trade.quantity:,} at {trade.price}{where}{'' if trade.sale else ', no sale'}"


def _quote(book: Book) -> str:
    bid, ask = (
        f"{levels[0].quantity} at {levels[0].price}" if levels else "none"
        for levels in (book.bids(1), book.asks(1))
    )
    return f"bid {bid}, ask {ask}"


def _bands(line: dict[str, Any]) -> str:
    state = f", limit {line['limit_state']}" if line["limit_state"] else ""
    return f"bands {line['lower']} to {line['upper']}{state}" if line["upper"] else ""


def _imbalance(message: ItchMessage) -> str:
    side = {"B": "buy", "S": "sell"}.get(message["direction"])
    words = f"cross pairs {message['paired']:,}"
    words += f" at {message['price']}" if message["price"] else ""
    return f"{words}, {message['imbalance']:,} more to {side}" if side else words


def _title(book: Book, bands: str) -> Text:
    notes = [book.state] * (book.state != "open")
    notes += ["short sales restricted"] * book.short_sales_restricted
    notes += [bands] * bool(bands)
    if book.collar:
        notes.append(f"collars {book.collar['lower_price']} to {book.collar['upper_price']}")
    if book.imbalance:
        notes.append(_imbalance(book.imbalance))
    return Text.assemble((book.symbol, "bold"), "  " * bool(notes), (", ".join(notes), "yellow"))


def _ladder(book: Book, depth: int, bars: bool, tape: list[TapeTrade]) -> Table:
    bids, asks = book.bids(depth), book.asks(depth)
    trades = list(book.trades)[: -depth - 1 : -1]
    largest = max((level.quantity for level in bids + asks), default=1)
    decimals = max((len(str(level.price).partition(".")[2]) for level in bids + asks), default=2)
    table = Table(box=None, pad_edge=False, header_style="dim")
    for heading, style in (("size", ""), ("bid", "green"), ("ask", "red"), ("size", "")):
        table.add_column(heading, justify="right", style=style, min_width=7, no_wrap=True)
    table.add_column("trades", no_wrap=True)
    prints = [Text(_printed(each)) for each in tape[: -depth - 1 : -1]]
    if prints:
        table.add_column("on the tape", no_wrap=True)
    for row in range(depth if bars else max(len(bids), len(asks), len(trades), len(prints))):
        bid_price, bid_size = _cells(bids[row : row + 1], decimals, largest * bars, "green")
        ask_price, ask_size = _cells(asks[row : row + 1], decimals, largest * bars, "red")
        ours = _trade(trades[row : row + 1])
        table.add_row(bid_size, bid_price, ask_price, ask_size, ours, *prints[row : row + 1])
    return table


def _cells(levels: list[Level], decimals: int, largest: int, colour: str) -> tuple[Text, Text]:
    """A level's price, and its size over a bar of that length. No level gives blanks."""
    if not levels:
        return Text(""), Text("")
    size = Text(f"{levels[0].quantity:,}")
    if largest:
        size.pad_left(_BAR_WIDTH - len(size))
        size.stylize(
            f"bright_white on {colour}", -max(1, _BAR_WIDTH * levels[0].quantity // largest)
        )
    return Text(f"{levels[0].price:.{decimals}f}"), size


def _trade(trades: list[Trade]) -> Text:
    if not trades:
        return Text("")
    trade = trades[0]
    colour = {"sell": "green", "buy": "red"}.get(trade.resting, "")
    return Text.assemble(
        (_clock(trade.nanos), "dim"), (f" {trade.quantity:,} at {trade.price}", colour)
    )


def _clock(nanos: int) -> str:
    seconds, millis = divmod(nanos // 1_000_000, 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{millis:03}"
