"""Which nodes depend on each single node or link to stay strongly connected with a root."""

import numpy as np

from simulator.graph.arrays import Counts, Integers, Mask
from simulator.graph.digraph import Digraph
from simulator.graph.dominators import Dominators, find_dominators
from simulator.graph.kernels import kernel


def count_dependants(
    arcs: tuple[Integers, Integers, Integers],
    link_count: int,
    root: int,
    counted: Mask,
    relies_on: Integers,
) -> tuple[Counts, Counts]:
    """Return how many other `counted` nodes each node's loss, and each link's, parts from `root`.

    `arcs` are tails, heads and links. A node is parted, too, if the one that it `relies_on` is, or
    is lost. The counted nodes, and all that they rely on, must be in the root's component. Exact,
    in near linear time plus the depth of each counted node in the two dominator trees.
    """
    tails, heads, links = arcs
    node_count = len(counted)
    # Each link becomes a node on its own arcs, so that the trees tell of links as well.
    starts = np.concatenate([tails, node_count + links])
    ends = np.concatenate([node_count + links, heads])
    labels = Digraph.from_arcs(node_count + link_count, starts, ends).components.labels
    inside = labels == labels[root]
    position = inside.cumsum() - 1
    inner = inside[starts] & inside[ends]
    starts = position[starts[inner]]
    ends = position[ends[inner]]
    size = int(inside.sum())
    outward = _parents(find_dominators(size, starts, ends, position[[root]]))
    inward = _parents(find_dominators(size, ends, starts, position[[root]]))

    counts = np.zeros(len(inside), np.int64)
    above = position[relies_on[inside[:node_count]]]
    counts[inside] = _count(position[counted.nonzero()[0]], above, outward, inward)
    return counts[:node_count], counts[node_count:]


def _parents(tree: Dominators) -> Counts:
    return _parents_from_ranges(tree.start.argsort(), tree.start + tree.size, tree.start)


@kernel
def _parents_from_ranges(order: Counts, ends: Counts, starts: Counts) -> Counts:
    parents = np.full(len(order), -1)
    ancestor = -1
    for node in order:
        while ancestor >= 0 and ends[ancestor] <= starts[node]:
            ancestor = parents[ancestor]
        parents[node] = ancestor
        ancestor = node
    return parents


@kernel
def _count(nodes: Counts, relies_on: Counts, outward: Counts, inward: Counts) -> Counts:
    counts = np.zeros(len(outward), np.int64)
    last_counted_for = np.full(len(outward), -1)
    for node in nodes:
        last_counted_for[node] = node
        member = node
        while True:
            for parents in (outward, inward):
                dominator = member
                while dominator >= 0:
                    if last_counted_for[dominator] != node:
                        last_counted_for[dominator] = node
                        counts[dominator] += 1
                    dominator = parents[dominator]
            if relies_on[member] == member:
                break
            member = relies_on[member]
    return counts
