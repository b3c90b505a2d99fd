"""The base of commands and events: plain values that compare and print by their fields."""

from __future__ import annotations

import dataclasses
import inspect
from typing import Any, Final

from exchange.messages.native import mypyc_attr

_FIELDS: Final[dict[type, tuple[str, ...]]] = {}


def fields_of(kind: type) -> tuple[str, ...]:
    """A record's field names, in the order of its constructor's arguments."""
    if kind not in _FIELDS:
        _FIELDS[kind] = getattr(kind, "FIELDS", ()) or _arguments_of(kind)
    return _FIELDS[kind]


def _arguments_of(kind: Any) -> tuple[str, ...]:
    # Early releases of Python 3.11, such as Debian 12's, see no arguments in a compiled dataclass.
    if "__dataclass_fields__" in vars(kind):
        return tuple([field.name for field in dataclasses.fields(kind)])
    return tuple(inspect.signature(kind).parameters)


@mypyc_attr(acyclic=True)
class Record:
    """Never changed once made. Busy kinds spell out `__init__`, which mypyc compiles."""

    def values(self) -> list[object]:
        return [getattr(self, name) for name in fields_of(type(self))]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record) or type(other) is not type(self):
            return False
        return self.values() == other.values()

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in fields_of(type(self)))
        return f"{type(self).__name__}({fields})"
