"""Client ids that came in rising order, each with one number, in a few bytes each."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.native import i64, vec

NOWHERE: Final = -1
_PAGE_BITS: Final = 8
_PAGE_IDS: Final = 1 << _PAGE_BITS


@final
class Page:
    """Ids of one length. Once no more can join them, they are one string."""

    def __init__(self, first: str) -> None:
        self.first = first
        self.width: i64 = len(first)
        self.count: i64 = 0
        self.ids: list[str] = []
        self.text = ""
        self.numbers = vec[i64]([0] * _PAGE_IDS)

    def id_at(self, index: int) -> str:
        if self.ids:
            return self.ids[index]
        return self.text[index * self.width : (index + 1) * self.width]


@final
class RisingIds:
    """Sorted by length, then text. An id's slot is its page and its place there."""

    def __init__(self) -> None:
        self._highest = ""
        self._pages: list[Page] = []
        self._page: Page | None = None

    def is_above(self, client_id: str) -> bool:
        return _before(self._highest, client_id)

    def append(self, client_id: str) -> i64:
        """For an id that is above the others. Its number starts at zero."""
        self._highest = client_id
        page = self._page
        if page is None or page.count == _PAGE_IDS or page.width != len(client_id):
            if page is not None:
                page.text, page.ids = "".join(page.ids), []
            page = self._page = Page(client_id)
            self._pages.append(page)
        page.ids.append(client_id)
        page.count += 1
        pages: i64 = len(self._pages)
        return (pages - 1 << _PAGE_BITS) + page.count - 1

    def set_number(self, slot: i64, number: i64) -> None:
        self._pages[slot >> _PAGE_BITS].numbers[slot & _PAGE_IDS - 1] = number

    def number(self, slot: i64) -> int:
        return int(self._pages[slot >> _PAGE_BITS].numbers[slot & _PAGE_IDS - 1])

    def id_at(self, slot: i64) -> str:
        return self._pages[slot >> _PAGE_BITS].id_at(slot & _PAGE_IDS - 1)

    def slots(self) -> list[range]:
        """All of them, a page at a time."""
        return [
            range(at << _PAGE_BITS, (at << _PAGE_BITS) + page.count)
            for at, page in enumerate(self._pages)
        ]

    def find(self, client_id: str) -> i64:
        pages = self._pages
        low, high = 0, len(pages)
        while low < high:
            middle = (low + high) >> 1
            if _before(client_id, pages[middle].first):
                high = middle
            else:
                low = middle + 1
        if low == 0:
            return NOWHERE
        page, start = pages[low - 1], low - 1 << _PAGE_BITS
        low, high = 0, int(page.count)
        while low < high:
            middle = (low + high) >> 1
            if page.id_at(middle) < client_id:
                low = middle + 1
            else:
                high = middle
        return start + low if low < page.count and page.id_at(low) == client_id else NOWHERE


def _before(one: str, other: str) -> bool:
    return len(one) < len(other) or (len(one) == len(other) and one < other)
