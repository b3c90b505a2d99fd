"""Databento's DBN, and the conventions that its CSV shares."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import Any, Final, final

from exchange.messages import eastern
from exchange.messages.eastern import LAST_TIME
from exchange.messages.units import DAY, DOLLAR, SECOND
from marketdata.tape.history.mbo_actions import LATE
from marketdata.tape.reading import reader
from marketdata.tape.reading.numerals import TooFine, bare_digits
from marketdata.tape.reading.reader import Reader
from marketdata.tape.reading.source import DAMAGE, Source
from marketdata.tape.symbols import is_series, tape_name
from marketdata.tape.tick import TapeOptions, Tick, TickCommand

NO_PRICE: Final = 2**63 - 1
UNITS_IN_DOLLAR: Final = 1_000_000_000
TRADE: Final = "T"
REPEATED: Final = "consolidated quotes left out, since the venues' own are there"

_UNITS_IN_PRICE: Final = UNITS_IN_DOLLAR // DOLLAR
_TRADES: Final = 0
_BY_VENUE: Final = frozenset([1, 10, 195, 196])  # mbp-1 and tbbo, mbp-10, bbo-1s, bbo-1m
_CONSOLIDATED: Final = frozenset([177, 192, 193, 194])  # cmbp-1, cbbo-1s, cbbo-1m, tcbbo
MBO: Final = 160
_SYMBOL_MAPPING: Final = 22
_OPRA: Final = "OPRA"
_SCHEMAS: Final = re.compile(r"c?mbp-10?|tc?bbo|c?bbo-1[sm]|trades|mbo|None")
_CHUNK: Final = 64 * 1024
# Each publisher's market, from number 1, twenty to a line. The DBN library has no such list.
_MARKETS: Final = """
GLBX XNAS XBOS XPSX BATS BATY EDGA EDGX XNYS XCIS XASE XCHI XCIS XCIS MEMX EPRL FINN FINC FINY AMXO
XBOX XCBO EMLD EDGO GMNI XISX MCRY XMIO ARCO OPRA MPRL XNDQ XBXO C2OX XPHL BATO MXOP IEXG XCHI XCIS
IEXG EPRL ARCX XNYS XNYS XNAS XNAS XCHI XCIS IEXG EPRL XNAS XNYS FINN FINY FINC IFEU NDEX DBEQ EQUS
SPHR XCHI XCIS IEXG EPRL XNAS XNYS FINN FINY FINC BATS BATY EDGA EDGX XBOS XPSX MEMX XASE ARCX LTSE
XNAS FINN FINC XOFF XOFF XBOS XPSX XBOS XPSX EQUS XCIS XNYS EQUS EQUS EQUS EQUS IFUS XOFF IFLL XOFF
XEUR XEEE XOFF XOFF XCBF XOFF OCEA MXTO IEXO MAIN XASE XBOS XCIS TXSE 24EQ EPRL XISX EDGA EDGX LTSE
XCHI XNYS ARCX XNAS MEMX IEXG XPSX BATY BATS FINN FINY FINC XADF CTA UTP
""".split()  # noqa: SIM905


def is_consolidated(record_type: str) -> bool:
    name = bare_digits(record_type).lower()
    return int(name) in _CONSOLIDATED if name.isdigit() else name.startswith(("c", "tc"))


def is_fixed_point(prices: list[str]) -> bool:
    """Whether a CSV's prices count billionths, as they do unless downloaded "pretty"."""
    given = [price.strip() for price in prices if price.strip(" 0")]
    return bool(given) and all(price.isdigit() and len(price) > 5 for price in given)


def holds_ticks(record_type: str) -> bool:
    name = bare_digits(record_type).lower()
    if name.isdigit():
        return int(name) in (_TRADES, *_BY_VENUE, *_CONSOLIDATED)
    return not name or "bbo" in name or "mbp" in name


@lru_cache(maxsize=256)
def venue_of(publisher: str) -> str:
    """A publisher's market code, such as XNAS, or its number if it is newer than our table."""
    publisher = bare_digits(publisher)
    if not publisher:
        return ""
    if not (publisher.isascii() and publisher.isdigit() and int(publisher) < 2**16):
        raise ValueError(f"{publisher[:50]!r} is not a publisher's number")
    return _MARKETS[int(publisher) - 1] if 0 < int(publisher) <= len(_MARKETS) else publisher


@final
class Attribution:
    """OPRA's mbp-1 has each exchange's quotes and then the NBBO, which must not count twice."""

    def __init__(self) -> None:
        self._regional = False

    def venue(self, symbol: str, publisher: str, consolidated: bool, trade: bool) -> str | None:
        """Whose quote a record carries, or None if it repeats others."""
        if consolidated:
            return ""
        if not is_series(symbol):
            return publisher
        if publisher == _OPRA or trade:
            return None if self._regional else ""
        self._regional = True
        return publisher


