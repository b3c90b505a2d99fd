"""A venue inside the test's own event loop, with no ports."""

from contextlib import asynccontextmanager

from exchange.messages.eastern import parse_time
from pegboard.config.demo import lay_over
from pegboard.config.load import make_config
from pegboard.http.server import HttpServer
from pegboard.venue.venue import Venue

SERIES = {"symbol": "XYZC10", "kind": "option", "underlying": "XYZ", "right": "call"}
SERIES |= {"expiry": "2012-08-18", "strike": "10.00"}
USUAL = {
    "clock": {"mode": "ticks", "start": "2012-07-10T10:00:00"},
    "instruments": [{"symbol": "XYZ", "prior_close": "10.00"}, {"symbol": "ABC"}, SERIES],
    "sessions": [
        {"comp_id": "ONE", "firm": "FRMA"},
        {"comp_id": "TWO", "firm": "FRMB", "roles": ["market_maker"]},
    ],
}


def at(clock, day="2012-07-10"):
    return parse_time(f"{day}T{clock}")


@asynccontextmanager
async def open_venue(folder=None, crash=False, base=USUAL, **tables):
    """With `crash` it ends as a killed process would, writing nothing more."""
    data = lay_over(base, tables)
    if folder is not None:
        data = lay_over(data, {"venue": {"data_dir": folder}})
    venue = Venue(make_config(data))
    try:
        await venue.start(HttpServer(venue))
        yield venue
    finally:
        venue.sequencer.failed |= crash
        await venue.close()


def everything(venue):
    """All that can be seen of the market."""
    view = venue.view
    books = [
        (view.book(each.symbol), view.queue(each.symbol, True), view.queue(each.symbol, False))
        for each in view.instruments()
    ]
    market = (view.rules(), view.participants(), view.firms(), view.orders(), view.auctions())
    return venue.clock.now(), view.phase(), books, market, view.obligations()


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def rewrite(path, data):
    """In place: a file system flushes a file that is emptied first, which is slow."""
    with path.open("r+b") as file:
        file.truncate(file.write(data))
