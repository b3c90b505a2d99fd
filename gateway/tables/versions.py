"""The three FIX versions, each with its layouts made ready for validation."""

from __future__ import annotations

import re
from typing import Final, final

from gateway.tables import fields, layouts

BODY: Final = 1  # the header is 0
TRAILER: Final = 2

_TOKEN: Final = re.compile(r"(\d+)(!?)(\(?)|\)")
_TYPES_42: Final = "0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm"
_LETTERS: Final = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

# Later fields that we take on 4.2 too: a password, and an option's expiry date.
_BORROWED_BY_42: Final = (541, 553, 554)


@final
class Field:
    def __init__(self, tag: int, section: int, values: frozenset[str] | None) -> None:
        self.tag = tag
        self.section = section
        self.form = fields.FORMATS.get(tag, fields.STRING)
        self.values = values
        self.group: Layout | None = None
        self.required = False
        self.seen_in = 0  # the last of its layout's `checks` that met it


@final
class Layout:
    """The fields of a message, or of one entry of a group."""

    def __init__(self) -> None:
        self.fields: dict[int, Field] = {}
        self.required: list[int] = []
        self.everywhere: set[int] = set()  # a message's tags, those inside its groups too
        self.first = 0
        self.open = False  # a message that we do not support: only its header is checked
        self.checks = 0
        self._low_tags: list[Field | None] = []

    def finish(self) -> None:
        self.required = list(dict.fromkeys(self.required))
        for tag in self.required:
            self.fields[tag].required = True
        self._low_tags = [self.fields.get(tag) for tag in range(256)]

    def field(self, tag: int) -> Field | None:
        return self._low_tags[tag] if 0 <= tag < len(self._low_tags) else self.fields.get(tag)


@final
class Version:
    def __init__(
        self, name: str, begin_string: str, level: int, highest_tag: int,
        values: dict[int, frozenset[str]], types: list[str],
    ) -> None:  # fmt: skip
        self.name = name
        self.begin_string = begin_string
        self.level = level  # 42, 44, or from 50 to 52 for 5.0 and its service packs
        self.appl_ver_id = str(level - 43) if level >= 50 else ""
        self.stored_as = f"{begin_string} {level}" if 50 <= level < 52 else begin_string
        self.highest_tag = highest_tag
        self.values = values
        self.types = frozenset(types)
        self._layouts: dict[str, Layout] = {}

    def layout(self, msg_type: str) -> Layout | None:
        """None for a type that this version does not have. Made on first use, to start quickly."""
        layout = self._layouts.get(msg_type)
        if layout is None and msg_type in self.types:
            body = layouts.ADMINISTRATIVE.get(msg_type) or layouts.INCOMING.get(msg_type, "")
            layout = self._layouts[msg_type] = self.build(msg_type, body)
        return layout

    def build(self, msg_type: str, body: str) -> Layout:
        layout = Layout()
        layout.open = not body
        # 4.2 has neither crosses nor mass cancels, so there they take 4.4's fields.
        borrowed = self.level == 42 and msg_type not in _TYPES_42
        self._read(layout, layouts.HEADER, 0, self.highest_tag)
        self._read(layout, body, BODY, FIX44.highest_tag if borrowed else self.highest_tag)
        self._read(layout, layouts.TRAILER, TRAILER, self.highest_tag)
        if self.level == 42:
            layout.required += {"D": [21], "G": [21], "F": [55], "H": [55]}.get(msg_type, [])
        elif self.level >= 50 and msg_type == "A":
            layout.required.append(1137)
        elif self.level >= 50 and msg_type in ("F", "G", "H"):  # OrderID can name the order
            layout.required.remove(11 if msg_type == "H" else 41)
        layout.finish()
        return layout

    def _read(self, layout: Layout, text: str, section: int, highest_tag: int) -> None:
        nest = [layout]
        for number, required, opens in _TOKEN.findall(text):
            if not number:
                nest.pop()
                continue
            tag, inner = int(number), nest[-1]
            field = Field(tag, section, self.values.get(tag))
            if tag <= highest_tag or tag >= fields.FIRST_USER_DEFINED or tag in _BORROWED_BY_42:
                inner.fields[tag] = field
                layout.everywhere.add(tag)
                inner.first = inner.first or tag
                if required:
                    inner.required.append(tag)
            if opens:
                field.form = fields.COUNT
                field.group = Layout()
                nest.append(field.group)


_TYPES_44: Final = [
    *_TYPES_42,
    *"nopqrstuvwxyz",
    *["A" + letter for letter in _LETTERS],
    *["B" + letter for letter in "ABCDEFGH"],
]
_TYPES_50: Final = [
    *_TYPES_44,
    *["B" + letter for letter in _LETTERS],
    *["C" + letter for letter in "ABCDE"],
]

FIX42: Final = Version("4.2", "FIX.4.2", 42, 446, fields.VALUES_42, [*_TYPES_42, "q", "s"])
FIX44: Final = Version("4.4", "FIX.4.4", 44, 956, fields.VALUES_44, _TYPES_44)
FIX50: Final = Version("5.0", "FIXT.1.1", 52, 1617, fields.VALUES, _TYPES_50)
# SP2 only adds fields, so its layouts take what the earlier two send.
BY_APPL_VER_ID: Final = {
    "7": Version("5.0", "FIXT.1.1", 50, 1617, fields.VALUES, _TYPES_50),
    "8": Version("5.0", "FIXT.1.1", 51, 1617, fields.VALUES, _TYPES_50),
    "9": FIX50,
}
BY_STORED_NAME: Final = {each.stored_as: each for each in (FIX42, FIX44, *BY_APPL_VER_ID.values())}

BY_NAME: Final = {version.name: version for version in (FIX42, FIX44, FIX50)}
BY_BEGIN_STRING: Final = {version.begin_string: version for version in (FIX42, FIX44, FIX50)}
