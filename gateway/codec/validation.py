"""Checks a message against its version's layout, and sorts its fields and groups."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.native import i64
from exchange.messages.units import whole_number
from gateway.codec.formats import is_date, is_decimal, seconds_of
from gateway.codec.message import Fields, Message, is_plain, quoted
from gateway.tables.fields import (
    BOOLEAN,
    CHARACTER,
    COUNT,
    DATA,
    DATE,
    DECIMAL,
    INTEGER,
    LENGTH_OF,
    STRING,
    TIMESTAMP,
    WORDS,
)
from gateway.tables.names import NAMES, label
from gateway.tables.versions import BODY, Field, Layout, Version

# SessionRejectReason (373)
INVALID_TAG: Final = 0
MISSING_TAG: Final = 1
FOREIGN_TAG: Final = 2
EMPTY_VALUE: Final = 4
BAD_VALUE: Final = 5
BAD_FORMAT: Final = 6
COMP_ID_PROBLEM: Final = 9
SENDING_TIME_PROBLEM: Final = 10
INVALID_MSG_TYPE: Final = 11
REPEATED_TAG: Final = 13
TAG_OUT_OF_ORDER: Final = 14
GROUP_OUT_OF_ORDER: Final = 15
BAD_GROUP_COUNT: Final = 16
OTHER: Final = 99

_CODES: Final = {
    INVALID_TAG: "INVALID_TAG",
    MISSING_TAG: "MISSING_TAG",
    FOREIGN_TAG: "FOREIGN_TAG",
    EMPTY_VALUE: "EMPTY_VALUE",
    BAD_VALUE: "BAD_VALUE",
    BAD_FORMAT: "BAD_FORMAT",
    COMP_ID_PROBLEM: "WRONG_COMP_ID",
    SENDING_TIME_PROBLEM: "BAD_SENDING_TIME",
    INVALID_MSG_TYPE: "INVALID_MSG_TYPE",
    REPEATED_TAG: "REPEATED_TAG",
    TAG_OUT_OF_ORDER: "TAG_OUT_OF_ORDER",
    GROUP_OUT_OF_ORDER: "GROUP_OUT_OF_ORDER",
    BAD_GROUP_COUNT: "BAD_GROUP_COUNT",
    OTHER: "UNEXPECTED",
}
_EXPECTED: Final = {
    STRING: "text with no control characters",
    INTEGER: "a whole number",
    COUNT: "a whole number with no sign",
    DECIMAL: "a decimal number with no plus sign or exponent",
    CHARACTER: "one character",
    BOOLEAN: "Y or N",
    TIMESTAMP: "a UTC time like 20120710-14:00:01.500",
    DATE: "a date like 20120818",
    WORDS: "values with single spaces between",
}


class Invalid(Exception):
    """What a session Reject will say."""

    def __init__(self, reason: int, tag: int | None, sentence: str) -> None:
        super().__init__(f"{_CODES[reason]}: {sentence}")
        self.reason = reason
        self.tag = tag


def missing(tag: int) -> Invalid:
    return Invalid(MISSING_TAG, tag, f"required tag missing: {label(tag)}")


@final
class _Precedent:
    """The last good message of a type. The next mostly has its tags, and few new values."""

    def __init__(self, message: Message, layout: Layout) -> None:
        self.tags = message.tags
        self.values = message.values
        self.fields = message.fields.copy()
        self.meanings = [layout.fields[tag] for tag in message.tags]

    def sort(self, message: Message) -> None:
        values, before, fields = message.values, self.values, self.fields
        size: i64 = len(values)
        for at in range(size):
            if values[at] != before[at]:
                field = self.meanings[at]
                fields[field.tag] = _checked(field, message, int(at))
        self.values, message.fields = values, fields.copy()


@final
class Validator:
    def __init__(self, version: Version, tolerant: bool) -> None:
        self._version = version
        self._tolerant = tolerant  # of tags that the message does not have
        self._precedents: dict[str, _Precedent] = {}

    def check(self, message: Message) -> Invalid | None:
        """The first fault. Even with one, `message.fields` holds enough to answer it."""
        precedent = self._precedents.get(message.msg_type)
        try:
            if precedent is not None and precedent.tags == message.tags:
                precedent.sort(message)
            else:
                self._sort(message)
        except Invalid as fault:
            self._precedents.pop(message.msg_type, None)
            for tag, value in zip(message.tags, message.values, strict=True):
                message.fields.setdefault(tag, value)
            return fault
        return None

    def _sort(self, message: Message) -> None:
        layout = self._version.layout(message.msg_type)
        if layout is None:
            sentence = f"FIX {self._version.name} has no MsgType {quoted(message.msg_type)}"
            raise Invalid(INVALID_MSG_TYPE, None, sentence)
        tags = message.tags
        fields = message.fields
        layout.checks += 1
        required = 0
        count = len(tags)
        section = 0
        is_flat = True  # each value is good or bad by itself
        at = 0
        while at < count:
            tag = tags[at]
            field = layout.field(tag)
            if field is None:
                if not (layout.open or (self._tolerant and tag > 0)):
                    raise self._stranger(tag, message.msg_type)
                at += 1
                continue
            if field.section != section:
                if field.section < section:
                    part = "body" if field.section == BODY else "header"
                    sentence = f"{label(tag)} belongs to the {part}, which has already ended"
                    raise Invalid(TAG_OUT_OF_ORDER, tag, sentence)
                section = field.section
            if field.seen_in == layout.checks:
                raise Invalid(REPEATED_TAG, tag, f"{label(tag)} appears more than once")
            field.seen_in = layout.checks
            if field.required:
                required += 1
            fields[tag] = _checked(field, message, at)
            at += 1
            is_flat = is_flat and field.group is None and field.form != DATA
            if field.group is not None:
                entries = message.groups[tag] = []
                at = self._group(message, at, field.group, layout, entries)
        if required < len(layout.required):
            _require(layout, fields)
        if is_flat and len(fields) == count:
            self._precedents[message.msg_type] = _Precedent(message, layout)

    def _group(
        self, message: Message, at: int, group: Layout, outer: Layout, entries: list[Fields]
    ) -> int:
        """Read the entries that start at `at`, just after their count. Returns where they end."""
        tags = message.tags
        counter = tags[at - 1]
        declared = whole_number(message.values[at - 1])
        entry: Fields = {}
        while at < len(tags):
            tag = tags[at]
            field = group.fields.get(tag)
            if field is None:
                if not self._tolerant or tag <= 0 or tag in outer.everywhere:
                    break
                at += 1
                continue
            if tag == group.first:
                entry = {}
                entries.append(entry)
            elif not entries or tag in entry:
                if tag in outer.fields:
                    break
                sentence = f"each entry of {label(counter)} must start with {label(group.first)}"
                raise Invalid(GROUP_OUT_OF_ORDER, tag, sentence)
            entry[tag] = _checked(field, message, at)
            at += 1
            if field.group is not None:
                at = self._group(message, at, field.group, outer, [])
        if len(entries) != declared:
            sentence = f"{label(counter)} says {declared}, but the group has {len(entries)}"
            raise Invalid(BAD_GROUP_COUNT, counter, sentence)
        for entry in entries:
            _require(group, entry)
        return at

    def _stranger(self, tag: int, msg_type: str) -> Invalid:
        if 0 < tag <= self._version.highest_tag or (tag > 5000 and tag in NAMES):
            return Invalid(FOREIGN_TAG, tag, f"{label(tag)} has no place here in 35={msg_type}")
        return Invalid(INVALID_TAG, tag, f"FIX {self._version.name} has no tag {tag}, nor do we")


def _require(layout: Layout, fields: Fields) -> None:
    for tag in layout.required:
        if tag not in fields:
            raise missing(tag)


def _checked(field: Field, message: Message, at: int) -> str:
    value = message.values[at]
    form = field.form
    if not value:
        raise Invalid(EMPTY_VALUE, field.tag, f"{label(field.tag)} has no value")
    if form == DATA:
        length_tag = LENGTH_OF[field.tag]
        given = message.tags[at - 1] == length_tag
        if given and whole_number(message.values[at - 1]) != len(value):
            sentence = f"{label(length_tag)} is not the length of {label(field.tag)}"
            raise Invalid(BAD_VALUE, length_tag, sentence)
    elif not _well_formed(form, value):
        sentence = f"{label(field.tag)} must be {_EXPECTED[form]}, not {quoted(value)}"
        raise Invalid(BAD_FORMAT, field.tag, sentence)
    allowed = field.values
    if allowed is not None and value not in allowed:
        if form == INTEGER and str(int(value)) in allowed:
            return str(int(value))
        if form != WORDS or not allowed.issuperset(value.split(" ")):
            raise Invalid(BAD_VALUE, field.tag, f"{label(field.tag)} cannot be {quoted(value)}")
    return value


def _well_formed(form: int, value: str) -> bool:
    if form == STRING:
        return is_plain(value)
    if form == COUNT:
        return whole_number(value) >= 0
    if form == CHARACTER:
        return len(value) == 1 and is_plain(value)
    if form == DECIMAL:
        return is_decimal(value)
    if form == TIMESTAMP:
        return seconds_of(value) >= 0
    if form == INTEGER:
        return whole_number(value.removeprefix("-")) >= 0
    if form == BOOLEAN:
        return value == "Y" or value == "N"
    if form == DATE:
        return is_date(value)
    return form != WORDS or (is_plain(value) and "" not in value.split(" "))
