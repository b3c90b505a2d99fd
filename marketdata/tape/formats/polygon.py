"""Polygon's JSON: API replies, whole or one after another, or bare lists of their results."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any, Final, final
from urllib.parse import unquote

from marketdata.tape.formats.columns import Header
from marketdata.tape.formats.table import TableReader
from marketdata.tape.port.wire import DECODER
from marketdata.tape.reading.source import MAX_LINE, Source
from marketdata.tape.tick import TapeOptions

_QUOTE_KEYS: Final = "sip_timestamp bid_price bid_size ask_price ask_size conditions"
_TRADE_KEYS: Final = "sip_timestamp price size correction conditions"
_NEXT_PAGE: Final = re.compile(r"/v3\\?/(?:quotes|trades)\\?/([^?\"/]+)\?")
_SPACE: Final = re.compile(r"\s*")


@final
class _Cursor:
    """Walks JSON of any length, since a reply is often one line of many megabytes."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._chunks = source.chunks()
        self._text = ""
        self._at = 0
        self.line = 1

    def _more(self) -> bool:
        chunk = next(self._chunks, "")
        self._text, self._at = self._text[self._at :] + chunk, 0
        return bool(chunk)

    def _move_to(self, end: int) -> None:
        self.line += self._text.count("\n", self._at, end)
        self._at = end

    def peek(self) -> str:
        """The next character that is not white space, or "" at the end."""
        while True:
            space = _SPACE.match(self._text, self._at)
            assert space is not None
            self._move_to(space.end())
            if self._at < len(self._text) or not self._more():
                return self._text[self._at : self._at + 1]

    def take(self, allowed: str) -> str:
        found = self.peek()
        if not found or found not in allowed:
            cause = f"{found!r} stands" if found else "the file ends"
            raise self._source.fault(self.line, f"not JSON: {cause} where {allowed[0]!r} should")
        self._at += 1
        return found

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                line = self.line + self._text.count("\n", self._at, error.pos)
                if len(self._text) - self._at > MAX_LINE or not self._more():
                    cause = f"not JSON, or a value longer than 1 MiB: {error.msg}"
                    raise self._source.fault(line, cause) from None
                continue
            except (ValueError, RecursionError) as error:
                raise self._source.fault(self.line, error) from None
            # A number at the end of a chunk may go on in the next.
            if isinstance(value, str) and len(self._text) - end < 3:
                end -= self._at
                if self._more():
                    continue
            self._move_to(end)
            return value

    def members(self, closing: str) -> Iterator[None]:
        """Stops at each member of the list or object that opens here."""
        self.take("[{")
        if self.peek() == closing:
            self.take(closing)
            return
        yield
        while self.take("," + closing) == ",":
            yield


def _results(source: Source) -> Iterator[tuple[int, Any]]:
    cursor = _Cursor(source)
    while opening := cursor.peek():
        for _ in cursor.members("]") if opening == "[" else [None]:
            if cursor.peek() != "{":
                cursor.take("{")
            line = cursor.line
            fields: dict[str, Any] = {}
            for _ in cursor.members("}"):
                key = str(cursor.value())
                cursor.take(":")
                if key == "results" and cursor.peek() == "[":
                    for _ in cursor.members("]"):
                        cursor.peek()
                        yield cursor.line, cursor.value()
                elif len(fields) < 100:
                    fields[key] = cursor.value()
                else:
                    raise source.fault(line, "this is not a Polygon reply")
            if "results" in fields:
                raise source.fault(line, "results is not a list of quotes or trades")
            if "sip_timestamp" in fields or "bid_price" in fields or "price" in fields:
                yield line, fields


@final
class PolygonReader(TableReader):
    """Each result is read as the row that Polygon's flat files would have for it."""

    def __init__(self, source: Source, options: TapeOptions) -> None:
        first = next((result for _, result in _results(source)), None)
        self._trades = isinstance(first, dict) and "price" in first
        self._keys = (_TRADE_KEYS if self._trades else _QUOTE_KEYS).split()
        if isinstance(first, dict) and "ticker" in first:
            self._keys.append("ticker")
        super().__init__(source, options, Header(self._keys))

    def records(self) -> Iterator[tuple[int, list[str]]]:
        """A result's place is its number, since many may share a line."""
        for number, (line, result) in enumerate(_results(self.source), 1):
            if not isinstance(result, dict) or "sip_timestamp" not in result:
                raise self.source.fault(
                    line, f"result {number} has no sip_timestamp; is it from /v3/quotes or trades?"
                )
            if ("price" in result) != self._trades:
                raise self.source.fault(line, "quotes and trades must be in separate files")
            values = [result.get(key) for key in self._keys]
            yield number, ["" if value is None else str(value) for value in values]

    def is_data(self, line: int, cells: list[str]) -> bool:
        return True

    def named_symbol(self) -> str:
        tail = ""
        found: set[str] = set()
        for chunk in self.source.chunks():
            found.update(unquote(name) for name in _NEXT_PAGE.findall(tail + chunk))
            tail = chunk[-200:]
            if len(found) > 1:
                raise self.source.fault(0, "it joins replies about several symbols; split it")
        return found.pop() if found else super().named_symbol()

    def usually_newest_first(self) -> bool:
        return True

    def place(self, number: int) -> str:
        return f"result {number}"

    def fault(self, place: int, cause: object) -> ValueError:
        lines = (
            line for number, (line, _) in enumerate(_results(self.source), 1) if number == place
        )
        return self.source.fault(next(lines), f"result {place}: {cause}")
