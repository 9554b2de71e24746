"""A route's best path, and the new hops that would bring it back within its budget."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from simulator.declarations.privacy import NodeId
from simulator.graph.arrays import Floats, Integers
from simulator.graph.digraph import Digraph
from simulator.inputs.units import MILLISECOND
from simulator.network.geography import SPEED_OF_LIGHT
from simulator.network.model import Network
from simulator.network.view import View
from simulator.relay.trading_hours import TradingHours
from simulator.repair.candidates.links import Candidates
from simulator.repair.candidates.pool import CandidatePool
from simulator.repair.candidates.shortlists import all_pairs

_MOST_NODES_PAIRED = 700


@dataclass(frozen=True)
class Route:
    name: str
    source: int
    target: int
    budget: int | None
    rivals: tuple[str, ...] = ()  # The other routes between the same two places.
    hours: TradingHours | None = None  # Its figures count only these.

    def allows(self, latency: float) -> bool:
        return latency < np.inf if self.budget is None else latency <= self.budget


@dataclass(frozen=True)
class RouteRepair:
    """The fewest new hops that meet the budget or, where none can, that give the least latency."""

    edges: tuple[tuple[NodeId, NodeId], ...]
    two_way: bool
    count: int
    cost: float | None
    latency_ms: float | None
    path: tuple[NodeId, ...]
    within_budget: bool
    optimal: bool
    via: tuple[str | None, ...] = ()  # For each of `edges`, any leased tower that it passes.


@dataclass(frozen=True)
class RouteState:
    latency_ms: float | None
    path: tuple[NodeId, ...]
    excess_ms: float | None
    within_budget: bool
    on_fallback: bool
    repair: RouteRepair | None


def best_path(view: View, route: Route) -> tuple[float, Integers]:
    """Return the latency and the network's nodes; infinity and none where there is no path."""
    if (ends := route_ends(view, route)) is None:
        return np.inf, np.empty(0, np.int64)
    distances, before = _search(view.graph, ends[0])
    if distances[ends[1]] == np.inf:
        return np.inf, np.empty(0, np.int64)
    return on_arrival(view.network, route, distances[ends[1]]), view.nodes[_trace(before, ends[1])]


def route_state(
    view: View, route: Route, usual_latency: float, pool: CandidatePool | None
) -> RouteState:
    """`usual_latency` is the baseline's. With a `pool`, a route that fails gets a repair."""
    latency, path = best_path(view, route)
    light = light_time(view.network, route)
    is_kept = route.allows(latency)
    return RouteState(
        latency_ms=milliseconds(latency),
        path=view.network.names(path),
        excess_ms=None if light is None else milliseconds(latency - light),
        within_budget=is_kept,
        on_fallback=bool(usual_latency < latency < np.inf),
        repair=None if is_kept or pool is None else repair_route(view, route, pool),
    )


def light_time(network: Network, route: Route) -> float | None:
    """Return what light in a vacuum takes along the geodesic, in nanoseconds."""
    if network.sites is None:
        return None
    [length] = network.sites.kilometres(np.array([route.source]), np.array([route.target]))
    return None if np.isnan(length) else round(length / SPEED_OF_LIGHT * MILLISECOND)


def repair_route(view: View, route: Route, pool: CandidatePool) -> RouteRepair:
    if (ends := route_ends(view, route)) is None:
        return RouteRepair(
            (), pool.settings.two_way, 0, None, None, (), within_budget=False, optimal=True
        )
    source, target = ends
    network = view.network
    pool = pool.among(view.nodes)
    candidates, is_whole = route_candidates(pool, np.array(ends))
    tails, heads, numbers = candidates.arcs()
    weights = network.with_delays(pool.latencies(candidates)[numbers], view.nodes[heads])

    limit = longest_allowed(network, route)
    distance, path, used = fewest_new_arcs(
        view.graph, (tails, heads, weights), source, target, limit
    )
    latency = on_arrival(network, route, distance)
    return RouteRepair(
        edges=tuple(zip(view.names(tails[used]), view.names(heads[used]), strict=True)),
        via=pool.leased(candidates[numbers[used]]),
        two_way=candidates.two_way,
        count=len(used),
        cost=candidates[numbers[used]].total_cost() if pool.is_priced else None,
        latency_ms=milliseconds(latency),
        path=view.names(np.array(path, np.int64)),
        within_budget=route.allows(latency),
        optimal=is_whole or (len(used) == 1 and route.allows(latency)),
    )


