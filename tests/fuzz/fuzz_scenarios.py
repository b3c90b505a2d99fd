"""Fuzzes the scenario language: python tests/fuzz/fuzz_scenarios.py -max_total_time=60

Whatever the text, it passes, fails or is refused with BadScenario, and its book can be drawn.
"""

from contextlib import suppress
from pathlib import Path

import atheris
from patching import fuzz, patched

with atheris.instrument_imports(include=["pegboard.scenario"]):
    from pegboard.scenario import ladder
    from pegboard.scenario.line import BadScenario
    from pegboard.scenario.runner import run

FILES = sorted((Path(__file__).parents[2] / "scenarios").rglob("*.scenario"))
TEXTS = [file.read_bytes() for file in FILES]


def one_input(data):
    text = patched(TEXTS[int.from_bytes(data[:2]) % len(TEXTS)], data[2:])
    with suppress(BadScenario):
        for result in run(text.decode(errors="replace")):
            ladder.picture(result.stage)


if __name__ == "__main__":
    fuzz(one_input, 24)
