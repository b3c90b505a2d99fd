from statistics import mean

from exchange.messages.commands import Cross, NewOrder
from exchange.messages.events import AuctionEnded, AuctionStarted, BookEvent
from exchange.messages.order_reports import Accepted, CancelRejected, Filled, Rejected, Report
from exchange.messages.terms import Kind, Lifetime, Side
from open_venue import at
from played import DEMO, play, played

ONE_STOCK = DEMO | {"instruments": DEMO["instruments"][:1]}


def day(speed="max", end="10:00:20", **tables):
    with played(tape={"speed": speed, "end": end}, **tables) as (venue, heard):
        play(venue)
    return heard


def test_a_seed_gives_the_same_day_at_any_speed():
    usual = day()
    assert sum(isinstance(each, Filled) for each in usual) > 50
    assert day(speed=60) == usual
    assert day(residents={"seed": 1}) != usual


def test_a_kill_changes_nothing(tmp_path):
    tables = {"tape": {"speed": "max", "end": "10:00:20"}, "venue": {"data_dir": tmp_path}}
    parts = []
    for stop in (at("10:00:02.6"), at("10:00:11"), None):
        with played(**tables) as (venue, heard):
            play(venue, stop)
        parts += heard
    assert parts == day()


def test_the_demo_is_deep_and_shows_every_peg_and_the_auction_with_nothing_refused():
    with played(tape={"speed": "max", "end": "10:00:40"}) as (venue, heard):
        play(venue, at("10:00:05"))
        stop = venue.view.book("ACMEC50").nbbo.ask - 100
        agency = NewOrder("SEND", "agency", "ACMEC50", Side.BUY, 60, 0, Kind.AGENCY)
        contra = NewOrder("SEND", "contra", "ACMEC50", Side.SELL, 60, stop, Kind.CONTRA)
        venue.act(Cross(agency, contra))
        play(venue)
        for symbol in ("ACME", "BOLT", "CENT"):
            assert min(len(venue.view.depth(symbol, buy)) for buy in (True, False)) >= 10
    kinds = {each.order.kind for each in heard if isinstance(each, Accepted)}
    assert set(Kind) - kinds <= {Kind.MARKET, Kind.STOP, Kind.STOP_LIMIT}
    assert [each for each in heard if isinstance(each, Rejected | CancelRejected)] == []
    fills = [each for each in heard if isinstance(each, Filled) and each.order.symbol == "ACMEC50"]
    assert {fill.order.session for fill in fills} == {"SEND", "RESIDENT.MAKER", "RESIDENT.PEGGER"}
    theirs = [each for each in heard if isinstance(each, AuctionEnded) and each.symbol == "ACMEP50"]
    assert len(theirs) == 4  # at 2.5 seconds, and then about every ten


def test_the_config_gives_their_numbers_and_sizes():
    only_makers = {"value_traders": 0, "momentum_traders": 0, "noise_traders": 0, "stocks": 1}
    heard = day(residents=only_makers | {"makers": 2, "maker_lots": 7, "showcase": False})
    orders = [each.order for each in heard if isinstance(each, Report)]
    assert {each.session for each in orders} == {"RESIDENT.MAKER1", "RESIDENT.MAKER2"}
    assert {(each.symbol, each.quantity) for each in orders} == {
        ("ACME", 700), ("ACME", 1400), ("ACME", 2100),
    }  # fmt: skip
    assert AuctionStarted not in map(type, heard)


def test_they_rest_overnight_and_fill_the_next_days_book():
    heard = day(end="2012-07-11T09:30:01", base=ONE_STOCK, clock={"start": "2012-07-10T15:59:58"})
    times = [each.time for each in heard if isinstance(each, BookEvent)]
    assert not [time for time in times if at("16:00:00") < time < at("09:30:00", "2012-07-11")]
    assert sum(time >= at("09:30:00", "2012-07-11") for time in times) > 50


def test_a_larger_order_moves_the_price_more_and_the_book_refills():
    def run(seed, shares):
        tables = {"tape": {"speed": "max", "seed": seed}, "residents": {"seed": seed}}
        with played(ONE_STOCK, **tables) as (venue, _):
            play(venue, at("10:00:02"))
            if shares:
                order = NewOrder(
                    "SEND", "big", "ACME", Side.BUY, shares, 0, Kind.MARKET, Lifetime.IOC
                )
                venue.act(order)
            seen = []
            for time in ("10:00:02.5", "10:01:15"):
                play(venue, at(time))
                bids, asks = (venue.view.depth("ACME", buy) for buy in (True, False))
                near = sum(each.quantity for each in asks if each.price < bids[0].price + 1000)
                seen.append(((bids[0].price + asks[0].price) / 2, near))
            return seen[0][0], seen[0][1], seen[1][1]

    none, small, large = (
        [mean(column) for column in zip(*[run(seed, shares) for seed in range(4)], strict=True)]
        for shares in (0, 4_000, 16_000)
    )
    assert none[0] < small[0] < large[0]
    assert large[1] < none[1] / 2 < large[2]
