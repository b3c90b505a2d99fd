"""Single values as the very bytes of `pack`, with no object made for them on the way."""

from __future__ import annotations

from typing import Final

from librt.strings import BytesWriter, write_u16_be, write_u32_be, write_u64_be

from exchange.messages.native import i64
from pegboard.journal.packing import pack

NOTHING: Final = 0xC0
_LARGEST_SHORT: Final = 0x3FFF_FFFF_FFFF_FFFF


def put_number(out: BytesWriter, number: int) -> None:
    if not 0 <= number <= _LARGEST_SHORT:
        if -32 <= number < 0:
            out.append(number + 256)
        else:
            out.write(pack(number))
        return
    short: i64 = number
    if short < 0x80:
        out.append(number)
    elif short < 0x100:
        out.append(0xCC)
        out.append(number)
    elif short < 0x1_0000:
        out.append(0xCD)
        write_u16_be(out, number)
    elif short < 0x1_0000_0000:
        out.append(0xCE)
        write_u32_be(out, number)
    else:
        out.append(0xCF)
        write_u64_be(out, number)


def put_flag(out: BytesWriter, flag: bool) -> None:
    out.append(0xC3 if flag else 0xC2)


def put_text(out: BytesWriter, text: str) -> None:
    size: i64 = len(text)
    if size < 32:
        start: i64 = len(out)
        out.append(0xA0 + len(text))
        at: i64 = 0
        while at < size and (code := ord(text[at])) < 128:
            out.append(code)
            at += 1
        if at == size:
            return
        out.truncate(start)
    out.write(pack(text))


def put_bytes(out: BytesWriter, data: bytes) -> None:
    size = len(data)
    if size < 0x100:
        out.append(0xC4)
        out.append(size)
    elif size < 0x1_0000:
        out.append(0xC5)
        write_u16_be(out, size)
    else:
        out.append(0xC6)
        write_u32_be(out, size)
    out.write(data)


def begin_list(out: BytesWriter, length: int) -> None:
    if length < 16:
        out.append(0x90 + length)
    elif length < 0x1_0000:
        out.append(0xDC)
        write_u16_be(out, length)
    else:
        out.append(0xDD)
        write_u32_be(out, length)


def leave_size(out: BytesWriter) -> i64:
    """Four bytes for the size of what follows. Returns where that starts."""
    write_u32_be(out, 0)
    return len(out)


def put_size(out: BytesWriter, start: i64) -> None:
    size: i64 = len(out) - start
    for place in range(4):
        out[start - 4 + place] = int(size >> 8 * place & 0xFF)


def fill_in(out: BytesWriter, end: i64, width: i64, number: i64) -> None:
    """A number for which room was left before `end`."""
    for place in range(width):
        out[end - 1 - place] = int(number >> 8 * place & 0xFF)
