"""Each value against msgspec, at the edges of every form that MessagePack has."""

import pytest
from librt.strings import BytesWriter

from pegboard.journal.packing import pack
from pegboard.journal.putting import begin_list, put_bytes, put_flag, put_number, put_text
from pegboard.journal.taking import Taker

EDGES = [
    2**bits + step for bits in (0, 4, 5, 7, 8, 15, 16, 31, 32, 62, 63, 64) for step in (-1, 0, 1)
]
SIZES = [edge for edge in EDGES if edge < 100_000]
TEXTS = ["é", "aé", "a" * 30 + "é", "\x7f\x80", "a\ud800", "😀", *["a" * size for size in SIZES]]


@pytest.mark.parametrize(
    ("put", "values"),
    [
        (put_number, EDGES + [-edge for edge in EDGES]),
        (put_flag, [False, True]),
        (put_text, TEXTS),
        (put_bytes, [b"\xff" * size for size in SIZES]),
    ],
)
def test_a_value_gets_the_bytes_of_the_library(put, values):
    for value in values:
        out = BytesWriter()
        out.write(b"before")
        put(out, value)
        assert out.getvalue() == b"before" + pack(value)


def test_a_list_begins_as_the_librarys():
    for size in SIZES:
        out = BytesWriter()
        begin_list(out, size)
        assert out.getvalue() + bytes(size) == pack([0] * size)


def test_what_the_library_packs_is_taken_back_one_value_at_a_time():
    values = [*EDGES, *[-edge for edge in EDGES], *TEXTS, None, True, False, 1.5, -(2**200)]
    values += [bytes(size) for size in SIZES] + [[[1]] * size for size in SIZES]
    values += [dict.fromkeys(range(size), "a") for size in SIZES]
    values += ["\ud800" * size for size in SIZES] + [2 ** (8 * size - 2) for size in (16, 17)]
    taker = Taker(pack(values))
    assert [taker.value() for _ in range(taker.length())] == values


def test_a_value_that_is_cut_short_is_refused():
    packed = pack(["text", 70_000, 2**40, {"a": [b"bytes", -200]}, "last"])
    for size in range(len(packed)):
        taker = Taker(packed[:size])
        with pytest.raises((ValueError, IndexError)):
            [taker.value() for _ in range(taker.length())]
