"""Which files of a folder, or of an archive, hold ticks."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import Final

from marketdata.tape.tick import TapeError

# What vendors and operating systems pack beside the data.
_PACKING: Final = ("readme", "license", "metadata.", "condition.json", "manifest.", "symbology.")
_LEFTOVERS: Final = ("_success", "thumbs.db", "desktop.ini")


def is_data(member: str) -> bool:
    """By its name, with any folders inside the archive."""
    *folders, name = member.lower().split("/")
    if any(each.startswith(".") and each.strip(".") for each in (*folders, name)):
        return False
    return not (name in _LEFTOVERS or any(word in name for word in _PACKING))


def files_of(paths: Iterable[str | os.PathLike[str]]) -> Iterator[str]:
    """A folder stands for the data files under it, in the order of their names."""
    for path in (os.fspath(each) for each in paths):
        if not os.path.isdir(path):
            yield path
            continue
        files: list[str] = []
        walked: set[str] = set()  # a link may lead back
        for folder, inner, names in os.walk(path, onerror=_refuse, followlinks=True):
            if (real := os.path.realpath(folder)) in walked:
                inner.clear()
                continue
            walked.add(real)
            inner[:] = sorted(name for name in inner if not name.startswith("."))
            files += [os.path.join(folder, name) for name in names if is_data(name)]
        if not files:
            raise TapeError(f"{path}: the folder holds no data file")
        yield from sorted(files)


def _refuse(error: OSError) -> None:
    raise TapeError(f"{error.filename}: {error.strerror}")
