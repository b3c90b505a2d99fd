"""What the log tells a newcomer, once."""

from structlog.testing import capture_logs

from open_venue import open_venue
from pegboard.venue.reminders import OrderWatch


class PlainSession:
    comp_id, detour = "ONE", None

    def is_in_lockstep(self):
        return False


async def test_orders_against_a_fast_tape_get_one_warning_but_none_while_it_is_held(tmp_path):
    rows = [f"2012-07-10T{clock},XYZ,10.00,100,10.03,100" for clock in ("10:00:00", "15:00:00")]
    (tmp_path / "day.csv").write_text("\n".join(["time,symbol,bid,bid_size,ask,ask_size", *rows]))
    tape = {"files": [tmp_path / "day.csv"], "paused": True, "speed": 2}
    async with open_venue(tape=tape) as venue:
        watch = OrderWatch(venue.tape())
        with capture_logs() as logged:
            watch.hear(PlainSession())
            assert not logged
            venue.tape().go()
            watch.hear(PlainSession())
            watch.hear(PlainSession())
    [warning] = logged
    assert "will not repeat" in warning["event"]
    assert "--lockstep ONE" in warning["event"]
