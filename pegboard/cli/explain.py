"""`pegboard explain`: one order's story."""

from __future__ import annotations

import json
from datetime import datetime
from http import HTTPStatus
from pathlib import Path

import click
from click.core import ParameterSource
from msgspec import DecodeError
from msgspec.json import decode

from pegboard.cli.api_options import Api, api_options
from pegboard.cli.failure import Failure
from pegboard.explain.shape import Story
from pegboard.explain.sources import NoStory, Wanted, from_folder
from pegboard.explain.text import printable, story_text


@click.command("explain")
@click.argument("order")
@click.option("--session", metavar="COMPID", help="ORDER is a ClOrdID (11) of this session.")
@click.option("--data", type=Path, metavar="DIR", help="Read this data folder, and ask no venue.")
@click.option("--date", type=click.DateTime(["%Y-%m-%d"]), help="With --data: only this day.")
@api_options
@click.option("--json", "as_json", is_flag=True, help="Print the story as JSON.")
def command(
    order: str,
    session: str | None,
    data: Path | None,
    date: datetime | None,
    http: str,
    token: str | None,
    token_file: Path | None,
    as_json: bool,
) -> None:
    """Tell one order's story: each price and fill, what caused it, and the rule.

    ORDER is the venue's OrderID (37), or with --session any ClOrdID that the order has had.
    """
    if session is None and not (order.isascii() and order.isdigit() and len(order) < 20):
        raise Failure(f"{order!r} is not an OrderID; for a ClOrdID, add --session COMPID")
    source = click.get_current_context().get_parameter_source("http")
    if data and source is ParameterSource.COMMANDLINE:
        raise Failure("give --data or --http, not both")
    if date and not data:
        raise Failure("--date needs --data")
    wanted = Wanted(order, session)
    try:
        if data:
            story = from_folder(wanted, data, date.date().isoformat() if date else None)
        else:
            api = Api(http, token, token_file, ", or read a data folder with --data")
            story = _from_venue(wanted, api)
    except NoStory as error:
        raise Failure(printable(str(error))) from None
    click.echo(json.dumps(story, indent=2) if as_json else story_text(story))


def _from_venue(wanted: Wanted, api: Api) -> Story:
    status, said = api.ask("GET", wanted.route())
    if status == HTTPStatus.NOT_FOUND:
        raise NoStory(f"the venue at {api.address} has no {wanted}")
    if status != HTTPStatus.OK:
        raise api.odd_answer(status, said)
    try:
        return decode(said, type=Story)
    except DecodeError as error:
        raise NoStory(f"what answers at {api.address} sent no story: {error}") from None
