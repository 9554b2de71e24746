"""A source of failures, checked and ready to run: what it hits, and when."""

from dataclasses import dataclass

import numpy as np

from simulator.geo.sites import Sites
from simulator.graph.arrays import Floats, Integers
from simulator.inputs.units import MINUTE, WallTime
from simulator.network.model import Network
from simulator.network.selection import Columns, Conditions, one_arc_a_link
from simulator.relay.hops import Hops
from simulator.relay.storms import Storm
from simulator.relay.weather import Exposure
from simulator.scenario.effects import Effect
from simulator.scenario.schema.effects import ContingencySection
from simulator.scenario.schema.file import Ranking

_EVENTS_A_STORM = 10  # A guess, for progress.
_USUAL_FADE = 12 * MINUTE


@dataclass(frozen=True, eq=False)
class NodeTarget:
    nodes: Integers
    effect: Effect
    reaction: int | None
    contingency: ContingencySection | None = None

    def elements(self, network: Network) -> Integers:
        return self.nodes


@dataclass(frozen=True)
class LinkTarget:
    """Links, found afresh in the network of the moment, because repairs add to it."""

    pairs: tuple[tuple[int, int], ...] = ()
    conditions: Conditions | None = None
    arcs: tuple[int, ...] = ()

    def elements(self, network: Network) -> Integers:
        """Return one arc for each link that is hit."""
        chosen = np.zeros(len(network.tails), np.bool_)
        chosen[list(self.arcs)] = True
        if self.conditions is not None:
            chosen |= Columns.of_arcs(network).matching(self.conditions)
        for tail, head in self.pairs:
            chosen[network.arcs_between(tail, head)] = True
        return one_arc_a_link(network, chosen.nonzero()[0])


@dataclass(frozen=True)
class Scripted:
    """Everything in the target fails at once."""

    at: int
    lasts: int | None


@dataclass(frozen=True)
class TargetedFailures:
    """The highest-ranked nodes of the target fail: at once, or one at each interval."""

    at: int
    lasts: int | None
    top: int
    by: Ranking
    every: int | None
    affiliates: str | None
    netting: str | None


@dataclass(frozen=True)
class RandomFailures:
    """Each element of the target fails and recovers on its own, after exponential times."""

    at: int
    mtbf: int
    mttr: int


@dataclass(frozen=True)
class ScriptedStorm:
    at: int
    storm: Storm


@dataclass(frozen=True)
class RandomStorms:
    """Dry spells and storms alternate, for exponential times. Ranges are drawn from evenly."""

    at: int
    mtbf: int
    mttr: int
    radius: tuple[float, float]
    rate: tuple[float, float]
    speed: float
    aim: tuple[Sites, Sites]  # The two ends of each hop that a storm may be centred on.


@dataclass(frozen=True, eq=False)
class Weather:
    """Rain everywhere, at the rates of a climate."""

    at: int
    lasts: int | None
    r001: Floats  # For each node.
    own: Exposure  # Of the network's hops.

    def over(self, hops: Hops) -> Exposure:
        return self.own if hops is self.own.hops else exposure_of(hops, self.r001)


def exposure_of(hops: Hops, r001: Floats) -> Exposure:
    return Exposure(hops, (r001[hops.tails] + r001[hops.heads]) / 2)


Rain = ScriptedStorm | RandomStorms | Weather
Timing = Scripted | TargetedFailures | RandomFailures | Rain


@dataclass(frozen=True)
class FailureSource:
    label: str
    stream: str  # Identifies its random stream, whatever its position among the sources.
    target: NodeTarget | LinkTarget
    timing: Timing
    moment: WallTime | int = 0  # As it was written, so that it can strike on each independent day.

    @property
    def is_random(self) -> bool:
        timing = self.timing
        return (
            timing.by == "random"
            if isinstance(timing, TargetedFailures)
            else isinstance(timing, RandomFailures | RandomStorms | Weather)
        )

    def expected_events(self, network: Network, duration: int | None) -> float:
        timing = self.timing
        if isinstance(timing, ScriptedStorm):
            return _EVENTS_A_STORM
        if isinstance(timing, Weather):
            return 2 * float(timing.own.shares.sum()) * ((duration or 0) - timing.at) / _USUAL_FADE
        if isinstance(timing, RandomStorms):
            return _EVENTS_A_STORM * ((duration or 0) - timing.at) / (timing.mtbf + timing.mttr)
        if isinstance(timing, RandomFailures):
            cycles = ((duration or 0) - timing.at) / (timing.mtbf + timing.mttr)
            return 2 * cycles * len(self.target.elements(network))
        failures = timing.top if isinstance(timing, TargetedFailures) and timing.every else 1
        return failures * (2 if timing.lasts else 1)
