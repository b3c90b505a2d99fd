"""A table's columns, each read by one rule."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, Generic, TypeVar, final

from marketdata.tape.formats.columns import Header

_Value = TypeVar("_Value")
_MOST_KEPT: Final = 32_768


@final
class Column(Generic[_Value]):
    """Keeps what it has read, since a tape repeats a few prices, sizes and names endlessly."""

    def __init__(self, header: Header, column: str | int, read: Callable[[str], _Value]) -> None:
        self._index: int = header.index[column] if isinstance(column, str) else column
        self._title = header.cells[self._index].strip()
        self._read = read
        self._kept: dict[str, _Value] = {}
        self._last_text = ""
        self._last: _Value | None = None

    def text(self, cells: list[str]) -> str:
        """Empty if the file has no such column."""
        return cells[self._index] if self._index >= 0 else ""

    def of(self, cells: list[str]) -> _Value:
        text = cells[self._index] if self._index >= 0 else ""
        value = self._last
        if value is None or text != self._last_text:
            value = self._kept.get(text)
            if value is None:
                value = self._learn(text)
            self._last_text, self._last = text, value
        return value

    def _learn(self, text: str) -> _Value:
        try:
            value = self._read(text)
        except ValueError as error:
            raise ValueError(f"{self._title}: {error}") from None
        if len(self._kept) == _MOST_KEPT:
            self._kept.clear()
        if len(text) < 100:
            self._kept[text] = value
        return value
