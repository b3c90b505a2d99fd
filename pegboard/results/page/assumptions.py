"""What a run's fills took for granted, in words."""

from __future__ import annotations

from exchange.messages.settings import Rules, TapeFills
from exchange.messages.units import format_money
from pegboard.results.run import Run

_THROUGH = (
    "a resting order filled when the tape traded through its price, or an away quote crossed it, "
    "up to that size."
)
_HISTORY = (
    "In a history, orders queued among the recorded ones, and filled only from recorded volume "
    "that reached their place. Hidden orders that never traded were not seen."
)
_TAPE_FILLS = {
    TapeFills.OFF: "a resting order filled only against other orders in this book.",
    TapeFills.THROUGH: _THROUGH,
    TapeFills.QUEUE: f"{_THROUGH} It also filled from trades at its price, once the quoted size "
    "ahead of it had traded. Hidden size and cancels ahead of it were not seen.",
}


def assumptions(run: Run) -> list[str]:
    used = run.rules_used or [run.rules]
    said = [
        *([_HISTORY] if run.has_history else []),
        *(f"Tape fills were “{one.tape_fills}”: {_TAPE_FILLS[one.tape_fills]}" for one in used),
        f"Shares filled by that model, and not by an order in the book: {run.tape_filled:,}.",
        "Shares that a recorded history executed, and that clients' orders displaced: "
        f"{run.displaced:,}.",
        "Nobody on a tape or in a history reacts to these orders. A routed order filled at the "
        "away quote, with no risk that it had gone.",
        *map(_fees, used),
        "Open positions are valued at the last midpoint, or with none, at the last fill. Closing "
        "them would cost more. There is no interest, borrowing cost, dividend or option exercise.",
        *run.notes,
    ]
    return list(dict.fromkeys(said))


def _fees(rules: Rules) -> str:
    fees = (rules.add_fee, rules.remove_fee, rules.route_fee, rules.cross_fee)
    if not any(fees):
        return "There were no fees or rebates."
    sentence = "Fees, in dollars a share: {} to add, {} to remove, {} to route, {} to cross."
    return sentence.format(*map(format_money, fees))
