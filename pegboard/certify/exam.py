"""What a case is, and what it has to work with."""

from __future__ import annotations

from collections import Counter
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from inspect import cleandoc

from exchange.messages.view import OrderState
from gateway.codec.message import Fields
from pegboard.certify.position import Ask
from pegboard.certify.sides.conduct import Conduct
from pegboard.certify.sides.counterparty import Counterparty
from pegboard.certify.sides.feed import FeedSide
from pegboard.certify.sides.fix import FixSide
from pegboard.certify.verdicts import Result
from pegboard.certify.wire import Line, Patience
from pegboard.venue.venue import Venue


class Exam:
    def __init__(self, venue: Venue, comp_id: str, patience: Patience, ask: Ask | None) -> None:
        self.venue = venue
        self.patience = patience
        self.ask_position = ask
        self.fix = FixSide(venue, comp_id, patience)
        self.feed = FeedSide(venue)
        self.counterparty = Counterparty(venue, comp_id)
        self.conduct = Conduct()
        self.fix.on_line = self.conduct.hear
        self.miscounted: Counter[str] = Counter()  # what earlier cases found, by symbol
        self.refusing = 0  # the id of an order that cannot be cancelled or replaced for now
        self.can_resend = True  # until a case shows otherwise
        self.has_run_dry = False  # a wait for orders has timed out, so none follows
        # Of the case that is being played:
        self.by_name = False
        self.notes: list[str] = []
        self.request: Fields = {}  # that set off its treatment
        self.order: OrderState | None = None  # as it stood before its treatment


Play = Callable[[Exam], Awaitable[str]]


@dataclass(frozen=True)
class Need:
    """What a treatment waits for: a resting order with `shares` open, or a request of a `kind`.

    `first` is done just before the venue acts on that request.
    """

    words: str
    shares: int = 0
    kind: str = ""
    first: Callable[[Exam], object] = lambda exam: None


@dataclass(frozen=True)
class Case:
    name: str
    group: str
    expected: str
    source: str
    cause: str  # the likeliest, if it fails
    play: Play  # returns what it saw, or raises Failed or NotExercised
    need: Need | None = None
    slow: bool = False  # left out unless it is named
    readies: bool = True  # whether the client must be logged on before it starts


@dataclass
class Group:
    name: str
    cases: list[Case] = field(default_factory=list)

    def case(
        self, source: str, cause: str = "", need: Need | None = None, *,
        slow: bool = False, readies: bool = True,
    ) -> Callable[[Play], Play]:  # fmt: skip
        """The function's name is the case's, and its docstring is what is expected."""

        def add(play: Play) -> Play:
            name, expected = play.__name__.replace("_", "-"), cleandoc(play.__doc__ or "")
            expected = expected.replace("\n", " ")
            self.cases.append(
                Case(name, self.name, expected, source, cause, play, need, slow, readies)
            )
            return play

        return add


@dataclass
class Outcome:
    case: Case
    result: Result | None = None  # until it has one
    why: str = ""
    cause: str = ""
    notes: list[str] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)  # of a failure
    seconds: float = 0.0
