"""The array types that the algorithms share."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Unsigned, because Numba then compiles no test for a negative index.
Indices = NDArray[np.uint32]
Integers = NDArray[np.integer[Any]]
Counts = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

Scalar = TypeVar("Scalar", bound=np.generic)


def frozen(values: ArrayLike, dtype: type[Scalar]) -> NDArray[Scalar]:
    """Return `values` as a contiguous, read-only array, copying only to convert."""
    view = np.ascontiguousarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view


def highest(scores: Floats | Integers, count: int) -> Integers:
    """Return the positions of the `count` highest scores, best first, ties by position."""
    if len(scores) < 1000 or not 0 < count < len(scores):
        return (-scores).argsort(kind="stable")[:count]
    contenders: Integers = (scores >= np.partition(scores, -count)[-count]).nonzero()[0]
    return contenders[(-scores[contenders]).argsort(kind="stable")[:count]]


NOTHING = frozen(np.empty(0), np.int64)