@final
class DbnReader(Reader):
    """Plays records at `ts_recv`, by which Databento sorts them."""

    def __init__(self, source: Source, options: TapeOptions) -> None:
        super().__init__(source, options, "Databento DBN")
        # For each instrument id: the UTC days from and before which it had a symbol.
        self._mapped: dict[int, list[tuple[int, int, str]]] = {}
        self._names: dict[str, str] = {}
        self._unnamed = -1
        self._lot = self.settle_lot(False) if options.sizes else 1

    def ticks(self) -> Iterator[Tick]:
        self.counts.clear()
        attribution = Attribution()
        latest = 0
        for number, record in enumerate(self.records(), 1):
            try:
                commands = self._commands(record, attribution)
                if not commands:
                    continue
                if not latest - SECOND < record.ts_recv < LAST_TIME:
                    raise ValueError("its time is missing, or goes back by more than a second")
            except ValueError as error:
                raise self.source.fault(0, f"record {number}: {error}") from None
            if record.ts_recv < latest:
                self.counts[LATE] += 1
            latest = max(latest, record.ts_recv)
            for command in commands:
                yield eastern.from_utc(latest), command

    def is_mbo(self) -> bool:
        """A recorded live stream has no schema, so its first records tell."""
        records = self._decoded()
        if (schema := str(next(records).schema)) != "None":
            return schema == "mbo"
        return any(int(each.rtype) == MBO for each in islice(records, 10_000))

    def records(self) -> Iterator[Any]:
        """Those that `symbol_of` needs are taken in, and not given."""
        records = self._decoded()
        self._read_metadata(next(records))
        for record in records:
            if int(record.rtype) == _SYMBOL_MAPPING:  # a live stream names instruments as it goes
                self._mapped[record.instrument_id] = [(0, LAST_TIME, record.stype_out_symbol)]
            else:
                yield record

    def _decoded(self) -> Iterator[Any]:
        try:
            import databento_dbn
        except ImportError:
            cause = "reading DBN needs databento-dbn (pip install databento-dbn"
            raise self.source.fault(0, f"{cause}; Python 3.14 or older)") from None
        decoder = databento_dbn.DBNDecoder()
        count = -1  # the metadata comes first
        with self.source.open() as stream:
            try:
                while chunk := stream.read1(_CHUNK):
                    decoder.write(chunk)
                    records = decoder.decode()
                    count += len(records)
                    yield from records
            except BaseException as error:
                # A record of the wrong length makes the library panic, in a class of no module.
                panic = type(error).__name__ == "PanicException"
                if not (panic or isinstance(error, (databento_dbn.DBNError, *DAMAGE))):
                    raise
                cause = f"the DBN is damaged or cut off after record {max(count, 0)} ({error})"
                raise self.source.fault(0, cause) from None
        if decoder.buffer() or count < 0:
            raise self.source.fault(0, f"the DBN is cut off after record {max(count, 0)}")

    def _read_metadata(self, metadata: Any) -> None:
        if not _SCHEMAS.fullmatch(str(metadata.schema)):
            raise self.source.fault(
                0,
                f"the {metadata.schema} schema is not read; use mbo, mbp, tbbo, bbo or trades",
            )
        self._mapped = {}
        by_id = str(metadata.stype_in) == "instrument_id"
        for asked, intervals in metadata.mappings.items():
            for interval in intervals:
                name, number = (interval["symbol"], asked) if by_id else (asked, interval["symbol"])
                if number.isdigit() and not name.isdigit():
                    days = [eastern.midnight(interval[end]) for end in ("start_date", "end_date")]
                    self._mapped.setdefault(int(number), []).append((days[0], days[1], name))

    def _commands(self, record: Any, attribution: Attribution) -> list[TickCommand]:
        kind = int(record.rtype)
        if kind != _TRADES and kind not in _BY_VENUE and kind not in _CONSOLIDATED:
            self.counts["records that are neither quotes nor trades left out"] += 1
            return []
        symbol = self.symbol_of(record)
        if not (symbol and self.picked(symbol)):
            self.counts[reader.UNPICKED if symbol else reader.UNLISTABLE] += 1
            return []
        # An interval's record has no action: its price repeats some earlier trade.
        trade = str(getattr(record, "action", "")) == TRADE
        commands: list[TickCommand] = []
        publisher = venue_of(str(record.publisher_id))
        if kind != _TRADES:
            venue = attribution.venue(symbol, publisher, kind in _CONSOLIDATED, trade)
            if venue is None:
                self.counts[REPEATED] += 1
            else:
                top, lot = record.levels[0], 1 if is_series(symbol) else self._lot
                bid, ask = _side(top.bid_px, top.bid_sz * lot), _side(top.ask_px, top.ask_sz * lot)
                commands.append(self.quote(symbol, venue, bid[0], bid[1], ask[0], ask[1]))
        if trade and record.price != NO_PRICE and record.price % _UNITS_IN_PRICE:
            self.counts[reader.TOO_FINE] += 1
        elif trade:
            price, size = _side(record.price, record.size)
            if (sale := self.sale(symbol, price, size, venue=publisher)) is not None:
                commands.append(sale)
        return commands

    def symbol_of(self, record: Any) -> str:
        """Empty if it cannot be listed."""
        intervals = self._mapped.get(record.instrument_id)
        if intervals is None:
            if not self.options.symbol or self._unnamed not in (-1, record.instrument_id):
                raise ValueError(
                    f"the file has no symbol for instrument {record.instrument_id}; "
                    "if it is the only one, name it with --symbol"
                )
            self._unnamed = record.instrument_id
            return self.settle_symbol("")
        day = record.ts_recv // DAY * DAY
        raw = next((name for first, end, name in intervals if first <= day < end), intervals[-1][2])
        if raw not in self._names:
            try:
                self._names[raw] = tape_name(raw)
            except ValueError:
                self._names[raw] = ""
        return self._names[raw]


def price_of(billionths: int) -> int:
    """Zero if there is none."""
    if billionths == NO_PRICE:
        return 0
    if billionths % _UNITS_IN_PRICE:
        raise TooFine(f"the price {billionths} billionths has more than four decimals")
    return billionths // _UNITS_IN_PRICE


def _side(price: int, size: int) -> tuple[int, int]:
    return (0, 0) if price == NO_PRICE else (price_of(price), size)
