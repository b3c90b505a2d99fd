"""Opens the ports that the config names."""

from __future__ import annotations

import errno
import os
import ssl
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack
from functools import partial
from typing import Protocol

from exchange.messages.view import MarketView
from gateway.gateway import Gateway
from gateway.server import Link, tls_context
from marketdata.feed.feed import Feed
from marketdata.tape.port.ingest import TickPort
from pegboard.config.load import ConfigError
from pegboard.config.tables import Config, FeedTable, TlsTable
from pegboard.config.values import Address
from pegboard.venue.doors import Door, doors_for

Listen = Callable[..., Awaitable[tuple[str, int]]]


class HttpPort(Protocol):
    async def listen(self, host: str, port: int, door: Door) -> tuple[str, int]: ...

    async def close(self) -> None: ...


def open_feed(table: FeedTable, view: Callable[[], MarketView]) -> Feed:
    try:
        return Feed(view, table.settings())
    except OSError as error:
        raise ConfigError(f"feed.record_dir: {table.record_dir}: {error.strerror}") from None


async def open_ports(
    config: Config,
    gateway: Gateway,
    feed: Feed,
    ticks: TickPort,
    http: HttpPort | None,
    stack: AsyncExitStack,
) -> dict[str, Address]:
    """Where each port was bound, by name. The `stack` stops their accepting."""
    if config.feed.mold is not None:
        try:
            await feed.start_mold(config.feed.mold.settings())
        except (OSError, ValueError) as error:
            raise ConfigError(f"feed.mold: cannot send as it asks: {error}") from None
    listens: dict[str, Listen] = {
        "fix": partial(gateway.listen, tls=_tls(config.tls) if config.tls else None),
        "ticks": ticks.listen,
        "itch": feed.listen_itch,
        "snapshot": feed.listen_snapshot,
        "json": feed.listen_json,
        "rerequest": feed.listen_rerequest,
    }
    if http is not None:
        listens["http"] = http.listen
    addresses = config.listen.addresses()
    doors = doors_for(
        [name for name in addresses if name != "rerequest"], len(config.tape.all_files)
    )
    for name, door in doors.items():
        stack.push_async_callback(door.wait_closed)
        listens[name] = partial(listens[name], door=door)
    if "fix" in doors:
        doors["fix"].gives_way = Link.is_stranger
    bound: dict[str, Address] = {}
    for name, address in addresses.items():
        try:
            bound[name] = Address(*await listens[name](*address))
        except (OSError, UnicodeError) as error:
            raise ConfigError(_why_not(name, address, error)) from None
    return bound


def _tls(table: TlsTable) -> ssl.SSLContext:
    for key, path in table:
        if not path.is_file():
            raise ConfigError(f"tls.{key}: there is no file {path}")
    try:
        return tls_context(str(table.cert_file), str(table.key_file))
    except (OSError, ValueError) as error:
        files = f"{table.cert_file} and {table.key_file}"
        raise ConfigError(f"tls: {files} are not a PEM certificate and its key: {error}") from None


def _why_not(name: str, address: Address, error: Exception) -> str:
    number = getattr(error, "errno", None) or 0
    if number == errno.EADDRINUSE:
        cause = (
            "the port is in use. Stop what holds it, "
            f"or choose another with --listen {name}={address._replace(port=0)}"
        )
    else:
        cause = os.strerror(number) if number > 0 else str(error)
    return f"cannot listen for {name} on {address}: {cause}"
