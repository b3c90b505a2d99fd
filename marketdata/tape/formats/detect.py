"""Tells each file's format from what is in it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from datetime import date
from itertools import chain, groupby, islice
from pathlib import Path
from typing import Any, Final, TypeAlias

from marketdata.tape.folders import files_of
from marketdata.tape.formats import itch, lean, lobster, parquet
from marketdata.tape.formats.columns import find_header
from marketdata.tape.formats.databento import DbnReader
from marketdata.tape.formats.jsonlines import JsonLinesReader
from marketdata.tape.formats.mbo import DbnMboReader, TableMboReader
from marketdata.tape.formats.polygon import PolygonReader
from marketdata.tape.formats.table import TableReader
from marketdata.tape.reading.bundle import Bundle
from marketdata.tape.reading.headerless import Grid
from marketdata.tape.reading.ordering import SortingReader
from marketdata.tape.reading.reader import Reader
from marketdata.tape.reading.source import Source, sources_in
from marketdata.tape.reading.spool import Spool
from marketdata.tape.reading.times import date_in_name
from marketdata.tape.symbols import symbol_in_name
from marketdata.tape.tick import TapeOptions

_Found: TypeAlias = Reader | Grid  # a grid is one half of a LOBSTER pair
_FEW_FILES: Final = 64


def open_readers(
    paths: Iterable[str | os.PathLike[str]],
    options: TapeOptions,
    cleanup: ExitStack,
    as_tape: bool = True,
) -> list[Reader]:
    """Readers for the files, in the order given. A file named twice is read once."""
    spool = cleanup.enter_context(closing(Spool()))
    detected = (
        (_detect(source, options, as_tape), as_tape and not linked)
        for path, linked in _distinct(files_of(paths))
        for source in sources_in(Path(path), cleanup)
    )
    found = list(_bundled(detected, spool))
    halves = _Halves([each for each in found if isinstance(each, Grid)])
    readers: dict[object, Reader] = {}
    for each in found:
        reader = each if isinstance(each, Reader) else halves.pair(each, options, as_tape)
        if reader is None:
            continue
        if not (as_tape or reader.is_history):
            cause = "it has no recorded orders (LOBSTER, Databento mbo or ITCH); give it to --tape"
            raise reader.source.fault(0, cause)
        if isinstance(reader, SortingReader) and not isinstance(reader, Bundle):
            reader.load(spool)
        source = reader.source
        same = (os.path.realpath(source.path), source.member, *reader.settled)
        if readers.setdefault(same, reader) is not reader:
            readers[same].assume(f"the same rows as {source.label}, so played once")
    return list(readers.values())


def _distinct(paths: Iterable[str]) -> Iterator[tuple[str, bool]]:
    """Each with whether it has other names. Links to one file are different tapes if their names
    give different days or stocks."""
    firsts: dict[str, str] = {}
    others: dict[str, list[str]] = {}
    for path in paths:
        if (first := firsts.setdefault(os.path.realpath(path), path)) != path:
            others.setdefault(first, []).append(path)
    for first in firsts.values():
        links = {_named(path): path for path in [first, *others.get(first, ())]}
        if len(links) > 1:
            links.pop((None, ""), None)
        yield from ((path, len(links) > 1) for path in links.values())


def _named(path: str) -> tuple[date | None, str]:
    name = os.path.basename(path)
    return date_in_name(name), symbol_in_name(name)


def _bundled(detected: Iterator[tuple[_Found, bool]], spool: Spool) -> Iterator[_Found]:
    """Each comes with whether it may be bundled. A few are not worth sorting twice."""
    few = list(islice(detected, _FEW_FILES + 1))
    many = len(few) > _FEW_FILES
    for bundled, group in groupby(
        chain(few, detected), lambda each: many and each[1] and isinstance(each[0], SortingReader)
    ):
        files: Iterator[Any] = (file for file, _ in group)
        yield from [Bundle(files, spool)] if bundled else files


def _detect(source: Source, options: TapeOptions, as_tape: bool) -> _Found:
    found = _by_content(source, options, as_tape)
    if isinstance(found, DbnReader) and found.is_mbo():
        return DbnMboReader(found, as_tape)
    if isinstance(found, TableReader) and found.header.has("order"):
        return TableMboReader(found, as_tape)
    return found


def _by_content(source: Source, options: TapeOptions, as_tape: bool) -> _Found:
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
        if start.startswith("["):
            raise source.fault(0, "this is one JSON list; write its objects one to a line")
        return JsonLinesReader(source, options)
    head = source.head()
    header = find_header(head)
    grid = Grid(source, head)
    # Someone may have headed LOBSTER's or Lean's columns with names that a table has too.
    positional = header is None or not header.has("symbol")
    if positional and lean.is_lean(grid):
        return lean.LeanReader(grid, options)
    timed = header is not None and not header.fault()  # as no book file is
    if positional and (lobster.is_messages(grid) or (not timed and lobster.is_book(grid))):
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
        self._listed: dict[Path, dict[str, list[Source]]] = {}  # by archive or folder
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
        beside = self._neighbours(half.source).get(name, ())
        return next((grid for each in beside if fits(grid := Grid(each, each.head()))), None)

    def _neighbours(self, source: Source) -> dict[str, list[Source]]:
        place = source.path if source.member else source.path.parent
        if place not in self._listed:
            self._listed[place] = {}
            for each in source.neighbours():
                self._listed[place].setdefault(lobster.pair_name(each), []).append(each)
        return self._listed[place]

    def _take(self, grid: Grid) -> Grid:
        name = lobster.pair_name(grid.source)
        self._left[name].remove(grid)
        if not self._left[name]:
            del self._left[name]
        return grid
