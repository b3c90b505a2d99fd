"""The operator's actions, and what a restart keeps of them and of the market."""

import pytest

from exchange.messages.commands import (
    BadCommand,
    Cross,
    Halt,
    KillSwitch,
    NewOrder,
    Quote,
    Sale,
    SwitchQuoter,
)
from exchange.messages.events import AuctionEnded, Trading
from exchange.messages.order_reports import Rejected
from exchange.messages.terms import Kind, Side, Terms
from open_venue import SERIES, USUAL, at, everything, open_venue
from pegboard.config.load import ConfigError
from pegboard.config.market import InstrumentTable, SessionTable

AUCTION = Cross(
    NewOrder("ONE", "agency", "XYZC10", Side.BUY, 60, 0, Kind.AGENCY),
    NewOrder("ONE", "contra", "XYZC10", Side.SELL, 60, 10_500, Kind.CONTRA),
)
MORNING = [
    Quote("XYZ", "N", 100_000, 300, 100_300, 100),
    Quote("XYZ", "P", 99_900, 300, 100_400, 100),
    Quote("XYZC10", "", 10_000, 10, 11_000, 10),
    Sale("XYZ", 100_100, 100),
    NewOrder("ONE", "reserve", "XYZ", Side.BUY, 500, 100_000, terms=Terms(show=100)),
    NewOrder("TWO", "plain", "XYZ", Side.BUY, 200, 100_000),
    NewOrder("ONE", "primary", "XYZ", Side.BUY, 100, 0, Kind.PRIMARY_PEG),
    NewOrder("TWO", "sell", "XYZ", Side.SELL, 150, 100_000),
    NewOrder("ONE", "mdo", "XYZ", Side.BUY, 100, 0, Kind.MDO),
    NewOrder("TWO", "maker", "XYZ", Side.SELL, 100, 0, Kind.MAKER_PEG),
    SwitchQuoter("FRMB", "XYZ", True),
    Halt("ABC"),
    AUCTION,
]
AFTERNOON = [
    Quote("XYZ", "N", 100_100, 300, 100_300, 100),
    NewOrder("TWO", "sweep", "XYZ", Side.SELL, 900, 100_000),
    NewOrder("TWO", "plain", "XYZ", Side.BUY, 200, 100_000),
    KillSwitch("FRMA", True),
]


def play_afternoon(venue):
    heard = []
    venue.listen(heard.extend)
    venue.move_clock(at("15:40:00"))
    for command in AFTERNOON:
        venue.act(command)
    return heard


@pytest.mark.parametrize("crash", [True, False])
async def test_a_restarted_venue_goes_on_as_one_that_never_stopped(tmp_path, crash):
    async with open_venue() as steady, open_venue(tmp_path, crash=crash) as venue:
        for command in MORNING:
            steady.act(command)
            assert not any(isinstance(event, Rejected) for event in venue.act(command))
        before, expected = everything(steady), play_afternoon(steady)
    async with open_venue(tmp_path) as venue:
        assert everything(venue) == before
        assert venue.view.book("ABC").trading is Trading.HALTED
        assert play_afternoon(venue) == expected
    assert [each.time for each in expected if isinstance(each, AuctionEnded)] == [at("10:00:01")]


async def test_added_instruments_and_sessions_survive_a_crash_and_a_new_day(tmp_path):
    async with open_venue(tmp_path, crash=True) as venue:
        venue.add_instrument(InstrumentTable(symbol="NEW", prior_close=4.35))
        venue.add_session(SessionTable(comp_id="LATE", fix_version="4.2"))
        venue.move_clock(at("10:00:00", "2012-07-11"))
        venue.add_session(SessionTable(comp_id="COPY", roles=["drop_copy"]))
        with pytest.raises(BadCommand, match="already a session ONE"):
            venue.add_session(SessionTable(comp_id="ONE"))
    async with open_venue(tmp_path) as venue:
        assert venue.view.book("NEW").prior_close == 43_500
        assert {each.comp_id for each in venue.gateway.sessions()} == {"ONE", "TWO", "LATE", "COPY"}


async def test_a_reset_empties_the_books_and_starts_the_feed_again():
    async with open_venue() as venue:
        for command in MORNING[:8]:
            venue.act(command)
        venue.reset_day()
        assert (venue.view.orders(), venue.clock.now()) == ([], at("10:00:00"))
        assert venue.feed.status().session == "2012071002"
        assert {message[:1] for message in venue.journal.stream("").read(1, 99)} <= set(
            b"S R H Y L".split()
        )
        assert not isinstance(venue.act(MORNING[5])[0], Rejected)


async def test_a_changed_config_applies_and_leaves_the_operators_changes_alone(tmp_path):
    quoters, limits = [{"firm": "FRMB", "symbol": "XYZ"}], [{"firm": "FRMA", "max_quantity": 5}]
    async with open_venue(tmp_path, quoters=quoters, limits=limits) as venue:
        venue.act(SwitchQuoter("FRMB", "XYZ", False))
    changes = {"rules": {"inward_points": 3}, "instruments": [{"symbol": "MORE"}]}
    async with open_venue(tmp_path, quoters=quoters, **changes) as venue:
        assert venue.view.rules().inward_points == 30_000
        assert venue.view.instrument("MORE")
        assert venue.view.book("XYZ").quoters == []
        assert {firm.limits.max_quantity for firm in venue.view.firms()} == {0}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"venue": {"comp_id": "OTHER"}}, "comp_id is 'OTHER', but was 'PEGBOARD'"),
        ({"clock": {"mode": "simulated"}}, "clock.mode is 'simulated', but was 'ticks'"),
        ({"instruments": [{"symbol": "ABC", "round_lot": 10}]}, "ABC .* another round_lot"),
        ({"sessions": [{"comp_id": "ONE", "firm": "X"}]}, "firm of session ONE is 'X'"),
        ({"base": USUAL | {"sessions": []}}, "session ONE is stored there"),
        ({"base": USUAL | {"instruments": []}}, "instrument XYZ is stored there"),
    ],
)
async def test_a_config_that_contradicts_the_folder_is_refused(tmp_path, change, words):
    async with open_venue(tmp_path):
        pass
    with pytest.raises(ConfigError, match=words):
        async with open_venue(tmp_path, **change):
            pass


async def test_a_config_that_clashes_with_what_the_operator_added_is_refused(tmp_path):
    series = SERIES | {"strike": "11.00"}
    async with open_venue(tmp_path) as venue:
        venue.add_instrument(InstrumentTable(**series | {"symbol": "THEIRS"}))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(ConfigError, match="contradicts"):
        async with open_venue(tmp_path, instruments=[series | {"symbol": "OURS"}]):
            pass
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
