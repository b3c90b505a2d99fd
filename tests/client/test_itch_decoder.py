import gzip
import struct
from decimal import Decimal

import pytest

from feed_wire import itch_file
from pegboard_client import Books, ItchMessage, Level, Trade, read_itch
from pegboard_client._feed.mold import split_packet

# Every type's length, from the specification.
LENGTHS = {
    "S": 12, "R": 39, "H": 25, "Y": 20, "L": 26, "V": 35, "W": 12, "K": 28, "J": 35, "h": 21,
    "A": 36, "F": 40, "E": 31, "C": 36, "X": 23, "D": 19, "U": 35, "P": 44, "Q": 40, "B": 19,
    "I": 50, "N": 20, "O": 48,
}  # fmt: skip


def raw(kind, layout, *values):
    return kind + struct.pack(">HH", 3, 9) + (5).to_bytes(6) + struct.pack(">" + layout, *values)


def add(ref, side, quantity, price):
    return raw(b"A", "QcI8sI", ref, side, quantity, b"XYZ     ", price)


def udp_payloads(path):
    data, at = path.read_bytes(), 24
    while at < len(data):
        (size,) = struct.unpack_from("<I", data, at + 8)
        frame = data[at + 16 : at + 16 + size]
        ip = 18 if frame[12:14] == b"\x81\x00" else 14
        udp = ip + (frame[ip] & 15) * 4
        yield frame[udp + 8 : udp + int.from_bytes(frame[udp + 4 : udp + 6])]
        at += 16 + size


def test_real_captures_read_as_itchfeed_reads_them(samples):
    parser = pytest.importorskip("itch.parser").MessageParser()
    captured = [
        message
        for path in (samples / "itch-captures").glob("*.pcap")
        for packet in udp_payloads(path)
        for message in split_packet(packet)[2]
    ]
    assert len(captured) == 110
    books = Books()
    for data in captured:
        ours, theirs = ItchMessage(data), parser.get_message_type(data)
        assert (ours.locate, ours.nanos) == (theirs.stock_locate, theirs.timestamp)
        header = ("message_type", "stock_locate", "tracking_number", "timestamp")
        expected = [
            value.decode().rstrip() if isinstance(value, bytes) else value
            for name, value in vars(theirs).items()
            if name not in header
        ]
        values = ours.fields.values()
        assert [each * 10_000 if isinstance(each, Decimal) else each for each in values] == expected
        books.apply(ours)
    assert any(book.bids() for book in books.values())


@pytest.mark.parametrize(("kind", "length"), LENGTHS.items())
def test_each_type_has_its_length_and_no_other(kind, length):
    assert ItchMessage(kind.encode().ljust(length, b"\0")).fields
    with pytest.raises(ValueError, match=f"has {length} bytes, not {length + 1}"):
        ItchMessage(kind.encode().ljust(length + 1, b"\0"))


@pytest.mark.parametrize(
    ("price", "text"), [(100_000, "10.00"), (100_150, "10.015"), (1, "0.0001"), (0, "0.00")]
)
def test_prices_are_exact(price, text):
    assert str(ItchMessage(add(1, b"B", 100, price))["price"]) == text


def test_a_book_follows_each_message():
    books = Books()
    for data in [
        add(1, b"B", 100, 100_000),
        add(2, b"B", 200, 100_000),
        add(3, b"B", 300, 99_900),
        add(4, b"S", 400, 100_300),
        add(5, b"S", 500, 100_200),
        add(6, b"S", 600, 100_100),
        raw(b"U", "QQII", 1, 7, 150, 100_000),
        raw(b"X", "QI", 3, 50),
        raw(b"D", "Q", 6),
        raw(b"D", "Q", 99),
        raw(b"E", "QIQ", 2, 20, 1),
        raw(b"C", "QIQcI", 5, 500, 2, b"Y", 100_150),
        raw(b"C", "QIQcI", 4, 1, 3, b"N", 100_150),
        raw(b"P", "QcI8sIQ", 0, b"B", 70, b"XYZ     ", 100_100, 4),
        raw(b"P", "QcI8sIQ", 0, b"B", 80, b"XYZ     ", 100_100, 5),
        raw(b"B", "Q", 4),
        raw(b"H", "8s6s", b"XYZ     ", b"P T5  "),
        raw(b"Y", "8sc", b"XYZ     ", b"1"),
        raw(b"S", "c", b"M"),
    ]:
        books.apply(ItchMessage(data))
    book = books["XYZ"]
    assert book.bids() == [
        Level(Decimal("10.00"), 330, {2: 180, 7: 150}),
        Level(Decimal("9.99"), 250, {3: 250}),
    ]
    assert list(book.bids(1)[0].orders) == [2, 7]
    assert book.asks() == [Level(Decimal("10.03"), 399, {4: 399})]
    assert list(book.trades) == [
        Trade(5, Decimal("10.00"), 20, 1, "buy"),
        Trade(5, Decimal("10.015"), 500, 2, "sell"),
        Trade(5, Decimal("10.01"), 80, 5, "hidden"),
    ]
    assert (book.state, book.short_sales_restricted, books.phase) == ("paused", True, "after_hours")
    books.apply(ItchMessage(raw(b"S", "c", b"O")))
    books.apply(ItchMessage(add(1, b"S", 1, 100)))
    assert (books["XYZ"], book.bids(), book.state) == (book, [], "open")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_is_read_plain_or_gzipped(tmp_path, pack):
    messages = [add(1, b"B", 100, 100_000), raw(b"D", "Q", 1)]
    (tmp_path / "day").write_bytes(pack(itch_file([*messages, b""])))
    assert [message.raw for message in read_itch(tmp_path / "day")] == messages


@pytest.mark.parametrize(
    ("tail", "words"),
    [(b"\0", "ends inside"), (b"\0\x13D\0", "ends inside"), (b"\0\1?", "not an ITCH 5.0 message")],
)
def test_damage_names_its_place(tmp_path, tail, words):
    (tmp_path / "day").write_bytes(itch_file([raw(b"D", "Q", 1)]) + tail)
    with pytest.raises(ValueError, match=f"day, byte 21: .*{words}"):
        list(read_itch(tmp_path / "day"))


@pytest.mark.parametrize("place", [10, -5])  # its data, and its checksum
def test_a_damaged_gzip_is_a_value_error_too(tmp_path, place):
    packed = bytearray(gzip.compress(itch_file([raw(b"D", "Q", 1)])))
    packed[place] = 255
    (tmp_path / "day").write_bytes(packed)
    with pytest.raises(ValueError, match="day, byte"):
        list(read_itch(tmp_path / "day"))
