"""Expected values are worked by hand, or summed plainly from the fills."""

import csv
import io
import json
import random
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest
from click.testing import CliRunner

from exchange.messages.commands import Bust, Cancel, ListInstrument, NewOrder, Quote, Sale
from exchange.messages.order_reports import Filled
from exchange.messages.terms import Side
from exchange.messages.units import DAY, SECOND
from http_venue import open_api
from open_venue import at, open_venue
from pegboard.cli.report import command
from pegboard.results.curve import Curve

FEES = {"add": "-0.002", "remove": "0.003", "route": "0.00295"}
FORMAT_1 = Path(__file__).parents[1] / "journal" / "format_1"


def report(folder, out, *flags):
    result = CliRunner().invoke(command, [str(folder), "--out", str(out), *flags])
    assert result.exit_code == 0, result.output
    with (out / "fills.csv").open(encoding="utf-8", newline="") as file:
        return json.loads((out / "summary.json").read_text()), list(csv.DictReader(file))


def quote(venue, bid, ask, symbol="XYZ"):
    venue.act(Quote(symbol, "N", bid * 100, 100, ask * 100, 100))


def order(venue, session, name, signed, cents, symbol="XYZ"):
    side = Side.BUY if signed > 0 else Side.SELL
    events = venue.act(NewOrder(session, name, symbol, side, abs(signed), cents * 100))
    return [event for event in events if isinstance(event, Filled)]


def cross(venue, name, signed, cents, symbol="XYZ"):
    """ONE rests, and TWO takes. The match id."""
    order(venue, "ONE", name, signed, cents, symbol)
    return order(venue, "TWO", name, -signed, cents, symbol)[0].match_id


async def test_every_figure_of_a_small_day(tmp_path):
    async with open_venue(tmp_path / "data", fees=FEES) as venue:
        quote(venue, 1000, 1010)
        venue.act(Sale("XYZ", 102_000, 900))  # before the first order, so not in the VWAP
        order(venue, "ONE", "buy", 300, 1000)
        venue.act(Sale("XYZ", 100_400, 300))
        venue.move_clock(at("10:00:02"))
        order(venue, "TWO", "sell", -100, 1000)
        venue.act(Cancel("ONE", "gone", "buy"))
        for clock, bid in [("10:00:03", 990), ("10:00:04", 1010), ("10:00:40", 1020)]:
            venue.move_clock(at(clock))
            quote(venue, bid, bid + 10)
    summary, rows = report(tmp_path / "data", tmp_path / "out", "--session", "ONE")
    assert [",".join(row.values()) for row in rows] == [
        "2012-07-10T10:00:02.000000000,ONE,buy,XYZ,buy,100,10.00,added,-0.20"
    ]
    expected = {"orders": 1, "fills": 1, "shares": 100, "fees": "-0.20", "pnl": "25.20"}
    expected |= {"positions": {"XYZ": 100}, "fill_rate": 0.333333, "median_queue_seconds": 2}
    expected |= {"max_drawdown": "10.00", "realized": "0.00", "unrealized": "25.00"}
    assert {name: summary[name] for name in expected} == expected
    markouts = {after: one and one["total"] for after, one in summary["markouts"].items()}
    assert markouts == {
        "0": "5.00", "1": "-5.00", "5": "15.00", "30": "15.00", "60": None, "300": None,
    }  # fmt: skip
    assert summary["shortfall"]["arrival"]["per_share"] == "-0.05"
    assert summary["shortfall"]["vwap"]["per_share"] == "-0.03"  # 300 at 10.04, 100 at 10.00


async def test_a_broken_trade_leaves_the_average_the_vwap_and_the_mark(tmp_path):
    async with open_venue(tmp_path / "data", fees=FEES) as venue:
        broken = cross(venue, "a", 100, 1000)
        cross(venue, "b", 100, 1020)
        cross(venue, "c", -50, 1030)
        venue.act(Bust(broken))
        venue.act(Bust(cross(venue, "d", 100, 1050)))
    summary, rows = report(tmp_path / "data", tmp_path / "out", "--session", "ONE")
    held = summary["sessions"]["ONE"]["symbols"]["XYZ"]
    assert [held[name] for name in ("position", "average_price", "mark", "realized", "pnl")] == [
        50, "10.20", "10.30", "5.00", "10.30",
    ]  # fmt: skip
    assert ([row["client_id"] for row in rows], summary["broken"]) == (["b", "c"], 2)
    assert summary["shortfall"]["vwap"]["per_share"] == "-0.044444"  # against 10.233333


async def test_a_fill_from_the_tape_is_not_a_second_trade(tmp_path):
    async with open_venue(tmp_path / "data", rules={"tape_fills": "through"}) as venue:
        quote(venue, 1000, 1010)
        order(venue, "ONE", "a", 100, 1000)
        venue.act(Sale("XYZ", 99_800, 100))
    summary, _ = report(tmp_path / "data", tmp_path / "out")
    assert (summary["tape_filled_shares"], summary["shortfall"]["vwap"]["total"]) == (100, "2.00")
    assert "Tape fills were “through”" in (tmp_path / "out/report.html").read_text("utf-8")


