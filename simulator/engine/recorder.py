"""After every event: the measures, the repair, and the measures with that repair built."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from simulator.delivery.two_way import TwoWayRepair, better_two_way
from simulator.engine.result import Event, Step
from simulator.graph.arrays import NOTHING, Integers
from simulator.graph.kernels import Progress
from simulator.inputs.units import to_seconds
from simulator.network.groups import Pieces, name_pieces
from simulator.network.measurer import Measurer
from simulator.network.measures import Measures
from simulator.network.state import NetworkState
from simulator.network.view import View
from simulator.relay.routes import RouteState, best_path, route_state
from simulator.repair.candidates.links import Candidates
from simulator.repair.critical import Critical
from simulator.repair.hardening.plan import Hardening, with_built
from simulator.repair.records import Repair
from simulator.scenario.effects import EffectName
from simulator.scenario.model import Scenario


@dataclass(frozen=True, eq=False)
class Cause:
    """What an event is about. A link is given as one of its arcs."""

    source: str | None = None
    effect: EffectName | None = None
    nodes: Integers = field(default_factory=lambda: NOTHING)
    arcs: Integers = field(default_factory=lambda: NOTHING)
    cost: float | None = None


@dataclass(frozen=True, eq=False)
class Assessment:
    """Everything that is worked out from one state."""

    outage: bool
    cut_off: tuple[str, ...]
    metrics: Measures
    critical: Critical | None
    routes: Mapping[str, RouteState]
    system_halted: bool
    repair: Repair | None = None
    candidates: Candidates | None = None
    after_repair: Measures | None = None
    hardening: Hardening | None = None
    pieces: Pieces | None = None
    two_way_repair: TwoWayRepair | None = None


class Recorder:
    """Makes the steps of a run. Random failures revisit the same states, so each is kept."""

    def __init__(
        self,
        scenario: Scenario,
        seed: int,
        state: NetworkState,
        known: dict[bytes, Assessment],
        progress: Progress | None,
        *,
        in_full: bool,
    ) -> None:
        """`known` holds the states of earlier runs, and gets those in which nothing is built."""
        self.steps: list[Step] = []
        self.times: list[int] = []
        self._state = state
        self._scenario = scenario
        self._progress = progress
        self._in_full = in_full
        self._done = 0.0
        self._expected_steps = 1 + sum(
            source.expected_events(scenario.network, scenario.clock.duration)
            for source in scenario.failures
        )
        self._known = known
        self._after_building = dict[bytes, Assessment]()
        self.within_step = self._advance if progress else None
        self._measurer = Measurer(scenario.network, scenario.metrics, seed, self.within_step)
        self.whole = self._measurer.whole
        self._routes = [(one, best_path(self.whole, one)[0]) for one in scenario.routes]

    def record(
        self,
        time: int,
        event: Event,
        cause: Cause,
        still_failed: tuple[bool, ...],
        open_failures: int,
    ) -> None:
        network = self._state.network
        found = self.assess()
        arcs = cause.arcs
        ids = network.arc_attributes.get("id")
        step = Step(
            time=to_seconds(time),
            event=event,
            source=cause.source,
            effect=cause.effect,
            nodes=network.names(cause.nodes),
            links=network.name_pairs(network.tails[arcs], network.heads[arcs]) if len(arcs) else (),
            link_ids=tuple(None if ids is None else ids[arc] for arc in arcs.tolist()),
            links_two_way=tuple(network.two_way[arcs].tolist()),
            still_failed=still_failed,
            open_failures=open_failures,
            outage=found.outage,
            cut_off=found.cut_off,
            metrics=found.metrics,
            repair=found.repair,
            after_repair=found.after_repair,
            routes=found.routes,
            cost=cause.cost,
            critical=found.critical,
            hardening=found.hardening,
            pieces=found.pieces,
            system_halted=found.system_halted,
            two_way_repair=found.two_way_repair,
        )
        self.steps.append(step)
        self.times.append(time)
        self._advance(0)

    def assess(self) -> Assessment:
        key = self._state.fingerprint()
        assessed = (
            self._known if self._state.network is self.whole.network else self._after_building
        )
        if key not in assessed:
            assessed[key] = self._assess_afresh()
        return assessed[key]

    def _assess_afresh(self) -> Assessment:
        view = self._state.view() if self.steps else self.whole
        goal = self._scenario.goal
        wanted = self._scenario.repair
        metrics = self._measure(view)
        allowed = None if wanted.mode == "off" else goal.pool
        found = Assessment(
            outage=metrics.service < 1 or self._hides_a_lost_pair(view),
            cut_off=goal.cut_off(view),
            metrics=metrics,
            critical=goal.critical(view, wanted.critical) if wanted.critical else None,
            routes={
                route.name: route_state(view, route, usual, allowed)
                for route, usual in self._routes
            },
            system_halted=goal.payments is not None and goal.payments.is_system_halted(view),
        )
        if wanted.mode == "off":
            return replace(found, pieces=name_pieces(view, NOTHING, NOTHING))
        proposal = goal.propose(view)
        hardening = None
        if wanted.harden:
            mended = goal.without_cut_off(with_built(view, proposal.candidates, goal.pool))
            hardening = goal.harden(mended, wanted.harden, wanted.budget).hardening
        distance = self._scenario.metrics.distance
        return replace(
            found,
            repair=proposal.repair,
            candidates=proposal.candidates,
            after_repair=self._measure(proposal.mended) if proposal.repair.count else None,
            hardening=hardening,
            pieces=name_pieces(view, proposal.candidates.tails, proposal.candidates.heads),
            two_way_repair=better_two_way(goal, view, proposal, distance)
            if self._in_full
            else None,
        )

    def _measure(self, view: View) -> Measures:
        return self._scenario.goal.judged(self._measurer.read(view), view)

    def _hides_a_lost_pair(self, view: View) -> bool:
        """Links built into a split baseline add pairs, which the graph's own service counts."""
        if self._scenario.settlement or self.whole.is_connected:
            return False
        baseline_arcs = len(self.whole.network.tails)
        has_built = len(view.network.tails) > baseline_arcs
        return has_built and self._state.loses_a_pair(view, baseline_arcs)

    def _advance(self, share_of_search: float) -> None:
        # A step may need a second search, and a run more steps than expected: never go back.
        done = min((len(self.steps) + share_of_search / 2) / self._expected_steps, 0.99)
        if self._progress and done > self._done:
            self._done = done
            self._progress(done)
