"""Runs the comparisons on the performance page, against the installed build.

    python benchmarks/run.py [--rounds N] [NAME...]

It needs Linux, the `bench` extra, and for `fix` and `latency` g++ and libquickfix-dev.
"""

import argparse

import console
import core
import crosses
import crowd
import deep_book
import fix
import footprint
import history
import isolation
import scaling
import stalls
import strategies
import tape
import tick_files
from pegboard.build import describe

BENCHMARKS = {
    "pauses": footprint.pauses,  # first, since a fork costs by all that the process holds
    "core": core.against_other_engines,
    "fix": fix.pipelined,
    "latency": fix.round_trip,
    "tail": fix.tail,
    "fanout": fix.fan_out,
    "quiet-tick": scaling.quiet_tick,
    "moving-tick": scaling.moving_tick,
    "moved-peg": stalls.moved_peg,
    "deep-level": scaling.deep_level,
    "e-quote": deep_book.one_e_quote,
    "e-quotes": deep_book.many_e_quotes,
    "full-depth": deep_book.full_depth,
    "bystander": stalls.bystander,
    "console": console.open_page,
    "console-load": console.under_load,
    "console-turn": console.longest_turn,
    "cross": crosses.cross,
    "imbalances": crosses.imbalances,
    "symbols": scaling.many_symbols,
    "tape": tape.lobster_day,
    "quotes": tick_files.million_quotes,
    "one-symbol": tick_files.one_symbol,
    "tick-port": tick_files.tick_port,
    "growth": tick_files.growth,
    "columnar": tick_files.columnar_libraries,
    "history": history.aapl_hour,
    "skipping": history.skipping_itch,
    "backtest": strategies.backtest,
    "lockstep": strategies.lockstep,
    "sweep": strategies.sweep,
    "crowd": crowd.beside_a_real_hour,
    "impact": crowd.impact,
    "idle": crowd.idle,
    "ready": footprint.time_to_ready,
    "resting": footprint.resting_orders,
    "restart": footprint.restart,
    "churn": footprint.ten_million_orders,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {name}")
    isolation.enter()
    print(describe())
    for name in arguments.names or BENCHMARKS:
        print(f"\n{name}", flush=True)
        BENCHMARKS[name](arguments.rounds)


if __name__ == "__main__":
    main()
