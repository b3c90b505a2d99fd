"""Runs the README's own commands.

readme.py tests         its test command
readme.py demo          its first command, and the ones that it says to try next
readme.py demo VENV     the same with that environment's uncompiled program, outside the checkout
"""

import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent


def commands(heading: str) -> list[str]:
    section = (CHECKOUT / "README.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return "".join(re.findall(r"```sh\n(.*?)```", section, re.DOTALL)).splitlines()


def demo(first: str, others: list[str], folder: Path, build: str) -> None:
    with subprocess.Popen(
        first, shell=True, cwd=folder, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as venue:
        try:
            banner = next((line for line in venue.stdout if "is ready" in line), "")
            if f"({build})" not in banner:
                sys.exit(f"no {build} venue started: {first}\n{banner}")
            said = ""
            for command in others:
                said += subprocess.check_output(
                    command, shell=True, cwd=folder, text=True, timeout=60
                )
            print(said)
            if "filled" not in said.lower():
                sys.exit("the README's commands got no fill")
        finally:
            if venue.poll() is None:
                os.killpg(venue.pid, signal.SIGTERM)
            venue.stdout.read()  # until the venue has gone, and freed its ports


def main() -> None:
    match sys.argv[1:]:
        case ["tests"]:
            (command,) = commands("Test")
            sys.exit(subprocess.call(command, shell=True, cwd=CHECKOUT))
        case ["demo"]:
            first, *others = commands("Run")
            demo(first, others, CHECKOUT, "compiled")
        case ["demo", environment]:
            first, *others = commands("Run")
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, ".venv").symlink_to(environment)
                Path(folder, "examples").symlink_to(CHECKOUT / "examples")
                demo(first.rpartition("&& ")[2], others, Path(folder), "pure Python")
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
