"""An operation: its path, the model that checks its input, and the function that answers."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from http import HTTPStatus
from inspect import getdoc, isawaitable
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeVar, get_type_hints

from pydantic import Field, ValidationError

from exchange.messages.commands import BadCommand
from pegboard.config.causes import cause_of
from pegboard.config.values import Table

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

Handler = TypeVar("Handler", bound=Callable[..., Any])

# These two also come from a path or a query, where every value is text.
Id = Annotated[int, Field(ge=1, lt=2**53)]
Most = Annotated[int, Field(ge=1, le=1000)]
Name = Annotated[str, Field(min_length=1, max_length=128)]


class Nothing(Table):
    pass


class File(bytes):
    """An answer that is not JSON. It is sent as a download, so no script in it runs here."""

    NAME: ClassVar[str]
    TYPE: ClassVar[str]


class Refusal(Exception):
    """A 4xx answer. Nothing has changed."""

    def __init__(self, status: HTTPStatus, field: str | None, cause: str) -> None:
        super().__init__(f"{field}: {cause}" if field else cause)
        self.status = status
        self.field = field


def unknown(field: str, cause: str) -> Refusal:
    return Refusal(HTTPStatus.NOT_FOUND, field, cause)


def invalid(field: str | None, cause: str) -> Refusal:
    return Refusal(HTTPStatus.UNPROCESSABLE_ENTITY, field, cause)


@dataclass(frozen=True)
class Route:
    """`name` is the operation's id, and its `ctl` command."""

    method: str
    path: str
    name: str
    handler: Callable[[Venue, Any], Any]

    @property
    def model(self) -> type[Table]:
        """All of its input: from the path, and from the body or else the query."""
        model: type[Table] = self._hints["asked"]
        return model

    @property
    def answer_type(self) -> Any:
        return self._hints["return"]

    @property
    def file_type(self) -> str | None:
        kind = self.answer_type
        return kind.TYPE if isinstance(kind, type) and issubclass(kind, File) else None

    @cached_property
    def _hints(self) -> dict[str, Any]:
        # Handlers import Venue only for the type checker, so that `ctl` starts quickly.
        return get_type_hints(self.handler, localns={"Venue": object})

    @property
    def description(self) -> str:
        return getdoc(self.handler) or ""

    @property
    def path_fields(self) -> list[str]:
        return re.findall(r"{(\w+)}", self.path)

    @property
    def has_body(self) -> bool:
        return self.method in ("POST", "PUT")

    async def answer(self, venue: Venue, path: Mapping[str, str], given: Mapping[str, Any]) -> Any:
        asked = self._check(path, given)
        await venue.turn(to_act=self.method != "GET")
        try:
            answer = self.handler(venue, asked)
            return await answer if isawaitable(answer) else answer
        except BadCommand as error:
            raise Refusal(HTTPStatus.CONFLICT, self._blamed(str(error)), str(error)) from None

    def _check(self, path: Mapping[str, str], given: Mapping[str, Any]) -> Table:
        for field in path.keys() & given.keys():
            raise invalid(field, "belongs in the path only")
        try:
            return self.model.model_validate({**given, **path})
        except ValidationError as error:
            # A misspelt field also makes the right one missing, and is the better thing to say.
            fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        field = ascii(".".join(map(str, fault["loc"]))[:80])[1:-1]
        cause = cause_of(fault)
        if fault["type"] == "extra_forbidden":
            nearest = get_close_matches(field, self.model.model_fields, n=1)
            cause = "unknown field" + (f"; did you mean {nearest[0]!r}?" if nearest else "")
        raise invalid(field or self._blamed(cause), cause)

    def _blamed(self, cause: str) -> str | None:
        """For a fault of the request as a whole: the first field that it names, else its first."""
        fields = list(self.model.model_fields)
        named = [word for word in re.findall(r"\w+", cause) if word in fields]
        return next(iter(named + fields), None)


class Routes:
    """A decorator. A handler takes `(venue, asked)`, and its docstring is its public help."""

    def __init__(self) -> None:
        self.all: list[Route] = []

    def __call__(self, method: str, path: str, name: str) -> Callable[[Handler], Handler]:
        def add(handler: Handler) -> Handler:
            self.all.append(Route(method, "/api" + path, name, handler))
            return handler

        return add
