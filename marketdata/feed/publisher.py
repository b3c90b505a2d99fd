"""Encodes each event once, and knows what may be sent: only what the journal holds. No I/O."""

from __future__ import annotations

from collections.abc import Callable
from typing import final

from exchange.messages.events import AuctionStarted, Event, NbboChanged
from exchange.messages.tape_traded import TapeEnded
from exchange.messages.view import MarketView
from marketdata.feed import itch, lines
from marketdata.feed.backlog import Backlog
from marketdata.feed.cursors import BacklogCursor, Cursor, ImageCursor
from marketdata.feed.framing import sequenced_packets
from marketdata.feed.ports import FeedStore


@final
class Publisher:
    def __init__(self, view: Callable[[], MarketView]) -> None:
        self.session: Backlog | None = None  # the newest that subscribers may know of
        self.messages = 0
        self._view = view
        self._writing: Backlog | None = None
        self._starting: list[Backlog] = []
        self._lines: Backlog | None = None
        self._tape_end: list[Event] = []  # for those who come later
        self._settled = True
        self._image: list[Event] = []
        self._image_at = 0

    def start_session(self, name: str, store: FeedStore) -> None:
        if not (len(name) <= 10 and name.isascii() and name.isalnum()):
            raise ValueError(f"a feed session's name is 1 to 10 letters and digits, not {name!r}")
        self._writing = Backlog(name, store, sequenced_packets)
        self._starting.append(self._writing)
        self._settled = False
        self.forget_image()

    def end_session(self) -> None:
        backlog = self._writing
        if backlog is not None and backlog.next_number > 1:
            last = backlog.last()
            closing = itch.end_of_messages(last)
            if last != closing:
                backlog.append(closing)
                self.messages += 1
                self._settled = False
                if self._lines is not None:
                    fields = {"type": "day_end", "seq": backlog.next_number - 1}
                    self._lines.append(lines.line(fields))
        self._writing = None

    def publish(self, events: list[Event]) -> None:
        backlog = self._writing
        if backlog is None or not events:
            return
        self._settled = False
        json_lines = self._lines
        for event in itch.with_short_sale_states(events):
            sequence = 0
            message = itch.encode(event)
            if len(message):
                sequence = backlog.next_number
                backlog.append(message)
                self.messages += 1
            if json_lines is not None:
                line = lines.encode(event, sequence)
                if line:
                    json_lines.append(line)

    def end_tape(self, time: int) -> None:
        self._tape_end = [TapeEnded(time)]
        self.publish(self._tape_end)

    def release(self) -> bool:
        """The journal is written. False if there is nothing new for the session's subscribers."""
        self._settled = True
        new_messages = self.session is not None and self.session.release()
        new_lines = self._lines is not None and self._lines.release()
        return new_messages or new_lines

    def advance(self) -> Backlog | None:
        """After `release`: end the session if another has started, and return that one."""
        if not self._starting:
            return None
        if self.session is not None:
            self.session.ended = True
        self.session = self._starting.pop(0)
        return self.session

    def stop_lines(self) -> None:
        """Nobody reads JSON, so none is made."""
        self._lines = None

    def forget_image(self) -> None:
        self._image = []
        self._image_at = 0

    def open_itch(self, wanted: int) -> tuple[str, int, Cursor] | None:
        """Zero asks for the latest message; a number past the end gets the next one."""
        session = self.session
        if session is None:
            return None
        first = min(wanted, session.released) if wanted else max(1, session.released - 1)
        return session.name, first, BacklogCursor(session, first)

    def open_snapshot(self, wanted: int) -> tuple[str, int, Cursor] | None:
        """A snapshot is always whole, whatever number the login asks for."""
        session = self.session
        if session is None or not self._settled:
            return None
        closing = itch.end_of_snapshot(session.released)
        cursor = ImageCursor(self._image_of(session), itch.encode, closing, sequenced_packets)
        return session.name, 1, cursor

    def open_lines(self) -> tuple[bytes, Cursor, Cursor] | None:
        session = self.session
        if session is None or not self._settled:
            return None
        if self._lines is None:
            self._lines = Backlog("", None, b"".join)
        greeting = lines.line({"type": "snapshot", "session": session.name})
        closing = lines.line({"type": "snapshot_end", "next_seq": session.released})
        image = self._image_of(session) + _quotes_and_auctions(self._view()) + self._tape_end
        state = ImageCursor(image, lines.encode, closing, b"".join)
        return greeting, state, BacklogCursor(self._lines, self._lines.released)

    def _image_of(self, session: Backlog) -> list[Event]:
        """What ITCH carries of the state. Those who join together share it."""
        if self._image_at != session.released:
            self._image = [
                event
                for event in itch.with_short_sale_states(self._view().image())
                if not isinstance(event, (NbboChanged, AuctionStarted))
            ]
            self._image_at = session.released
        return self._image


def _quotes_and_auctions(view: MarketView) -> list[Event]:
    books = [view.book(each.symbol) for each in view.instruments()]
    events: list[Event] = [book.nbbo for book in books]
    events += [book.bands for book in books if book.bands is not None]
    for auction in view.auctions():
        events.append(
            AuctionStarted(
                view.now(), auction.symbol, auction.auction_id, auction.buy, auction.quantity,
                auction.stop, auction.ends_at,
            )
        )  # fmt: skip
    return events
