"""The kinds of value in a config. Each is checked, and turned into the core's units."""

from __future__ import annotations

import re
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
)

from exchange.messages.eastern import parse_time
from exchange.messages.units import (
    DOLLAR,
    MAX_PRICE,
    MAX_QUANTITY,
    SECOND,
    WHOLE,
    parse_fee,
    parse_price,
)

_MOST_SECONDS = 86_400
_ADDRESS = re.compile(r"(?:\[([0-9A-Za-z:.%]+)\]|([0-9A-Za-z._-]+)):([0-9]{1,5})")


class Table(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, hide_input_in_errors=True
    )


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def reachable(self) -> Address:
        """Where to connect from this machine, since "every interface" is no destination."""
        return self._replace(host={"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host))


def parse_address(value: object) -> Address:
    found = _ADDRESS.fullmatch(str(value).strip())
    if found is None or int(found[3]) > 65_535:
        raise ValueError(f'{str(value)[:60]!r} is not an address like "127.0.0.1:9878"')
    return Address(found[1] or found[2], int(found[3]))


def _decimal_text(value: object) -> str:
    """A config's numbers arrive as Decimal, so no price passes through a float."""
    if isinstance(value, float):
        value = Decimal(repr(value))
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 30:
        value = format(value, "f")
    return str(value).strip()


def _ten_thousandths(value: object) -> int:
    return parse_price(_decimal_text(value))


def _within(most: int, words: str) -> AfterValidator:
    def check(value: int) -> int:
        if not 0 <= value <= most:
            raise ValueError(f"must be from 0 to {words}")
        return value

    return AfterValidator(check)


def _nanoseconds(seconds: object) -> int:
    return _ten_thousandths(seconds) * (SECOND // DOLLAR)


def _venue_time(value: object) -> int:
    if isinstance(value, date) and not isinstance(value, datetime):
        raise ValueError(f"needs a time of day too, as in {value}T10:00:00")
    return parse_time(value.isoformat() if isinstance(value, datetime) else str(value).strip())


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / path.expanduser()


def _name(what: str, most: int) -> AfterValidator:
    def check(text: str) -> str:
        if not (0 < len(text) <= most and all("!" <= letter <= "~" for letter in text)):
            raise ValueError(
                f"{text[:70]!r} is not {what}: use 1 to {most} ASCII characters, with no space"
            )
        return text

    return AfterValidator(check)


def _text_or_number(pattern: str) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [{"type": "string", "pattern": pattern}, {"type": "number"}]})


_DECIMAL = _text_or_number(r"^[0-9]+(\.[0-9]{1,4})?$")
_Scaled = Annotated[int, BeforeValidator(_ten_thousandths)]

Price = Annotated[_Scaled, _within(MAX_PRICE, "200000"), _DECIMAL]
Dollars = Annotated[_Scaled, _within(10**14 * DOLLAR, "100 trillion"), _DECIMAL]
Fee = Annotated[int, BeforeValidator(lambda value: parse_fee(_decimal_text(value)))]
Percent = Annotated[_Scaled, _within(WHOLE, "100 percent"), _DECIMAL]
Seconds = Annotated[
    int, BeforeValidator(_nanoseconds), _within(_MOST_SECONDS * SECOND, "86400 seconds"), _DECIMAL
]
VenueTime = Annotated[
    int,
    BeforeValidator(_venue_time),
    WithJsonSchema({"type": "string", "examples": ["2012-07-10T10:00:00"]}),
]
Count = Annotated[int, Field(ge=0, le=MAX_QUANTITY, strict=True)]
Seed = Annotated[int, Field(ge=0, lt=2**63, strict=True)]
Chance = Annotated[float, Field(ge=0, le=1)]
HostPort = Annotated[Address, PlainValidator(parse_address)]
LocalPath = Annotated[Path, AfterValidator(_beside_config)]
CompId = Annotated[str, _name("a CompID", 64)]
Firm = Annotated[str, _name("a firm", 64)]
Symbol = Annotated[str, _name("a symbol", 8)]
