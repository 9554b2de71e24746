"""A route over a whole run, and what each single loss would cost it at baseline."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from simulator.inputs.units import MICROSECOND, MILLISECOND, to_seconds
from simulator.network.geography import FIBRE, plain_medium
from simulator.network.view import View
from simulator.relay.routes import Route, RouteState, best_path, light_time, milliseconds


@dataclass(frozen=True)
class TowerLoss:
    """`cost_us` is the latency that its loss adds, or None where no path is left."""

    id: str
    cost_us: float | None
    within_budget: bool


@dataclass(frozen=True)
class HopLoss:
    link: tuple[str, str]
    medium: str
    cost_us: float | None
    within_budget: bool


@dataclass(frozen=True)
class RouteSummary:
    source: str
    target: str
    budget_ms: float | None
    light_ms: float | None
    baseline_latency_ms: float | None
    worst_latency_ms: float | None
    share_within_budget: float
    time_within_budget: float
    time_over_budget: float
    time_on_fallback: float
    time_without_path: float
    microwave_hops: int
    spare_hops: int
    spare_share: float
    towers: tuple[TowerLoss, ...]
    hops: tuple[HopLoss, ...]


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
    spare = [hop.within_budget for hop in hops if hop.medium != FIBRE]

    kept = sum(compress(spans, (one.within_budget for one in states)))
    total = sum(spans)
    lost = sum(compress(spans, (one.latency_ms is None for one in states)))
    light = light_time(network, route)
    return RouteSummary(
        source=network.ids[route.source],
        target=network.ids[route.target],
        budget_ms=None if route.budget is None else route.budget / MILLISECOND,
        light_ms=None if light is None else milliseconds(light),
        baseline_latency_ms=milliseconds(usual),
        worst_latency_ms=max(
            (s.latency_ms for s in states if s.latency_ms is not None), default=None
        ),
        share_within_budget=kept / total if total else float(states[-1].within_budget),
        time_within_budget=to_seconds(kept),
        time_over_budget=to_seconds(total - kept - lost),
        time_on_fallback=to_seconds(sum(compress(spans, (one.on_fallback for one in states)))),
        time_without_path=to_seconds(lost),
        microwave_hops=len(spare),
        spare_hops=sum(spare),
        spare_share=sum(spare) / len(spare) if spare else 0.0,
        towers=tuple(
            TowerLoss(network.ids[n], *loss(whole.without(node=n))) for n in path[1:-1].tolist()
        ),
        hops=tuple(hops),
    )
