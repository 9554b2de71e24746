"""A route over a whole run, and what each single loss would cost it at baseline."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import Annotated

import numpy as np

from simulator.declarations.figure import NOT_A_FIGURE, Figure, evaluate, formulas_of
from simulator.declarations.privacy import NodeId
from simulator.inputs.units import MICROSECOND, MILLISECOND, to_seconds
from simulator.network.geography import FIBRE, STANDARD_MEDIUM, plain_medium
from simulator.network.view import View
from simulator.relay.routes import Route, RouteState, best_path, light_time, milliseconds


@dataclass(frozen=True)
class TowerLoss:
    """`cost_us` is the latency that its loss adds, or None where no path is left."""

    id: NodeId
    cost_us: float | None
    within_budget: bool


@dataclass(frozen=True)
class HopLoss:
    link: tuple[NodeId, NodeId]
    medium: Annotated[str, STANDARD_MEDIUM]
    cost_us: float | None
    within_budget: bool


@dataclass(frozen=True)
class RouteSummary:
    source: NodeId
    target: NodeId
    budget_ms: Annotated[float | None, NOT_A_FIGURE]
    light_ms: Annotated[float | None, NOT_A_FIGURE]
    baseline_latency_ms: Annotated[
        float | None,
        Figure(
            "baseline latency",
            "latency",
            "higher",
            "The latency of the route's best path with nothing failed.",
        ),
    ]
    worst_latency_ms: Annotated[
        float | None,
        Figure(
            "worst latency",
            "latency",
            "higher",
            "The highest latency at any step at which the route had a path.",
            guard="time_without_path",
        ),
    ]
    share_within_budget: Annotated[
        float,
        Figure(
            "share of time within budget",
            "share",
            "lower",
            "The share of the time with a path within the budget, or any path if there is no "
            "budget.",
        ),
    ]
    time_within_budget: Annotated[
        float,
        Figure(
            "time within budget",
            "seconds",
            "lower",
            "The total time with a path within the budget.",
        ),
    ]
    time_over_budget: Annotated[
        float,
        Figure(
            "time over budget",
            "seconds",
            "higher",
            "The total time in which the best path was slower than the budget.",
        ),
    ]
    time_on_fallback: Annotated[
        float,
        Figure(
            "time on fallback",
            "seconds",
            "higher",
            "The total time in which the best path was slower than the baseline's.",
        ),
    ]
    time_without_path: Annotated[
        float,
        Figure(
            "time without path",
            "seconds",
            "higher",
            "The total time in which the route had no path at all.",
        ),
    ]
    microwave_hops: Annotated[int, NOT_A_FIGURE]
    spare_hops: Annotated[int, NOT_A_FIGURE]
    spare_share: Annotated[
        float,
        Figure(
            "share of hops that can be lost",
            "share",
            "lower",
            "The share of the best path's microwave hops whose loss alone keeps the route within "
            "budget.",
        ),
    ]
    towers: tuple[TowerLoss, ...]
    hops: tuple[HopLoss, ...]


@formulas_of(RouteSummary)
@dataclass(frozen=True)
class _RouteFormulas:
    states: Sequence[RouteState]
    spans: Sequence[int]
    is_spare: Sequence[bool]  # For each microwave hop of the baseline's path.

    def baseline_latency_ms(self) -> float | None:
        return self.states[0].latency_ms

    def worst_latency_ms(self) -> float | None:
        latencies = (state.latency_ms for state in self.states)
        return max((latency for latency in latencies if latency is not None), default=None)

    def share_within_budget(self) -> float:
        if total := sum(self.spans):
            return self._time_while(lambda state: state.within_budget) / total
        return float(self.states[-1].within_budget)

    def time_within_budget(self) -> float:
        return to_seconds(self._time_while(lambda state: state.within_budget))

    def time_over_budget(self) -> float:
        return to_seconds(
            self._time_while(lambda state: bool(state.path) and not state.within_budget)
        )

    def time_on_fallback(self) -> float:
        return to_seconds(self._time_while(lambda state: state.on_fallback))

    def time_without_path(self) -> float:
        return to_seconds(self._time_while(lambda state: not state.path))

    def spare_share(self) -> float:
        return sum(self.is_spare) / len(self.is_spare) if self.is_spare else 0.0

    def _time_while(self, holds: Callable[[RouteState], bool]) -> int:
        return sum(compress(self.spans, map(holds, self.states)))


def summarise_route(
    whole: View, route: Route, states: Sequence[RouteState], spans: Sequence[int]
) -> RouteSummary:
    """`spans` is how long each of the `states` lasted."""
    network = whole.network
    usual, path = best_path(whole, route)

    def loss(damaged: View) -> tuple[float | None, bool]:
        latency, _ = best_path(damaged, route)
        return None if latency == np.inf else (latency - usual) / MICROSECOND, route.allows(latency)

    hops = []
    media = network.arc_attributes.get("medium")
    for tail, head in pairwise(path.tolist()):
        parallel = network.arcs_between(tail, head)
        arc = int(parallel[network.latencies[parallel].argmin()])
        medium = plain_medium(None if media is None else media[arc])
        hops.append(
            HopLoss((network.ids[tail], network.ids[head]), medium, *loss(whole.without(arc=arc)))
        )
    is_spare = [hop.within_budget for hop in hops if hop.medium != FIBRE]
    light = light_time(network, route)
    return RouteSummary(
        **evaluate(_RouteFormulas(states, spans, is_spare)),
        source=network.ids[route.source],
        target=network.ids[route.target],
        budget_ms=None if route.budget is None else route.budget / MILLISECOND,
        light_ms=None if light is None else milliseconds(light),
        microwave_hops=len(is_spare),
        spare_hops=sum(is_spare),
        towers=tuple(
            TowerLoss(network.ids[n], *loss(whole.without(node=n))) for n in path[1:-1].tolist()
        ),
        hops=tuple(hops),
    )
