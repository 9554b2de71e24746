"""Sorting by small whole numbers, in linear time."""

import numpy as np

from simulator.graph.arrays import Indices
from simulator.graph.kernels import kernel


@kernel
def group_by(count: int, keys: Indices) -> tuple[Indices, Indices]:
    """Return where each key's run starts, and the positions of `keys` sorted by key."""
    starts = np.zeros(count + 2, np.uint32)
    for key in keys:
        starts[key + 2] += 1
    for key in range(count):
        starts[key + 2] += starts[key + 1]
    order = np.empty(len(keys), np.uint32)
    for position, key in enumerate(keys):
        order[starts[key + 1]] = position
        starts[key + 1] += 1
    return starts[:-1], order
