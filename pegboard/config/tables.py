"""The whole config, and the tables that describe the program around the market."""

from __future__ import annotations

import datetime
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from marketdata.feed.settings import FeedSettings, MoldSettings, PacketFaults
from marketdata.tape.folders import files_of
from marketdata.tape.playing.pacing import parse_speed
from marketdata.tape.tick import TapeOptions
from pegboard.config.market import (
    FeesTable,
    InstrumentTable,
    LimitsTable,
    QuoterTable,
    RulesTable,
    SessionTable,
)
from pegboard.config.values import (
    Chance,
    CompId,
    Count,
    HostPort,
    LocalPath,
    Seconds,
    Seed,
    Table,
    VenueTime,
)

Speed = Annotated[float, BeforeValidator(lambda value: parse_speed(str(value)))]
_TapeTime = Annotated[str, BeforeValidator(str)]
_Heads = Annotated[Count, Field(le=100)]
_Lots = Annotated[Count, Field(ge=1, le=1_000)]


class VenueTable(Table):
    comp_id: CompId = "PEGBOARD"
    demo: bool = False  # this file is laid over the demo's
    data_dir: LocalPath | None = None
    fsync: bool = False
    days_kept: Annotated[Count, Field(ge=1)] | None = None


class ClockTable(Table):
    mode: Literal["ticks", "simulated", "wall"] | None = None  # ticks with a tape, else simulated
    start: VenueTime | None = None
    speed: Annotated[float, Field(ge=0.001, le=1_000_000)] = 1.0
    regular_hours_only: bool = False

    @model_validator(mode="after")
    def _keys_fit_the_mode(self) -> Self:
        if self.mode == "wall" and self.start is not None:
            raise ValueError('the "wall" clock has no start')
        if self.mode in ("wall", "ticks") and self.speed != 1:
            raise ValueError('speed is only for the "simulated" clock')
        return self


class ListenTable(Table):
    fix: HostPort | None = None
    ticks: HostPort | None = None
    itch: HostPort | None = None
    snapshot: HostPort | None = None
    json_lines: HostPort | None = Field(None, alias="json")  # BaseModel has a `json`
    rerequest: HostPort | None = None
    http: HostPort | None = None

    def addresses(self) -> dict[str, HostPort]:
        return {name.removesuffix("_lines"): address for name, address in self if address}


class TlsTable(Table):
    cert_file: LocalPath
    key_file: LocalPath


class HttpTable(Table):
    token: Annotated[str, Field(repr=False, pattern="^[!-~]*$")] = ""


class PacketFaultsTable(Table):
    seed: Seed = 0
    drop: Chance = 0.0
    duplicate: Chance = 0.0
    reorder: Chance = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.faults()
        return self

    def faults(self) -> PacketFaults:
        return PacketFaults(**dict(self))


class MoldTable(Table):
    destinations: tuple[HostPort, ...]
    interface: str = "127.0.0.1"
    ttl: Count = 1
    packet_bytes: Count = 1400

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.settings()
        return self

    def settings(self) -> MoldSettings:
        destinations = tuple((host, port) for host, port in self.destinations)
        return MoldSettings(destinations, self.interface, self.ttl, self.packet_bytes)


class FeedTable(Table):
    username: str = ""
    password: Annotated[str, Field(repr=False)] = ""
    require_heartbeats: bool = False
    record_dir: LocalPath | None = None
    mold: MoldTable | None = None
    faults: PacketFaultsTable = Field(default_factory=PacketFaultsTable)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.settings()
        return self

    def settings(self) -> FeedSettings:
        return FeedSettings(
            self.username,
            self.password,
            self.require_heartbeats,
            self.record_dir,
            self.faults.faults(),
        )


# A folder's files stand for it from here on, so that a restart or a sweep can tell them apart.
_TickFiles = Annotated[
    tuple[LocalPath, ...], AfterValidator(lambda paths: tuple(map(Path, files_of(paths))))
]


class TapeTable(Table):
    """The keys are `serve`'s flags. The first four, and `end`, fit the synthetic market too."""

    speed: Speed | None = None
    paused: bool = False
    wait_for: CompId | None = None
    seed: Seed = 0
    synthetic: bool = False
    files: _TickFiles = ()
    history: _TickFiles = ()
    date: datetime.date | None = None
    symbol: str = ""
    timezone: str = ""
    sizes: Literal["lots", "shares"] | None = None
    symbols: tuple[str, ...] = ()
    start: _TapeTime = ""
    end: _TapeTime = ""
    loop: bool = False
    exit_at_end: bool = False
    expire_quotes: Seconds = 0

    @model_validator(mode="after")
    def _one_market(self) -> Self:
        if self.all_files and self.synthetic:
            key = "files" if self.files else "history"
            raise ValueError(f"{key} and synthetic = true exclude each other")
        return self

    @property
    def all_files(self) -> tuple[Path, ...]:
        return self.files + self.history

    def options(self) -> TapeOptions:
        return TapeOptions(
            self.date, self.symbol, self.timezone, self.sizes or "", self.symbols,
            self.start, self.end, self.loop, self.expire_quotes,
        )  # fmt: skip


class ResidentsTable(Table):
    enabled: bool = False
    seed: Seed = 0
    stocks: Annotated[Count, Field(le=100)] = 8
    makers: _Heads = 3
    maker_lots: _Lots = 2
    value_traders: _Heads = 6
    value_lots: _Lots = 4
    momentum_traders: _Heads = 3
    momentum_lots: _Lots = 2
    noise_traders: _Heads = 8
    noise_lots: _Lots = 2
    showcase: bool = True


class Config(Table):
    venue: VenueTable = Field(default_factory=VenueTable)
    clock: ClockTable = Field(default_factory=ClockTable)
    listen: ListenTable = Field(default_factory=ListenTable.model_construct)
    rules: RulesTable = Field(default_factory=RulesTable)
    fees: FeesTable = Field(default_factory=FeesTable)
    tape: TapeTable = Field(default_factory=TapeTable)
    residents: ResidentsTable = Field(default_factory=ResidentsTable)
    feed: FeedTable = Field(default_factory=FeedTable)
    tls: TlsTable | None = None
    http: HttpTable = Field(default_factory=HttpTable)
    instruments: tuple[InstrumentTable, ...] = ()
    sessions: tuple[SessionTable, ...] = ()
    limits: tuple[LimitsTable, ...] = ()
    quoters: tuple[QuoterTable, ...] = ()

    @property
    def clock_mode(self) -> str:
        return self.clock.mode or ("ticks" if self.tape.all_files else "simulated")

    @property
    def tape_paces_clock(self) -> bool:
        """Where the day must be the same at any speed, a simulated clock takes the tape's."""
        repeats = self.has_lockstep or (self.residents.enabled and bool(self.tape.speed))
        return repeats and self.clock_mode == "simulated"

    @property
    def has_lockstep(self) -> bool:
        return any(session.lockstep for session in self.sessions)
