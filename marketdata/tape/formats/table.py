"""Every format with named columns: TAQ, Daily TAQ, Databento's and Polygon's CSV, plain CSV."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from typing import Final

from marketdata.tape.formats.columns import Header, Layout
from marketdata.tape.formats.dialect import Dialect
from marketdata.tape.formats.table_rows import TableRows
from marketdata.tape.reading.delimited import is_blank, rows
from marketdata.tape.reading.ordering import Row, SortingReader
from marketdata.tape.reading.source import Source
from marketdata.tape.symbols import symbol_in_name
from marketdata.tape.tick import TapeOptions

_SAMPLE_ROWS: Final = 200


class TableReader(SortingReader):
    def __init__(self, source: Source, options: TapeOptions, header: Header, form: str = ""):
        kinds = " and ".join(name for name in ("quotes", "trades") if getattr(header, name))
        super().__init__(source, options, f"{header.layout} {kinds}{form}")
        self.header = header

    def records(self) -> Iterator[tuple[int, list[str]]]:
        """Each row under the header, with its place."""
        return rows(self.source, self.header.delimiter, self.header.line)

    def is_data(self, line: int, cells: list[str]) -> bool:
        """False for a blank row, a comment or the header again. Raises at a row cut short."""
        header = self.header
        width, time = len(header.cells), header.index["time"]
        if len(cells) == width and cells[time][:1].isdigit():
            return True
        first = cells[0].strip()
        if is_blank(cells) or first.startswith("#"):
            return False
        if first == "END" and header.layout is Layout.DAILY_TAQ:
            return False
        if len(cells) < header.least_width() or not is_blank(cells[width:]):
            raise self.fault(line, f"the row has {len(cells)} cells, and the header has {width}")
        cells += [""] * (width - len(cells))
        if cells[time].strip() != header.cells[time].strip():
            return True
        if [cell.strip() for cell in cells] != [cell.strip() for cell in header.cells]:
            raise self.fault(line, "a second, different header starts here")
        return False  # files joined end to end

    def named_symbol(self) -> str:
        return symbol_in_name(self.source.name)

    def fault(self, place: int, cause: object) -> ValueError:
        return self.source.fault(place, cause)

    def begin(self) -> tuple[Dialect, Iterator[tuple[int, list[str]]]] | None:
        """The dialect that the first rows show, and all the rows. None if it has none."""
        records = self.records()
        sample = list(islice((each for each in records if self.is_data(*each)), _SAMPLE_ROWS))
        if not sample:
            return None
        named = "" if self.header.has("symbol") else self.named_symbol()
        dialect = Dialect(self, self.header, [cells for _, cells in sample], named)
        return dialect, chain(sample, records)

    def rows(self) -> Iterator[Row]:
        if (begun := self.begin()) is None:
            return iter(())
        dialect, records = begun
        return TableRows(self, self.header, dialect).read(records, self.is_data, self.fault)
