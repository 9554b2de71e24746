"""A route's latency through a series of failures, searched for only where it can have changed.

A failure off the best path changes nothing. Nor does a recovery while the route is as fast as ever.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from simulator.graph.arrays import Counts, Floats, Integers, Mask
from simulator.graph.kernels import kernel
from simulator.network.model import Network


class ArcLists(NamedTuple):
    """The arcs out of each node, parallel ones apart: `arcs[starts[v]:starts[v + 1]]`."""

    starts: Counts
    arcs: Counts
    tails: Counts
    heads: Counts
    weights: Floats

    @classmethod
    def of(cls, node_count: int, tails: Integers, heads: Integers, weights: Floats) -> "ArcLists":
        starts = np.append(0, np.bincount(tails, minlength=node_count).cumsum())
        ends = tails.astype(np.int64), heads.astype(np.int64)
        return cls(starts, tails.argsort(kind="stable"), *ends, weights.copy())

    @classmethod
    def of_network(cls, network: Network) -> "ArcLists":
        weights = network.with_delays(network.latencies, network.heads)
        return cls.of(len(network.ids), network.tails, network.heads, weights)


@kernel
def search(
    graph: ArcLists, blocks: Counts, source: int, distances: Floats, entered_by: Counts
) -> None:
    """Fill in the distances from `source` over the arcs that have no `blocks`."""
    distances[:] = np.inf
    distances[source] = 0
    heap = [(0.0, source)]
    while heap:
        distance, node = heappop(heap)
        if distance > distances[node]:
            continue
        for position in range(graph.starts[node], graph.starts[node + 1]):
            arc = graph.arcs[position]
            head = graph.heads[arc]
            if not blocks[arc] and distance + graph.weights[arc] < distances[head]:
                distances[head] = distance + graph.weights[arc]
                entered_by[head] = arc
                heappush(heap, (distances[head], head))


@kernel
def sweep(
    graph: ArcLists,
    source: int,
    target: int,
    set_starts: Counts,
    set_arcs: Counts,
    blocked: Counts,
    changes: Counts,
    alone: Floats,
    paths_alone: Mask,
) -> Floats:
    """Return the distance at first, and after each event, which blocks or frees one set of arcs.

    `alone` and `paths_alone` remember the distance and the path with just that set blocked, and in
    their last row with none. They hold NaN until then, and may be kept for the next sweep.
    """
    found = np.empty(len(blocked) + 1)
    blocks = np.zeros(len(graph.heads), np.int64)
    distances = np.empty(len(graph.starts) - 1)
    entered_by = np.empty(len(distances), np.int64)
    spare_path = np.zeros(len(blocks), np.bool_)
    path = spare_path
    open_count = 0
    open_sum = 0  # With one failure open, this is its set.
    for step in range(len(found)):
        is_stale = step == 0
        if step:
            number = blocked[step - 1]
            change = changes[step - 1]
            open_count += change
            open_sum += change * number
            is_stale = change < 0 and found[step - 1] > found[0]
            for position in range(set_starts[number], set_starts[number + 1]):
                blocks[set_arcs[position]] += change
                is_stale |= change > 0 and path[set_arcs[position]]
        if not is_stale:
            found[step] = found[step - 1]
            continue
        row = open_sum if open_count else len(alone) - 1
        is_kept = open_count <= 1 and row < len(paths_alone)
        path = paths_alone[row] if is_kept else spare_path
        if is_kept and not np.isnan(alone[row]):
            found[step] = alone[row]
            continue
        search(graph, blocks, source, distances, entered_by)
        found[step] = distances[target]
        if is_kept:
            alone[row] = distances[target]
        path[:] = False
        node = target
        while distances[target] < np.inf and node != source:
            path[entered_by[node]] = True
            node = graph.tails[entered_by[node]]
    return found
