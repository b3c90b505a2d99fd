import random

import pytest

from exchange.messages.commands import Bust, ListInstrument, StartDay
from exchange.messages.settings import Instrument
from exchange.messages.units import DAY, format_price
from fix_venue import Venue
from fix_wire import VERSIONS, assert_messages
from stock_dictionary import assert_stock_accepts


@pytest.fixture
def venue():
    return Venue()


@pytest.fixture
def trader(venue):
    return venue.trader("A")


@pytest.fixture(params=VERSIONS)
def watcher(venue, request):
    watcher = venue.trader("W", request.param)
    yield watcher
    assert_stock_accepts(watcher.seen)


def request(watcher, how="263=1|264=0", types="012", symbols=("XYZ",), request_id="md"):
    kinds = "".join(f"269={kind}|" for kind in types)
    names = "".join(f"55={symbol}|" for symbol in symbols)
    fields = f"262={request_id}|{how}|267={len(types)}|{kinds}146={len(symbols)}|{names}"
    return watcher.send("V", fields)


def entries(message):
    found, first = [], 279 if message[35] == "X" else 269
    for tag, value in message.pairs[:-1]:
        if tag == first:
            found.append({})
        if found:
            found[-1][tag] = value
    assert len(found) == int(message[268])
    return found


def test_a_snapshot_shows_displayed_size_by_price_and_nothing_follows(trader, watcher):
    for index, fields in enumerate(
        ["", "38=900|111=200", "44=10.00", "44=10.02|9479=I", "54=2|44=10.03"]
    ):
        trader.order(f"11={index}|{fields}")
    snapshot, empty = request(watcher, "263=0|264=0", symbols=("XYZ", "ABC"))
    assert entries(snapshot) == [
        {269: "0", 270: "10.01", 271: "300", 346: "2"},
        {269: "0", 270: "10.00", 271: "100", 346: "1"},
        {269: "1", 270: "10.03", 271: "100", 346: "1"},
    ]
    assert_messages([empty], "35=W|262=md|55=ABC|268=0")
    trader.order("11=later")
    assert watcher.read() == []


@pytest.mark.parametrize("depth", [0, 1, 2])
@pytest.mark.parametrize("incremental", [0, 1])
def test_updates_keep_a_client_s_book_and_trades_exact(venue, trader, watcher, depth, incremental):
    venue.quote("XYZ", "9.00", "11.00")
    request(watcher, f"263=1|264={depth}|265={incremental}")
    rng, book, traded = random.Random(depth), {}, 0
    for index in range(80):
        side, price = rng.choice("12"), format_price(rng.randint(997, 1003) * 100)
        hidden = "9479=I" if rng.random() < 0.1 else ""
        trader.order(f"11={index}|54={side}|44={price}|38={rng.randint(1, 5)}00|{hidden}")
        if rng.random() < 0.3:
            trader.send("q", f"11=q{index}|530=1|55=XYZ|54={side}|60=<NOW>")
        for message in watcher.read():
            assert message[35] == "WX"[incremental]
            book = book if incremental else {}
            for entry in entries(message):
                key = entry[269], entry[270]
                if entry[269] == "2":
                    traded += int(entry[271])
                elif entry.get(279) == "2":
                    del book[key]
                else:
                    assert (key in book) == (entry.get(279) == "1")
                    book[key] = int(entry[271])
        assert book == {
            (side, format_price(level.price)): level.quantity
            for side in "01"
            for level in venue.view.depth("XYZ", side == "0", depth)
        }
    assert 2 * traded == sum(int(message.get(32, 0)) for message in trader.seen) > 0


def test_trades_alone_and_a_broken_one(venue, trader, watcher):
    request(watcher, types="2")
    trader.order()
    trader.order("11=b|54=2")
    venue.submit(Bust(1))
    assert_messages(watcher.read(), "279=0|269=2|278=1|270=10.01|271=100", "279=2|278=1")
    assert_messages(request(watcher, "263=0|264=1", "2", request_id="2"), "268=0")


def test_a_new_day_empties_the_book(venue, trader, watcher):
    trader.order()
    request(watcher)
    venue.time += DAY
    venue.submit(StartDay())
    assert_messages(watcher.read(), "35=X|268=1|279=2|270=10.01")


@pytest.mark.parametrize("ending", ["unsubscribe", "disconnect"])
def test_a_subscription_ends(venue, trader, watcher, ending):
    request(watcher)
    if ending == "unsubscribe":
        assert request(watcher, "263=2|264=0") == []
    else:
        watcher.disconnect()
    before = venue.stores["W"].next_out
    trader.order()
    assert venue.stores["W"].next_out == before


def test_a_book_is_followed_afresh_after_a_time_with_only_the_nbbo(trader, watcher):
    request(watcher, types="01", symbols=["XYZ|207=NBBO"], request_id="nbbo")
    request(watcher)
    request(watcher, "263=2|264=0")
    trader.order()
    watcher.read()
    request(watcher)
    trader.order("11=b")
    (update,) = [message for message in watcher.read() if message[262] == "md"]
    assert_messages([update], "279=1|270=10.01|271=200|346=2")


def test_stale_market_data_is_not_resent(trader, watcher):
    request(watcher)
    trader.order()
    watcher.read()
    assert_messages(watcher.send("2", "7=1|16=0"), "35=4|34=1|36=4")


def test_refused_requests(watcher):
    assert_messages(request(watcher, symbols=("XYZ", "NOPE")), "35=Y|262=md|281=0")
    assert_messages(request(watcher, symbols=()), "281=0")
    assert_messages(request(watcher, types="04"), "281=8")
    assert_messages(request(watcher, "263=1|264=-1"), "281=5")
    assert_messages(request(watcher, "263=1|264=0|266=N"), "281=7")
    assert_messages(request(watcher, "263=2|264=0"), "35=Y|281=")
    assert_messages(request(watcher), "35=W")
    assert_messages(request(watcher), "281=1")
    answers = [request(watcher, request_id=index)[0].pick(35, 281) for index in range(16)]
    assert answers == ["35=W"] * 15 + ["35=Y|281=2"]


def test_security_list(venue, watcher):
    def ask(fields):
        return watcher.send("x", f"320=list|{fields}")

    if watcher.version == "4.2":
        assert_messages(ask("559=4"), "35=3|373=11")
        return
    assert ask("559=0|55=XYZ")[0].all(55) == ["XYZ", "XYZC10"]
    assert_messages(ask("559=1|167=OPT"), "146=1|55=XYZC10|541=20120818|201=1|202=10.00|311=XYZ")
    assert_messages(ask("559=0|55=NOPE"), "35=y|320=list|560=2")
    assert_messages(ask("559=3"), "560=1")
    for index in range(250):
        venue.submit(ListInstrument(Instrument(f"S{index}")))
    assert_messages(ask("559=4"), "393=253|146=200|893=N", "393=253|146=53|893=Y")
