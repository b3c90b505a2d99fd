"""The config of a backtest: the user's market, with no ports and nothing to wait for."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from exchange.messages.settings import TapeFills
from pegboard.config.demo import Data
from pegboard.config.load import ConfigError, config_from, in_lockstep, load_config
from pegboard.config.tables import Config, FeedTable, ListenTable

_USUAL_SESSION = "STRATEGY"


@dataclass(frozen=True)
class Market:
    """What the flags ask for. `tape` has keys of the config's `[tape]`."""

    config_file: Path | None = None
    tape: Data = field(default_factory=dict)
    tape_fills: str | None = None
    latency_us: int | None = None
    session: str | None = None
    rulebook: int | None = None

    def config(self, seed: int | None, data_dir: Path | None = None) -> tuple[Config, str]:
        """With the strategy's CompID. Raises ConfigError."""
        config = self._read({} if seed is None else {"seed": seed})
        name = self.session or self._session_in(config)
        others = tuple(each.model_copy(update={"lockstep": False}) for each in config.sessions)
        rules = config.rules
        if config.tape.files and "tape_fills" not in rules.model_fields_set:
            rules = rules.model_copy(update={"tape_fills": TapeFills.QUEUE})
        if config.tape.loop:
            raise ConfigError("a backtest must end, so its tape cannot loop")
        unheld = {"paused": False, "wait_for": None, "exit_at_end": False}
        config = config.model_copy(
            update={
                "venue": config.venue.model_copy(update={"data_dir": data_dir, "fsync": False}),
                "tape": config.tape.model_copy(update=unheld),
                "listen": ListenTable.model_construct(),
                "feed": FeedTable(),
                "rules": rules,
                "sessions": others,
            }
        )
        return in_lockstep(config, name, self._session_keys(config, name, seed)), name

    def _read(self, seeded: Data) -> Config:
        tape = self.tape | seeded | {"speed": "max"}
        if tape.get("files") or tape.get("history"):
            tape["synthetic"] = False
        flags = {"tape": tape, "residents": seeded}
        rules = {"tape_fills": self.tape_fills, "rulebook": self.rulebook}
        if any(rules.values()):
            flags["rules"] = {key: value for key, value in rules.items() if value}
        config = config_from(self.config_file, flags)
        if self.config_file and not (config.tape.all_files or config.tape.synthetic):
            config = load_config(self.config_file, flags, over_demo=True)
        if not config.tape.all_files:
            for key in sorted(self.tape.keys() - {"end"}):
                raise ConfigError(f"--{key.replace('_', '-')} needs --tape or --history")
        return config

    def _session_in(self, config: Config) -> str:
        trading = [each for each in config.sessions if each.participant() is not None]
        chosen = [each for each in trading if each.lockstep] or trading * (len(trading) == 1)
        return chosen[0].comp_id if chosen else _USUAL_SESSION

    def _session_keys(self, config: Config, name: str, seed: int | None) -> Data:
        latency: Data = {} if seed is None else {"seed": seed}
        if self.latency_us is not None:
            latency |= {"inbound_us": self.latency_us, "outbound_us": self.latency_us}
        is_new = all(each.comp_id != name for each in config.sessions)
        return {"latency": latency} | (
            {"roles": ["market_maker", "floor_broker"]} if is_new else {}
        )
