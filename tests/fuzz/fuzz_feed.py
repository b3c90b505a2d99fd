"""Fuzzes what subscribers can send to the feed: SoupBinTCP packets and MoldUDP64 requests.

python tests/fuzz/fuzz_feed.py -max_total_time=60
"""

import sys
from pathlib import Path

import atheris
from patching import fuzz

with atheris.instrument_imports(include=["marketdata"]):
    from marketdata.feed.mold import MoldStream
    from marketdata.feed.publisher import Publisher
    from marketdata.feed.settings import FeedSettings, PacketFaults
    from marketdata.feed.soup import SoupSession

sys.path.append(str(Path(__file__).parents[1] / "support"))
from feed_wire import MemoryStore, accepted, login, mold, unframe, unmold

MESSAGES = [b"%019d" % number for number in range(1, 101)]
PUBLISHER = Publisher(lambda: None)
PUBLISHER.start_session("DAY1", MemoryStore(MESSAGES))
STREAM = MoldStream(200, 1.0, PacketFaults())
STREAM.follow(PUBLISHER.advance(), 101)
SETTINGS = (FeedSettings(), FeedSettings("user", "secret"))


def converse(settings, data, step):
    session = SoupSession(settings, PUBLISHER.open_itch, 0.0)
    for at in range(0, len(data), step):
        session.receive_data(data[at : at + step], 0.0)
    return unframe(b"".join(iter(lambda: session.data_to_send(0.0), b""))), session.closed


def check_soup(settings, data, step):
    packets, closed = converse(settings, data, step)
    assert (packets, closed) == converse(settings, data, len(data) + 1), "the cuts mattered"
    if packets and not closed:
        first = int(packets[0][11:])
        assert packets == [
            accepted("DAY1", first),
            *(b"S" + each for each in MESSAGES[first - 1 :]),
        ]
        assert not settings.password or b"USER  SECRET    " in data.upper()
    else:
        assert [packet[:1] for packet in packets] in ([], [b"J"], [b"+"])


def check_request(request):
    if reply := STREAM.answer(request):
        session, first, count, messages = unmold(reply)
        assert (session, messages) == ("DAY1", MESSAGES[first - 1 :][:count])
        assert 0 < count <= int.from_bytes(request[18:])
        assert len(reply) <= 200


def check(data):
    """Part of a good opening goes first, so that the fuzzer gets past the login."""
    mode, kept, step, rest = *data[:3].ljust(3, b"\0"), data[3:]
    check_soup(SETTINGS[mode % 2], login(1, "DAY1", "user", "secret")[: kept % 60] + rest, step + 1)
    check_request(mold("DAY1", 1, count=1)[: kept % 21] + rest)


if __name__ == "__main__":
    fuzz(check, 256)
