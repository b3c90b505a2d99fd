import asyncio
import math
from itertools import count
from time import perf_counter

import pytest

from exchange.messages.commands import Sale
from marketdata.tape.playing.pacing import parse_speed, play_paced
from tape_files import at

SALE = Sale("A", 1, 1)


class Play:
    def __init__(self, speed, times):
        self.applied, self.committed = [], asyncio.Queue()

        def apply(time, _):
            self.applied.append(time)

        async def commit():
            self.committed.put_nowait(len(self.applied))

        self.task = asyncio.create_task(
            play_paced(((t, SALE) for t in times), speed, apply, commit)
        )


async def test_no_tick_comes_early_and_a_night_takes_no_time():
    started = perf_counter()
    play = Play(100, [at("10:00:00"), at("10:00:05"), at("10:00:00", "2012-07-11")])
    await asyncio.wait_for(play.task, 30)
    assert perf_counter() - started >= 0.05
    assert len(play.applied) == 3


async def test_an_endless_play_at_full_speed_shares_the_loop():
    play = Play(math.inf, count(at("10:00:00")))
    first, second = await play.committed.get(), await play.committed.get()
    play.task.cancel()
    assert first < second


def test_speeds():
    assert [parse_speed(text) for text in ("0.5", "10x", "MAX")] == [0.5, 10, math.inf]
    for text in ("0", "-1", "nan", "fast"):
        with pytest.raises(ValueError, match="above zero"):
            parse_speed(text)
