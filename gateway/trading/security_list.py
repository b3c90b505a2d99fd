"""The answer to a SecurityListRequest."""

from __future__ import annotations

from typing import Final

from exchange.messages.settings import Instrument
from exchange.messages.view import MarketView
from gateway.codec.formats import price_text
from gateway.codec.message import Fields, clean

FRAGMENT_INSTRUMENTS: Final = 200


def security_list(view: MarketView, request: Fields) -> list[str]:
    """The bodies of its fragments. A symbol asks for that instrument and the options on it."""
    head = f"320={request[320]}\x01322={request[34]}\x01"
    listed = view.instruments()
    if request.get(263, "0") != "0" or request[559] not in ("0", "1", "4"):
        return [f"{head}560=1\x01"]
    if request[559] == "0" and request.get(55, "[N/A]") != "[N/A]":
        named = view.instrument(request[55])
        listed = [
            each for each in listed if named and named.symbol in (each.symbol, each.underlying)
        ]
    elif request[559] == "1":
        listed = [
            each for each in listed if request.get(167) == ("OPT" if each.underlying else "CS")
        ]
    if not listed:
        return [f"{head}560=2\x01"]
    bodies = []
    for start in range(0, len(listed), FRAGMENT_INSTRUMENTS):
        part = listed[start : start + FRAGMENT_INSTRUMENTS]
        last = "Y" if start + len(part) == len(listed) else "N"
        entries = "".join([_entry(each) for each in part])
        bodies.append(
            f"{head}560=0\x01393={len(listed)}\x01893={last}\x01146={len(part)}\x01{entries}"
        )
    return bodies


def _entry(instrument: Instrument) -> str:
    name = f"55={clean(instrument.symbol)}\x01"
    if not instrument.underlying:
        return f"{name}167=CS\x01"
    expiry = instrument.expiry.replace("-", "")
    return (
        f"{name}167=OPT\x01200={expiry[:6]}\x01541={expiry}\x01201={int(instrument.call)}\x01"
        f"202={price_text(instrument.strike)}\x01711=1\x01311={clean(instrument.underlying)}\x01"
    )
