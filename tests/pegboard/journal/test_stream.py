"""Streams against plain lists: seeded appends, resets, commits, new days and restarts."""

from random import Random

import pytest

from exchange.exchange import Exchange
from exchange.storage.snapshot import dump
from pegboard.journal.folder import DataFolder
from pegboard.journal.packing import pack, unpack
from pegboard.journal.recovery import recover
from pegboard.journal.snapshots import Snapshots
from pegboard.journal.writer import Journal


class Rig:
    def __init__(self, path, days_kept=0):
        self.path, self.days_kept = path, days_kept
        self.open()
        self.new_day()

    def open(self):
        self.journal = Journal(fsync=False)
        self.folder = DataFolder(self.path, self.journal, self.days_kept, durable=False)

    def state(self):
        self.journal.write(0)
        return self.journal.state(0, dump(Exchange()))

    def new_day(self):
        self.folder.begin_day("2012-07-10", self.state())
        self.folder.finish_beginning()

    def snapshot(self):
        Snapshots(self.folder, self.journal, self.state).take_now()

    def restart(self):
        self.journal.write(0)
        self.folder.close()
        self.open()
        self.folder.resume(recover(self.folder.today, self.journal).length)


@pytest.mark.parametrize("seed", range(4))
def test_a_stream_reads_back_what_a_list_would(tmp_path, seed):
    random, rig = Random(seed), Rig(tmp_path)
    lists, numbers = {"A": [], "B": []}, {"A": 1, "B": 1}
    for _ in range(3000):
        name = random.choice("AAB")
        stream, messages = rig.journal.stream(name), lists[name]
        for _ in range(random.choice((0, 1, 1, 5))):
            messages.append(random.randbytes(random.choice((0, 3, 40))))
            stream.append(messages[-1])
        chance = random.random()
        if chance < 0.001:
            stream.reset()
            messages.clear()
            numbers[name] = 1
        elif chance < 0.012:
            random.choice((rig.new_day, rig.snapshot, rig.restart, rig.restart))()
        elif chance < 0.2:
            numbers[name] += 1
            stream.set_next_in(numbers[name])
        elif chance < 0.8:
            rig.journal.write(0)
        stream = rig.journal.stream(name)
        first, limit = random.randint(1, len(messages) + 2), random.choice((0, 1, 7, 200))
        assert stream.read(first, limit) == messages[first - 1 : first - 1 + limit]
        assert (stream.next_in, stream.next_out) == (numbers[name], len(messages) + 1)
    rig.folder.close()


def test_what_was_sent_just_before_a_reset_is_in_the_journal_but_is_not_resent(tmp_path):
    rig = Rig(tmp_path)
    stream = rig.journal.stream("A")
    stream.set_version("FIX.4.2")
    stream.append(b"before")
    stream.reset()
    stream.append(b"after")
    rig.journal.write(0)
    assert stream.read(1, 9) == [b"after"]
    rig.restart()
    assert (rig.journal.stream("A").read(1, 9), rig.journal.stream("A").version) == ([b"after"], "")
    assert b"before" in rig.folder.today.path.read_bytes()
    rig.folder.close()


def test_messages_of_a_day_that_is_no_longer_kept_come_back_empty(tmp_path):
    rig = Rig(tmp_path, days_kept=2)
    for day in (b"one", b"two", b"three"):
        if day != b"one":
            rig.new_day()
        for _ in range(100):
            rig.journal.stream("A").append(day)
            rig.journal.write(0)
    for _ in range(2):
        assert (
            rig.journal.stream("A").read(1, 300) == [b""] * 100 + [b"two"] * 100 + [b"three"] * 100
        )
        rig.restart()
    assert [day.number for day in rig.folder.days] == [2, 3]
    rig.folder.close()


@pytest.mark.parametrize("value", [10**30, -(2**63) - 1, 2**64, "lone \ud800", {"k": [2**70, "é"]}])
def test_values_that_messagepack_lacks_are_kept_exactly(value):
    assert unpack(pack([value, 1])) == [value, 1]
