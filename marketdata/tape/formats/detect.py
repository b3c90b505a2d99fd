"""Tells each file's format from what is in it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from pathlib import Path

from marketdata.tape.formats import itch, lean, lobster, parquet
from marketdata.tape.formats.columns import find_header
from marketdata.tape.formats.databento import DbnReader
from marketdata.tape.formats.jsonlines import JsonLinesReader
from marketdata.tape.formats.mbo import DbnMboReader, TableMboReader
from marketdata.tape.formats.polygon import PolygonReader
from marketdata.tape.formats.table import TableReader
from marketdata.tape.reading.headerless import Grid
from marketdata.tape.reading.ordering import SortingReader
from marketdata.tape.reading.reader import Reader
from marketdata.tape.reading.source import Source, sources_in
from marketdata.tape.reading.spool import Spool
from marketdata.tape.reading.times import date_in_name
from marketdata.tape.symbols import symbol_in_name
from marketdata.tape.tick import TapeOptions


def open_readers(
    paths: Iterable[Path], options: TapeOptions, cleanup: ExitStack, as_tape: bool = True
) -> list[Reader]:
    """A reader for each file, in the order given. A file named twice is read once."""
    found: list[Reader | Grid] = []
    for path in _distinct(paths):
        found += [_detect(source, options, as_tape) for source in sources_in(path, cleanup)]
    halves = _Halves([each for each in found if isinstance(each, Grid)])
    spool = cleanup.enter_context(closing(Spool()))
    readers: dict[object, Reader] = {}
    for each in found:
        reader = each if isinstance(each, Reader) else halves.pair(each, options, as_tape)
        if isinstance(reader, DbnReader) and reader.is_mbo():
            reader = DbnMboReader(reader, as_tape)
        elif isinstance(reader, TableReader) and reader.header.has("order"):
            reader = TableMboReader(reader, as_tape)
        if not (reader is None or as_tape or reader.is_history):
            cause = "it has no recorded orders (LOBSTER, Databento mbo or ITCH); give it to --tape"
            raise reader.source.fault(0, cause)
        if isinstance(reader, SortingReader):
            reader.load(spool)
        if reader is not None:
            source = reader.source
            same = (source.path.resolve(), source.member, *reader.settled)
            if readers.setdefault(same, reader) is not reader:
                readers[same].assume(f"the same rows as {source.label}, so played once")
    return list(readers.values())


def _distinct(paths: Iterable[Path]) -> list[Path]:
    """Links to one file are different tapes if their names give different days or stocks."""
    links: dict[Path, dict[object, Path]] = {}
    for path in paths:
        named = (date_in_name(path.name), symbol_in_name(path.name))
        links.setdefault(path.resolve(), {})[named] = path
    for names in links.values():
        if len(names) > 1:
            names.pop((None, ""), None)
    return [path for names in links.values() for path in names.values()]


def _detect(source: Source, options: TapeOptions, as_tape: bool) -> Reader | Grid:
    """A grid is one half of a LOBSTER pair."""
    magic = source.magic()
    if magic.startswith(b"DBN"):
        return DbnReader(source, options)
    if itch.is_itch(magic):
        return itch.ItchReader(source, options, as_tape)
    if magic == parquet.MAGIC:
        return parquet.ParquetReader(source, options)
    start = next((text for chunk in source.chunks() if (text := chunk.lstrip())), "")
    if not start:
        raise source.fault(0, "the file is empty")
    if "\0" in start[:1000]:
        raise source.fault(0, "this is neither text, DBN, Parquet nor ITCH 5.0")
    if re.match(r'(\[\s*)?\{\s*["}]', start):
        if re.search(r'"(results|sip_timestamp|request_id)"\s*:', start):
            return PolygonReader(source, options)
        if re.search(r'"hd"\s*:', start):
            raise source.fault(0, "this is Databento's JSON; download it as DBN or CSV")
        return JsonLinesReader(source, options)
    head = source.head()
    header = find_header(head)
    grid = Grid(source, head)
    # Someone may have headed LOBSTER's or Lean's columns with names that a table has too.
    positional = header is None or not header.has("symbol")
    if positional and lean.is_lean(grid):
        return lean.LeanReader(grid, options)
    if positional and (lobster.is_messages(grid) or lobster.is_book(grid)):
        return grid
    if header is None:
        raise source.fault(
            0,
            "no header names its columns, and its rows are not LOBSTER's or Lean's; "
            "a plain file starts with time,symbol,bid,bid_size,ask,ask_size",
        )
    if header.fault():
        raise source.fault(header.line, header.fault())
    return TableReader(source, options, header)


class _Halves:
    """The LOBSTER files that were given and are not yet in a pair, by the name of their pair."""

    def __init__(self, grids: list[Grid]) -> None:
        self._left: dict[str, list[Grid]] = {}
        for grid in grids:
            self._left.setdefault(lobster.pair_name(grid.source), []).append(grid)

    def pair(self, half: Grid, options: TapeOptions, as_tape: bool) -> Reader | None:
        """None if it is already in one."""
        if half not in self._left.get(lobster.pair_name(half.source), ()):
            return None
        self._take(half)
        is_messages = lobster.is_messages(half)
        other = self._other(half, lobster.is_book if is_messages else lobster.is_messages)
        messages, book = (half, other) if is_messages else (other, half)
        if messages is None:
            cause = "give its message file too, or put it beside this one"
            raise half.source.fault(0, f"this is a LOBSTER orderbook file; {cause}")
        if as_tape and book is not None:
            return lobster.LobsterReader(messages, book, options)
        return lobster.LobsterOrders(messages, book, options, as_tape)

    def _other(self, half: Grid, fits: Callable[[Grid], bool]) -> Grid | None:
        """By name among those given, as the only one given, or beside it."""
        name = lobster.pair_name(half.source)
        named = [other for other in self._left.get(name, ()) if fits(other)]
        named.sort(key=lambda other: other.source.path.parent != half.source.path.parent)
        if not named and len(self._left) == 1:
            [left] = self._left.values()
            if len(left) == 1 and fits(left[0]) and not lobster.differ(half, left[0]):
                named = left
        if named:
            return self._take(named[0])
        beside = [each for each in half.source.neighbours() if lobster.pair_name(each) == name]
        return next((grid for each in beside if fits(grid := Grid(each, each.head()))), None)

    def _take(self, grid: Grid) -> Grid:
        name = lobster.pair_name(grid.source)
        self._left[name].remove(grid)
        if not self._left[name]:
            del self._left[name]
        return grid
