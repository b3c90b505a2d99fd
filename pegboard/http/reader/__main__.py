"""Reads a question from each line of standard input, and writes its answer as a line of JSON."""

import os
import signal
import sys
from pathlib import Path

from msgspec import json

from pegboard.explain.sources import NoStory
from pegboard.http.reader.answers import Answers
from pegboard.http.reader.link import ANSWERED, NOT_FOUND, UNREADABLE
from pegboard.journal.records import FolderError


def main(folder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it ends with its input
    if hasattr(os, "nice"):
        os.nice(5)  # on a busy machine the venue goes first
    answers = Answers(Path(folder))
    for line in sys.stdin.buffer:
        name, *arguments = json.decode(line)
        try:
            outcome, answer = ANSWERED, getattr(answers, name)(*arguments)
        except NoStory as error:
            outcome, answer = NOT_FOUND, str(error).replace(folder, "the venue", 1)
        except (FolderError, OSError) as error:  # the oldest day may be deleted as it is read
            outcome, answer = UNREADABLE, f"the journal cannot be read: {error}"
        sys.stdout.buffer.write(outcome + json.encode(answer) + b"\n")
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main(sys.argv[1])
