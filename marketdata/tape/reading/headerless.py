"""Formats whose columns go by position, and what people add to them: a header, an index."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Final, final

from exchange.messages.units import whole_number
from marketdata.tape.reading.delimited import DELIMITERS, is_blank, rows, split
from marketdata.tape.reading.numerals import Numerals, is_absent
from marketdata.tape.reading.source import Source

_NUMBER: Final = re.compile(r"\s*[+-]?\d[\d.,eE+' \xa0\u202f]*\s*")
_LEAST_NUMBERS: Final = 3
_ROWS_JUDGED: Final = 9
_TENS: Final[list[int]] = [10**power for power in range(10)]


@final
class Grid:
    """Where a file's numbers stand. `sample` holds its first rows; none if it has no such shape."""

    def __init__(self, source: Source, head: list[str]) -> None:
        self.source = source
        self.delimiter = ","
        self.skip = 0
        self.indexed = False
        self.sample: list[list[str]] = []
        self.width = 0
        for number, line in enumerate(head):
            # Commas last, since they may be decimal marks.
            for delimiter in reversed(DELIMITERS):
                if _is_data(_cells(line, delimiter)):
                    self._take(head, number, delimiter)
                    break
            if self.sample:
                break
        self.numerals = Numerals("" if self.delimiter == ";" else ".")
        for cells in filter(None, self.sample):
            self.numerals.learn(cells[0])
        del self.sample[_ROWS_JUDGED:]

    def _take(self, head: list[str], first: int, delimiter: str) -> None:
        sample = [_cells(line, delimiter) for line in head[first:]]
        sample = [cells for cells in sample if not is_blank(cells)]
        above = _cells(head[first - 1], delimiter) if first else []
        top = [cell.strip() for cell in sample[0] if cell.strip()]
        if top == _counting(0, len(top)):
            # pandas heads unnamed columns 0, 1, 2.
            above, sample, first = sample[0], sample[1:], first + 1
        if not sample:
            return
        firsts = [cells[0].strip() for cells in sample]
        counted = firsts in (_counting(0, len(firsts)), _counting(1, len(firsts)))
        headed = len(above) == len(sample[0]) and all(cell.strip() for cell in above[1:3])
        self.indexed = counted or (headed and not above[0].strip())
        self.delimiter, self.skip = delimiter, first
        self.sample = [cells[1:] if self.indexed else cells for cells in sample]
        self.width = len(self.sample[0])
        while self.width and all(is_blank(row[self.width - 1 :]) for row in self.sample):
            self.width -= 1

    def looks_like(self, fits: Callable[[list[str]], bool]) -> bool:
        """Whether most of the first rows fit: one bad row is then reported as a bad row."""
        rows = [[cell.strip() for cell in row] for row in self.sample if len(row) >= self.width]
        fitting = 0
        for row in rows:
            with suppress(ValueError):
                fitting += fits(row)
        return 2 * fitting >= len(rows) > 0

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, cells in rows(self.source, self.delimiter, self.skip):
            try:
                if not self.trim(cells):
                    continue
            except ValueError as error:
                raise self.source.fault(number, error) from None
            yield number, cells

    def trim(self, cells: list[str]) -> bool:
        """Takes a row's index off. False if it is blank; raises ValueError at a wrong width."""
        if self.indexed:
            del cells[0]
        if len(cells) != self.width or not cells[0].strip():
            if is_blank(cells):
                return False
            if len(cells) < self.width or not is_blank(cells[self.width :]):
                raise ValueError(f"the row has {len(cells)} cells, and the first has {self.width}")
        return True

    def whole(self, text: str) -> int:
        if (number := whole_number(text)) >= 0:
            return number
        try:
            return int(text)
        except ValueError:
            return self.numerals.whole(text)

    def elapsed(self, text: str, unit: int) -> int:
        """Nanoseconds, from a count of `unit` nanoseconds that may have decimals."""
        whole, _, fraction = text.partition(".")
        count, part = whole_number(whole), whole_number(fraction)
        if len(whole) > 3 and count >= 0 and part >= 0 and len(fraction) <= 9:
            return count * unit + part * unit // _TENS[len(fraction)]
        if is_absent(text):
            raise ValueError("the time is missing")
        return round(self.numerals.decimal(text) * unit)


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return split(line, delimiter)
    except ValueError:
        return []


def _counting(first: int, count: int) -> list[str]:
    return [str(number) for number in range(first, first + count)]


def _is_data(cells: list[str]) -> bool:
    return sum(1 for cell in cells[:8] if _NUMBER.fullmatch(cell)) >= _LEAST_NUMBERS
