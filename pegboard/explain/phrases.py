"""Orders and commands in words."""

from __future__ import annotations

from exchange.messages import commands, recorded
from exchange.messages.commands import Command, NewOrder
from exchange.messages.message import fields_of
from exchange.messages.terms import PLAIN, Kind, Lifetime, Terms
from exchange.messages.units import format_clock, format_percent, format_price

_KINDS = {
    Kind.MDO: "Mid-Point Discretionary Order",
    Kind.MAKER_PEG: "Market Maker Peg",
    Kind.PEGGING_QUOTE: "pegging e-Quote",
    Kind.QUOTER: "quoter's order",
    Kind.AGENCY: "PIXL agency order",
    Kind.CONTRA: "PIXL contra order",
    Kind.STOP_LIMIT: "stop-limit order",
}
_UNITS = {
    **dict.fromkeys(
        ("stop_price", "offset", "discretion", "quote_price", "not_worse_than"), format_price
    ),
    "maker_offset": format_percent,
    "reprice_at": format_percent,
    "expires_at": format_clock,
    "auction_id": str,
}
_LABELS = {
    "auction_id": "response to auction",
    "maker_offset": "offset",
    "min_volume": "minimum volume",
    "min_quantity": "minimum quantity",
    "min_contra": "least contra size",
    "max_contra": "most contra size",
    "reprice_at": "Reprice Percentage",
    "self_trade": "on a self-trade",
}


def _spaced(name: str) -> str:
    return name.replace("_", " ")


def _kind_in_words(order: NewOrder) -> str:
    if order.kind is Kind.PEGGING_QUOTE and order.terms.discretion:
        return "pegging d-Quote"
    return _KINDS.get(order.kind, _spaced(order.kind))


def order_in_words(order: NewOrder) -> str:
    """`buy 100 XYZ, midpoint peg, limit 10.03, extended`."""
    parts = [f"{_spaced(order.side)} {order.quantity} {order.symbol}"]
    if order.kind is not Kind.LIMIT:
        parts.append(_kind_in_words(order))
    if order.price:
        label = "stop" if order.kind is Kind.CONTRA else "limit"
        parts.append(f"{label} {format_price(order.price)}")
    if order.lifetime in (Lifetime.IOC, Lifetime.FOK):
        parts.append(order.lifetime.upper())
    elif order.lifetime is Lifetime.EXTENDED:
        parts.append("extended hours")
    elif order.lifetime in (Lifetime.ON_OPEN, Lifetime.ON_CLOSE):
        parts.append(_spaced(order.lifetime))
    for name in fields_of(Terms):
        value = getattr(order.terms, name)
        if value is True:
            parts.append(_spaced(name))
        elif value != getattr(PLAIN, name):
            spelled = _UNITS[name](value) if name in _UNITS else _spaced(str(value))
            parts.append(f"{_LABELS.get(name, _spaced(name))} {spelled}")
    return ", ".join(parts)


def _quote_side(price: int, size: int) -> str:
    return f"{size} @ {format_price(price)}" if price and size else "none"


def command_in_words(command: Command) -> str:
    match command:
        case commands.NewOrder():
            return f"{command.session} sent {command.client_id}: {order_in_words(command)}"
        case commands.Replace(order=order):
            return (
                f"{order.session} asked to replace {command.original_id}: {order_in_words(order)}"
            )
        case commands.Cancel():
            return f"{command.session} asked to cancel {command.original_id}"
        case commands.Cross(agency=agency, contra=contra):
            return (
                f"{command_in_words(agency)}; against {contra.client_id}: {order_in_words(contra)}"
            )
        case commands.Refuse():
            return command_in_words(command.request)
        case commands.MassCancel():
            return f"{command.session} sent a mass cancel"
        case commands.CancelOnDisconnect():
            return f"{command.session} disconnected"
        case commands.Quote():
            who = f"venue {command.venue}" if command.venue else "the away market"
            bid = _quote_side(command.bid, command.bid_size)
            ask = _quote_side(command.ask, command.ask_size)
            return f"{who} quoted {command.symbol} {bid} x {ask}"
        case commands.Sale():
            sale = f"{command.quantity} {command.symbol} @ {format_price(command.price)}"
            return f"the tape printed {sale}"
        case recorded.Recorded():
            return f"in the history of {command.symbol}, {_recorded_in_words(command)}"
    return _operation_in_words(command)


def _recorded_in_words(command: recorded.Recorded) -> str:
    match command:
        case recorded.RecordedAdd():
            order = f"{'a bid' if command.buy else 'an offer'} of {command.quantity}"
            how = "came into view" if command.older else "was added"
            if command.old_ref != recorded.NO_REF:
                how = f"replaced order {command.old_ref}"
            return f"{order} @ {format_price(command.price)} {how}"
        case recorded.RecordedCancel():
            return f"{command.quantity} shares were cancelled"
        case recorded.RecordedTrades():
            prices = dict.fromkeys(format_price(price) for _, _, price in command.executions)
            shares = sum(quantity for _, quantity, _ in command.executions)
            return f"{shares} shares traded at {', '.join(prices)}"
        case recorded.RecordedCross():
            return f"{command.quantity} shares crossed at {format_price(command.price)}"
        case recorded.RecordedTrading():
            return f"trading was {command.trading}"
    return "the record began"


def _operation_in_words(command: Command) -> str:
    match command:
        case commands.StartDay() | commands.ExpireAll():
            return "a new trading day started"
        case commands.Halt():
            return f"{command.symbol} was halted"
        case commands.Resume():
            return f"{command.symbol} was resumed"
        case commands.SetBands(lower=lower, upper=upper):
            bands = f"{format_price(lower)} and {format_price(upper)}"
            return f"the bands of {command.symbol} became {bands}"
        case commands.TripBreaker():
            return f"a level {command.level} circuit breaker tripped"
        case commands.ClearSlow():
            return f"the operator cleared the slow quote in {command.symbol}"
        case commands.KillSwitch():
            return f"{command.firm}'s kill switch was turned {'on' if command.on else 'off'}"
        case commands.SwitchQuoter():
            state = "on" if command.on else "off"
            return f"{command.firm}'s quoter in {command.symbol} was turned {state}"
        case commands.Bust():
            return f"the operator broke trade {command.match_id}"
        case commands.Register():
            return f"the roles of {command.participant.session} were changed"
    return "the venue's settings were changed"
