"""The three files that tell of a run."""

from __future__ import annotations

import json
from pathlib import Path

from pegboard.results.fills import fills_csv
from pegboard.results.page.report import report_page
from pegboard.results.run import Run
from pegboard.results.summary import Figures

FILES = ("fills.csv", "summary.json", "report.html")


def result_files(run: Run, title: str, summary: Figures) -> dict[str, bytes]:
    """The same run gives the same bytes."""
    figures = json.dumps(summary, indent=2).encode() + b"\n"
    contents = (fills_csv(run.fills.values()), figures, report_page(run, summary, title))
    return dict(zip(FILES, contents, strict=True))


def write_files(out: Path, files: dict[str, bytes]) -> None:
    """Raises OSError. Each is whole or as it was, and they appear in this order."""
    out.mkdir(parents=True, exist_ok=True)
    drafts = {name: out / f".{name}.unfinished" for name in files}
    try:
        for name, draft in drafts.items():
            draft.write_bytes(files[name])
        for name, draft in drafts.items():
            draft.replace(out / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
