"""Which instrument a request names."""

from __future__ import annotations

from exchange.messages.settings import Instrument
from exchange.messages.view import MarketView
from gateway.codec.formats import is_date
from gateway.codec.message import Fields, quoted
from gateway.tables.names import label
from gateway.trading.echo import expiry_of
from gateway.trading.values import Unfit, contradiction, price

TAGS = (48, 65, 167, 200, 201, 202, 205, 461, 541)
_SEPARATORS = "./-"
_RIGHTS = {"OC": "1", "OP": "0"}  # by the start of a CFICode


def find_instrument(view: MarketView, fields: Fields) -> Instrument:
    """By its symbol, its OCC name, or its underlying with the standard option fields."""
    security_type = fields.get(167, "")
    if security_type not in ("", "OPT", "CS", "PS"):
        raise Unfit("UNSUPPORTED", f"{label(167)} {security_type} is not offered: only CS and OPT")
    named = _named(view, fields)
    name, expiry, strike = named.symbol, expiry_of(fields), price(fields, 202)
    right = fields.get(201) or _RIGHTS.get(fields.get(461, "")[:2], "")
    day = fields.get(205, "").zfill(2)
    if not expiry.startswith(fields.get(200, "")) or (205 in fields and expiry[6:] != day):
        raise contradiction("the expiry's fields (541, 200 and 205) do not make one date")
    is_option = bool(named.underlying or expiry or right or strike or security_type == "OPT")
    if not is_option:
        return named
    if security_type not in ("", "OPT"):
        raise contradiction(f"167={security_type} names a stock, but the rest names an option")
    if named.underlying:
        if not (
            named.expiry.replace("-", "").startswith(expiry)
            and right in ("", "1" if named.call else "0")
            and strike in (0, named.strike)
        ):
            raise contradiction(f"the option fields do not describe the series {named.symbol}")
        return named
    if not (is_date(expiry) and right and strike):
        sentence = f"an option on {name} needs 201, 202, and its expiry in 541 or in 200 and 205"
        raise Unfit("UNKNOWN_SYMBOL", sentence)
    date = f"{expiry[:4]}-{expiry[4:6]}-{expiry[6:]}"
    series = view.series(named.symbol, date, right == "1", strike)
    if series is None:
        what = "call" if right == "1" else "put"
        raise Unfit("UNKNOWN_SYMBOL", f"no {name} {what} at {fields[202]} expires on {date}")
    return series


def _named(view: MarketView, fields: Fields) -> Instrument:
    name, suffix = fields.get(55, "[N/A]"), fields.get(65)
    if name == "[N/A]" and fields.get(22) == "8":  # an exchange's symbol
        name = fields.get(48, name)
    spellings = [name] if suffix is None else [name + mark + suffix for mark in _SEPARATORS]
    for spelling in spellings:
        named = view.instrument(spelling)
        if named is not None:
            return named
    raise Unfit("UNKNOWN_SYMBOL", f"{quoted(spellings[0])} is not listed")
