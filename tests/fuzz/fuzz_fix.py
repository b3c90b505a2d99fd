"""Fuzzes the FIX parser, the session rules and the order fields. Needs atheris, uncompiled code.

python tests/fuzz/fuzz_fix.py -max_total_time=60
"""

import logging
import sys
from pathlib import Path

import atheris
import structlog
from patching import fuzz

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

with atheris.instrument_imports(include=["gateway"]):
    from fix_mutations import drive
    from gateway.codec.decoding import decode
    from gateway.codec.framing import Framer, Garbled, Oversized


def frames(chunks):
    framer, found = Framer(), []
    for chunk in chunks:
        framer.feed(chunk)
        while True:
            try:
                if (message := framer.next()) is None:
                    break
                found.append(message.raw)
            except Garbled:
                continue
            except Oversized:
                return found
    return found


def one_input(data):
    decode(data)
    stream = b"8=FIX.4.4\x019=" + data + b"8=FIX.4.4\x019=5\x0135=0\x0110=163\x01" * 2
    assert frames([stream]) == frames([stream[at : at + 3] for at in range(0, len(stream), 3)])
    drive(data)


if __name__ == "__main__":
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.ERROR))
    fuzz(one_input, 256)
