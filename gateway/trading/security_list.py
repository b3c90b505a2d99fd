"""The answer to a SecurityListRequest."""

from __future__ import annotations

from typing import Final

from exchange.messages.settings import Instrument
from exchange.messages.view import MarketView
from gateway.codec.formats import price_text
from gateway.codec.message import Fields, clean
from gateway.session.session import Session
from gateway.trading.symbols import find_instrument
from gateway.trading.values import Unfit

FRAGMENT_INSTRUMENTS: Final = 200


def security_list(view: MarketView, request: Fields, session: Session) -> list[str]:
    """The bodies of its fragments. A symbol asks for that instrument and the options on it."""
    head = f"320={request[320]}\x01322={request[34]}\x01"
    listed = view.instruments()
    if request.get(263, "0") != "0" or request[559] not in ("0", "1", "4"):
        return [f"{head}560=1\x01"]
    if request[559] == "0" and request.get(55, "[N/A]") != "[N/A]":
        try:
            named = find_instrument(view, {tag: request[tag] for tag in (55, 65) if tag in request})
            listed = [each for each in listed if named.symbol in (each.symbol, each.underlying)]
        except Unfit:
            listed = []
    elif request[559] == "1":
        listed = [
            each for each in listed if request.get(167) == ("OPT" if each.underlying else "CS")
        ]
    if not listed:
        return [f"{head}560=2\x01"]
    bodies = []
    right_first = session.version is not None and session.version.level < 51
    for start in range(0, len(listed), FRAGMENT_INSTRUMENTS):
        part = listed[start : start + FRAGMENT_INSTRUMENTS]
        last = "Y" if start + len(part) == len(listed) else "N"
        entries = "".join([_entry(each, right_first) for each in part])
        bodies.append(
            f"{head}560=0\x01393={len(listed)}\x01893={last}\x01146={len(part)}\x01{entries}"
        )
    return bodies


def _entry(instrument: Instrument, right_first: bool) -> str:
    name = f"55={clean(instrument.symbol)}\x01"
    if not instrument.underlying:
        return f"{name}167=CS\x01"
    expiry = instrument.expiry.replace("-", "")
    right, strike = f"201={int(instrument.call)}\x01", f"202={price_text(instrument.strike)}\x01"
    return (
        f"{name}167=OPT\x01200={expiry[:6]}\x01541={expiry}\x01"
        f"{right + strike if right_first else strike + right}"  # as the version's group has them
        f"711=1\x01311={clean(instrument.underlying)}\x01"
    )
