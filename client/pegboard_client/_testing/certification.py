"""A run of `pegboard certify` for the length of a test."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path


class Certification:
    """Made by the `pegboard_certify` fixture."""

    def __init__(
        self, addresses: dict[str, tuple[str, int]], out: Path, status: Callable[[], int]
    ) -> None:
        self.addresses = addresses
        self.fix = addresses["fix"]
        self.itch = addresses["itch"]
        self.out = out
        self._status = status

    def wait(self) -> dict[str, str]:
        """Each case's result by name. Raises AssertionError if one failed, or none passed."""
        __tracebackhide__ = True
        status, result = self._status(), self.out / "result.json"
        if not result.exists():
            said = self.out.with_name("log").read_text("utf-8", "replace")
            raise AssertionError(f"pegboard certify ended with status {status}:\n{said}")
        cases = json.loads(result.read_text("utf-8"))["cases"]
        if status:
            told = [each for each in cases if each["result"] == "failed"] or cases
            lines = [f"{each['name']}: {each['result']}: {each['why']}" for each in told]
            raise AssertionError("\n".join([*lines, f"See {self.out / 'report.html'}"]))
        return {each["name"]: each["result"] for each in cases}


@contextmanager
def certifying(
    config: str | Path, folder: Path, session: str = "", cases: str = "session", *,
    position_command: str = "", timeout: float = 60,
) -> Iterator[Certification]:  # fmt: skip
    from pegboard_client._testing.process import launched  # it needs pytest

    out = folder / "out"
    flags = {"session": session, "cases": cases, "position-command": position_command}
    flags |= {"out": str(out), "timeout": str(timeout)}
    arguments = ["certify", *(f"--{name}={value}" for name, value in flags.items() if value)]
    with launched(arguments, config, folder) as (child, addresses, _):
        yield Certification(addresses, out, child.wait)
