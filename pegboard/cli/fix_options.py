"""The flags by which a command logs on to a running venue over FIX."""

from __future__ import annotations

import ssl
from collections.abc import Callable
from typing import Any, TypeVar

import click

from pegboard.cli.failure import Failure
from pegboard.explain.text import printable
from pegboard_client import ClientError

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _trusting(
    _context: click.Context, _option: click.Parameter, path: str | None
) -> ssl.SSLContext | None:
    try:
        return ssl.create_default_context(cafile=path) if path else None
    except OSError as error:
        raise Failure(f"{path} is not a PEM certificate: {error.strerror}") from None


def fix_options(session: str) -> Callable[[_Function], _Function]:
    """They arrive as `to`, `session`, `venue`, `password` and `tls`."""
    options = (
        click.option("--to", default="127.0.0.1:9878", metavar="HOST:PORT", show_default=True),
        click.option("--session", default=session, metavar="COMPID", show_default=True),
        click.option("--venue", default="PEGBOARD", metavar="COMPID", show_default=True),
        click.option("--password", envvar="PEGBOARD_FIX_PASSWORD", show_envvar=True),
        click.option(
            "--tls-ca", "tls", type=click.Path(exists=True), callback=_trusting,
            help="Use TLS, trusting this certificate.",
        ),
    )  # fmt: skip

    def add(function: _Function) -> _Function:
        for option in reversed(options):
            function = option(function)
        return function

    return add


def client_failure(error: ClientError, flag: str) -> Failure:
    """`flag` is the one that gives the venue's address."""
    advice = f". Start one with `pegboard serve`, or give its address with {flag}"
    return Failure(printable(str(error)) + advice * str(error).startswith("no venue"))
