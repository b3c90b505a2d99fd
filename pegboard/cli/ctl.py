"""`pegboard ctl`: a command for each operation of the HTTP API, made from its own model."""

from __future__ import annotations

import json
from difflib import get_close_matches
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import click

from pegboard.cli.api_options import Api, api_options
from pegboard.cli.failure import Failure
from pegboard.explain.text import printable
from pegboard.http.api import ROUTES
from pegboard.http.openapi import Json, input_schema, without_null
from pegboard.http.routing import Route

_ROUTES = {route.name: route for route in ROUTES}


def _run(route: Route, **given: Any) -> None:
    fields = {name: value for name, value in given.items() if value not in (None, ())}
    named = {name: str(fields.pop(name)) for name in route.path_fields}
    target = route.path.format_map(
        {name: quote(text, safe="", errors="replace") for name, text in named.items()}
    )
    if fields and not route.has_body:
        target += "?" + urlencode(fields, errors="replace")
    api: Api = click.get_current_context().obj
    body = json.dumps(fields) if fields and route.has_body else None
    status, said = api.ask(route.method, target, body)
    if route.file_type and status == HTTPStatus.OK:
        click.echo(said, nl=False)
        return
    try:
        answer = json.loads(said)
        if status != HTTPStatus.OK:
            raise Failure(printable(answer["message"]))
    except (ValueError, TypeError, KeyError):
        raise api.odd_answer(status, said) from None
    click.echo(json.dumps(answer, indent=2))
    first = answer[0] if isinstance(answer, list) and answer else answer
    if route.has_body and isinstance(first, dict) and first.get("status") == "rejected":
        raise click.exceptions.Exit(1)


def _type(field: Json) -> click.ParamType[Any]:
    """Decimals stay text, so that no price passes through a float."""
    kind = field.get("type")
    if kind == "integer":
        return click.INT
    if "enum" in field:
        return click.Choice(field["enum"])
    return click.BOOL if kind == "boolean" else click.STRING


def _parameter(name: str, field: Json, required: bool) -> click.Parameter:
    kind, flag = field.get("type"), "--" + name.replace("_", "-")
    if required:
        return click.Argument(
            [name], type=_type(field), metavar="on|off" if kind == "boolean" else None
        )
    if kind == "boolean":
        return click.Option([f"{flag}/--no-{flag[2:]}" if field.get("default") else flag],
                            is_flag=True, default=None)  # fmt: skip
    if kind == "array":
        return click.Option([flag], type=_type(field["items"]), multiple=True, help="Repeatable.")
    default = f"[default: {field['default']}]" if field.get("default") else None
    return click.Option([flag], type=_type(field), help=default)


class _Operations(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_ROUTES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        route = _ROUTES.get(cmd_name)
        if route is None:
            nearest = get_close_matches(cmd_name, _ROUTES, n=1)
            if nearest and not ctx.resilient_parsing:
                ctx.fail(f"No such command {cmd_name!r}. Did you mean {nearest[0]!r}?")
            return None
        schema = input_schema(route)
        parameters = [
            _parameter(name, without_null(field), name in schema.get("required", ()))
            for name, field in schema["properties"].items()
            if field.get("type") != "object"  # a session's faults have a command of their own
        ]
        return click.Command(
            cmd_name, callback=partial(_run, route), params=parameters, help=route.description
        )


@click.group(
    "ctl",
    cls=_Operations,
    epilog="""\b
Examples:
  pegboard ctl quote ACME --bid 50.00 --ask 50.03
  pegboard ctl clock --time 15:35
  pegboard ctl kill-switch TRDA on""",
)
@api_options
@click.pass_context
def command(ctx: click.Context, http: str, token: str | None, token_file: Path | None) -> None:
    """Operate a running venue. Each command prints the API's answer as JSON."""
    ctx.obj = Api(http, token, token_file)
