import asyncio
import json
import socket

import pytest

from exchange.messages.commands import AdvanceClock, BadCommand, Quote, Sale, SetBands, TripBreaker
from exchange.messages.settings import Instrument
from marketdata.tape.port.ingest import TickPort
from tape_files import at

SYNC = b'{"type":"sync"}\n'
TRADE = b'{"type":"trade","symbol":"XYZ","price":"10.01","size":100}\n'
BANDS = b'{"type":"bands","symbol":"XYZ","lower":"9.50","upper":10.5}\n'


class Host:
    clock_mode = "ticks"

    def __init__(self):
        self.view = self
        self.submitted = []
        self.commits = [0]

    def instruments(self):
        return [Instrument("XYZ", prior_close=100000)] * 2000

    def instrument(self, name):
        return Instrument(name) if name == "XYZ" else None

    def now(self):
        return at("10:00:00")

    def has_time(self):
        return len(self.submitted) - self.commits[-1] < 200

    def later(self, resume):
        asyncio.get_running_loop().call_soon(resume)

    def admits(self, command, time):
        return True

    def submit_tick(self, command, time):
        if type(command).__name__ == "Resume":
            raise BadCommand("XYZ is not halted")
        self.submitted.append((command, time))

    def commit(self):
        self.commits.append(len(self.submitted))


@pytest.fixture
async def host():
    host = Host()
    port = TickPort(host)
    host.address = await port.listen("127.0.0.1", 0)
    yield host
    await port.close()


async def talk(host, *pieces):
    reader, writer = await asyncio.open_connection(*host.address)
    for piece in pieces:
        writer.write(piece)
        await asyncio.sleep(0)
    writer.write_eof()
    replies = await reader.read()
    writer.close()
    return [json.loads(line) for line in replies.splitlines()]


@pytest.mark.parametrize("piece", [1, 10_000])
async def test_lines_apply_in_order_and_only_sync_is_answered(host, piece):
    data = (
        b'\xef\xbb\xbf{"type":"quote","symbol":"XYZ","venue":"N","bid":1.0029e1,"bid_size":300,'
        b'"ask":0,"ask_size":5,"time":"2012-07-10T14:00:01.5Z"}\r\n\n'
        + TRADE + b'{"type":"time","time":"2012-07-10T15:35:00"}\n' + SYNC.strip()
    )  # fmt: skip
    replies = await talk(host, *[data[n : n + piece] for n in range(0, len(data), piece)])
    assert replies == [{"type": "synced", "clock": "ticks", "time": "2012-07-10T10:00:00"}]
    assert host.submitted == [
        (Quote("XYZ", "N", 100290, 300, 0, 0), at("10:00:01.5")),
        (Sale("XYZ", 100100, 100), None),
        (AdvanceClock(), at("15:35:00")),
    ]


async def test_bands_and_a_circuit_breaker(host):
    breaker = b'{"type":"circuit_breaker","level":2,"time":"2012-07-10T10:05:00"}\n'
    assert await talk(host, BANDS + breaker) == []
    assert host.submitted == [
        (SetBands("XYZ", 95_000, 105_000), None),
        (TripBreaker(2), at("10:05:00")),
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"hello\n", "not JSON"),
        (b"[1]\n", "JSON object"),
        (b"[" * 4000 + b"\n", "JSON"),
        (b"\xff\n", "not UTF-8"),
        (b'{"type":"bid"}\n', "type 'bid' is unknown"),
        (b'{"type":"time"}\n', "time is missing"),
        (b'{"type":"time","time":"soon"}\n', "not a time"),
        (b'{"type":"resume","symbol":"XYZ"}\n', "not halted"),
        (b'{"type":"quote","symbol":"XYZ","bid":1}\n', "bid_size is missing"),
        (b'{"type":"quote","symbol":"XYZ","bidsize":1}\n', "did you mean 'bid_size'"),
        (b'{"type":"quote","symbol":"XYZ","bid":1,"bid":2}\n', "'bid' is given twice"),
        (BANDS.replace(b"10.5", b"9.5"), "a higher upper"),
        (BANDS.replace(b'"lower":"9.50",', b""), "need a lower"),
        (b'{"type":"circuit_breaker","level":4}\n', "1, 2 or 3"),
        (b'{"type":"circuit_breaker"}\n', "1, 2 or 3"),
        (TRADE.replace(b"XYZ", b"ABC"), "'ABC' is not listed"),
        (TRADE.replace(b'"10.01"', b"10.010000000000000001"), "more than four decimals"),
        (TRADE.replace(b'"10.01"', b"NaN"), "not a decimal number"),
        (TRADE.replace(b'"10.01"', b"1e999999"), "not a decimal number"),
        (TRADE.replace(b'"10.01"', b"-1"), "not from 0"),
        (TRADE.replace(b"100", b"true"), "size must be"),
        (TRADE.replace(b"100", b"1.5"), "not a whole number"),
        (TRADE.replace(b"100", b"0"), "above zero"),
        (b" " * 4096 + TRADE, "longer than 4 KiB"),
        (b"x" * 2_000_000 + b"\n", "longer than 4 KiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
async def test_a_bad_line_is_answered_and_the_next_is_read(host, line, cause):
    [reply] = await talk(host, TRADE + line + TRADE)
    assert (reply["type"], reply["line"]) == ("error", 2)
    assert cause in reply["message"]
    assert host.submitted == [(Sale("XYZ", 100100, 100), None)] * 2


async def test_a_line_of_exactly_the_limit_is_read(host):
    assert await talk(host, TRADE.strip().ljust(4096) + b"\r\n") == []
    assert len(host.submitted) == 1


async def test_a_web_page_cannot_post_ticks(host):
    [reply] = await talk(host, b"POST / HTTP/1.1\r\n\r\n" + TRADE)
    assert "not HTTP" in reply["message"]
    assert host.submitted == []


async def test_a_flood_is_applied_in_short_turns(host):
    await talk(host, TRADE * 20_000)
    turns = [after - before for before, after in zip(host.commits, host.commits[1:], strict=False)]
    assert sum(turns) == 20_000
    assert 100 < max(turns) <= 200


async def test_a_sender_that_reads_no_replies_is_not_read_either(host):
    with socket.create_connection(host.address) as deaf:
        deaf.sendall(b'{"type":"instruments"}\n' * 1000 + TRADE)
        # Each round trip is several turns of the loop, and the deaf sender would get one in each.
        for _ in range(400):
            assert (await talk(host, SYNC))[0]["type"] == "synced"
        assert host.submitted == []