async def test_a_split_changes_the_position_and_not_the_pnl(tmp_path):
    async with open_venue(tmp_path / "data") as venue:
        splits = ((at("00:00:00", "2012-07-11"), 3, 2),)
        venue.act(ListInstrument(replace(venue.view.instrument("XYZ"), splits=splits)))
        quote(venue, 1190, 1210)
        cross(venue, "a", 101, 1197)
        venue.move_clock(at("10:00:00", "2012-07-11"))
        quote(venue, 799, 801)
    summary, _ = report(tmp_path / "data", tmp_path / "out", "--session", "ONE")
    assert (summary["positions"], summary["pnl"]) == ({"XYZ": 151}, "3.03")
    assert summary["sessions"]["ONE"]["symbols"]["XYZ"]["average_price"] == "7.98"


@pytest.mark.parametrize("seed", range(3))
async def test_the_report_and_the_api_equal_a_plain_sum_of_the_fills(tmp_path, seed):
    chance, standing, broken = random.Random(seed), [], 0
    for part in range(2):  # a restart lies between
        async with open_api(tmp_path / "data", fees=FEES) as api:
            venue, matches = api.venue, []
            for step in range(150):
                symbol, cents = chance.choice([("XYZ", 1000), ("XYZC10", 100)])
                if step % 10 == 0:
                    quote(venue, 995, 1005)
                    quote(venue, 95, 105, "XYZC10")
                    await api.get("/api/positions")
                signed = chance.choice([-1, 1]) * chance.randint(1, 300)
                who, price = chance.choice(["ONE", "TWO"]), cents + chance.randint(-6, 6)
                fills = order(venue, who, f"{part}.{step}", signed, price, symbol)
                standing += fills
                matches += {fill.match_id for fill in fills} - {0}
                if matches and chance.random() < 0.1:
                    match = matches.pop(chance.randrange(len(matches)))
                    venue.act(Bust(match))
                    standing, broken = [f for f in standing if f.match_id != match], broken + 1
            marks = {}
            for symbol in ("XYZ", "XYZC10"):
                best = await api.get(f"/api/books/{symbol}/nbbo")
                marks[symbol] = (Decimal(best["bid"]) + Decimal(best["ask"])) / 2
            live, text = await api.get("/api/positions"), await api.get("/api/fills")
            page = await api.get("/api/report")
            assert api.headers["Content-Disposition"].startswith("attachment")
    rates = dict(zip(("added", "removed", "routed"), map(Decimal, FEES.values()), strict=True))
    pnl = {"ONE": 0, "TWO": 0}
    for fill in standing:
        sent, price = fill.order, Decimal(fill.last_price) / 10_000
        gain = (marks[sent.symbol] - price) * (1 if sent.side is Side.BUY else -1)
        gain *= 100 if sent.symbol == "XYZC10" else 1
        pnl[sent.session] += fill.last_quantity * (gain - rates[fill.liquidity])
    summary, rows = report(tmp_path / "data", tmp_path / "out")
    assert page == (tmp_path / "out/report.html").read_text("utf-8")
    assert broken > 10
    assert len(rows) == len(standing) > 100
    assert {name: Decimal(own["pnl"]) for name, own in summary["sessions"].items()} == pnl
    assert {own["session"]: Decimal(own["pnl"]) for own in live} == pnl
    assert Decimal(summary["pnl"]) == sum(pnl.values())
    assert list(csv.DictReader(io.StringIO(text))) == rows


def test_a_folder_of_the_first_release(tmp_path):
    summary, rows = report(FORMAT_1, tmp_path, "--session", "ONE")
    assert sum(int(row["quantity"]) for row in rows) == 150
    # It bought at 10.01, and the quote is its own bid and the away offer of 10.04.
    assert (summary["positions"], summary["fees"], summary["pnl"]) == ({"XYZ": 150}, "0.00", "2.25")


async def test_what_is_not_there_is_named(tmp_path):
    def refusal(folder, *flags):
        result = CliRunner().invoke(command, [str(folder), "--out", str(tmp_path / "o"), *flags])
        assert result.exit_code == 2
        return result.output

    assert "has no journal" in refusal(tmp_path)
    assert "MAKER, ONE" in refusal(FORMAT_1, "--session", "OEN")
    async with open_api() as api:
        assert (await api.send("GET", "/api/fills?session=OEN"))[0] == 404
        assert await api.get("/api/positions?session=ONE") == []


async def test_an_id_is_no_formula_and_no_markup(tmp_path):
    names = ["=1+1", '</script><b id="x">,', "'a"]
    async with open_venue(tmp_path / "data") as venue:
        for name in names:
            cross(venue, name, 100, 1000)
    _, rows = report(tmp_path / "data", tmp_path / "out", "--session", "ONE")
    assert [row["client_id"] for row in rows] == ["'=1+1", names[1], "''a"]
    assert b"<b id=" not in (tmp_path / "out/report.html").read_bytes()


def test_a_long_line_stays_short_and_keeps_its_extremes():
    chance, line = random.Random(1), Curve()
    points = [
        (n // 30_000 * DAY + n * SECOND // 10, chance.randrange(10**9)) for n in range(60_000)
    ]
    for point in points:
        line.add(*point)
    assert len(line.points) <= 8_000
    assert line.points == sorted(line.points)
    by_value = sorted(points, key=lambda point: point[1])
    assert {points[0], points[-1], by_value[0], by_value[-1]} <= set(line.points)
