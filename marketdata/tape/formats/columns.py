"""What a table's header says: whose layout it is, and which column holds what."""

from __future__ import annotations

import re
from enum import StrEnum
from functools import lru_cache
from typing import Final, final

from marketdata.tape.reading.delimited import DELIMITERS, split


class Layout(StrEnum):
    PLAIN = "plain CSV"
    TAQ = "TAQ-style CSV"
    DAILY_TAQ = "Daily TAQ"
    DATABENTO = "Databento CSV"
    POLYGON = "Polygon"


_CONDITION: Final = "cond condition conditions condcode conditioncode conditioncodes"
# Each column's names, without case, spaces or punctuation. The first that a file has wins.
_NAMES: Final = {
    "time": "tsrecv siptimestamp timem time datetime timestamp dt ts utc timeutc timestamputc "
    "datetimeutc timeet timeeastern tsevent participanttimestamp indexlevel0",
    "nanos": "timemnano",
    "date": "date tradedate day",
    "symbol": "symbol symroot ticker sym rawsymbol stock",
    "suffix": "symsuffix",
    "venue": "venue ex exchange exch publisherid",
    "maker": "mmid",
    "bid": "bestbid bestbidprice bid bidprice bidpx bidpx00",
    "bid_size": "bestbidsizeshares bestbidsize bestbidsiz bidsize bidsiz bidsz bidsz00 bidqty "
    "bidquantity bidvolume bsize",
    "ask": "bestask bestaskprice bestoffer bestofferprice ask askprice askpx askpx00 ofr offer "
    "offerprice",
    "ask_size": "bestasksizeshares bestasksize bestasksiz bestoffersize asksize asksiz asksz "
    "asksz00 ofrsiz ofrsize offersize askqty offerqty askquantity askvolume asize",
    "price": "price tradeprice",
    "size": "size tradevolume tradesize quantity qty volume shares",
    "condition": f"quotecondition qucond quotecond quoteconditions mode {_CONDITION}",
    "status": "securitystatusindicator secstatusind secstatind",
    "bands": "luldbboindicator luldbboind luldindicator",
    "utp_bands": "luldbboutp luldbboindutp",
    "sale_condition": "salecondition saleconditions trscond tradecondition tradeconditions "
    f"salecond tradecond {_CONDITION}",
    "source": "sourceofquote sourceoftrade qusource trsource",
    "tape": "tape",
    "void": "suspicious cancelled canceled iscancelled iscanceled",
    "cancel": "quotecancelcorrection qucancel",
    "correction": "tradecorrectionindicator trcorr corr cr correction",
    "action": "action",
    "event": "eventtype ticktype recordtype messagetype msgtype event type kind",
    "side": "side bidask",
    "level": "level booklevel",
    "order": "orderid",
    "flags": "flags",
    "record_type": "rtype",
    "instrument": "instrumentid",
}
_MARKS: Final = (
    (Layout.DATABENTO, {"tsrecv", "tsevent", "bidpx00"}),
    (Layout.POLYGON, {"siptimestamp"}),
    (Layout.DAILY_TAQ, {"sourceofquote", "sourceoftrade", "quotecondition", "salecondition"}),
    (Layout.TAQ, {"bidsiz", "bestbidsiz", "ofr", "symroot", "timem", "g127", "corr", "cr"}),
)
# How a column that is not used may still say what a row is: update_type, say, or Bloomberg's field.
_REMARKS: Final = ("type", "kind", "event", "status", "category", "field")
QUOTE_COLUMNS: Final = ("bid", "bid_size", "ask", "ask_size")
_OF_QUOTES: Final = ("condition", "status", "bands", "utp_bands", "cancel")
# A row may stop short of these, as it may of columns that are not used.
_OPTIONAL: Final = (
    "status", "bands", "utp_bands", "sale_condition", "source", "tape", "void", "event", "side",
    "level", "order", "flags",
)  # fmt: skip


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
            self._drop("venue", "maker")
        if best or not self.quotes:
            self._drop(*_OF_QUOTES)
        if self.quotes:
            self._drop("side")
        if not self.trades:
            self._drop("sale_condition")
        if self.layout is not Layout.DATABENTO or self.quotes:
            self._drop("order", "flags")
        self.remarks = [
            at
            for at, name in enumerate(self._names)
            if name.endswith(_REMARKS) and at not in self.index.values()
        ]

    def _drop(self, *columns: str) -> None:
        self.index.update(dict.fromkeys(columns, -1))

    def has(self, column: str) -> bool:
        return self.index[column] >= 0

    def name(self, column: str) -> str:
        return self._names[self.index[column]] if self.has(column) else ""

    def cell(self, cells: list[str], column: str) -> str:
        return cells[self.index[column]] if self.has(column) else ""

    def least_width(self) -> int:
        needed = (at for column, at in self.index.items() if column not in _OPTIONAL)
        plain = self.layout is Layout.PLAIN and self.name("condition") != "qucond"
        return 1 + max(at for at in needed if not (plain and at == self.index["condition"]))

    def known(self) -> int:
        return len({at for column, at in self.index.items() if column not in _OPTIONAL} - {-1})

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
        if "stattype" in self._names:
            return "stat_type marks these as statistics, and a tape needs quotes or trades"
        if self.has("order") and not (self.has("action") and self.has("side")):
            return "the mbo schema needs its action and side columns"
        if missing:
            return (
                f"the header has no column for {', '.join(missing)}; quotes need "
                "time,symbol,bid,bid_size,ask,ask_size and trades time,symbol,price,size"
            )
        for column in self.index:
            if self.has(column) and self._names.count(self.name(column)) > 1:
                return f"the header has two columns named {self.cells[self.index[column]]!r}"
        return ""


@lru_cache(maxsize=16)
def _header(line: str, delimiter: str, number: int) -> Header:
    """Shared, since an archive's thousands of files are all headed alike."""
    return Header(split(line, delimiter), delimiter, number)


def find_header(head: list[str]) -> Header | None:
    """The first line that heads ticks; else the one that comes nearest, if any is near."""
    nearest: Header | None = None
    for number, line in enumerate(head, 1):
        if not any(map(str.isalpha, line[:20_000])):
            continue
        for delimiter in DELIMITERS:
            try:
                header = _header(line[:20_000], delimiter, number)
            except ValueError:
                continue
            if not header.fault():
                return header
            if header.known() > (nearest.known() if nearest else 1):
                nearest = header
    return nearest
