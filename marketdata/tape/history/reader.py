"""What the readers of recorded orders share."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from marketdata.tape.history.record import Record
from marketdata.tape.reading.reader import Reader
from marketdata.tape.reading.source import Source
from marketdata.tape.tick import TapeError, TapeOptions, Tick


class HistoryReader(Reader):
    def __init__(self, source: Source, options: TapeOptions, layout: str, as_tape: bool) -> None:
        super().__init__(source, options, layout + (", for its top of book" if as_tape else ""))
        self.is_history = not as_tape

    def feed(self, record: Record) -> Iterator[None]:
        """Reads the file into `record`, and stops now and then for its ticks to be taken."""
        raise NotImplementedError

    def ticks(self) -> Iterator[Tick]:
        return chain.from_iterable(self._batches())

    def _batches(self) -> Iterator[list[Tick]]:
        self.counts.clear()
        record = Record(self.counts, not self.is_history)
        damage: TapeError | None = None
        try:
            for _ in self.feed(record):
                yield record.take()
        except TapeError as error:  # all that came before it still plays
            damage = error
        record.flush()
        yield record.take()
        if damage is not None:
            raise damage
