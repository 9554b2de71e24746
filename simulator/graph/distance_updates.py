"""The distances between all pairs after some nodes and arcs are lost, from those before.

From each source, only the nodes that have lost every shortest path are searched for again
(after Ramalingam and Reps). All weights are whole numbers above 0.
"""

from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from simulator.graph.arrays import Floats, Indices, Integers, Mask
from simulator.graph.digraph import Digraph
from simulator.graph.kernels import kernel


class _Arcs(NamedTuple):
    starts: Indices
    ends: Indices
    weights: Floats


class RowSums(NamedTuple):
    """For each source, over the nodes that it reaches."""

    reached: Floats
    farness: Floats
    eccentricity: Floats
    ratios: Floats  # Of the distance before to the distance now.


@dataclass(frozen=True, eq=False)
class KnownDistances:
    graph: Digraph
    rows: Floats
    sums: RowSums

    def after(self, live: Digraph, is_up: Mask, lost: Integers) -> RowSums:
        """`live` has the same nodes, and lacks or has lengthened the `lost` arcs of `graph`."""
        sums = RowSums._make(column.copy() for column in self.sums)
        whole = self.graph
        lost_arcs = _Arcs(whole.tails[lost], whole.heads[lost], whole.weights[lost])
        onward, back = (_Arcs(one.starts, one.heads, one.weights) for one in (live, live.reverse))
        _update(self.rows, onward, back, lost_arcs, is_up, sums)
        return sums


@kernel
def _update(
    rows: Floats, onward: _Arcs, back: _Arcs, lost: _Arcs, is_up: Mask, sums: RowSums
) -> None:
    count = len(rows)
    now = np.zeros(count)
    hit = np.empty(count, np.int64)
    # The latest source for which each node has been looked at, and has lost its distance.
    seen_for = np.full(count, -1)
    hit_for = np.full(count, -1)
    heap = [(0.0, 0) for _ in range(0)]
    for source in range(count):
        if not is_up[source]:
            continue
        before = rows[source]
        for arc in range(len(lost.starts)):
            head = int(np.int64(lost.ends[arc]))
            is_used = before[lost.starts[arc]] + lost.weights[arc] == before[head] < np.inf
            if is_used and seen_for[head] != source:
                seen_for[head] = source
                heappush(heap, (before[head], head))

        hits = 0
        while heap:  # Nearest first, so that all who could give a node its distance are known.
            distance, node = heappop(heap)
            is_kept = False
            for arc in range(back.starts[node], back.starts[node + 1]):
                tail = back.ends[arc]
                is_kept |= before[tail] + back.weights[arc] == distance and hit_for[tail] != source
            if is_kept:
                continue
            hit_for[node] = source
            hit[hits] = node
            hits += 1
            for arc in range(onward.starts[node], onward.starts[node + 1]):
                head = int(np.int64(onward.ends[arc]))
                if distance + onward.weights[arc] == before[head] and seen_for[head] != source:
                    seen_for[head] = source
                    heappush(heap, (before[head], head))

        for node in hit[:hits]:
            now[node] = np.inf
            for arc in range(back.starts[node], back.starts[node + 1]):
                if hit_for[back.ends[arc]] != source:
                    now[node] = min(now[node], before[back.ends[arc]] + back.weights[arc])
            if now[node] < np.inf:
                heappush(heap, (now[node], node))
        while heap:
            distance, node = heappop(heap)
            for arc in range(onward.starts[node], onward.starts[node + 1]):
                head = int(np.int64(onward.ends[arc]))
                if hit_for[head] == source and distance + onward.weights[arc] < now[head]:
                    now[head] = distance + onward.weights[arc]
                    heappush(heap, (now[head], head))

        farthest = sums.eccentricity[source]
        has_lost_the_farthest = False
        for node in hit[:hits]:
            sums.ratios[source] += before[node] / now[node] - 1
            if now[node] < np.inf:
                sums.farness[source] += now[node] - before[node]
                sums.eccentricity[source] = max(sums.eccentricity[source], now[node])
            else:
                sums.farness[source] -= before[node]
                sums.reached[source] -= 1
                has_lost_the_farthest |= before[node] == farthest
        if has_lost_the_farthest:
            sums.eccentricity[source] = 0
            for node in range(count):
                distance = now[node] if hit_for[node] == source else before[node]
                if distance < np.inf:
                    sums.eccentricity[source] = max(sums.eccentricity[source], distance)
