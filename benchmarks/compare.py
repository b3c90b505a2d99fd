"""Interleaved runs, and their medians. A noisy machine then slows all sides alike."""

import os
from collections.abc import Callable
from pathlib import Path
from statistics import median
from unittest.mock import patch

Runs = dict[str, list[float]]


def interleave(rounds: int, unit: str, sides: dict[str, Callable[[], float]]) -> Runs:
    runs: Runs = {name: [] for name in sides}
    for _ in range(rounds):
        for name, measure in sides.items():
            runs[name].append(measure())
    for name, values in runs.items():
        show(name, values, unit)
    return runs


def beside_release(rounds: int, unit: str, measure: Callable[[], float]) -> None:
    """`measure` starts its venues with `sys.executable`. PEGBOARD_RELEASE names another Python."""
    sides = {"Pegboard": measure}
    if python := os.environ.get("PEGBOARD_RELEASE"):
        sides["the last release"] = patch("sys.executable", python)(measure)
    runs = interleave(rounds, unit, sides)
    if len(sides) > 1:
        ratio(runs, *sides)


def show(name: str, values: list[float], unit: str) -> None:
    low, middle, high = (_figure(each) for each in (min(values), median(values), max(values)))
    print(f"  {name:<34}{middle:>11} {unit} ({low} to {high})", flush=True)


def ratio(runs: Runs, one: str, other: str) -> None:
    """The ratio of the medians, and the spread of the rounds' own ratios."""
    each = [a / b for a, b in zip(runs[one], runs[other], strict=True)]
    value = median(runs[one]) / median(runs[other])
    print(f"  {one} / {other}: {value:.2f} ({min(each):.2f} to {max(each):.2f})", flush=True)


def cpu_seconds(pid: int) -> float:
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
