"""Compiles the hot path with mypyc where a C compiler works: all of it, or none.

PEGBOARD_COMPILE=0 skips compiling, and PEGBOARD_COMPILE=1 fails rather than go without.
"""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build import build
from setuptools.command.build_ext import build_ext

HOT = [
    "exchange/**/*.py",
    "client/pegboard_client/_fix/requests.py",
    "client/pegboard_client/_strategy/quotes.py",
    "client/pegboard_client/_strategy/runner.py",
    "client/pegboard_client/_strategy/trader.py",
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
    "marketdata/tape/formats/cells.py",
    "marketdata/tape/formats/lobster.py",
    "marketdata/tape/formats/table_rows.py",
    "marketdata/tape/history/itch_messages.py",
    "marketdata/tape/history/levels.py",
    "marketdata/tape/history/lobster_rows.py",
    "marketdata/tape/history/mbo_actions.py",
    "marketdata/tape/history/record.py",
    "marketdata/tape/minutes.py",
    "marketdata/tape/playing/nbbo.py",
    "marketdata/tape/playing/opening.py",
    "marketdata/tape/playing/stages.py",
    "marketdata/tape/port/lines.py",
    "marketdata/tape/port/wire.py",
    "marketdata/tape/reading/delimited.py",
    "marketdata/tape/reading/eligibility.py",
    "marketdata/tape/reading/headerless.py",
    "marketdata/tape/reading/spool.py",
    "pegboard/bench/flow.py",
    "pegboard/time/clock.py",
    "pegboard/journal/bulk.py",
    "pegboard/journal/commits.py",
    "pegboard/journal/packing.py",
    "pegboard/journal/putting.py",
    "pegboard/journal/records.py",
    "pegboard/journal/replay.py",
    "pegboard/journal/rows.py",
    "pegboard/journal/sent_parts.py",
    "pegboard/journal/stream.py",
    "pegboard/journal/taking.py",
    "pegboard/journal/writer.py",
    "pegboard/backtesting/seat.py",
    "pegboard/lanes/*.py",
    "pegboard/results/curve.py",
    "pegboard/results/fills.py",
    "pegboard/results/market_day.py",
    "pegboard/results/measures.py",
    "pegboard/results/run.py",
    "pegboard/results/tally.py",
    "pegboard/sequencing/sequencer.py",
    "pegboard/play/intake.py",
    "pegboard/play/player.py",
    "pegboard/sequencing/agenda.py",
    "pegboard/sequencing/driver.py",
    "pegboard/sequencing/timekeeper.py",
]
UNCOMPILED = ("__init__.py", "native.py")
# Compiled, since they handle the core's objects, but off the path of an order or a tick.
# -O1 takes a third less time over them than -O2.
COLD = (
    "exchange.crosses.",
    "exchange.inspector",
    "exchange.messages.settings",
    "exchange.messages.view",
    "exchange.messages.wording",
    "exchange.pixl.",
    "exchange.requests.crossing",
    "exchange.requests.listing",
    "exchange.requests.operations",
    "exchange.requests.reopening",
    "exchange.requests.schedule",
    "exchange.storage.",
    "gateway.trading.security_list",
)
GROUP = "pegboard_hot"
BATCHES = Path("build", "batches")
MOST_JOBS = 8  # each takes a few hundred megabytes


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
    library, *shims = mypycify(
        [*flags, *modules], opt_level="2", debug_level="0", group_name=GROUP, multi_file=True
    )
    library.depends += library.sources
    library.sources = batches(library.sources)
    # A newer compiler's new warning about generated code must not stop an install.
    library.extra_compile_args = [*library.extra_compile_args, "-Wno-error"]
    return [library, *shims]


def batches(sources: list[str]) -> list[str]:
    """One C file for each package: the headers are read once, and neighbours can be inlined."""
    includes: dict[str, str] = defaultdict(str)
    for source in map(Path, sources):
        module = source.stem.removeprefix("__native_").replace("___", ".")
        package = module.rpartition(".")[0] or "runtime"
        name = package + (".cold.c" if module.startswith(COLD) else ".c")
        includes[name] += f'#include "../{source.relative_to(BATCHES.parent).as_posix()}"\n'
    BATCHES.mkdir(exist_ok=True)
    for name, text in includes.items():
        # An untouched file lets a second install skip the compiler.
        if not (BATCHES / name).exists() or (BATCHES / name).read_text() != text:
            (BATCHES / name).write_text(text)
    return [(BATCHES / name).as_posix() for name in includes]


class ParallelBuildExt(build_ext):
    """setuptools builds extensions side by side, but the files of each one by one."""

    def build_extensions(self) -> None:
        self.parallel = min(os.cpu_count() or 1, MOST_JOBS)
        compile_in_turn = self.compiler.compile

        def compile_one(source, extra_postargs, **options):
            level = ["-O1"] if source.endswith(".cold.c") else []
            return compile_in_turn([source], extra_postargs=extra_postargs + level, **options)[0]

        with ThreadPoolExecutor(self.parallel) as pool:
            self.compiler.compile = lambda sources, **options: list(
                pool.map(lambda source: compile_one(source, **options), sources)
            )
            super().build_extensions()


class CleanBuild(build):
    """A wheel takes all that is in the build folder, even modules that have since gone."""

    def run(self) -> None:
        super().run()
        steps = map(self.get_finalized_command, self.get_sub_commands())
        made = {Path(output) for step in steps for output in step.get_outputs()}
        if Path(self.build_base) in Path(self.build_lib).parents:
            for path in Path(self.build_lib).rglob("*"):
                if path.is_file() and path not in made:
                    path.unlink()


setup(ext_modules=extensions(), cmdclass={"build": CleanBuild, "build_ext": ParallelBuildExt})
