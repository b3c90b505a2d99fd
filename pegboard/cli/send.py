"""`pegboard send`: enter an order over FIX and print its reports."""

from __future__ import annotations

import asyncio
import ssl
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar, get_args, get_type_hints
from zoneinfo import ZoneInfo

import click

from exchange.messages.eastern import ZONE
from pegboard.cli.failure import Failure
from pegboard.cli.fix_options import client_failure, fix_options
from pegboard.explain.text import printable
from pegboard_client import ClientError, FixClient, Order, Report, Terms

_Function = TypeVar("_Function", bound=Callable[..., Any])
_AUCTION_SECONDS = 5.0
_AUCTION_TERMS = ("limit", "auto_match", "not_worse_than", "capacity", "contra_capacity")


class _Word(click.Choice[str]):
    """One of a term's values, written with hyphens or underscores."""

    def __init__(self, *words: str) -> None:
        super().__init__([word.replace("_", "-") for word in words])

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        word: str = super().convert(value.lower().replace("_", "-"), param, ctx)
        return word.replace("-", "_")


def _words(term: str) -> _Word:
    return _Word(*get_args(get_type_hints(Terms)[term]))


def _term(flag: str, value: Any, text: str) -> Callable[[_Function], _Function]:
    """`value` is a type, a name for a decimal or a text, or None for a switch."""
    if value is None:
        return click.option(flag, is_flag=True, default=None, help=text)
    if isinstance(value, str):
        return click.option(flag, metavar=value, help=text)
    return click.option(flag, type=value, metavar="N" if value is int else None, help=text)


@click.command(
    epilog="""\b
Examples:
  pegboard send buy 100 ACME
  pegboard send sell 200 ACME 51.25 --show 100
  pegboard send buy 100 ACME --type maker-peg --follow
  pegboard send --cancel ID

The exit status is 1 if the venue rejects the request."""
)
@click.argument("side", type=_Word("buy", "sell", "short", "short_exempt"), required=False)
@click.argument("quantity", type=int, required=False)
@click.argument("symbol", required=False)
@click.argument("price", required=False)
@_term("--type", _words("type"), "Left out: limit with a PRICE, market without.")
@_term("--lifetime", _words("lifetime"), "Left out: day.")
@_term("--expires-at", click.DateTime(["%Y-%m-%dT%H:%M:%S"]), "On the venue's clock.")
@_term("--stop-price", "PRICE", "Makes a stop order, or with a PRICE a stop limit.")
@_term("--hidden", None, "Display nothing.")
@_term("--show", int, "A reserve order's display size.")
@_term("--discretion", "AMOUNT", "How far past its price it will trade. Makes a d-Quote too.")
@_term("--routing", _words("routing"), "Left out: routable, unless pegged.")
@_term("--cancel-on-lock", None, "Cancel, rather than slide, on locking an away quote.")
@_term("--sweep", None, "An intermarket sweep order.")
@_term("--self-trade", _words("self_trade"), "What to do on meeting the firm's own order.")
@_term("--needs-locate", None, "A short sale that has no locate yet.")
@_term("--offset", "AMOUNT", "Primary and market pegs, MDOs: signed, added on either side.")
@_term("--maker-offset", "PERCENT", "Market Maker Peg: its own distance.")
@_term("--reprice-at", "PERCENT", "Market Maker Peg: its Reprice Percentage.")
@_term("--cancel-without-reference", None, "Market Maker Peg: never use the last sale.")
@_term("--quote-price", "PRICE", "Makes a pegging e-Quote, from here to PRICE.")
@_term("--imbalance-only", None, "On open or close: only against other cross orders.")
@_term("--depletion-protection", None, "An MDO with quote depletion protection.")
@_term("--min-quantity", int, "IOC or hidden: the least that it trades at once.")
@_term("--min-volume", int, "e-Quote: the least size that it pegs to.")
@_term("--min-contra", int, "d-Quote: the least contra size for discretion.")
@_term("--max-contra", int, "d-Quote: the most contra size for discretion.")
@_term("--discretion-size", int, "d-Quote: how much of it has discretion.")
@_term("--capacity", _words("capacity"), "Options. Left out: firm; in an auction, customer.")
@_term("--auction", None, "Start a PIXL auction for this agency order. PRICE is the stop.")
@_term("--limit", "PRICE", "Auction: the agency order's limit.")
@_term("--auto-match", None, "Auction: the initiator matches better prices.")
@_term("--not-worse-than", "PRICE", "Auction: auto-match as far as this price.")
@_term("--contra-capacity", _words("capacity"), "Auction: the initiator's. Left out: firm.")
@_term("--respond", "ID", "Answer this auction, or with `next` wait for one in SYMBOL.")
@_term("--cancel", "ID", "Cancel the order with this ClOrdID.")
@_term("--replace", "ID", "Replace the order with this ClOrdID by the one described.")
@click.option("--id", "client_id", metavar="ID", help="The ClOrdID. Left out: a new one.")
@click.option("--follow", "-f", is_flag=True, help="Print reports until the order is done.")
@click.option("--for", "seconds", type=click.FloatRange(0), help="Follow for this many seconds.")
@click.option("--fix", type=click.Choice(["4.2", "4.4"]), default="4.4", show_default=True)
@fix_options("SEND")
def command(
    to: str, session: str, venue: str, fix: Any, password: str | None,
    tls: ssl.SSLContext | None, follow: bool, seconds: float | None, **arguments: Any,
) -> None:  # fmt: skip
    """Enter an order over FIX and print its reports. PRICE is its limit."""
    request = _Request.read(arguments)
    if seconds is None and not follow:
        seconds = _AUCTION_SECONDS if request.action in ("auction", "respond") else 0
    printer = _Printer()
    try:
        client = FixClient(
            to, session, venue=venue, version=fix, password=password, tls=tls, on_report=printer
        )
        with suppress(KeyboardInterrupt):
            asyncio.run(_run(client, request, seconds, printer))
    except ValueError as error:
        raise Failure(str(error)) from None
    except TimeoutError:
        raise Failure(f"the venue at {to} did not answer in time") from None
    except ClientError as error:
        raise client_failure(error, "--to") from None
    if printer.rejected:
        raise click.exceptions.Exit(1)


