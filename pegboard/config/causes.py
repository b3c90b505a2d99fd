"""Why a value was refused, in plain words rather than the validator's."""

from __future__ import annotations

from pydantic_core import ErrorDetails

_WHOLE, _NUMBER, _FLAG = "must be a whole number", "must be a number", "must be true or false"
_CAUSES = {
    "missing": "is needed",
    "int_type": _WHOLE,
    "int_parsing": _WHOLE,
    "int_from_float": _WHOLE,
    "int_parsing_size": "is too large",
    "float_type": _NUMBER,
    "float_parsing": _NUMBER,
    "finite_number": _NUMBER,
    "bool_type": _FLAG,
    "bool_parsing": _FLAG,
    "string_type": "must be text",
    "string_too_short": "must not be empty",
    "string_too_long": "must have at most {max_length} characters",
    "string_pattern_mismatch": "must be a short word of ASCII characters, with no space",
    "greater_than": "must be above {gt:,}",
    "greater_than_equal": "must be at least {ge:,}",
    "less_than": "must be below {lt:,}",
    "less_than_equal": "must be at most {le:,}",
    "literal_error": "must be {expected}",
    "enum": "must be {expected}",
    "tuple_type": "must be a list",
    "model_type": "must be an object",
}


def cause_of(error: ErrorDetails) -> str:
    if error["type"] in _CAUSES:
        return _CAUSES[error["type"]].format(**error.get("ctx", {}))
    return error["msg"].removeprefix("Value error, ").replace("Input should", "must")
