"""The `pegboard` fixture, used as a user's tests use it."""

import socket
from datetime import UTC, datetime, time
from decimal import Decimal

import pytest

from pegboard_client import ClientError, FixClient, Subscriber


async def test_the_market_the_clock_and_the_counterparty(pegboard):
    assert {host for host, _ in pegboard.addresses.values()} == {"127.0.0.1"}
    pegboard.quote("XYZ", Decimal("10.01"), 10.07, bid_size=300, venue="N")
    nbbo = {"bid": "10.01", "bid_size": 300, "ask": "10.07", "ask_size": 100}
    assert pegboard.api("get", "/api/books/XYZ/nbbo") == nbbo
    async with FixClient(pegboard.fix, "TRADER1") as client:
        stop = await client.submit("buy", 100, "XYZ", stop_price="10.05")
        offer = pegboard.submit("sell", 300, "XYZ", "10.06", hidden=True)
        pegboard.sale("XYZ", "10.05")
        await client.sync()
        assert (stop.filled, stop.average_price) == (100, Decimal("10.06"))
    pegboard.cancel(offer)
    assert pegboard.api("GET", "/api/orders", symbol="XYZ") == []
    assert "pegboard_trades_total 1.0" in pegboard.api("GET", "/metrics")

    for move, reached in [
        ({"seconds": 1.5}, "2012-07-10T10:00:01.5"),
        ({"to": time(11)}, "2012-07-10T11:00:00"),
        ({"to": datetime(2012, 7, 10, 16, tzinfo=UTC)}, "2012-07-10T12:00:00"),
        ({"to": datetime(2012, 7, 11, 9, 30)}, "2012-07-11T09:30:00"),
    ]:
        pegboard.move_clock(**move)
        assert pegboard.api("GET", "/api/venue")["time"] == reached

    for call, cause in [
        (lambda: pegboard.quote("XYZ", "ten", None), "^bid: "),
        (lambda: pegboard.quote("A/B", 1, 2), "'A/B' is not listed"),
        (lambda: pegboard.move_clock("9:00"), "cannot go back"),
        (lambda: pegboard.submit("buy", 100, "XYZ", "10.001"), "was rejected: .*10.001"),
        (lambda: pegboard.submit("buy", 100, "XYZ", hiden=True), "did you mean 'hidden'"),
        (pegboard.bust, "no trade"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()


async def test_a_sessions_faults(pegboard):
    def session():
        return pegboard.api("GET", "/api/sessions/TRADER1")

    async with FixClient(pegboard.fix, "TRADER1") as client:
        pegboard.reject_next("TRADER1", 2)
        orders = [await client.submit("buy", 100, "XYZ", "10.00") for _ in range(3)]
        assert [each.status for each in orders] == ["rejected", "rejected", "new"]

        before = session()["next_out"]
        pegboard.skip("TRADER1", 5)
        assert session()["next_out"] >= before + 5
        pegboard.submit("sell", 100, "XYZ", "10.00")
        await client.until(lambda: orders[2].filled, 60)
        pegboard.bust()
        await client.sync()
        assert (orders[2].reports[-1].kind, orders[2].filled) == ("busted", 0)

        pegboard.faults("TRADER1", seed=3, reject_rate=1)
        assert "FAULT_ON_REQUEST" in (await client.submit("buy", 100, "XYZ", "10.00")).text
        pegboard.faults("TRADER1")
        pegboard.silence("TRADER1", 600)
        assert session()["silent"]
        pegboard.disconnect("TRADER1")
        with pytest.raises(ClientError):
            await client.sync()
        await client.connect()
        assert (await client.submit("buy", 100, "XYZ", "10.00")).status == "new"


class TestTheRulebookOf2026:
    @pytest.fixture
    def pegboard_config(self, pegboard_config):
        return pegboard_config + "[rules]\nrulebook = 2026\n"

    async def test_bands_and_a_circuit_breaker(self, pegboard):
        pegboard.bands("XYZ", Decimal("9.50"), 10.5)
        async with FixClient(pegboard.fix, "TRADER1") as client:
            order = await client.submit("buy", 100, "XYZ", "10.60")
            assert pegboard.api("GET", "/api/books/XYZ/nbbo")["bid"] == "10.50"
            pegboard.circuit_breaker(1)
            pegboard.submit("sell", 100, "XYZ", "10.60")
            pegboard.move_clock("10:14:59")
            await client.sync()
            assert order.filled == 0
            pegboard.move_clock("10:15")
            await client.sync()
            assert (order.filled, order.average_price) == (100, Decimal("10.60"))
        with pytest.raises(ValueError, match="already tripped"):
            pegboard.circuit_breaker(1)


class TestAConfigOfItsOwn:
    @pytest.fixture
    def mold(self):
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            return "{}:{}".format(*probe.getsockname())

    @pytest.fixture
    def pegboard_config(self, pegboard_config, mold, tmp_path):
        path = tmp_path / "mine.toml"
        path.write_text(
            pegboard_config
            + f'[feed.mold]\ndestinations = ["{mold}"]\n[http]\ntoken = "sesame"\n'
            + '[venue]\ndata_dir = "precious"\n[listen]\nfix = "127.0.0.1:1"\n'
        )
        return path

    async def test_with_a_token_and_a_lossy_feed(self, pegboard, mold, tmp_path):
        assert pegboard.fix[1] != 1
        assert not (tmp_path / "precious").exists()
        pegboard.feed_faults(seed=1, drop=0.5)
        rerequest = pegboard.addresses["rerequest"]
        async with Subscriber(pegboard.itch, mold=mold, rerequest=rerequest) as feed:
            for _ in range(20):
                pegboard.submit("buy", 100, "XYZ", "10.00")
            await feed.sync()
            assert feed.books["XYZ"].bids()[0].quantity == 2000
        assert pegboard.api("GET", "/api/feed")["mold"]["dropped"] > 0
