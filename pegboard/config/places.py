"""Says where in a config something is wrong, and what, in the user's own keys."""

from __future__ import annotations

import re
from difflib import get_close_matches
from typing import Any, get_args

from pydantic_core import ErrorDetails

from pegboard.config.causes import cause_of
from pegboard.config.tables import Config
from pegboard.config.values import Table

Place = tuple[str | int, ...]

_HEADER = re.compile(r"\s*(\[\[?)\s*([\w.-]+)\s*\]")
_KEY = re.compile(r"""\s*["']?([\w-]+)["']?\s*[=.]""")
_SECRETS = ("password", "token")
_CAUSES = {
    "missing": "this key is needed",
    "string_type": "should be text, in quotes",
    "tuple_type": "should be a list, as in [...] or [[table]]",
    "model_type": "should be a table",
    "path_type": "should be a path, in quotes",
}


class Fault(ValueError):
    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(cause)
        self.place = place


def spell(place: Place) -> str:
    """`sessions[2].roles`, counting from 1."""
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place]
    return ascii("".join(parts).lstrip("."))[1:-1]


def line_of(text: str, place: Place) -> int:
    """The line that comes closest to the place, or zero. The TOML reader keeps no positions."""
    table: Place = ()
    counts: dict[str, int] = {}
    best, best_depth = 0, 0
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            first, *rest = header[2].split(".")
            if header[1] == "[[" and not rest:
                counts[first] = counts.get(first, -1) + 1
            here = table = (first, counts[first], *rest) if first in counts else (first, *rest)
        elif key := _KEY.match(line):
            here = (*table, key[1])
        else:
            continue
        depth = min(len(here), len(place))
        if here[:depth] == place[:depth] and depth > best_depth:
            best, best_depth = number, depth
    return best


def fault_of(error: ErrorDetails) -> Fault:
    place, kind = error["loc"], error["type"]
    if kind == "extra_forbidden":
        return Fault(place, "unknown key. " + _suggestion(place))
    if kind == "value_error":
        return Fault(place, error["msg"].removeprefix("Value error, "))
    cause = _CAUSES.get(kind) or cause_of(error).replace("must", "should", 1)
    if not isinstance(error["input"], (dict, list)) and place[-1] not in _SECRETS:
        given = error["input"]
        quoted_number = isinstance(given, str) and given.isdigit()
        cause += f", not {'the text ' if quoted_number else ''}{str(given)[:50]!r}"
    return Fault(place, cause)


def _suggestion(place: Place) -> str:
    table: type[Table] | None = Config
    for part in place[:-1]:
        if table is not None and isinstance(part, str):
            table = keys_of(table)[part]
    known, key = list(keys_of(table or Config)), str(place[-1]).lower()
    nearest = get_close_matches(key, known, n=1)
    if nearest:
        return f"Did you mean {nearest[0]!r}?"
    homes = [name for name, other in keys_of(Config).items() if other and key in keys_of(other)]
    if homes:
        return f"It belongs under {' or '.join(homes)}."
    return f"The keys here are {', '.join(known)}."


def keys_of(table: type[Table]) -> dict[str, type[Table] | None]:
    """Each key, with the table that it holds, if any."""
    fields = table.model_fields.items()
    return {field.alias or name: _table_in(field.annotation) for name, field in fields}


def _table_in(annotation: Any) -> type[Table] | None:
    for kind in (annotation, *get_args(annotation)):
        if isinstance(kind, type) and not get_args(kind) and issubclass(kind, Table):
            return kind
    return None
