import sys
from decimal import Decimal

import pytest

from exchange.messages.commands import Quote
from tape_files import at, fault, read, write

arrow = pytest.importorskip("pyarrow")
parquet = pytest.importorskip("pyarrow.parquet")
TIME = at("10:00:01.000000005")
HOURS = 3600 * 10**9


def table(folder, **columns):
    usual = {"symbol": ["XYZ"], "bid": [10.03], "bid_size": [3], "ask": [None], "ask_size": [None]}
    parquet.write_table(arrow.table(usual | columns), folder / "ticks.parquet")
    return folder / "ticks.parquet"


@pytest.mark.parametrize(
    "columns",
    [
        {"time": arrow.array([TIME], arrow.timestamp("ns"))},
        {"time": arrow.array([TIME + 4 * HOURS], arrow.timestamp("ns", "UTC"))},
        {"time": arrow.array([TIME + 4 * HOURS], arrow.timestamp("ns", "America/Chicago"))},
        {"__index_level_0__": [TIME + 4 * HOURS], "bid": [Decimal("10.030000")]},
        {
            "date": arrow.array([15531], arrow.date32()),
            "time": arrow.array([TIME % (24 * HOURS)], arrow.duration("ns")),
            "symbol": arrow.array(["XYZ"]).dictionary_encode(),
            "bid": arrow.array([10.03], arrow.float32()),
        },
    ],
)
def test_columns_of_any_type_read_as_their_text_would(tmp_path, columns):
    assert read(table(tmp_path, **columns)) == [(TIME, Quote("XYZ", "", 100300, 3, 0, 0))]


def test_faults(tmp_path, monkeypatch):
    path = table(tmp_path, time=["2012-07-10 10:00"], bid=[10.00001])
    assert "row 1: bid: '10.00001' has more than four decimals" in fault(path)
    busted = table(tmp_path, time=["2012-07-10 10:00"], update_type=["cancel"])
    assert "row 1: update_type: 'cancel'" in fault(busted)
    assert "cannot be read" in fault(write(tmp_path, path.read_bytes()[:-9]))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "pegboard[parquet]" in fault(path)
