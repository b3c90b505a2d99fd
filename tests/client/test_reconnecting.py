"""A FIX client that logs on again by itself."""

import asyncio

import pytest

from exchange.messages.commands import NewOrder
from exchange.messages.terms import Side
from feed_wire import PATIENCE
from open_venue import open_venue
from pegboard_client import ClientError, FixClient


@pytest.fixture
async def venue():
    async with open_venue(listen={"fix": "127.0.0.1:0"}) as venue:
        yield venue


def client_of(venue, **options):
    return FixClient(venue.addresses["fix"], "ONE", reconnect=True, **options)


async def test_a_wait_outlasts_a_lost_connection_and_gets_the_missed_fill(venue):
    async with client_of(venue) as client:
        order = await client.submit("buy", 100, "XYZ", "10.00")
        venue.gateway.drop_connection("ONE")
        venue.act(NewOrder("TWO", "hit", "XYZ", Side.SELL, 100, 100_000))
        await client.until(lambda: order.done, PATIENCE)
    assert [report.kind for report in order.reports] == ["accepted", "fill"]


async def test_an_order_that_is_lost_with_the_connection_is_entered_once(venue):
    async with client_of(venue) as client:
        venue.gateway.drop_connection("ONE")
        order = await client.submit("buy", 100, "XYZ", "10.00")
    assert [report.kind for report in order.reports] == ["accepted"]
    assert len(venue.view.orders()) == 1


async def test_closing_it_while_it_is_away_ends_its_waits(venue):
    async with client_of(venue) as client:
        waiting = asyncio.create_task(client.until(lambda: False))
        venue.gateway.drop_connection("ONE")
        await client.until(lambda: not client._connection.open, PATIENCE)
    with pytest.raises(ClientError, match="logged out"):
        await waiting
    assert venue.gateway.status("ONE").logons == 1


async def test_it_gives_up_when_the_venue_says_why_it_refuses(venue):
    async with client_of(venue) as client:
        venue.gateway.acceptor.sessions["ONE"].expect(99)
        venue.gateway.drop_connection("ONE")
        with pytest.raises(ClientError, match="refused the logon of ONE: MsgSeqNum too low"):
            await client.until(lambda: False, PATIENCE)


async def test_an_error_in_the_callback_is_not_hidden_by_reconnecting(venue):
    async with client_of(venue, on_report=lambda report: 1 / 0) as client:
        with pytest.raises(ZeroDivisionError):
            await client.submit("buy", 100, "XYZ", "10.00")
