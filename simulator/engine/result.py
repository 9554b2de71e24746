"""What a run returns. Attributes carry the names of result.json's keys, and times are seconds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from math import inf
from typing import Literal

from simulator.engine.json_text import to_json
from simulator.engine.provenance import Provenance
from simulator.network.estimates import Estimates, Interval
from simulator.network.groups import Pieces
from simulator.network.measures import Measures
from simulator.network.metric_settings import Distance, Method
from simulator.network.model import Network
from simulator.relay.routes import RouteState
from simulator.relay.summary import RouteSummary
from simulator.repair.critical import Critical
from simulator.repair.hardening.plan import Hardening
from simulator.repair.records import Repair
from simulator.scenario.effects import Effect
from simulator.scenario.schema.file import RepairMode
from simulator.settlement.records import Settlement

FORMAT = 1

Event = Literal["baseline", "failure", "recovery", "repair"]


@dataclass(frozen=True, slots=True)
class Step:
    """One event, and the network just after it."""

    time: float
    event: Event
    source: str | None
    effect: Effect | None
    nodes: tuple[str, ...]
    links: tuple[tuple[str, str], ...]
    link_ids: tuple[str | None, ...]
    links_two_way: tuple[bool, ...]
    still_failed: tuple[bool, ...]
    open_failures: int
    outage: bool
    cut_off: tuple[str, ...]
    metrics: Measures
    repair: Repair | None
    after_repair: Measures | None
    routes: Mapping[str, RouteState]
    cost: float | None
    critical: Critical | None
    hardening: Hardening | None
    pieces: Pieces | None


@dataclass(frozen=True)
class Summary:
    service_availability: float
    longest_outage: float
    time_in_outage: float
    open_at_end: bool
    availability: float
    time_split: float
    longest_split: float
    split_at_end: bool
    min_service: float
    min_efficiency: float
    resilience: float
    affected_node_share: float
    max_repair_count: int | None
    failures: int
    links_built: int
    max_repair_cost: float | None
    cost_built: float | None
    estimates: Estimates | None


@dataclass(frozen=True)
class LimitCheck:
    """`value` is None for an infinite diameter. `still_open` marks a length not yet known."""

    name: str
    measure: str
    max: float | Decimal | None
    min: float | Decimal | None
    value: float | Decimal | None
    still_open: bool
    holds: bool
    interval: Interval | None = None  # Where `value` is an estimate.
    route: str | None = None
    preset: str | None = None
    is_edited: bool = False


@dataclass(frozen=True)
class Settings:
    """What the figures depend on, besides the network and its failures."""

    start: str  # A time of day, or a date and time, in ISO 8601.
    duration: float
    distance: Distance
    method: Method
    repair_mode: RepairMode
    lead_time: float
    overrides: Mapping[str, str]


@dataclass(frozen=True)
class Result:
    format: int
    netmend_version: str
    name: str
    description: str | None
    synthetic: bool
    seed: int
    settings: Settings
    notices: tuple[str, ...]
    summary: Summary
    limits: tuple[LimitCheck, ...]
    routes: Mapping[str, RouteSummary]
    settlement: Settlement | None
    steps: tuple[Step, ...] = field(repr=False)
    network: Network = field(compare=False)
    critical: Critical | None = field(default=None, repr=False)  # The worst at baseline.
    provenance: Provenance | None = field(default=None, repr=False)

    def to_json(self) -> str:
        """Return the text of result.json."""
        return to_json(self)


def measure_ranges(steps: Sequence[Step], measure: str) -> tuple[list[float], list[float]]:
    """Return the least and the most that a measure can be at each step."""
    lows = []
    highs = []
    for step in steps:
        value = getattr(step.metrics, measure)
        estimates = step.metrics.estimates
        low, high = (estimates.intervals if estimates else {}).get(measure, (value, value))
        lows.append(inf if low is None else low)
        highs.append(inf if high is None else high)
    return lows, highs
