"""Fuzzes the data folder's readers: python tests/fuzz/fuzz_journal.py -max_total_time=60

Whatever the files hold, they are recovered or refused with FolderError. Checksums would stop
nearly every mutation at the door, so most inputs are patched into a real record, which is then
framed afresh.
"""

import tempfile
from contextlib import suppress
from pathlib import Path

import atheris
from patching import fuzz

with atheris.instrument_imports(include=["pegboard.journal", "exchange"]):
    from pegboard.journal.recorded_days import day_in, recorded_days
    from pegboard.journal.records import TITLE, FolderError, frame, read_records
    from pegboard.journal.recovery import recover
    from pegboard.journal.writer import Journal

SEED_DAY = recorded_days(Path(__file__).parents[1] / "pegboard/journal/format_1")[-1]
PAYLOADS = [payload for _, payload in read_records(SEED_DAY.path)]
SCRATCH = tempfile.TemporaryDirectory()
DAY = day_in(Path(SCRATCH.name), SEED_DAY.number, SEED_DAY.date)


def patched(original, data):
    at = int.from_bytes(data[:2]) % len(original)
    replaced = len(data[3:]) if data[2] % 4 else data[2] // 4
    return original[:at] + data[3:] + original[at + replaced :]


def one_input(data):
    if len(data) < 5:
        return
    chosen, content = data[0] % (len(PAYLOADS) + 1), TITLE
    for index, payload in enumerate(PAYLOADS):
        content += frame(patched(payload, data[1:]) if index == chosen else payload, len(content))
    DAY.path.write_bytes(patched(content, data[1:]) if chosen == len(PAYLOADS) else content)
    with suppress(FolderError):
        list(DAY.entries())
    with suppress(FolderError):
        recover(DAY, Journal(fsync=False))


if __name__ == "__main__":
    fuzz(one_input, 24)
