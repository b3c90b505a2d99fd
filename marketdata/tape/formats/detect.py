"""Tells each file's format from what is in it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path

from marketdata.tape.formats import lean, lobster
from marketdata.tape.formats.columns import find_header
from marketdata.tape.formats.databento import DbnReader
from marketdata.tape.formats.jsonlines import JsonLinesReader
from marketdata.tape.formats.polygon import PolygonReader
from marketdata.tape.formats.table import TableReader
from marketdata.tape.reading.headerless import Grid
from marketdata.tape.reading.ordering import SortingReader, Spool
from marketdata.tape.reading.reader import Reader
from marketdata.tape.reading.source import Source, sources_in
from marketdata.tape.tick import TapeOptions


def open_readers(paths: Iterable[Path], options: TapeOptions, cleanup: ExitStack) -> list[Reader]:
    """A reader for each file, in the order given. A file named twice is read once."""
    found: list[Reader | Grid] = []
    for path in {path.resolve(): path for path in paths}.values():
        found += [_detect(source, options) for source in sources_in(path, cleanup)]
    halves = [each for each in found if isinstance(each, Grid)]
    readers: list[Reader] = []
    for each in found:
        if isinstance(each, Reader):
            readers.append(each)
        elif each in halves:
            halves.remove(each)
            readers.append(_pair(each, halves, options))
    spool = cleanup.enter_context(closing(Spool()))
    for reader in readers:
        if isinstance(reader, SortingReader):
            reader.load(spool)
    return readers


def _detect(source: Source, options: TapeOptions) -> Reader | Grid:
    """A grid is one half of a LOBSTER pair."""
    if source.magic().startswith(b"DBN"):
        return DbnReader(source, options)
    start = next((text for chunk in source.chunks() if (text := chunk.lstrip())), "")
    if not start:
        raise source.fault(0, "the file is empty")
    if "\0" in start[:1000]:
        raise source.fault(0, "this is neither text nor DBN")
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


def _pair(half: Grid, others: list[Grid], options: TapeOptions) -> Reader:
    """Finds the other half: by name among those given, as the only one given, or beside it."""
    is_messages = lobster.is_messages(half)
    fits = lobster.is_book if is_messages else lobster.is_messages
    name = lobster.pair_name(half.source)
    given = [other for other in others if fits(other)]
    named = [other for other in given if lobster.pair_name(other.source) == name]
    named.sort(key=lambda other: other.source.path.parent != half.source.path.parent)
    if not named and len(given) == len(others) == 1 and not lobster.differ(half, given[0]):
        named = given
    if named:
        others.remove(named[0])
    else:
        beside = [each for each in half.source.neighbours() if lobster.pair_name(each) == name]
        named = [grid for each in beside if fits(grid := Grid(each, each.head()))]
    if not named:
        has, lacks = ("message", "orderbook") if is_messages else ("orderbook", "message")
        raise half.source.fault(
            0, f"this is a LOBSTER {has} file; give its {lacks} file too, or put it beside this one"
        )
    messages, book = (half, named[0]) if is_messages else (named[0], half)
    return lobster.LobsterReader(messages, book, options)
