"""How a command finds a running venue's HTTP API, and asks it."""

from __future__ import annotations

from collections.abc import Callable
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any, TypeVar

import click

from marketdata.text import TextError, read_text
from pegboard.cli.failure import Failure
from pegboard.explain.text import printable

_Function = TypeVar("_Function", bound=Callable[..., Any])
_TIMEOUT_SECONDS = 120
_OPTIONS = (
    click.option(
        "--http", default="127.0.0.1:9883", metavar="HOST:PORT", envvar="PEGBOARD_HTTP",
        show_default=True, show_envvar=True, help="The venue's API.",
    ),
    click.option("--token", envvar="PEGBOARD_TOKEN", show_envvar=True, help="The API's token."),
    click.option(
        "--token-file", type=Path, metavar="FILE", envvar="PEGBOARD_TOKEN_FILE", show_envvar=True,
        help="Else read it here: http-token in the venue's data folder.",
    ),
)  # fmt: skip


def api_options(function: _Function) -> _Function:
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


class Api:
    """Made from those flags. `otherwise` is one more thing to try if no venue answers."""

    def __init__(
        self, http: str, token: str | None, token_file: Path | None, otherwise: str = ""
    ) -> None:
        self.address = http.removeprefix("http://").rstrip("/")
        self._otherwise = otherwise
        self._headers = {"Content-Type": "application/json"}
        if token_file and not token:
            try:
                token = read_text(token_file).strip()
            except TextError as error:
                raise Failure(str(error)) from None
        if token:
            self._headers["Authorization"] = f"Bearer {token}"

    def ask(self, method: str, target: str, body: str | None = None) -> tuple[int, bytes]:
        # http.client uses no proxy and follows no redirect, so the token goes to this address only.
        try:
            connection = HTTPConnection(self.address, timeout=_TIMEOUT_SECONDS)
            try:
                connection.request(method, target, body, self._headers)
                response = connection.getresponse()
                said = response.read()
            finally:
                connection.close()
        except (OSError, HTTPException, ValueError, OverflowError) as error:
            cause = "bad address or token" if isinstance(error, ValueError) else str(error)[:200]
            raise Failure(
                printable(f"no venue answers at {self.address} ({cause}); ")
                + f"start one, or give its HTTP address with --http{self._otherwise}"
            ) from None
        if response.status == HTTPStatus.UNAUTHORIZED:
            raise Failure(f"the venue at {self.address} needs its token: give it with --token")
        return response.status, said

    def odd_answer(self, status: int, said: bytes) -> Failure:
        text = said[:200].decode(errors="replace")
        return Failure(printable(f"{self.address} answered {status}: {text}"))