def fewest_new_arcs(
    graph: Digraph, new: tuple[Integers, Integers, Floats], source: int, target: int, limit: float
) -> tuple[float, list[int], list[int]]:
    """Return the length, the nodes and the new arcs of a path within `limit`, or else the best.

    `new` has tails, heads and weights. Exact: round k finds the least distance to every node with
    at most k new arcs.
    """
    tails, heads, weights = new
    distances, before = _search(graph, source)
    rounds = [(distances, before, np.full(graph.node_count, -1))]
    while distances[target] > limit:
        through = distances[tails] + weights
        gains = (through < distances[heads]).nonzero()[0]
        if not len(gains):
            break
        gains = gains[np.lexsort((through[gains], heads[gains]))]
        gains = gains[np.unique(heads[gains], return_index=True)[1]]
        seeds = distances.copy()
        entered_by = np.full(graph.node_count, -1)
        seeds[heads[gains]] = through[gains]
        entered_by[heads[gains]] = gains
        distances, before = _search_from_seeds(graph, seeds)
        rounds.append((distances, before, entered_by))

    if distances[target] == np.inf:
        return np.inf, [], []
    last = next(k for k, (found, *_) in enumerate(rounds) if found[target] == distances[target])
    return float(distances[target]), *_unwind(rounds[: last + 1], tails, target)


def longest_allowed(network: Network, route: Route) -> float:
    """Return the budget as a distance in the graph, which includes the last node's own delay."""
    if route.budget is None:
        return float(np.finfo(np.float64).max)
    return route.budget - on_arrival(network, route, 0)


def milliseconds(nanoseconds: float) -> float | None:
    return None if nanoseconds == np.inf else float(nanoseconds) / MILLISECOND


def route_ends(view: View, route: Route) -> tuple[int, int] | None:
    source, target = view.nodes.searchsorted([route.source, route.target]).tolist()
    found = view.nodes[source : source + 1].tolist(), view.nodes[target : target + 1].tolist()
    return (source, target) if found == ([route.source], [route.target]) else None


def on_arrival(network: Network, route: Route, distance: float) -> float:
    """A route ends on reaching its last node, before that node's own delay."""
    return float(distance - (0 if network.delays is None else network.delays[route.target]))


def route_candidates(pool: CandidatePool, ends: Integers) -> tuple[Candidates, bool]:
    """Return the hops to consider, and whether they are all, or only those at the `ends`."""
    if pool.listed is not None:
        return pool.listed, True
    nodes = np.arange(len(pool.kinds))
    if len(nodes) <= _MOST_NODES_PAIRED:
        return all_pairs(pool, nodes, nodes), True
    return all_pairs(pool, ends[0::2], nodes) + all_pairs(pool, nodes, ends[1::2]), False


def _search(graph: Digraph, source: int) -> tuple[Floats, Integers]:
    matrix = graph.matrix()
    matrix.data = graph.weights.copy()
    distances, before = dijkstra(matrix, indices=[source], return_predecessors=True)
    return distances[0], before[0]


def _search_from_seeds(graph: Digraph, seeds: Floats) -> tuple[Floats, Integers]:
    """Search on from nodes that are at these distances already. A seed has no predecessor."""
    top = graph.node_count
    reached = (seeds < np.inf).nonzero()[0]
    ends = np.append(graph.tails, [top] * len(reached)), np.append(graph.heads, reached)
    whole = Digraph.from_arcs(top + 1, *ends, np.append(graph.weights, seeds[reached]))
    distances, before = _search(whole, top)
    return distances[:top], np.where(before == top, -1, before)[:top]


def _trace(before: Integers, node: int) -> list[int]:
    path = [node]
    while before[path[-1]] >= 0:
        path.append(int(before[path[-1]]))
    return path[::-1]


def _unwind(
    rounds: list[tuple[Floats, Integers, Integers]], tails: Integers, target: int
) -> tuple[list[int], list[int]]:
    """Follow the path back through the rounds. Returns its nodes, and its new arcs."""
    path = [target]
    used = list[int]()
    for _, before, entered_by in reversed(rounds):
        path[:1] = _trace(before, path[0])
        if (arc := int(entered_by[path[0]])) >= 0:
            path.insert(0, int(tails[arc]))
            used.insert(0, arc)
    return path, used
