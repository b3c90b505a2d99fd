"""The three files that tell of a run."""

from __future__ import annotations

import json
from pathlib import Path

from pegboard.results.fills import write_fills
from pegboard.results.page.report import report_page
from pegboard.results.run import Run
from pegboard.results.summary import Figures, summarize

FILES = ("fills.csv", "summary.json", "report.html")


def write_results(run: Run, out: Path, title: str = "") -> Figures:
    """Raises OSError. The same run gives the same bytes, and each file is whole or as it was."""
    summary = summarize(run)
    out.mkdir(parents=True, exist_ok=True)
    drafts = [out / f".{name}.unfinished" for name in FILES]
    try:
        with drafts[0].open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            write_fills(file, run.fills.values())
        drafts[1].write_bytes(json.dumps(summary, indent=2).encode() + b"\n")
        drafts[2].write_bytes(report_page(run, summary, title))
        for draft, name in zip(drafts, FILES, strict=True):
            draft.replace(out / name)
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)
    return summary
