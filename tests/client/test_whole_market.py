"""The NBBO, the tape's trades and its end, in the client and in `watch`."""

import asyncio
from decimal import Decimal

import pytest

from open_venue import open_venue
from pegboard_client import ClientError, Nbbo, Subscriber, TapeTrade
from tape_files import write
from venue_process import PATIENCE, VenueProcess, run_pegboard

TAPE = """\
time,symbol,venue,bid,bid_size,ask,ask_size,price,size,cond
2012-07-10 10:00:00,XYZ,N,10.00,300,10.03,100,,,
2012-07-10 10:00:01,XYZ,P,,,,,10.01,200,Z
2012-07-10 10:00:01.5,XYZ,D,,,,,8.90,500,B
2012-07-10 10:00:02,XYZ,P,,,,,10.02,100,Z
2012-07-10 10:00:03,XYZ,P,10.01,100,,,,,
"""
TEN = 36_000 * 10**9


async def test_a_subscriber_follows_the_whole_market(tmp_path):
    tape = {"files": [write(tmp_path, TAPE)], "paused": True, "speed": "max"}
    listen = {"itch": "127.0.0.1:0", "json": "127.0.0.1:0"}
    async with open_venue(tape=tape, listen=listen) as venue:
        itch, market = tuple(venue.addresses["itch"]), tuple(venue.addresses["json"])
        async with Subscriber(itch, market=market) as feed:
            assert feed.nbbo("XYZ") == Nbbo("XYZ", Decimal("10.00"), 300, Decimal("10.03"), 100)
            assert (feed.nbbo("ABC"), feed.tape_ended) == (Nbbo("ABC"), False)
            venue.player.go()
            await feed.until(lambda: feed.tape_ended, PATIENCE)
            assert feed.nbbo("XYZ").bid == Decimal("10.01")
            assert list(feed.tape_trades("XYZ")) == [
                TapeTrade(TEN + 10**9, Decimal("10.01"), 200, "P", True),  # late, but the first
                TapeTrade(TEN + 15 * 10**8, Decimal("8.90"), 500, "D", False),
                TapeTrade(TEN + 2 * 10**9, Decimal("10.02"), 100, "P", False),
            ]
        async with Subscriber(itch, market=market) as late:
            assert late.tape_ended
        with pytest.raises(ValueError, match="market"):
            Subscriber(itch).nbbo("XYZ")
    with pytest.raises(ClientError, match="no venue"):
        await asyncio.wait_for(Subscriber(itch, market=market).connect(), PATIENCE)


def test_watch_shows_the_nbbo(tmp_path):
    with VenueProcess(tmp_path, None, "--tape", write(tmp_path, TAPE), "--paused") as venue:
        ports = ["--itch", venue.addresses["itch"], "--market", venue.addresses["json"]]
        shown = run_pegboard("watch", "--once", *ports).stdout
    assert "XYZ  NBBO bid 300 at 10.00, ask 100 at 10.03" in shown
