"""Fitting a power law to degrees."""

from dataclasses import dataclass

import numpy as np
from scipy.special import zeta

from simulator.graph.arrays import Integers

_EXPONENTS = np.arange(101, 801) / 100
_FEWEST_NODES = 50
_FEWEST_DEGREES = 5
_MOST_STARTS_TRIED = 200


@dataclass(frozen=True)
class PowerLaw:
    """P(k) ∝ k^−exponent for the `nodes` of degree `min_degree` or more."""

    exponent: float
    standard_error: float
    min_degree: int
    nodes: int
    ks_distance: float


def fit_power_law(degrees: Integers) -> PowerLaw | None:
    """Fit the tail by discrete maximum likelihood, or return None where it is too short.

    The tail starts where the Kolmogorov–Smirnov distance is least (Clauset, Shalizi and Newman
    2009). A fit does not show that the degrees follow a power law.
    """
    values, counts = np.unique(degrees[degrees > 0], return_counts=True)
    at_least = counts[::-1].cumsum()[::-1]
    fits = []
    for start in range(min(len(values) - _FEWEST_DEGREES + 1, _MOST_STARTS_TRIED)):
        if (nodes := int(at_least[start])) < _FEWEST_NODES:
            break
        tail = values[start:]
        least = int(values[start])
        mean_log = (counts[start:] * np.log(tail)).sum() / nodes
        best = int((np.log(zeta(_EXPONENTS, least)) + _EXPONENTS * mean_log).argmin())
        if 0 < best < len(_EXPONENTS) - 1:
            exponent = float(_EXPONENTS[best])
            model = zeta(exponent, np.array([tail, tail + 1])) / zeta(exponent, least)
            seen = np.array([at_least[start:], at_least[start:] - counts[start:]]) / nodes
            distance = float(np.abs(model - seen).max())
            fits.append(PowerLaw(exponent, (exponent - 1) / nodes**0.5, least, nodes, distance))
    return min(fits, key=lambda fit: fit.ks_distance, default=None)
