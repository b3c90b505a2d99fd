"""What stopped a run, for a person."""

from __future__ import annotations

import traceback
from pathlib import Path

from marketdata.tape.tick import TapeError
from pegboard.backtesting.loading import BadStrategy
from pegboard.config.load import ConfigError
from pegboard.journal.records import FolderError

BAD_INPUT = (BadStrategy, ConfigError, FolderError, TapeError)


def own_traceback(error: BaseException, strategy: Path) -> str:
    """From the first frame that is in the strategy's file, if there is one."""
    start = error.__traceback__
    while start is not None and start.tb_frame.f_code.co_filename != str(strategy):
        start = start.tb_next
    return "".join(traceback.format_exception(type(error), error, start or error.__traceback__))
