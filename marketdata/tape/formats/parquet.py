"""Parquet: each row is read as the row that a CSV file would have for it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any, Final, final

from exchange.messages.units import DAY, format_clock
from marketdata.tape.formats.columns import Header
from marketdata.tape.formats.table import TableReader
from marketdata.tape.reading.source import Source
from marketdata.tape.tick import TapeOptions

MAGIC: Final = b"PAR1"
_ROWS_A_BATCH: Final = 8192


@final
class ParquetReader(TableReader):
    def __init__(self, source: Source, options: TapeOptions) -> None:
        with _opened(source) as file:
            header = Header(file.schema_arrow.names)
        if header.fault():
            raise source.fault(0, header.fault())
        super().__init__(source, options, header, ", in Parquet")

    def records(self) -> Iterator[tuple[int, list[str]]]:
        names = self.header.cells
        places = {*self.header.index.values(), *self.header.remarks}
        used = [name for at, name in enumerate(names) if at in places]
        number = 1
        with _opened(self.source) as file:
            for batch in file.iter_batches(_ROWS_A_BATCH, columns=used, use_threads=False):
                columns = [_texts(batch[name]) if name in used else repeat("") for name in names]
                yield from enumerate(map(list, zip(*columns, strict=False)), number)
                number += len(batch)

    def is_data(self, line: int, cells: list[str]) -> bool:
        return any(cells)

    def place(self, number: int) -> str:
        return f"row {number}"

    def fault(self, place: int, cause: object) -> ValueError:
        return self.source.fault(0, f"row {place}: {cause}")


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise source.fault(0, "Parquet needs an extra: pip install 'pegboard[parquet]'") from None
    with source.open() as stream:
        try:
            yield pyarrow.parquet.ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
        except (pyarrow.ArrowException, UnicodeError) as error:
            raise source.fault(0, f"the Parquet file cannot be read ({error})") from None


def _texts(column: Any) -> list[str]:
    """A float becomes its shortest decimal, and a time with a zone keeps its offset."""
    import pyarrow

    if pyarrow.types.is_duration(column.type):  # kdb+'s time of day
        spans = column.cast(pyarrow.duration("ns")).cast(pyarrow.int64()).to_pylist()
        return ["" if span is None or not 0 <= span < DAY else format_clock(span) for span in spans]
    if pyarrow.types.is_nested(column.type):
        return [str(value or "") for value in column.to_pylist()]
    texts: list[str] = column.cast(pyarrow.string()).fill_null("").to_pylist()
    return texts
