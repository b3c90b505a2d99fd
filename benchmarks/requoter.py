"""The strategy of the `backtest` and `sweep` benchmarks. Run, it prints as the peers do."""

import json
import sys
import time

from pegboard_client import Strategy


class Requoter(Strategy):
    size = 100
    quotes = ()

    def on_step(self):
        for order in self.quotes:
            if not order.done:
                self.cancel(order)
        nbbo = self.nbbo("AAPL")
        sides = (("buy", nbbo.bid), ("sell", nbbo.ask))
        self.quotes = [self.submit(side, self.size, "AAPL", at) for side, at in sides if at]


if __name__ == "__main__":
    from marketdata.tape.playing.tape import open_tape
    from pegboard import backtest

    backtest(Requoter, history=sys.argv[1], end="09:30:10")  # makes the imports that come late
    start = time.process_time()
    summary = backtest(Requoter, history=sys.argv[1]).summary
    end = time.process_time()
    # The file is read as it plays, so the run alone is the whole less a reading.
    for _ in open_tape([], histories=[sys.argv[1]]):
        pass
    reading = time.process_time() - end
    print(json.dumps([end - start, end - start - reading, summary["orders"], summary["fills"]]))
