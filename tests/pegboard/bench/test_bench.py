import json
from contextlib import closing

import pytest

from exchange.messages.order_reports import CancelRejected, Filled, Rejected
from pegboard.bench import flow
from pegboard.bench.load import LoadError, percentile
from pegboard.bench.subject import subject
from venue_process import run_pegboard


def test_the_flow_has_the_stated_mix_and_nothing_in_it_is_refused():
    operations = flow.operations(flow.RESTING + 10_000)
    exchange = flow.open_exchange()
    outcomes = [exchange.apply(flow.command_for(each), flow.TEN_O_CLOCK) for each in operations]
    kinds = [{type(event) for event in events} for events in outcomes]
    assert not any(each & {Rejected, CancelRejected} for each in kinds)
    assert sum(Filled in each for each in kinds) == pytest.approx(800, abs=100)
    assert sum(bool(each[1]) for each in operations) == pytest.approx(4200, abs=200)


def test_percentiles():
    values = [float(each) for each in range(1000, 0, -1)]
    assert [percentile(values, each) for each in (0, 50, 99, 100)] == [1, 501, 991, 1000]


def test_a_refused_order_gives_no_figure():
    with subject() as venue, closing(venue.load(symbol="NOPE")) as load:  # noqa: SIM117
        with pytest.raises(LoadError, match="UNKNOWN_SYMBOL"):
            load.pipelined(load.orders(10))


def test_bench_measures_a_private_venue():
    result = run_pegboard("bench", "--orders", 300, "--json")
    assert result.returncode == 0, result.stderr
    figures = json.loads(result.stdout)
    assert figures["offered_per_second"] == pytest.approx(figures["fix_acks_per_second"] / 2, abs=1)
    assert 0 < figures["open_loop_p50_us"] <= figures["open_loop_p999_us"]
