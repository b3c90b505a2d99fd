"""What a table's header says: whose layout it is, and which column holds what."""

from __future__ import annotations

import re
from enum import StrEnum
from typing import Final, final

from marketdata.tape.reading.delimited import DELIMITERS, split


class Layout(StrEnum):
    PLAIN = "plain CSV"
    TAQ = "TAQ-style CSV"
    DAILY_TAQ = "Daily TAQ"
    DATABENTO = "Databento CSV"
    POLYGON = "Polygon"


# Each column's names, without case, spaces or punctuation. The first that a file has wins.
_NAMES: Final = {
    "time": "tsrecv siptimestamp timem time datetime timestamp dt ts utc timeutc timestamputc "
    "datetimeutc timeet timeeastern tsevent participanttimestamp",
    "nanos": "timemnano",
    "date": "date tradedate day",
    "symbol": "symbol symroot ticker sym rawsymbol stock",
    "suffix": "symsuffix",
    "venue": "venue ex exchange exch publisherid",
    "maker": "mmid",
    "bid": "bestbid bestbidprice bid bidprice bidpx bidpx00",
    "bid_size": "bestbidsizeshares bestbidsize bestbidsiz bidsize bidsiz bidsz bidsz00 bidqty "
    "bidquantity bidvolume",
    "ask": "bestask bestaskprice bestoffer bestofferprice ask askprice askpx askpx00 ofr offer "
    "offerprice",
    "ask_size": "bestasksizeshares bestasksize bestasksiz bestoffersize asksize asksiz asksz "
    "asksz00 ofrsiz ofrsize offersize askqty offerqty askquantity askvolume",
    "price": "price tradeprice",
    "size": "size tradevolume tradesize quantity qty volume shares",
    "condition": "quotecondition qucond mode cond conditions",
    "cancel": "quotecancelcorrection qucancel",
    "correction": "tradecorrectionindicator trcorr corr cr correction",
    "action": "action",
    "record_type": "rtype",
    "instrument": "instrumentid",
}
_MARKS: Final = (
    (Layout.DATABENTO, {"tsrecv", "tsevent", "bidpx00"}),
    (Layout.POLYGON, {"siptimestamp"}),
    (Layout.DAILY_TAQ, {"sourceofquote", "sourceoftrade", "quotecondition", "salecondition"}),
    (Layout.TAQ, {"bidsiz", "bestbidsiz", "ofr", "symroot", "timem", "g127", "corr", "cr"}),
)
QUOTE_COLUMNS: Final = ("bid", "bid_size", "ask", "ask_size")


def _bare(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower())


@final
class Header:
    """`index[column]` is -1 for one that the file lacks."""

    def __init__(self, cells: list[str], delimiter: str = ",", line: int = 0) -> None:
        self.cells = cells
        self.delimiter = delimiter
        self.line = line
        self._names = [_bare(cell) for cell in cells]
        present = set(self._names)
        self.index = {
            column: next((self._names.index(name) for name in names.split() if name in present), -1)
            for column, names in _NAMES.items()
        }
        if not self.has("time"):
            self.index["time"], self.index["date"] = self.index["date"], -1
        self.layout = next((kind for kind, marks in _MARKS if marks & present), Layout.PLAIN)
        self.quotes = any(self.has(column) for column in QUOTE_COLUMNS)
        if self.quotes and self.name("size") in ("", "volume"):
            # Beside a quote these are the last price and the day's volume, not a trade.
            self.index["price"] = self.index["size"] = -1
        self.trades = self.has("price")
        # In a vendor's NBBO file, the exchange and condition are those of the quote that moved it.
        best = self.layout is not Layout.PLAIN and self.name("bid").startswith("best")
        if best or self.layout is Layout.POLYGON:
            self.index["venue"] = self.index["maker"] = -1
        if best or (self.layout is Layout.PLAIN and self.name("condition") != "qucond"):
            self.index["condition"] = self.index["cancel"] = -1

    def has(self, column: str) -> bool:
        return self.index[column] >= 0

    def name(self, column: str) -> str:
        return self._names[self.index[column]] if self.has(column) else ""

    def known(self) -> int:
        return sum(1 for column in self.index if self.has(column))

    def unused(self) -> list[str]:
        used = set(self.index.values())
        return [
            cell.strip() for at, cell in enumerate(self.cells) if at not in used and cell.strip()
        ]

    def fault(self) -> str:
        """Why rows under this header cannot be ticks, or "" if they can."""
        needed = ("time", *(QUOTE_COLUMNS if self.quotes else ("price", "size")))
        missing = [column for column in needed if not self.has(column)]
        if {"open", "high", "low"} <= set(self._names):
            return "these are bars, and a tape needs quotes or trades"
        if self.layout is Layout.DATABENTO and "orderid" in self._names:
            return "the mbo schema holds no quotes; use mbp-1, mbp-10, tbbo, bbo or trades"
        if missing:
            return (
                f"the header has no column for {', '.join(missing)}; quotes need "
                "time,symbol,bid,bid_size,ask,ask_size and trades time,symbol,price,size"
            )
        for column in self.index:
            if self.has(column) and self._names.count(self.name(column)) > 1:
                return f"the header has two columns named {self.cells[self.index[column]]!r}"
        return ""


def find_header(head: list[str]) -> Header | None:
    """The first line that heads ticks; else the one that comes nearest, if any is near."""
    nearest: Header | None = None
    for number, line in enumerate(head, 1):
        for delimiter in DELIMITERS:
            try:
                header = Header(split(line[:20_000], delimiter), delimiter, number)
            except ValueError:
                continue
            if not header.fault():
                return header
            if header.known() > (nearest.known() if nearest else 1):
                nearest = header
    return nearest
