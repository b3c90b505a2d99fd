"""Compiles the hot path with mypyc where a C compiler works: all of it, or none.

PEGBOARD_COMPILE=0 skips compiling, and PEGBOARD_COMPILE=1 fails rather than go without.
"""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from setuptools import Extension, setup

HOT = [
    "exchange/**/*.py",
    "gateway/codec/*.py",
    "gateway/gateway.py",
    "gateway/server.py",
    "gateway/session/*.py",
    "gateway/tables/layouts.py",
    "gateway/tables/versions.py",
    "gateway/trading/*.py",
    "marketdata/feed/backlog.py",
    "marketdata/feed/feed.py",
    "marketdata/feed/framing.py",
    "marketdata/feed/itch.py",
    "marketdata/feed/publisher.py",
    "marketdata/tape/formats/lobster.py",
    "pegboard/bench/flow.py",
    "pegboard/time/clock.py",
    "pegboard/journal/commits.py",
    "pegboard/journal/packing.py",
    "pegboard/journal/records.py",
    "pegboard/journal/replay.py",
    "pegboard/journal/sent_parts.py",
    "pegboard/journal/stream.py",
    "pegboard/journal/writer.py",
    "pegboard/sequencing/sequencer.py",
    "pegboard/play/intake.py",
    "pegboard/sequencing/timekeeper.py",
]
UNCOMPILED = ("__init__.py", "native.py")


def compiler_works() -> bool:
    command = os.environ.get("CC") or sysconfig.get_config_var("CC")
    if not command or sys.implementation.name != "cpython":
        return False
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nint main(void) { return 0; }\n")
        include = "-I" + sysconfig.get_paths()["include"]
        arguments = [*shlex.split(command), include, str(source), "-o", str(source.with_suffix(""))]
        try:
            return subprocess.run(arguments, capture_output=True, check=False).returncode == 0
        except OSError:
            return False


def extensions() -> list[Extension]:
    wanted = os.environ.get("PEGBOARD_COMPILE", "")
    # Only a wheel is compiled: in an editable install, stale binaries would override edits.
    if wanted == "0" or "bdist_wheel" not in sys.argv:
        return []
    if not compiler_works():
        if wanted == "1":
            sys.exit("PEGBOARD_COMPILE=1, but there is no working C compiler with Python's headers")
        return []
    from mypyc.build import mypycify

    paths = sorted(path for pattern in HOT for path in Path().glob(pattern))
    modules = [path.as_posix() for path in paths if path.name not in UNCOMPILED]
    # The build environment lacks the libraries that only uncompiled modules use.
    flags = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    return mypycify([*flags, *modules], opt_level="2", debug_level="0", group_name="pegboard_hot")


setup(ext_modules=extensions())
