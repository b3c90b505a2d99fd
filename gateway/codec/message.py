"""One FIX message as fields. Text is Latin-1 throughout, so any byte comes back as it was sent."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.native import i64
from exchange.messages.units import whole_number
from gateway.tables.fields import LENGTH_OF

Fields = dict[int, str]

_CONTROLS: Final = dict.fromkeys([*range(32), 127], "?")


@final
class Message:
    """`tags` and `values` are in wire order. Validation fills in `fields` and `groups`."""

    def __init__(self, raw: bytes, tags: list[int], values: list[str]) -> None:
        self.raw = raw
        self.tags = tags
        self.values = values
        self.msg_type = values[2]
        self.fields: Fields = {}  # those outside any group
        self.groups: dict[int, list[Fields]] = {}  # by the tag that counts them


def parse(raw: bytes) -> Message | None:
    """Split a whole frame. None if it is not `tag=value` pairs that start with 8, 9 and 35."""
    text = raw.decode("latin-1")
    size: i64 = len(raw)
    tags: list[int] = []
    values: list[str] = []
    at: i64 = 0
    while at < size:
        negative = raw[at] == 45  # no valid tag is, but it earns a Reject rather than silence
        if negative:
            at += 1
        start = at
        tag: i64 = 0
        while at < size and at - start < 9:
            digit: i64 = raw[at]
            if digit < 48 or digit > 57:
                break
            tag = tag * 10 + digit - 48
            at += 1
        if at == start or at >= size or raw[at] != 61:
            return None
        at += 1
        end = at
        while end < size and raw[end] != 1:
            end += 1
        if tag > 88 and tags and LENGTH_OF.get(int(tag)) == tags[-1]:
            length: i64 = whole_number(values[-1])
            if length > 0 and at + length < size - 7 and raw[at + length] == 1:
                end = at + length
        if end == size:
            return None
        tags.append(int(-tag if negative else tag))
        values.append(text[int(at) : int(end)])
        at = end + 1
    if len(tags) < 4 or tags[2] != 35:
        return None
    return Message(raw, tags, values)


def is_plain(text: str) -> bool:
    """Whether it is all Latin-1, with no control character."""
    size: i64 = len(text)
    for index in range(size):
        code: i64 = ord(text[index])
        if code < 32 or code == 127 or code > 255:
            return False
    return True


def clean(text: str) -> str:
    """Text that can stand as a value: it cannot add a field or a line."""
    if is_plain(text):
        return text
    return text.translate(_CONTROLS).encode("latin-1", "replace").decode("latin-1")


def quoted(text: str) -> str:
    """A client's value inside one of our sentences: short, ASCII and on one line."""
    return ascii(text if len(text) <= 40 else text[:40] + "...")
