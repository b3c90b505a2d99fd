"""Runs seeds against checkers, and shrinks a failure to a few commands."""

import os
from dataclasses import fields, is_dataclass

from exchange.exchange import Exchange
from exchange.messages.commands import BadCommand, ListInstrument, Register, StartDay
from exchange.messages.message import Record, fields_of
from exchange.messages.terms import PLAIN, Lifetime
from exchange.messages.units import format_clock
from model.flow import play

COMMANDS_PER_SEED = 400


def seeds(commands):
    """Enough seeds for `commands`, or for as many as the environment asks for."""
    first = int(os.environ.get("PEGBOARD_MODEL_SEED", 0))
    wanted = int(os.environ.get("PEGBOARD_MODEL_COMMANDS", commands))
    return range(first, first - (-wanted // COMMANDS_PER_SEED))


def run(seed, *checker_types):
    """A checker is made from the exchange, and has `check(time, command, events)`."""
    exchange, script = Exchange(), []
    checkers = [kind(exchange) for kind in checker_types]
    try:
        for entry in play(seed, COMMANDS_PER_SEED, exchange, script):
            for checker in checkers:
                checker.check(*entry)
    except Exception as error:
        raise AssertionError(f"seed {seed}\n{report(script, checker_types)}") from error


def failure_of(script, checker_types):
    """The error that a script ends in, and how many of its commands that takes."""
    exchange = Exchange()
    checkers = [kind(exchange) for kind in checker_types]
    for count, (time, command) in enumerate(script, 1):
        try:
            events = exchange.apply(command, time)
            for checker in checkers:
                checker.check(time, command, events)
        except BadCommand:
            continue
        except Exception as error:
            return error, count
    return None, 0


def shrink(script, checker_types):
    """Leave out ever smaller runs of commands, for as long as it still fails."""
    size = len(script) // 2
    while size:
        before, start = len(script), 0
        while start < len(script):
            kept = [each for each in script[start : start + size] if is_set_up(each[1])]
            shorter = script[:start] + kept + script[start + size :]
            count = len(shorter) < len(script) and failure_of(shorter, checker_types)[1]
            script, start = (
                (shorter[:count], start + len(kept)) if count else (script, start + size)
            )
        if size > 1 or len(script) == before:
            size //= 2
    return script


def is_set_up(command):
    return isinstance(command, (ListInstrument, Register, StartDay))


def report(script, checker_types):
    script = shrink(script, checker_types)
    lines = [f"{format_clock(t)} {brief(c)}" for t, c in script if not isinstance(c, Register)]
    return "\n".join([*lines, str(failure_of(script, checker_types)[0])])


def brief(value):
    """Like `repr`, without the fields that say nothing."""
    if isinstance(value, Record):
        shown = [getattr(value, name) for name in fields_of(type(value))]
        parts = [brief(each) for each in shown if each not in (PLAIN, Lifetime.DAY, b"", None)]
    elif is_dataclass(value):
        given = [each.name for each in fields(value) if getattr(value, each.name) != each.default]
        parts = [f"{name}={brief(getattr(value, name))}" for name in given]
    else:
        return str(value)
    return f"{type(value).__name__}({' '.join(parts)})"
