"""A command that arrives while a timer is due, but has not fired."""

import pytest

from exchange.messages.commands import BadCommand, Cancel, Halt, NewOrder, Quote
from exchange.messages.order_reports import Expired, Filled
from exchange.messages.terms import Lifetime, Side, Terms
from open_venue import at, everything, open_venue
from pegboard.journal.recorded_days import recorded_days
from pegboard.journal.replay import replay_day

DUE = at("10:00:05")
RESTING = NewOrder(
    "ONE", "a", "XYZ", Side.BUY, 100, 100_000, lifetime=Lifetime.UNTIL, terms=Terms(expires_at=DUE)
)


@pytest.mark.parametrize("late", [0, 1, 10**9])
@pytest.mark.parametrize(
    "command",
    [
        NewOrder("TWO", "b", "XYZ", Side.SELL, 100, 100_000),
        Cancel("ONE", "c", "a"),
        Quote("XYZ", "", 99_000, 100, 100_000, 100),
        Halt("XYZ"),
        Halt("UNLISTED"),
    ],
    ids=["order", "cancel", "quote", "halt", "refused"],
)
async def test_the_timer_goes_first_and_a_replay_and_a_restart_agree(tmp_path, command, late):
    heard = []
    async with open_venue(tmp_path, crash=True) as venue:
        venue.act(RESTING)
        venue.listen(heard.extend)
        venue.clock.move_to(DUE + late)
        if command == Halt("UNLISTED"):
            with pytest.raises(BadCommand):
                venue.act(command)
            venue.sequencer.commit()
        else:
            venue.act(command)
        before = everything(venue)
    assert [event.time for event in heard if isinstance(event, (Expired, Filled))] == [DUE]
    (day,) = recorded_days(tmp_path)
    recorded = [event for _, _, events in day.entries() for event in events]
    assert recorded[-len(heard) :] == heard
    assert replay_day(day)[1] is None
    async with open_venue(tmp_path) as venue:
        assert everything(venue) == before