@dataclass
class _Request:
    action: str
    target: str
    order: tuple[Any, int, str, str | None]  # side, quantity, symbol and price
    terms: dict[str, Any]

    @classmethod
    def read(cls, arguments: dict[str, Any]) -> _Request:
        side, quantity, symbol, price = map(arguments.pop, ("side", "quantity", "symbol", "price"))
        terms = {name: value for name, value in arguments.items() if value not in (None, "")}
        actions = [name for name in ("auction", "respond", "cancel", "replace") if name in terms]
        if len(actions) > 1:
            raise Failure(f"--{actions[0]} and --{actions[1]} do not go together")
        action, target = (actions[0], terms.pop(actions[0])) if actions else ("submit", "")
        if symbol is None and (side is not None or action != "cancel"):
            raise Failure("an order needs its SIDE, QUANTITY and SYMBOL, as in: buy 100 ACME")
        for name in terms:
            flag = "--id" if name == "client_id" else "--" + name.replace("_", "-")
            if name in ("limit", "contra_capacity") and action != "auction":
                raise Failure(f"{flag} goes with --auction. An order's limit is its PRICE")
            if (action == "auction" and name not in _AUCTION_TERMS) or (
                action in ("cancel", "replace") and name == "client_id"
            ):
                raise Failure(f"{flag} does not go with --{action}")
        return cls(action, target, (side, quantity, symbol, price), terms)

    async def send(self, client: FixClient) -> list[Order]:
        if self.action == "auction":
            return list(await client.start_auction(*self.order, **self.terms))
        if self.order[0] is None:
            order = await client.find(self.target)
            order.reports.clear()
            await client.cancel(order)
            return [order]
        if self.action in ("cancel", "replace"):
            order = client.adopt(self.target, *self.order, **self.terms)
            await (client.cancel(order) if self.action == "cancel" else client.replace(order))
            return [order]
        if self.action == "respond":
            self.terms["auction_id"] = await self._auction_id(client)
        return [await client.submit(*self.order, **self.terms)]

    async def _auction_id(self, client: FixClient) -> str:
        if self.target != "next":
            return self.target
        side, _, symbol, _ = self.order
        click.echo(
            f"Waiting for an auction in {symbol}; the session needs auction_notices.", err=True
        )
        while True:
            notice = await client.next_auction()
            if notice.symbol == symbol and notice.side != side:
                click.echo(
                    f"Auction {notice.auction_id}: {notice.side} {notice.quantity} {symbol}, "
                    f"stop {notice.stop}"
                )
                return notice.auction_id


class _Printer:
    """Prints the reports of this run's orders, and not those of the session's older ones."""

    def __init__(self) -> None:
        self.rejected = False
        self._orders: list[Order] = []
        self._early: list[Report] = []

    def __call__(self, report: Report) -> None:
        if not self._orders:
            self._early = [*self._early[-9999:], report]
        elif any(order.reports and order.reports[-1] is report for order in self._orders):
            click.echo(_describe(report))

    def stop(self) -> None:
        self._orders = []

    def start(self, orders: list[Order]) -> None:
        self._orders = orders
        ours = {id(report) for order in orders for report in order.reports}
        for report in self._early:
            if id(report) in ours:
                self.rejected |= report.kind.endswith("rejected")
                click.echo(_describe(report))


async def _run(
    client: FixClient, request: _Request, seconds: float | None, printer: _Printer
) -> None:
    async with client:
        orders = await request.send(client)
        printer.start(orders)
        if printer.rejected:
            return
        try:
            with suppress(TimeoutError):
                await client.until(lambda: all(order.done for order in orders), seconds)
        finally:
            printer.stop()
            order = orders[0]
            state = order.status.replace("_", " ") if order.done else f"open for {order.leaves}"
            click.echo(
                f"Order {order.order_id} (ClOrdID {order.client_id}) is {state}. "
                f"Its story: pegboard explain {order.order_id}"
            )


def _describe(report: Report) -> str:
    clock = f"{report.time.astimezone(ZoneInfo(ZONE)):%H:%M:%S.%f}"[:-3] if report.time else ""
    words = [f"order {report.order_id}:"] if report.order_id else []
    if report.kind == "fill":
        verb = "bought" if report.side == "buy" else "sold"
        words.append(f"{verb} {report.last_quantity} {report.symbol} at {report.last_price}")
        if 30 in report.fields:
            words.append(f"on {report.fields[30]}")
        words.append(f"({report.leaves} left)" if report.leaves else "(complete)")
    elif report.symbol:
        words.append(f"{report.side} {report.quantity} {report.symbol}")
        if 44 in report.fields:
            words.append(f"limit {report.fields[44]}")
        if report.working_price and report.leaves:
            words.append(f"working at {report.working_price}")
    if report.text:
        words.append(f"[{report.text}]")
    line = f"{clock:<12}  {report.kind.replace('_', ' '):<9}  {' '.join(words)}"
    return printable(line)
