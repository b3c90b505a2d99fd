"""Expectations about what the last action did: fills, rejections, cancels and expiries."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from exchange.messages.reasons import Reason
from pegboard.scenario import values
from pegboard.scenario.line import Line
from pegboard.scenario.market import sized_price
from pegboard.scenario.outcomes import Outcome
from pegboard.scenario.stage import Stage, Step


def reason_test(line: Line) -> Callable[[Reason | None], bool] | None:
    """From `reason=CODE` and `saying="words"`, if the line has either."""
    code = line.option("reason", values.name)
    saying = line.option("saying", values.phrase)
    if not (code or saying):
        return None
    return lambda reason: (
        reason is not None and code in (None, reason.code) and (saying or "") in reason.sentence()
    )


def statement(line: Line) -> str:
    return line.text.split(None, 1)[1]


def _ending(verb: str, line: Line) -> Step:
    names = line.word("the order's name", values.names)
    gives_reason = reason_test(line)

    def step(stage: Stage) -> None:
        for name in names:
            found = stage.outcomes.of(name, verb)
            if not found or (gives_reason and not gives_reason(found[0].reason)):
                stage.ticket(name)
                raise stage.outcomes.mismatch(statement(line))
            stage.outcomes.claim(found[0])

    return step


def fill(line: Line) -> Step:
    name = line.word("the order's name", values.name)
    quantity, price = sized_price(line)
    other = line.option("with", values.name)
    venue = line.option("venue", values.name)
    gives_reason = reason_test(line)

    def fits(outcome: Outcome) -> bool:
        return (
            outcome.price == price
            and outcome.venue == (venue or "")
            and (not other or (outcome.other is not None and outcome.other.name == other))
            and (not gives_reason or gives_reason(outcome.reason))
        )

    def step(stage: Stage) -> None:
        series = stage.view.instrument(stage.ticket(name).order.symbol)
        if other:
            stage.ticket(other)
        fills = stage.outcomes.of(name, "fill")
        # An option's fills at one price are shared out at once, so they have no order.
        at_once = series is not None and bool(series.underlying)
        claimed = [outcome for outcome in (fills if at_once else fills[:1]) if fits(outcome)]
        others = [outcome.other for outcome in claimed if other and outcome.other]
        next_of_other = stage.outcomes.of(other or "", "fill")[: None if at_once else 1]
        if (
            not claimed
            or sum(outcome.quantity for outcome in claimed) != quantity
            or any(outcome not in next_of_other for outcome in others)
        ):
            raise stage.outcomes.mismatch(statement(line))
        for outcome in claimed + others:
            stage.outcomes.claim(outcome)

    return step


SUBJECTS: dict[str, Callable[[Line], Step]] = {
    "fill": fill,
    **{verb: partial(_ending, verb) for verb in ("rejected", "cancelled", "expired", "refused")},
}
