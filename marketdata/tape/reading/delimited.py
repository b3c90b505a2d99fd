"""Delimited text as rows of cells."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from typing import Final

from marketdata.tape.reading.source import MAX_LINE, Source

DELIMITERS: Final = (",", ";", "\t", "|")


def split(line: str, delimiter: str) -> list[str]:
    """One line's cells. Raises ValueError if a quotation mark is left open."""
    if '"' not in line:
        return line.split(delimiter)
    if line.count('"') % 2 and _ends_in_quotes(line, delimiter):
        raise ValueError("a quotation mark is not closed")
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(str(error)) from None


def _ends_in_quotes(line: str, delimiter: str) -> bool:
    """A mark in the middle of a cell, as in 5" disk, opens nothing."""
    inside = False
    pieces = line.split('"')
    for index, before in enumerate(pieces[:-1]):
        starts_cell = before.rstrip(" ").endswith(delimiter) or (index == 0 and not before.strip())
        inside = not inside and (starts_cell or not before)
    return inside


def is_blank(cells: list[str]) -> bool:
    return not "".join(cells).strip()


def rows(source: Source, delimiter: str, skip: int) -> Iterator[tuple[int, list[str]]]:
    """Each row after the first `skip` lines, with its line. A quoted cell may span lines."""
    held: list[str] = []
    held_length = 0
    number = 0
    for lines in source.batches():
        for line in lines:
            number += 1
            if number <= skip:
                continue
            if not held and line.find('"') < 0:
                yield number, line.split(delimiter)
                continue
            held.append(line)
            held_length += len(line) + 1
            first = number - len(held) + 1
            odd = line.count('"') % 2 == 1
            if odd and _ends_in_quotes(line, delimiter) if first == number else not odd:
                if held_length > MAX_LINE:
                    raise source.fault(first, "a quotation mark is not closed within 1 MiB")
                continue
            try:
                cells = split("\n".join(held), delimiter)
            except ValueError as error:
                raise source.fault(first, error) from None
            held, held_length = [], 0
            yield first, cells
    if held:
        raise source.fault(number - len(held) + 1, "a quotation mark is not closed")
