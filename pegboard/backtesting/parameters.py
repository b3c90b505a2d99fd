"""A strategy's parameters are its class's public attributes."""

from __future__ import annotations

from collections.abc import Mapping
from inspect import iscoroutinefunction
from typing import Any, ClassVar, get_args, get_origin, get_type_hints

from pydantic import PydanticUserError, TypeAdapter, ValidationError

from pegboard.backtesting.loading import BadStrategy
from pegboard.config.causes import cause_of
from pegboard_client import Strategy

_MOST_STEP_MS = 3_600_000


def make_strategy(kind: type[Strategy] | Strategy, given: Mapping[str, object]) -> Strategy:
    """The parameters are set before its `__init__` runs."""
    if isinstance(kind, Strategy):
        strategy = kind
        vars(strategy).update(read_parameters(type(kind), given))
    else:
        strategy = kind.__new__(kind)
        vars(strategy).update(values := read_parameters(kind, given))
        # A dataclass would put its defaults back.
        fields = getattr(kind, "__dataclass_fields__", ())
        kind.__init__(strategy, **{name: values[name] for name in values if name in fields})
    if type(strategy.step_ms) is not int or not 0 <= strategy.step_ms <= _MOST_STEP_MS:
        raise BadStrategy(f"step_ms must be a whole number from 0 to {_MOST_STEP_MS}")
    for name in vars(Strategy):
        if name.startswith("on_") and iscoroutinefunction(getattr(strategy, name)):
            raise BadStrategy(f"{name} must be a plain function: a callback never waits")
    return strategy


def read_parameters(kind: type[Strategy], given: Mapping[str, object]) -> dict[str, Any]:
    """Text is read as the attribute's annotation says, or else as its default's type."""
    types, values = _types(kind), {}
    for name, value in given.items():
        if name not in types:
            known = ", ".join(types)
            raise BadStrategy(f"{kind.__name__} has no parameter {name!r}. It has: {known}")
        try:
            is_text = isinstance(value, str)
            values[name] = TypeAdapter(types[name]).validate_python(value) if is_text else value
        except ValidationError as error:
            raise BadStrategy(f"{name}={value}: {cause_of(error.errors()[0])}") from None
        except PydanticUserError:
            raise BadStrategy(f"{name}: its type cannot be read from text") from None
    return values


def _types(kind: type[Strategy]) -> dict[str, Any]:
    types: dict[str, Any] = {}
    for base in reversed(kind.__mro__[:-1]):
        for name, default in vars(base).items():
            if not (callable(default) or hasattr(default, "__get__")):
                types[name] = types.get(name) or (Any if default is None else type(default))
        for name, hint in getattr(base, "__annotations__", {}).items():
            types[name] = _resolved(base, name, hint) or types.get(name, Any)
    return {name: hint for name, hint in types.items() if not name.startswith("_")}


def _resolved(owner: type, name: str, hint: object) -> Any:
    """One by one, since another may name what only a type checker imports."""
    alone = type("Alone", (), {"__annotations__": {name: hint}, "__module__": owner.__module__})
    try:
        found = get_type_hints(alone)[name]
    except (NameError, TypeError):
        return None
    return get_args(found)[0] if get_origin(found) is ClassVar else found
