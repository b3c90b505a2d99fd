"""Opens the venue's data folder, new or kept, and says what was found in it."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

import structlog

from exchange.messages.eastern import format_time
from pegboard.config.tables import VenueTable
from pegboard.journal.folder import DataFolder
from pegboard.journal.records import FolderError
from pegboard.journal.recovery import Recovered, check_days, recover
from pegboard.journal.writer import Journal

_TEMPORARY_DAYS_KEPT = 2

log = structlog.get_logger()


class Storage:
    """Until `accept`, no stored file is changed."""

    def __init__(self, table: VenueTable) -> None:
        self.durable = table.data_dir is not None
        path = table.data_dir or Path(tempfile.mkdtemp(prefix="pegboard-"))
        days_kept = table.days_kept or (0 if self.durable else _TEMPORARY_DAYS_KEPT)
        self.journal = Journal(table.fsync)
        self.folder = DataFolder(path, self.journal, days_kept, self.durable)

    def recover(self) -> Recovered | None:
        """None for a new folder."""
        check_days(self.folder.path, self.folder.days)
        return recover(self.folder.today, self.journal) if self.folder.days else None

    def accept(self, found: Recovered) -> None:
        """Go on from what was recovered."""
        today = self.folder.today
        try:
            if found.stale_snapshot:
                today.snapshot_path.unlink()
            kept = self.folder.resume(found.length)
        except OSError as error:
            raise FolderError(
                f"cannot write {error.filename or today.path}: {error.strerror}"
            ) from None
        if found.torn_bytes or found.stale_snapshot:
            log.warning(
                "dropped a torn last record",
                journal=str(today.path),
                at_byte=found.length,
                bytes=found.torn_bytes,
                kept_in=kept and str(kept),
            )
        if found.difference is not None:
            log.warning(
                "this release would not have given the recorded events, so the venue goes on "
                "from the state that was reported; `pegboard replay` shows the difference",
                first_at=format_time(found.difference.time),
            )
        log.info("recovered", journal=str(today.path), commands_rerun=self.journal.commands)

    def close(self) -> None:
        self.folder.close()
        if not self.durable:
            shutil.rmtree(self.folder.path, ignore_errors=True)
