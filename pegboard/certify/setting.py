"""The venue that a client is certified on: the user's or the demo's, with nobody else in it."""

from __future__ import annotations

from pathlib import Path

from pydantic import ValidationError

from pegboard.certify.exam import Case
from pegboard.config.demo import Data, demo_data
from pegboard.config.load import ConfigError, load_config, make_config
from pegboard.config.market import LatencyTable, SessionFaultsTable, SessionTable
from pegboard.config.tables import ClockTable, Config, ListenTable, ResidentsTable, TapeTable

_REREQUEST = "127.0.0.1:9884"


def config_for(path: Path | None, listen: Data, comp_id: str, cases: list[Case]) -> Config:
    """Only the ports that are named or needed are opened. Raises ConfigError."""
    demo, flags = demo_data(), {"listen": listen}
    if path is None:
        given = make_config({"instruments": demo["instruments"]}, flags)
    else:
        given = load_config(path, flags)
    groups = {case.group for case in cases}
    ports = {"fix": demo["listen"]["fix"]} if groups - {"feed"} else {}
    if "feed" in groups:
        ports |= {name: demo["listen"][name] for name in ("itch", "snapshot")}
        ports |= {"rerequest": _REREQUEST} if given.feed.mold else {}
    ports |= {name: str(address) for name, address in given.listen.addresses().items()}
    sessions = {each.comp_id: each for each in given.sessions}
    if comp_id and comp_id not in sessions:
        try:
            sessions[comp_id] = SessionTable(comp_id=comp_id, tolerate_unknown_tags=True)
        except ValidationError as error:
            raise ConfigError(f"--session: {error.errors()[0]['ctx']['error']}") from None
    # Whatever acts by itself would be taken for the case's doing.
    plain = {"lockstep": False, "step_ms": 0, "latency": LatencyTable()}
    still = {
        "venue": given.venue.model_copy(update={"data_dir": None}),
        "clock": ClockTable(regular_hours_only=True),
        "listen": ListenTable.model_validate(ports),
        "rules": given.rules.model_copy(update={"trading_pauses": False}),
        "tape": TapeTable(),
        "residents": ResidentsTable(),
        "quoters": (),
        "sessions": tuple(
            each.model_copy(update=plain | {"faults": SessionFaultsTable()})
            for each in sessions.values()
        ),
    }
    return given.model_copy(update=still)
