"""A folder and a config from the first release open in this one. See `make_format_1.py`."""

import shutil
import tomllib
from pathlib import Path

import pytest

from exchange.messages.order_reports import Filled
from fix_wire import Received
from open_venue import at, open_venue
from pegboard.journal.recorded_days import recorded_days

FOLDER = Path(__file__).with_name("format_1")


@pytest.mark.parametrize("left_out", ["nothing", "*.snapshot"])
async def test_it_opens_whole(tmp_path, left_out):
    shutil.copytree(FOLDER, tmp_path, ignore=shutil.ignore_patterns(left_out), dirs_exist_ok=True)
    config = tomllib.loads((FOLDER / "venue.toml").read_text())
    async with open_venue(tmp_path, base=config) as venue:
        view = venue.view
        assert venue.clock.now() == at("10:00:00", "2012-07-11")
        queue = [(each.order.client_id, each.leaves) for each in view.queue("XYZ", buy=True)]
        assert queue == [("reserve", 350), ("behind", 200)]
        assert view.order("MAKER", "maker").price == 108_400  # 8% above 10.04, rounded down
        assert view.order("ONE", "midpoint").leaves == 100
        assert [(each.quantity, each.stop) for each in view.auctions()] == [(60, 10_500)]

        sent = [Received(each) for each in venue.journal.stream("ONE").read(1, 100) if each]
        assert [each[11] for each in sent if each.get(150) == "0"] == [
            "yesterday", "reserve", "midpoint", "behind",
        ]  # fmt: skip
        assert venue.gateway.status("ONE").fix_version == "4.2"
        assert venue.journal.stream("").read(1, 1)[0][:1] == b"S"

        heard = []
        venue.listen(heard.extend)
        venue.move_clock(at("10:00:01", "2012-07-11"))
        assert {each.order.client_id for each in heard if isinstance(each, Filled)} == {
            "agency", "contra",
        }  # fmt: skip


def test_all_its_commands_and_events_can_be_read():
    days = recorded_days(FOLDER)
    assert [day.date for day in days] == ["2012-07-10", "2012-07-11"]
    events = [event for day in days for _, _, caused in day.entries() for event in caused]
    assert sum(event.last_quantity for event in events if isinstance(event, Filled)) == 2 * 150
