"""A stock QuickFIX client that dawdles gets the same fills whatever happens in real time."""

import itertools
import random
import time
from contextlib import ExitStack

from quickfix_client import QuickFixClient
from venue_process import VenueProcess, wait_until

CONFIG = """
[clock]
start = 2012-07-10T10:00:00
[tape]
synthetic = true
end = "10:00:12"
exit_at_end = true
[rules]
tape_fills = "through"
[residents]
enabled = true
[[instruments]]
symbol = "ACME"
prior_close = 50
[[sessions]]
comp_id = "ONE"
latency = { inbound_us = 300, outbound_us = 200, jitter_us = 100 }
[[sessions]]
comp_id = "TWO"
"""


class Maker(QuickFixClient):
    """It joins the NBBO at each change. Nothing in it knows of lockstep."""

    def __init__(self, venue, comp_id, folder, pause):
        super().__init__(venue.address("fix")[1], comp_id, "4.4", folder, SocketNodelay="N")
        self.pause, self.quotes, self.names = pause, {}, itertools.count()

    def on_logon(self):
        sides = [{269: 0}, {269: 1}]
        symbols = [{55: "ACME", 207: "NBBO"}]
        self.send("V", {262: "n", 263: 1, 264: 1, 265: 0, 267: sides, 146: symbols})

    def on_message(self, message):
        if random.random() < 0.2:
            time.sleep(random.random() * self.pause)
        if message[35] == "8" and message[151] == "0":
            self.quotes = {side: own for side, own in self.quotes.items() if own[0] != message[11]}
        for side, price in zip("12", message.all(270) if message[35] == "W" else (), strict=False):
            name, old_price = self.quotes.get(side, (None, None))
            if price != old_price:
                if name:
                    self.cancel(f"c{name}", name, "ACME", side)
                self.quotes[side] = (str(next(self.names)), price)
                self.order(self.quotes[side][0], "ACME", side, 100, {44: price})

    def fills(self):
        return [each.pick(11, 17, 31, 32, 60) for each in self.matching({150: "F"})]


def run(folder, speed, pauses, kill=False):
    folder.mkdir()
    flags = [f"--speed={speed}", "--data-dir=data", *(f"--lockstep={name}" for name in pauses)]
    with VenueProcess(folder, CONFIG, *flags) as venue, ExitStack() as stack:
        assert "waits for sessions in lockstep" in wait_until(
            lambda: "waits" in venue.log and venue.log
        )
        makers = {
            name: stack.enter_context(Maker(venue, name, folder, pause))
            for name, pause in pauses.items()
        }
        if kill:
            makers["ONE"].wait_until(lambda: len(makers["ONE"].received) > 150)
            venue.kill()
            assert "the tape has ended" not in venue.log
            venue.flags.append(f"--listen=fix={venue.addresses['fix']}")
            venue.start()
        assert venue.process.wait(60) == 0
        assert "will not repeat" not in venue.log
        return {name: maker.fills() for name, maker in makers.items()}


def test_one_client_at_any_speed_and_across_a_kill(tmp_path):
    usual = run(tmp_path / "max", "max", {"ONE": 0.002})
    assert len(usual["ONE"]) > 5
    assert run(tmp_path / "paced", 20, {"ONE": 0.005}, kill=True) == usual


def test_two_clients_whichever_is_slower_and_across_a_kill(tmp_path):
    usual = run(tmp_path / "one", "max", {"ONE": 0.005, "TWO": 0})
    assert min(map(len, usual.values())) > 2
    assert run(tmp_path / "two", "max", {"TWO": 0.005, "ONE": 0}, kill=True) == usual
