"""Following a journal that is still being written."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from pegboard.journal.commits import Entry
from pegboard.journal.recorded_days import RecordedDay
from pegboard.journal.records import HEADER_BYTES


class Bookmark:
    """Goes on from where it stopped. `mentioning` is as for `RecordedDay.entries`."""

    def __init__(self, mentioning: Sequence[str | int]) -> None:
        self.mentioning = mentioning
        self._number = self._offset = 0

    def commits(self, days: Sequence[RecordedDay]) -> Iterator[Iterator[Entry]]:
        """As far as the days are written now. Stop only between commits."""
        lengths = [(day, day.path.stat().st_size) for day in days if day.number >= self._number]
        for day, length in lengths:
            if day.number > self._number:
                self._number, self._offset = day.number, 0
            for offset, payload in day.records(self._offset):
                if offset >= length:
                    break
                self._offset = offset + HEADER_BYTES + len(payload)
                yield day.entries_in(offset, payload, lambda: self.mentioning)

    def share_read(self, day: RecordedDay) -> float:
        return self._offset / day.path.stat().st_size if day.number == self._number else 0.0
