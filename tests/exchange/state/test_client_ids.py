"""The packed store of a day's client ids, against a plain dictionary."""

from collections import ChainMap
from random import Random

import pytest

from exchange.messages.order_reports import Status
from exchange.messages.units import MAX_PRICE, MAX_QUANTITY
from exchange.messages.view import OrderState
from exchange.state.client_ids import REFUSED, ClientIds, ending

STYLES = {
    "counting": lambda random, n: str(n),
    "padded": lambda random, n: f"order-{n:06}",
    "mostly rising": lambda random, n: str(n + random.choice([0, 0, 0, 5, -300])),
    "two sequences": lambda random, n: random.choice("AB") + str(n),
    "random": lambda random, n: "".join(
        random.choices("a\xe9\U0001f600 \0", k=random.randint(1, 6))
    ),
}
ENDS = [Status.FILLED, Status.CANCELLED, Status.EXPIRED]


@pytest.mark.parametrize("lingering", [0, 40])
@pytest.mark.parametrize("style", STYLES)
def test_it_remembers_what_a_dictionary_would(style, lingering):
    random, ids = Random(style), ClientIds()
    fates, states, live = {}, {}, []

    def end(name, order_id):
        filled = random.choice([0, 40])
        states[name] = OrderState(order_id, random.choice(ENDS), 100, filled, filled * 7)
        fates[name] = ending(order_id, states[name].status, 100, filled, filled * 7)
        return fates[name]

    for n in range(1, 1500):
        name = STYLES[style](random, n)
        if random.random() < 0.9 or name in fates:
            assert ids.has(name) == (name in fates)
        if name not in fates and live and random.random() < 0.2:
            ids.add_cancel(name, *live[0])
            fates[name] = live[0][0]
        elif name not in fates:
            live.append((name, ids.add(name, None)))
            fates[name] = None
        if len(live) > lingering:
            old, slot = live.pop(random.randrange(len(live)))
            if live and random.random() < 0.3:
                fates[old] = live[-1][0]
                ids.settle(old, slot, fates[old])
            else:
                end(old, n)
                state = states[old]
                ids.end(old, slot, n, state.status, 100, state.filled, state.notional)
        if states and random.random() < 0.1:
            old = random.choice(list(states))
            ids.amend(old, end(old, n))

    settled = dict(ChainMap(*ids.settled()))
    assert settled == {name: fate for name, fate in fates.items() if fate is not None}
    for name in fates:
        latest = name
        while isinstance(fates[latest], str):
            latest = fates[latest]
        assert (ids.has(name), ids.latest(name)) == (True, latest)
        assert ids.finished(name) == states.get(name)
        for near in (name + "0", name[:-1], name[:-1] + "~"):
            assert ids.has(near) == (near in fates)


@pytest.mark.parametrize("filled", [0, MAX_QUANTITY])
def test_the_largest_order_fits(filled):
    ids, state = ClientIds(), (2**32 - 1, Status.EXPIRED, MAX_QUANTITY, filled, filled * MAX_PRICE)
    ids.add("a", ending(*state))
    ids.end("b", ids.add("b", None), *state)
    assert ids.finished("a") == ids.finished("b") == OrderState(*state)


def test_a_refused_id_is_used_but_names_no_order():
    ids = ClientIds()
    ids.add("a", REFUSED)
    assert ids.has("a")
    assert ids.finished("a") == OrderState(0, Status.REJECTED, 0, 0, 0)
