import random

import pytest
import simplefix

from fix_wire import frame
from gateway.codec.framing import MAX_MESSAGE_BYTES, Framer, Garbled, Oversized, checksum, seal
from gateway.tables.fields import LENGTH_OF

GOOD = frame("35=1|34=2|112=good")


def read(*chunks):
    """The raw bytes of each message, and how many times something was dropped."""
    framer, raws, garbled = Framer(), [], 0
    for chunk in chunks:
        framer.feed(chunk)
        while True:
            try:
                message = framer.next()
            except Garbled:
                garbled += 1
                continue
            if message is None:
                break
            raws.append(message.raw)
    return raws, garbled


def every_cut(data):
    yield [data[at : at + 1] for at in range(len(data))]
    for at in range(len(data) + 1):
        yield [data[:at], data[at:]]


@pytest.mark.parametrize("size", [0, 1, 255, 256, 257, 514, 5000])
def test_checksum_is_the_sum_of_the_bytes(size):
    for data in (b"\xff" * size, random.Random(size).randbytes(size)):
        assert checksum(data) == sum(data) % 256


@pytest.mark.parametrize("inside", ["a|10=171|b", "|8=FIX.4.4|9=5|35=0|10=163|", "|", "=|=|"])
def test_raw_data_that_looks_like_framing_is_one_message_however_it_is_cut(inside):
    message = frame(f"35=0|34=2|212={len(inside)}|213={inside}|112=x")
    for chunks in every_cut(message + GOOD):
        assert read(*chunks) == ([message, GOOD], 0)


@pytest.mark.parametrize(("data_tag", "length_tag"), LENGTH_OF.items())
def test_each_raw_data_field_keeps_its_bytes(data_tag, length_tag):
    framer = Framer()
    framer.feed(frame(f"35=0|{length_tag}=8|{data_tag}=\xff|10=1|\x00|58=after"))
    assert framer.next().values[4:6] == ["\xff\x0110=1\x01\x00", "after"]


@pytest.mark.parametrize(
    "bad",
    [
        *[frame("35=1|34=2|112=longer", length=length) for length in (0, 1, 5, 10, 20)],
        frame("35=1|34=2|112=x")[:-4] + b"999\x01",
        frame("35=1|34=2|112=x")[:-4] + b"7\x01",
        frame("34=2|35=1|112=x"),
        frame("35=1|34=2|no equals sign"),
        frame("35=1|34=2||112=x"),
        frame("35=1|3x4=2"),
        frame("35=1|12345678901=2"),
        b"8=FIX.4.4\x019=abc\x0135=0\x0110=000\x01",
        b"8=FIX.4.4\x019=-5\x0135=0\x0110=000\x01",
        b"8=FIX.4.4\x0135=0\x019=5\x0110=000\x01",
        b"8=FIX" + b"x" * 100,
        b"GET / HTTP/1.1\r\n\r\n",
        b"\r\n",
        b"8=FI",
    ],
)
def test_the_message_after_a_garbled_one_is_read_however_they_are_cut(bad):
    for chunks in every_cut(bad + GOOD):
        raws, garbled = read(*chunks)
        assert raws == [GOOD]
        assert garbled


def test_the_limit_is_64_kib_and_is_seen_from_the_length_alone():
    overhead = len(frame("35=0|58=" + "x" * 10_000)) - 10_000
    largest = frame("35=0|58=" + "x" * (MAX_MESSAGE_BYTES - overhead))
    assert len(largest) == 65_536
    assert read(*[largest[at : at + 7] for at in range(0, len(largest), 7)]) == ([largest], 0)
    one_more = frame("35=0|58=" + "x" * (MAX_MESSAGE_BYTES - overhead + 1))
    for start in (one_more[:30], b"8=FIX.4.4\x019=" + b"9" * 100):
        with pytest.raises(Oversized, match="64 KiB"):
            read(start)


def generated_pairs(rng):
    pairs = [(35, rng.choice("0D8"))]
    plain = [tag for tag in range(11, 3000) if tag not in (35, *LENGTH_OF, *LENGTH_OF.values())]
    for _ in range(rng.randrange(30)):
        value = rng.randbytes(rng.randint(1, 40)).decode("latin-1")
        if rng.random() < 0.1:
            data_tag = rng.choice([89, 91, 96, 213, 355])
            value += "\x0110=000\x01"
            pairs += [(LENGTH_OF[data_tag], str(len(value))), (data_tag, value)]
        else:
            pairs.append((rng.choice(plain[:330]), value.replace("\x01", "=")))
    return pairs


def test_the_codec_agrees_with_simplefix_both_ways():
    rng = random.Random(1)
    for _ in range(100):
        pairs = generated_pairs(rng)
        theirs = simplefix.FixMessage()
        for tag, value in [(8, "FIX.4.4"), *pairs]:
            theirs.append_pair(tag, value.encode("latin-1"))
        ours = seal("FIX.4.4", "".join(f"{tag}={value}\x01" for tag, value in pairs))
        assert ours == theirs.encode()
        parser, framer = simplefix.FixParser(), Framer()
        parser.append_buffer(ours)
        framer.feed(ours)
        message = framer.next()
        expected = [
            (int(tag), value.decode("latin-1")) for tag, value in parser.get_message().pairs
        ]
        assert list(zip(message.tags, message.values, strict=True)) == expected


@pytest.mark.parametrize("letter", ["\x7f", "\xff"])
def test_the_checksum_of_the_heaviest_message_of_each_length(letter):
    for size in range(200, 600):
        message = seal("FIX.4.4", f"58={letter * size}\x01")
        assert message.startswith(b"8=FIX.4.4\x019=%d\x01" % (size + 4))
        assert int(message[-4:-1]) == sum(message[:-7]) % 256
