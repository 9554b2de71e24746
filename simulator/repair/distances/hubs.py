"""Bringing every node near to one hub, which takes a few searches however large the network."""

import numpy as np

from simulator.graph.arrays import Counts, Floats, Indices, Integers
from simulator.graph.digraph import Digraph
from simulator.graph.kernels import kernel
from simulator.graph.searches import search


def links_through_hub(
    graph: Digraph, hub: int, outward: int, inward: int, two_way: bool
) -> tuple[Integers, Integers]:
    """Return links after which `hub` reaches all in `outward` hops, and all reach it in `inward`.

    The diameter is then at most the sum of the two.
    """
    tails, heads = _petals(graph, hub, 0 if two_way else min(outward, inward))
    graph = graph.with_arcs(tails, heads)
    served = _spokes(graph, hub, outward)
    tails = np.append(tails, np.full(len(served), hub))
    heads = np.append(heads, served)
    graph = graph.with_arcs(np.full(len(served), hub), served)
    if two_way:
        graph = graph.with_arcs(served, np.full(len(served), hub))
    served = _spokes(graph.reverse, hub, inward)
    return np.append(tails, served), np.append(heads, np.full(len(served), hub))


def _petals(graph: Digraph, hub: int, length: int) -> tuple[Integers, Integers]:
    """Join the nodes that have no link in loops through the hub: k of them take k + 1 links."""
    alone = (graph.degrees == 0).nonzero()[0]
    alone = alone[alone != hub]
    if length < 2 or not len(alone):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    walk = np.insert(alone, np.arange(0, len(alone), length), hub)
    return walk, np.roll(walk, -1)


def _spokes(graph: Digraph, hub: int, radius: int) -> Counts:
    distances, _ = search(graph, hub, weighted=False)
    too_far = (distances > radius).nonzero()[0]
    farthest_first = too_far[(-distances[too_far]).argsort(kind="stable")]
    behind = graph.reverse
    return _dominate(
        graph.starts, graph.heads, behind.starts, behind.heads, distances, farthest_first, radius
    )


@kernel
def _dominate(
    starts: Indices,
    heads: Indices,
    starts_behind: Indices,
    tails: Indices,
    distances: Floats,
    order: Counts,
    radius: int,
) -> Counts:
    """Give each node that is still too far a spoke, as far back from it as will do."""
    spokes = np.empty(len(order), np.int64)
    count = 0
    queue = np.empty(len(distances), np.int64)
    for node in order:
        if distances[node] <= radius:
            continue
        end = node
        for _ in range(radius - 1):
            best = end
            for tail in tails[starts_behind[end] : starts_behind[end + 1]]:
                degree = starts[tail + 1] - starts[tail]
                if best == end or degree > starts[best + 1] - starts[best]:
                    best = np.int64(tail)
            if starts[best + 1] - starts[best] >= starts[end + 1] - starts[end]:
                end = best
        spokes[count] = end
        count += 1
        distances[end] = 1
        queue[0] = end
        front = 0
        back = 1
        while front < back and distances[queue[front]] < radius:
            near = queue[front]
            front += 1
            for head in heads[starts[near] : starts[near + 1]]:
                if distances[head] > distances[near] + 1:
                    distances[head] = distances[near] + 1
                    queue[back] = head
                    back += 1
    return spokes[:count]
