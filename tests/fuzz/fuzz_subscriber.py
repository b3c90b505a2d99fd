"""Fuzzes the client's feed readers: python tests/fuzz/fuzz_subscriber.py -max_total_time=60

An ITCH file or a MoldUDP64 packet builds books or raises ValueError; SoupBinTCP, ClientError.
"""

import asyncio
import gzip
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris
from patching import fuzz, patched

with atheris.instrument_imports(include=["pegboard_client._feed"]):
    from pegboard_client import Books, ClientError, read_itch
    from pegboard_client._feed.mold import Reassembler
    from pegboard_client._feed.soup import Link
    from pegboard_client._feed.stream import Stream

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
from history_files import itch_messages, random_rows

MESSAGES = list(itch_messages(random_rows(1, 12)))
ITCH = b"".join(MESSAGES)
MOLD = b"      DAY1" + (1).to_bytes(8) + len(MESSAGES).to_bytes(2) + ITCH
SOUP = b"\0\x1fA%10s%20d\0\2Sx\0\1H\0\3+hi\0\1Z" % (b"DAY1", 1)
SCRATCH = tempfile.TemporaryDirectory()
LOOP = asyncio.new_event_loop()


def from_file(content):
    path, books = Path(SCRATCH.name, "day.itch"), Books()
    path.write_bytes(content)
    with suppress(ValueError):
        for message in read_itch(path):
            books.apply(message)
            repr(message)
    for book in books.values():
        assert all(level.quantity >= 0 for level in book.bids() + book.asks())


def from_mold(packet):
    reassembler = Reassembler(Stream(None), 0.0)
    with suppress(ValueError):
        for each in (packet, MOLD):
            reassembler.receive(each, 1.0)
            assert len(reassembler.request_to_send(1.0)) in (0, 20)


async def from_soup(data):
    reader = asyncio.StreamReader()
    reader.feed_data(data)
    reader.feed_eof()
    link = Link(reader, "the feed")
    with suppress(ClientError):
        await link.accepted()
        while await link.read():
            pass


def one_input(data):
    from_file(patched(ITCH, data))
    from_file(patched(gzip.compress(ITCH, mtime=0), data))
    from_mold(patched(MOLD, data))
    LOOP.run_until_complete(from_soup(patched(SOUP, data)))


if __name__ == "__main__":
    fuzz(one_input)
