"""Seeded random commands of every kind. docs/testing.md says how to run more of them."""

import pytest

from exchange.messages.order_reports import Filled
from exchange.messages.terms import Kind, Lifetime, Side
from exchange.messages.wording import SENTENCES
from model.agreement import Agreement
from model.flow import play
from model.regulation import Regulation
from model.trial import run, seeds


@pytest.mark.parametrize("seed", seeds(12_000))
def test_the_core_agrees_with_the_model_and_keeps_the_invariants(seed):
    run(seed, Agreement, Regulation)


def test_the_flow_trades_every_kind_of_order_and_meets_every_rule():
    events = [event for seed in range(40) for entry in play(seed, 400) for event in entry.events]
    fills = [event.order for event in events if isinstance(event, Filled)]
    assert {order.kind for order in fills} == set(Kind)
    assert {order.lifetime for order in fills} == set(Lifetime)
    assert {order.side for order in fills} == set(Side)
    met = {event.reason.code for event in events if getattr(event, "reason", None)}
    # The scenarios have these.
    malformed = {"UNKNOWN_SYMBOL", "BAD_PRICE", "BAD_QUANTITY", "UNSUPPORTED"}
    assert {key.partition(".")[0] for key in SENTENCES} - met <= malformed | {"RECORDED_CROSS"}
