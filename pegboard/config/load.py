"""Reads a config file. Every error names the file, the place and the cause."""

from __future__ import annotations

import tomllib
from decimal import Decimal
from pathlib import Path

from pydantic import ValidationError

from marketdata.text import TextError, read_text
from pegboard.config.demo import Data, demo_data, demo_doors, lay_over
from pegboard.config.market import SessionTable
from pegboard.config.places import Fault, fault_of, line_of, spell
from pegboard.config.setup import check
from pegboard.config.tables import Config

_MOST_FAULTS_SHOWN = 10
_CURLY_QUOTES = "\u2018\u2019\u201c\u201d"


class ConfigError(Exception):
    """The venue cannot start as it was asked to."""


def config_from(path: Path | None, flags: Data) -> Config:
    """With no file: the demo, or for tick files only its ports and sessions."""
    if path is not None:
        return load_config(path, flags)
    plays_files = flags.get("tape", {}).keys() & {"files", "history"}
    return make_config(demo_doors() if plays_files else demo_data(), flags)


def in_lockstep(config: Config, comp_id: str, keys: Data) -> Config:
    """With that session, which is added if need be, in lockstep and changed by `keys`."""
    sessions = {each.comp_id: each for each in config.sessions}
    old = sessions[comp_id].model_dump() if comp_id in sessions else {"comp_id": comp_id}
    try:
        sessions[comp_id] = SessionTable.model_validate(lay_over(old, keys | {"lockstep": True}))
        config = config.model_copy(update={"sessions": tuple(sessions.values())})
        check(config)
    except (ValidationError, Fault) as error:
        fault = error if isinstance(error, Fault) else fault_of(error.errors()[0])
        raise ConfigError(f"the session in lockstep: {fault.place[-1]}: {fault}") from None
    return config


def load_config(path: Path, flags: Data | None = None, over_demo: bool = False) -> Config:
    """`flags` are the command line's settings, as tables. They win over the file's."""
    try:
        text = read_text(path)
    except TextError as error:
        raise ConfigError(str(error)) from None
    try:
        data = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise ConfigError(f"{path} is not valid TOML: {error}{_hint(text, error)}") from None
    if not data:
        raise ConfigError(f"{path} has no settings in it")
    if over_demo or (isinstance(data.get("venue"), dict) and data["venue"].get("demo") is True):
        demo = demo_data()
        if isinstance(data.get("tape"), dict) and any(map(data["tape"].get, ("files", "history"))):
            del demo["tape"]
        data = lay_over(demo, data)
    return make_config(data, flags, path, text)


def make_config(
    data: Data, flags: Data | None = None, path: Path | None = None, text: str = ""
) -> Config:
    """Relative paths in it start from the folder of the file that it came from."""
    context = {"folder": path.parent if path else Path()}
    try:
        config = Config.model_validate(lay_over(data, flags or {}), context=context)
        check(config)
    except ValidationError as error:
        faults = [fault_of(each) for each in error.errors()]
    except Fault as fault:
        faults = [fault]
    else:
        return config
    lines = [_describe(fault, flags or {}, path, text) for fault in faults[:_MOST_FAULTS_SHOWN]]
    raise ConfigError("\n".join(dict.fromkeys(lines)))


def _describe(fault: Fault, flags: Data, path: Path | None, text: str) -> str:
    place = fault.place
    if len(place) > 1 and place[1] in flags.get(str(place[0]), ()):
        key = str(place[1])
        flag = f"--listen {key}" if place[0] == "listen" else "--" + key.replace("_", "-")
        return f"{flag}: {fault}"
    line = line_of(text, place)
    source = f"{path}, line {line}: " if line else f"{path}: " if path else ""
    return f"{source}{spell(place)}: {fault}"


def _hint(text: str, error: Exception) -> str:
    if "escape" in str(error).lower() or "hex value" in str(error):
        return ". Put a Windows path in single quotes"
    if any(quote in text for quote in _CURLY_QUOTES):
        return ". The file has curly quotes, and TOML needs straight ones"
    if "\u00a0" in text:
        return ". The file has no-break spaces, and TOML needs plain ones"
    return ""
