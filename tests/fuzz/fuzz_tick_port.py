"""Fuzzes the tick port's lines: python tests/fuzz/fuzz_tick_port.py -max_total_time=60

Each line is applied or answered, however the bytes are cut, and a tick reads back as it is written.
"""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import atheris
from patching import fuzz, patched

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
with atheris.instrument_imports(include=["marketdata.tape", "exchange.messages.eastern"]):
    from exchange.messages.commands import AdvanceClock
    from history_files import Core
    from marketdata.tape.port import wire
    from marketdata.tape.port.ingest import TickConnection

LINES = b"""\
{"type":"quote","symbol":"XYZ","venue":"N","bid":"10.00","bid_size":300,"ask":1e1,"ask_size":1}
{"type":"trade","symbol":"XYZ","price":10.01,"size":5,"sale":"first","time":"2012-07-10T10:00:01.5"}
{"type":"trade","symbol":"XYZ","price":9,"size":5,"fills":false,"time":"2012-07-10T10:00:02.25"}
{"type":"time","time":"2012-07-10T15:35:00-04:00"}\r
{"type":"halt","symbol":"XYZ"}
{"type":"resume","symbol":"XYZ"}
{"type":"bands","symbol":"XYZ","lower":"9.50","upper":10.5}
{"type":"circuit_breaker","level":1}
{"type":"instruments"}
{"type":"sync"}"""


def converse(data, step):
    core, ticks, replies = Core(), [], []

    def submit(command, time):
        core.do(command)
        ticks.append((time or core.time, command))

    def agree(*_):
        return True

    host = SimpleNamespace(
        view=core.view, clock_mode="ticks", now=lambda: core.time, submit_tick=submit,
        has_time=agree, admits=agree, commit=agree,
    )  # fmt: skip
    closed = []
    socket = type("Socket", (), {
        "write": replies.append, "resume_reading": agree,
        "close": lambda _: closed.append(True), "is_closing": lambda _: closed,
    })  # fmt: skip
    connection = TickConnection(host, set())
    connection.connection_made(socket())
    for at in range(0, len(data), step):
        connection.data_received(data[at : at + step])
    connection.eof_received()
    return ticks, [json.loads(line) for line in b"".join(replies).splitlines()]


def one_input(data):
    lines = patched(LINES, data[1:])
    ticks, replies = converse(lines, len(lines) + 1)
    assert (ticks, replies) == converse(lines, 20 + sum(data[:1])), "the cuts mattered"
    if lines.startswith(b"{"):  # or else it may be taken for HTTP
        said = [each.decode(errors="replace").lstrip("\ufeff") for each in lines.split(b"\n")]
        assert len(ticks) + len(replies) == sum(1 for each in said if each.strip())
    ticks = [tick for tick in ticks if not isinstance(tick[1], AdvanceClock)]
    written = "".join(wire.format_line(*tick, "XYZ") for tick in ticks).encode()
    assert converse(written, len(written) + 1) == (ticks, [])


if __name__ == "__main__":
    fuzz(one_input)
