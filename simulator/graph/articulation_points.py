"""How many nodes the loss of each single node or arc strands, without trying each."""

import numpy as np

from simulator.graph.arrays import Counts, Integers
from simulator.graph.digraph import Digraph
from simulator.graph.dominators import find_dominators
from simulator.graph.kernels import kernel


def stranded_by(count: int, tails: Integers, heads: Integers) -> tuple[Counts, Counts]:
    """Return, for each node and each arc, the rest of its component outside the largest piece.

    Exact and near linear (Georgiadis, Italiano and Parotsidis 2017). A loss cuts off from the root
    what it dominates, forwards or backwards, and those nodes fall apart into loops.
    """
    by_node = np.zeros(count, np.int64)
    by_arc = np.zeros(len(tails), np.int64)
    if not count:
        return by_node, by_arc
    components = Digraph.from_arcs(count, tails, heads).components
    labels = components.labels
    whole = components.sizes[components.labels]
    inner = (labels[tails] == labels[heads]).nonzero()[0]
    inner_tails = tails[inner].astype(np.uint32)
    inner_heads = heads[inner].astype(np.uint32)
    _, roots = np.unique(labels, return_index=True)
    ahead = find_dominators(count, inner_tails, inner_heads, roots)
    back = find_dominators(count, inner_heads, inner_tails, roots)

    def apart_from_root(
        first: Integers, firsts: Counts, second: Integers, seconds: Counts
    ) -> Counts:
        """Count the union of so many nodes that `first` dominates, and `second` backwards."""
        shared = np.zeros(len(first), np.int64)
        both = ((firsts > 0) & (seconds > 0)).nonzero()[0]
        x = ahead.start[first[both]]
        y = back.start[second[both]]
        shared[both] = _count_within(
            ahead.start, back.start, x, x + firsts[both], y, y + seconds[both]
        )
        return firsts + seconds - shared

    cutting = ((ahead.size > 1) | (back.size > 1)).nonzero()[0]
    apart = apart_from_root(cutting, ahead.size[cutting], cutting, back.size[cutting])
    largest = np.maximum(ahead.loop_below, back.loop_below)[cutting]
    by_node[cutting] = whole[cutting] - 1 - np.maximum(largest, whole[cutting] - apart)

    bridges = np.setdiff1d(np.concatenate([ahead.bridge, back.bridge]), [-1])
    tail = inner_tails[bridges]
    head = inner_heads[bridges]
    cuts_ahead = ahead.bridge[head] == bridges
    cuts_back = back.bridge[tail] == bridges
    apart = apart_from_root(head, ahead.size[head] * cuts_ahead, tail, back.size[tail] * cuts_back)
    largest = np.maximum(
        np.maximum(ahead.loop, ahead.loop_below)[head] * cuts_ahead,
        np.maximum(back.loop, back.loop_below)[tail] * cuts_back,
    )
    by_arc[inner[bridges]] = whole[head] - np.maximum(largest, whole[head] - apart)
    return by_node, by_arc


def _count_within(
    xs: Counts, ys: Counts, left: Counts, right: Counts, bottom: Counts, top: Counts
) -> Counts:
    """Count the points in each half-open rectangle. `xs` and `ys` are permutations of 1 to n."""
    y_at = np.empty(len(xs) + 1, np.int64)
    y_at[xs] = ys
    edges = np.concatenate([left, right])
    counts = _sweep(y_at, edges.argsort(), edges, np.tile(bottom, 2), np.tile(top, 2))
    return counts[len(left) :] - counts[: len(left)]


@kernel
def _sweep(y_at: Counts, order: Integers, edges: Counts, bottom: Counts, top: Counts) -> Counts:
    """Count the points left of each edge, between its bottom and top, with a Fenwick tree."""
    tree = np.zeros(len(y_at), np.int64)
    counts = np.zeros(len(edges), np.int64)
    x = 1
    for query in order:
        while x < edges[query]:
            y = y_at[x]
            while y < len(tree):
                tree[y] += 1
                y += y & -y
            x += 1
        for y, sign in ((top[query] - 1, 1), (bottom[query] - 1, -1)):
            while y:
                counts[query] += sign * tree[y]
                y -= y & -y
    return counts
