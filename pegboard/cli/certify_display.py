"""What `pegboard certify` shows a person: a live checklist, or in a pipe a line for each step."""

from __future__ import annotations

import asyncio
import os
import sys

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from pegboard.certify.exam import Outcome
from pegboard.certify.examiner import Examiner
from pegboard.certify.position import shares_in
from pegboard.certify.reports import exchange, explanation, words_of
from pegboard.certify.verdicts import NotExercised, Result

_STYLES = {Result.PASSED: "green", Result.FAILED: "bold red", Result.NOT_EXERCISED: "yellow"}
_REFRESH_SECONDS = 0.2
_OTHER_ROWS = 4


class Display:
    def __init__(self, patience: float) -> None:
        self._console = Console(markup=False, highlight=False, emoji=False)
        # Refreshed from `follow`, since the venue keeps to one thread.
        self._live = Live(console=self._console, auto_refresh=False, transient=True)
        self._patience = patience

    def say(self, text: str | Text = "") -> None:
        self._console.print(text, soft_wrap=True)

    async def follow(self, examiner: Examiner) -> None:
        """Until it is cancelled."""
        if self._console.is_terminal:
            with self._live:
                while True:
                    self._live.update(self._checklist(examiner), refresh=self._live.is_started)
                    await asyncio.sleep(_REFRESH_SECONDS)
        said = ""
        while True:
            if (awaited := examiner.waiting_for()) and awaited != said:
                self.say(f"Waiting for {awaited}")
            said = awaited
            await asyncio.sleep(_REFRESH_SECONDS)

    def tell(self, outcome: Outcome) -> None:
        if not self._console.is_terminal:
            self._tell(outcome)

    def conclude(self, outcomes: list[Outcome]) -> None:
        for outcome in outcomes if self._console.is_terminal else ():
            self._tell(outcome)
        for outcome in outcomes:
            if outcome.result is Result.FAILED:
                self._explain(outcome)

    async def ask_position(self, symbol: str) -> int:
        loop = asyncio.get_running_loop()
        typed = asyncio.Event()
        was_live = self._live.is_started
        self._live.stop()
        self._console.print(f"Your client's position in {symbol}, or Enter to skip: ", end="")
        loop.add_reader(sys.stdin.fileno(), typed.set)
        try:
            await asyncio.wait_for(typed.wait(), self._patience)
            shares = shares_in(os.read(sys.stdin.fileno(), 4096).decode(errors="replace"))
        except TimeoutError:
            self.say()
            shares = None
        finally:
            loop.remove_reader(sys.stdin.fileno())
            if was_live:
                self._live.start()
        if shares is None:
            raise NotExercised("only the client knows its position, and none was typed")
        return shares

    def _checklist(self, examiner: Examiner) -> Group:
        outcomes = examiner.outcomes
        rows = [_row(each, each is examiner.playing) for each in outcomes]
        for row in rows:
            row.no_wrap, row.overflow = True, "ellipsis"
        # On a short terminal, the part around the first case that is still open.
        room = max(1, self._console.height - _OTHER_ROWS)
        first_open = next((at for at, each in enumerate(outcomes) if each.result is None), 0)
        top = max(0, min(first_open - room // 3, len(rows) - room))
        awaited = examiner.waiting_for()
        return Group(*rows[top : top + room], Text(awaited and f"Waiting for {awaited}", "bold"))

    def _tell(self, outcome: Outcome) -> None:
        self.say(_row(outcome))
        for note in outcome.notes:
            self.say(Text(f"{'note':>39} {note}", "dim"))

    def _explain(self, outcome: Outcome) -> None:
        self.say(Text(f"\nFailed: {outcome.case.name}", _STYLES[Result.FAILED]))
        for name, text in explanation(outcome).items():
            self.say(f"  {name + ':':<14}{text}")
        table = Table("Seconds", expand=True)
        for heading in ("From the client", "From the venue"):
            table.add_column(heading, ratio=1, overflow="fold")
        for shown in exchange(outcome.lines):
            details = shown.fields or shown.raw
            message = Text.assemble((shown.title, "bold"), details and f"\n{details}")
            table.add_row(shown.seconds, *((message, "") if shown.incoming else ("", message)))
        self._console.print(table)


def _row(outcome: Outcome, playing: bool = False) -> Text:
    result = outcome.result
    state = words_of(result) if result else "playing" if playing else ""
    style = _STYLES[result] if result else "bold"
    return Text.assemble((f"{state:<14}", style), f"{outcome.case.name:<26}{outcome.why}")
