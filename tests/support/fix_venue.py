"""The gateway on the real core, with its journal in memory and a venue clock moved by hand."""

import asyncio
import threading
import time
from contextlib import contextmanager

from exchange.exchange import Exchange
from exchange.inspector import Inspector
from exchange.messages.commands import AdvanceClock, ListInstrument, Quote, Register, StartDay
from exchange.messages.eastern import parse_time
from exchange.messages.settings import Instrument, Participant
from exchange.messages.units import SECOND, parse_price
from fix_wire import HandClock, MemoryStore, Peer, assert_messages
from gateway.gateway import Gateway
from gateway.settings import SessionSettings

try:
    from uvloop import new_event_loop
except ImportError:
    from asyncio import new_event_loop

CALL = Instrument("XYZC10", underlying="XYZ", expiry="2012-08-18", call=True, strike=100_000)
INSTRUMENTS = (Instrument("XYZ"), Instrument("ABC"), CALL)
CROSS = (
    "548=X1|549=1|550=1|552=2|54=1|11=agency|38=60|204=0|54=2|11=contra|38=60|204=1|"
    "55=XYZC10|40=2|44=1.05|60=<NOW>"
)


class Venue:
    """XYZ is quoted 10.00 by 10.04 away, and its call 1.00 by 1.10."""

    def __init__(self, clock=None):
        self.clock = clock or HandClock()
        self.time = parse_time("2012-07-10T10:00:00")
        self.exchange = Exchange()
        self.view = Inspector(self.exchange)
        self.stores, self.commands, self.settings = {}, [], []
        self.gateway = Gateway("PEGBOARD", self, self.clock)
        for instrument in INSTRUMENTS:
            self.submit(ListInstrument(instrument))
        self.submit(StartDay())
        self.quote("XYZ", "10.00", "10.04")
        self.quote("XYZC10", "1.00", "1.10")

    def store(self, comp_id):
        return self.stores.setdefault(comp_id, MemoryStore())

    def has_time(self):
        return True

    def is_clear(self):
        return True

    def submit(self, command):
        self.commands.append(command)
        self.gateway.publish(self.exchange.apply(command, self.time))

    def commit(self):
        self.gateway.flush()

    def quote(self, symbol, bid, ask, venue="N"):
        self.submit(Quote(symbol, venue, parse_price(bid), 500, parse_price(ask), 500))

    def advance(self, seconds):
        self.time += seconds * SECOND
        self.submit(AdvanceClock())

    def add(self, comp_id, **settings):
        """A trading session has every role."""
        session = SessionSettings(comp_id, **({"firm": comp_id[:4]} | settings))
        if not session.drop_copy:
            self.submit(Register(Participant(comp_id, session.firm, True, floor_broker=True)))
        self.settings.append(session)
        self.gateway.add_session(session)

    def trader(self, comp_id="A", version="4.4", **settings):
        self.add(comp_id, **settings)
        trader = Trader(self.gateway.acceptor, comp_id, version)
        assert_messages(trader.log_on(), "35=A")
        return trader

    def restart(self):
        """A new gateway on the same core and stores."""
        self.gateway = Gateway("PEGBOARD", self, self.clock)
        for session in self.settings:
            self.gateway.add_session(session)


def order_fields(fields):
    """A limit buy of 100 XYZ, but for the given fields. `44=` leaves that field out."""
    usual = {"11": "a", "21": "1", "55": "XYZ", "54": "1", "38": "100", "40": "2", "44": "10.01"}
    usual |= dict(field.split("=", 1) for field in fields.split("|") if field)
    return "".join(f"{tag}={value}|" for tag, value in usual.items() if value) + "60=<NOW>"


class Trader(Peer):
    def order(self, fields="", **options):
        return self.send("D", order_fields(fields), **options)

    def replace(self, fields, **options):
        return self.send("G", order_fields(fields), **options)

    def cancel(self, fields, **options):
        return self.send("F", order_fields(f"21=|38=|40=|44=|{fields}"), **options)


class RunningVenue(Venue):
    """On a loopback port, in a thread of its own, so that blocking clients can use it."""

    def __init__(self):
        super().__init__(time.time_ns)
        self.loop = new_event_loop()

    def call(self, function, *arguments, **options):
        """Run something in the venue's thread, and commit."""

        async def run():
            result = function(*arguments, **options)
            result = await result if asyncio.iscoroutine(result) else result
            self.commit()
            return result

        return asyncio.run_coroutine_threadsafe(run(), self.loop).result(20)


@contextmanager
def running_venue(tls=None):
    venue = RunningVenue()
    thread = threading.Thread(target=venue.loop.run_forever, daemon=True)
    thread.start()
    try:
        venue.port = venue.call(venue.gateway.listen, "127.0.0.1", 0, tls)[1]
        yield venue
        venue.call(venue.gateway.close)
    finally:
        venue.loop.call_soon_threadsafe(venue.loop.stop)
        thread.join()
        venue.loop.close()
