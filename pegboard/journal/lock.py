"""Keeps a second process out of a data folder. The system frees the lock however we end."""

from __future__ import annotations

import os
import sys
import time
from pathlib import Path

from pegboard.journal.records import FolderError

# A killed venue's last snapshot writer can hold the lock for a moment longer.
_TRIES = 10
_PAUSE_SECONDS = 0.03

if sys.platform == "win32":
    import msvcrt

    def _take(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _take(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def lock(folder: Path) -> list[int]:
    """Makes the folder if need be. Close the descriptors to unlock it.

    The folder itself is locked, since a file in it can be deleted. Its file `lock` is too, for
    Windows, for network file systems that lock no folder, and to keep out earlier releases.
    """
    held: list[int] = []
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if sys.platform != "win32":
            held.append(os.open(folder, os.O_RDONLY))
            _wait_for(held[-1], BlockingIOError, folder)
        held.append(os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o644))
        _wait_for(held[-1], OSError, folder)
    except (OSError, FolderError) as error:
        for descriptor in held:
            os.close(descriptor)
        if isinstance(error, OSError):
            raise FolderError(f"cannot use {folder} as the data folder: {error.strerror}") from None
        raise
    return held


def _wait_for(descriptor: int, taken: type[OSError], folder: Path) -> None:
    """An error other than `taken` means that this kind of thing cannot be locked here."""
    for _ in range(_TRIES):
        try:
            _take(descriptor)
        except OSError as error:
            if isinstance(error, taken):
                time.sleep(_PAUSE_SECONDS)
                continue
        return
    raise FolderError(f"the data folder {folder} is in use by another Pegboard process")
