"""Logging to standard error: readable on a terminal, JSON lines otherwise."""

from __future__ import annotations

import logging
import sys
from contextlib import suppress
from typing import Any

import structlog
from structlog.typing import EventDict, Processor

_SECRETS = frozenset(["password", "token"])


def _mask_secrets(_logger: object, _level: str, entry: EventDict) -> EventDict:
    for key in _SECRETS.intersection(entry):
        entry[key] = "***"
    return entry


def _escape_text(_logger: object, _level: str, entry: EventDict) -> EventDict:
    """So that a client's text can neither add a line nor drive the terminal."""
    for key, value in entry.items():
        if isinstance(value, str) and key != "exception" and not value.isprintable():
            entry[key] = ascii(value)[1:-1]
    return entry


class _StandardError:
    """Looks the stream up each time, since a progress bar swaps it to keep its own line."""

    def msg(self, line: str) -> None:
        with suppress(OSError):  # a full disk or a closed pipe must not stop the caller
            sys.stderr.write(line + "\n")
            sys.stderr.flush()

    debug = info = warning = error = critical = msg


class _Forward(logging.Handler):
    """Takes the records of asyncio and other libraries into the same log."""

    def emit(self, record: logging.LogRecord) -> None:
        extra: dict[str, Any] = {"exc_info": record.exc_info} if record.exc_info else {}
        level = logging.ERROR if record.levelno >= logging.ERROR else logging.WARNING
        structlog.get_logger().log(level, record.getMessage(), source=record.name, **extra)


def configure(level: str = "info") -> None:
    processors: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.format_exc_info,
        _mask_secrets,
    ]
    if sys.stderr.isatty():
        processors += [
            _escape_text,
            structlog.processors.TimeStamper("%H:%M:%S", utc=False),
            structlog.dev.ConsoleRenderer(
                sort_keys=False, exception_formatter=structlog.dev.plain_traceback
            ),
        ]
    else:
        processors += [structlog.processors.TimeStamper("iso"), structlog.processors.JSONRenderer()]
    structlog.configure(
        processors,
        wrapper_class=structlog.make_filtering_bound_logger(getattr(logging, level.upper())),
        logger_factory=lambda *_: _StandardError(),
        cache_logger_on_first_use=True,
    )
    logging.basicConfig(level=logging.WARNING, handlers=[_Forward()], force=True)
