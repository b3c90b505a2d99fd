"""The quick ways give what the plain ones do."""

import random
from contextlib import closing

import pytest

from exchange.messages.commands import Sale
from marketdata.tape.minutes import Minutes
from marketdata.tape.reading import spool
from marketdata.tape.reading.times import Times


@pytest.mark.parametrize("packed", [False, True])
def test_a_recalled_time_is_the_time_read_in_full(packed):
    chance, minutes, times = random.Random(1), Minutes(), Times("", None)
    recalled = 0
    for _ in range(5000):
        seconds = f"{chance.randrange(62):02}"
        digits = "".join(chance.choices("0123456789", k=chance.choice([0, 1, 3, 6, 9, 11])))
        if packed:
            text = chance.choice(["930", "0930", "1930"]) + seconds + digits
        else:
            text = chance.choice(["9:30:", "2012-07-10T09:30:", "10JUL2012:09:30:"]) + seconds
            text += chance.choice([".", ",", ""]) + digits + chance.choice(["", "Z", " PM", "-05"])
        quick = minutes.recall_packed(text) if packed else minutes.recall(text)
        try:
            full = times.packed(text, 0) if packed else times.moment(text, 0)
        except ValueError:
            full = -1
        assert quick in (-1, full), text
        recalled += quick >= 0
        if quick < 0 <= full:
            minutes.keep(full)
    assert recalled > 500


@pytest.mark.parametrize("ties_reversed", [False, True])
def test_sorting_on_disk_is_a_stable_sort(ties_reversed):
    chance = random.Random(2)
    rows = [(chance.randrange(90), place, Sale("X", place, 1)) for place in range(1, 20_000)]
    with closing(spool.Spool()) as file:
        sorter = spool.Sorter(file)
        sorter.load(iter(rows), 150)  # so that runs are merged in several rounds
        played = [(time, sale.price) for time, sale in sorter.ticks(ties_reversed)]
    in_file = [(time, place) for time, place, _ in rows][:: -1 if ties_reversed else 1]
    assert played == sorted(in_file, key=lambda row: row[0])
