"""Which files of a folder, or of an archive, hold ticks."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import Final

from marketdata.tape.tick import TapeError

# What vendors and operating systems pack beside the data.
_PACKING: Final = ("readme", "license", "metadata.", "condition.", "manifest.", "symbology.")
_LEFTOVERS: Final = ("_success", "thumbs.db", "desktop.ini")


def is_data(name: str) -> bool:
    name = name.lower()
    return not (name.startswith(".") or name in _LEFTOVERS or any(w in name for w in _PACKING))


def files_of(paths: Iterable[str | os.PathLike[str]]) -> Iterator[str]:
    """A folder stands for the data files under it, in the order of their names."""
    for path in (os.fspath(each) for each in paths):
        if not os.path.isdir(path):
            yield path
            continue
        files: list[str] = []
        for folder, inner, names in os.walk(path, onerror=_refuse):
            inner[:] = [name for name in inner if not name.startswith(".")]
            files += [os.path.join(folder, name) for name in names if is_data(name)]
        if not files:
            raise TapeError(f"{path}: the folder holds no data file")
        yield from sorted(files)


def _refuse(error: OSError) -> None:
    raise TapeError(f"{error.filename}: {error.strerror}")
