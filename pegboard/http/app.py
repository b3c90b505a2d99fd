"""The aiohttp application: the operations, health, metrics and the console's files."""

from __future__ import annotations

import asyncio
import re
from decimal import Decimal
from functools import cache, partial
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, Any

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler
from msgspec import DecodeError, json

from pegboard.http.access import Access
from pegboard.http.api import ROUTES, readers
from pegboard.http.api.lookups import symbol_of
from pegboard.http.frames import Frames
from pegboard.http.metrics import CONTENT_TYPE, Metrics
from pegboard.http.openapi import Problem, document
from pegboard.http.routing import File, Refusal, Route

if TYPE_CHECKING:
    from pegboard.venue.doors import Door
    from pegboard.venue.venue import Venue

MOST_BODY_BYTES = 64 * 1024
_CLOSE_WAIT_SECONDS = 0.2
_CONSOLE = Path(__file__).with_name("console")
_FILE_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_DECODER = json.Decoder(float_hook=Decimal)  # no price passes through a float


async def serve(venue: Venue, door: Door, access: Access) -> None:
    """Until it is cancelled."""
    frames = Frames(venue)
    busy: set[object] = set()  # the connections whose request is being answered
    door.gives_way = lambda connection: connection not in busy
    runner = web.AppRunner(
        _application(venue, access, frames, busy),
        access_log=None,
        handler_cancellation=True,
        shutdown_timeout=_CLOSE_WAIT_SECONDS,
        auto_decompress=False,
    )
    await runner.setup()
    try:
        assert runner.server is not None
        door.open(runner.server)
        await asyncio.Event().wait()
    finally:
        await runner.cleanup()
        frames.rest()
        readers.close(venue)


def _application(
    venue: Venue, access: Access, frames: Frames, busy: set[object]
) -> web.Application:
    files = {f"/console/{path.name}": path for path in _CONSOLE.iterdir()}
    files = {name: path for name, path in files.items() if path.suffix in _FILE_TYPES}
    files["/"] = _CONSOLE / "index.html"
    metrics, openapi = Metrics(venue), cache(document)

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            public = request.path == "/health" or request.path in files
            if objection := access.objection(request.headers, public):
                raise Refusal(*objection)
            if request.content.is_eof():  # a body that never comes keeps nobody out
                busy.add(request.protocol)
            response = await handler(request)
        except Refusal as refusal:
            response = _json(Problem(refusal.field, str(refusal)), refusal.status)
        except web.HTTPClientError as error:
            response = _json(Problem(None, f"{error.reason}; see /openapi.json"), error.status)
            if "Allow" in error.headers:
                response.headers["Allow"] = error.headers["Allow"]
        finally:
            busy.discard(request.protocol)
        if response.status == HTTPStatus.UNAUTHORIZED:
            response.headers["WWW-Authenticate"] = "Bearer"
        response.headers.update(_HEADERS)
        return response

    async def health(_: web.Request) -> web.Response:
        return _json({"status": "ok"})

    async def scrape(_: web.Request) -> web.Response:
        return web.Response(body=metrics.text(), headers={"Content-Type": CONTENT_TYPE})

    async def describe(_: web.Request) -> web.Response:
        return _json(openapi())

    async def frame(request: web.Request) -> web.Response:
        return _json(await frames.frame(request.query.get("symbol", "")))

    async def day(request: web.Request) -> web.Response:
        symbol = symbol_of(venue, request.query.get("symbol", ""))
        span = request.query.get("span", "")
        return _json(await readers.read(venue, "symbol", "day", symbol, span))

    async def positions(_: web.Request) -> web.Response:
        return _json(await readers.read(venue, "session", "positions_so_far"))

    app = web.Application(middlewares=[guard], client_max_size=MOST_BODY_BYTES)
    app.router.add_get("/health", health)
    app.router.add_get("/metrics", scrape)
    app.router.add_get("/openapi.json", describe)
    # These three are private to the page, so they are not in the document.
    app.router.add_get("/api/console", frame)
    app.router.add_get("/api/console/day", day)
    app.router.add_get("/api/console/positions", positions)
    for name, path in files.items():
        app.router.add_get(name, partial(_file, path))
    for route in ROUTES:
        # aiohttp's own pattern for a part of a path leaves out braces, which an id may have.
        pattern = re.sub(r"{(\w+)}", r"{\1:[^/]+}", route.path)
        app.router.add_route(route.method, pattern, partial(_operate, venue, route))
    return app


async def _file(path: Path, _: web.Request) -> web.Response:
    kind = _FILE_TYPES[path.suffix]
    return web.Response(body=path.read_bytes(), content_type=kind, charset="utf-8")


async def _operate(venue: Venue, route: Route, request: web.Request) -> web.Response:
    given: Any = request.query
    if route.has_body:
        for field in request.query:
            raise Refusal(HTTPStatus.BAD_REQUEST, ascii(field)[1:-1], "belongs in the JSON body")
        given = await _body(request)
    answer = await route.answer(venue, request.match_info, given)
    if not isinstance(answer, File):
        return _json(answer)
    headers = {"Content-Disposition": f'attachment; filename="{answer.NAME}"'}
    return web.Response(body=answer, content_type=answer.TYPE, charset="utf-8", headers=headers)


async def _body(request: web.Request) -> dict[str, Any]:
    try:
        body = _DECODER.decode((await request.read()).removeprefix(b"\xef\xbb\xbf") or b"{}")
    except web.HTTPRequestEntityTooLarge:
        cause = f"is longer than {MOST_BODY_BYTES} bytes"
        raise Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "body", cause) from None
    except (HttpProcessingError, web.RequestPayloadError):
        raise Refusal(HTTPStatus.BAD_REQUEST, "body", "cannot be read") from None
    except (DecodeError, UnicodeError, RecursionError, ArithmeticError) as error:
        raise Refusal(HTTPStatus.BAD_REQUEST, "body", f"is not JSON in UTF-8: {error}") from None
    if not isinstance(body, dict):
        raise Refusal(HTTPStatus.BAD_REQUEST, "body", "must be a JSON object")
    return body


def _json(value: object, status: int = HTTPStatus.OK) -> web.Response:
    return web.Response(body=json.encode(value), status=status, content_type="application/json")
