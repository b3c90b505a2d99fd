"""The commands that set a config's market up, and the checks that span its tables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from exchange.exchange import Exchange
from exchange.messages.commands import (
    BadCommand,
    Command,
    ListInstrument,
    Register,
    SetLimits,
    SetRules,
    SwitchQuoter,
)
from pegboard.config.places import Fault, Place
from pegboard.config.tables import Config


@dataclass(frozen=True)
class Step:
    subject: str  # the same from one start to the next, however the file is rearranged
    place: Place
    command: Command


def steps(config: Config) -> Iterator[Step]:
    yield Step("the rules", ("rules",), SetRules(config.fees.laid_on(config.rules.rules())))
    stocks_first = sorted(enumerate(config.instruments), key=lambda each: each[1].kind != "stock")
    for index, listing in stocks_first:
        command = ListInstrument(listing.instrument())
        yield Step(f"instrument {listing.symbol}", ("instruments", index), command)
    for index, session in enumerate(config.sessions):
        if (participant := session.participant()) is not None:
            yield Step(f"session {session.comp_id}", ("sessions", index), Register(participant))
    for index, limits in enumerate(config.limits):
        yield Step(f"limits of {limits.firm}", ("limits", index), SetLimits(limits.limits()))
    for index, quoter in enumerate(config.quoters):
        switch = SwitchQuoter(quoter.firm, quoter.symbol, True)
        yield Step(f"quoter of {quoter.firm} in {quoter.symbol}", ("quoters", index), switch)


def check(config: Config) -> None:
    """Raises Fault. The core judges the set-up, on a scratch exchange, so no rule is here twice."""
    _check_names(config)
    if config.listen.rerequest and config.feed.mold is None:
        raise Fault(("listen", "rerequest"), "the re-request server needs a [feed.mold] table")
    scratch = Exchange()
    seen: set[str] = set()
    for step in steps(config):
        if step.subject in seen:
            raise Fault(step.place, f"a second entry for {step.subject}")
        seen.add(step.subject)
        try:
            scratch.apply(step.command, 0)
        except BadCommand as error:
            raise Fault(step.place, str(error)) from None


def _check_names(config: Config) -> None:
    sessions: set[str] = set()
    for index, session in enumerate(config.sessions):
        if session.comp_id in sessions:
            place = ("sessions", index, "comp_id")
            raise Fault(place, f"a second entry for session {session.comp_id}")
        sessions.add(session.comp_id)
        if session.lockstep and config.clock_mode == "wall":
            raise Fault(("sessions", index, "lockstep"), 'it cannot hold the "wall" clock')
    firms = {session.firm or session.comp_id for session in config.sessions}
    for index, limits in enumerate(config.limits):
        if limits.firm not in firms:
            raise Fault(("limits", index, "firm"), f"no session belongs to firm {limits.firm}")
    if config.tape.wait_for and config.tape.wait_for not in sessions:
        known = ", ".join(sorted(sessions)) or "none"
        raise Fault(("tape", "wait_for"), f"{config.tape.wait_for} is not a session here: {known}")
