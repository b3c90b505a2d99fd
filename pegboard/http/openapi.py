"""The OpenAPI document, from the models that check requests and the types of the answers."""

from __future__ import annotations

from typing import Any

from msgspec import Struct
from msgspec.json import schema_components
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core.core_schema import WithDefaultSchema

from pegboard import __version__
from pegboard.http.api import ROUTES
from pegboard.http.routing import Route

Json = dict[str, Any]
_REFERENCE = "#/components/schemas/"


class Problem(Struct):
    """Why a request was refused. Nothing has changed."""

    field: str | None
    message: str


class _Plain(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: WithDefaultSchema) -> JsonSchemaValue:
        described = super().default_schema(schema)
        if described.get("default", False) is None:
            del described["default"]
        return described


def input_schema(route: Route) -> Json:
    """With no references, so that each field says all that there is to know of it."""
    schema = route.model.model_json_schema(schema_generator=_Plain)
    definitions = schema.pop("$defs", {})

    def inlined(part: Any) -> Any:
        if isinstance(part, list):
            return [inlined(each) for each in part]
        if not isinstance(part, dict):
            return part
        named = definitions.get(part.get("$ref", "").rpartition("/")[2], {})
        return {key: inlined(value) for key, value in (named | part).items() if key != "$ref"}

    whole: Json = inlined(schema)
    return whole


def without_null(field: Json) -> Json:
    """Where a value is text, as in a query, the way to say null is to leave it out."""
    kinds = [each for each in field.get("anyOf", ()) if each.get("type") != "null"]
    return {**kinds[0], **{k: v for k, v in field.items() if k != "anyOf"}} if kinds else field


def document() -> Json:
    answers = [str if route.file_type else route.answer_type for route in ROUTES]
    (problem, *shapes), schemas = schema_components(
        [Problem, *answers], ref_template=_REFERENCE + "{name}"
    )
    refused = {"description": "Refused, and nothing has changed.", **_content(problem)}
    paths: dict[str, Json] = {
        "/health": _plain("health", "Answers while the venue runs.", "application/json"),
        "/metrics": _plain("metrics", "Metrics for Prometheus.", "text/plain"),
    }
    paths["/health"]["get"]["security"] = []
    for route, shape in zip(ROUTES, shapes, strict=True):
        answer = {"description": "The answer.", **_content(shape, route.file_type)}
        responses = {"200": answer, "4XX": refused}
        operation = _operation(route) | {"responses": responses}
        paths.setdefault(route.path, {})[route.method.lower()] = operation
    return {
        "openapi": "3.1.0",
        "info": {"title": "Pegboard", "version": __version__},
        "paths": paths,
        "security": [{"token": []}, {}],
        "components": {
            "schemas": schemas,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _operation(route: Route) -> Json:
    schema = input_schema(route)
    fields, required = schema["properties"], schema.pop("required", [])
    parameters = [
        {
            "name": name,
            "in": "path" if name in route.path_fields else "query",
            "required": name in required,
            "schema": without_null(fields.pop(name)),
        }
        for name in (route.path_fields if route.has_body else list(fields))
    ]
    operation: Json = {
        "operationId": route.name,
        "summary": route.description,
        "tags": [route.handler.__module__.rpartition(".")[2]],
        "parameters": parameters,
    }
    if fields:
        schema["required"] = [name for name in required if name in fields]
        operation["requestBody"] = {"required": bool(schema["required"]), **_content(schema)}
    return operation


def _content(schema: Json, kind: str | None = None) -> Json:
    return {"content": {kind or "application/json": {"schema": schema}}}


def _plain(name: str, summary: str, kind: str) -> Json:
    answer = {"description": summary, "content": {kind: {}}}
    return {"get": {"operationId": name, "summary": summary, "responses": {"200": answer}}}
