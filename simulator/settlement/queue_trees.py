"""Queues as trees of least amounts, over the places that their payments will ever have.

A queue's head, or its first payment that fits, is then found in logarithmic time.
"""

from typing import NamedTuple

import numpy as np

from simulator.graph.arrays import Counts, Indices, Integers
from simulator.graph.counting_sort import group_by
from simulator.graph.kernels import inner_kernel, kernel

EMPTY = np.iinfo(np.int64).max
ANY_AMOUNT = EMPTY - 1


class Queues(NamedTuple):
    """A tree for each queue, its nodes numbered from 1."""

    queue_of: Indices
    leaf_of: Indices
    bases: Counts  # Where each tree starts in the two arrays below. It ends at the next.
    least: Counts
    payment_at: Indices

    def emptied(self) -> "Queues":
        """Return queues to use, with these places and no payment in them."""
        return self._replace(least=np.full(self.bases[-1], EMPTY))


def lay_out(queue_of: Indices, count: int, order: Integers) -> Queues:
    """Give each payment its place in its queue, where `order` lists the payments, first to last."""
    starts, places = group_by(count, queue_of[order])
    sizes = np.diff(starts).astype(np.int64)
    widths = 1 << np.ceil(np.log2(np.maximum(sizes, 1))).astype(np.int64)
    bases = np.append(0, (2 * widths).cumsum())
    payments = order[places]
    leaves = np.arange(len(order)) + (widths - starts[:-1]).repeat(sizes)
    leaf_of = np.empty(len(order), np.uint32)
    payment_at = np.zeros(bases[-1], np.uint32)
    leaf_of[payments] = leaves
    payment_at[leaves + bases[:-1].repeat(sizes)] = payments
    return Queues(queue_of, leaf_of, bases, np.empty(0, np.int64), payment_at)


@kernel
def contents(queues: Queues, found: Counts) -> int:
    """Write every queue's payments into `found`, in order, and count them."""
    count = 0
    for queue in range(len(queues.bases) - 1):
        base = queues.bases[queue]
        first_leaf = (queues.bases[queue + 1] - base) // 2
        node = 1
        while node:
            is_occupied = queues.least[base + node] != EMPTY
            if is_occupied and node < first_leaf:
                node *= 2
                continue
            if is_occupied:
                found[count] = queues.payment_at[base + node]
                count += 1
            while node & 1:  # Up from each right child, and then across.
                node >>= 1
            node += node > 0
    return count


@inner_kernel
def place(queues: Queues, payment: int, amount: int) -> None:
    """Put a payment into its queue or, with the amount EMPTY, take it out."""
    base = queues.bases[queues.queue_of[payment]]
    node = np.int64(queues.leaf_of[payment])
    while node and queues.least[base + node] != amount:
        queues.least[base + node] = amount
        amount = min(amount, queues.least[base + (node ^ 1)])
        node >>= 1


@inner_kernel
def least_in(queues: Queues, queue: np.uint32) -> int:
    return int(queues.least[queues.bases[queue] + 1])


@inner_kernel
def first(queues: Queues, queue: np.uint32, most: int) -> int:
    """Return the first payment in a queue of `most` or less, or −1."""
    base = queues.bases[queue]
    node = 1
    if queues.least[base + 1] > most:
        return -1
    while 2 * node < queues.bases[queue + 1] - base:
        node = 2 * node + (queues.least[base + 2 * node] > most)
    return int(np.int64(queues.payment_at[base + node]))
