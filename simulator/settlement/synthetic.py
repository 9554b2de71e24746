"""Synthetic payments on any network."""

from collections.abc import Sequence

import numpy as np

from simulator.graph.arrays import Integers
from simulator.inputs.units import SECOND
from simulator.settlement.operating_hours import OperatingHours
from simulator.settlement.payments import Payments

# Busy after the opening, quiet at midday, and busy again in the afternoon.
USUAL_PROFILE = (14.0, 13, 11, 9, 7, 7, 10, 13, 11, 5)


def draw_payments(
    nodes: Integers,
    sizes: Integers,
    hours: OperatingHours,
    *,
    count: int,
    median: int,
    spread: float,
    profile: Sequence[float],
    seed: int,
    is_one_of_many: bool = False,
) -> Payments:
    """Draw `count` payments a day among two or more `nodes`, each in proportion to its size.

    Amounts are lognormal. The `profile` weighs equal parts of each day.
    """
    # Each of several independent days has draws of its own, whichever others there are.
    own = list(hours.dates[0].encode()) if is_one_of_many else []
    random = np.random.default_rng([seed, 2, *own])
    total = count * len(hours.opens)
    ends = sizes.cumsum()
    senders = ends.searchsorted(random.integers(ends[-1], size=total), "right")
    # A draw among all the others, stepping over the sender's own stretch.
    draws = random.integers(ends[-1] - sizes[senders])
    draws += sizes[senders] * (draws >= (ends - sizes)[senders])
    receivers = ends.searchsorted(draws, "right")

    parts = random.choice(len(profile), total, p=np.divide(profile, sum(profile)))
    through_day = (parts + random.random(total)) / len(profile)
    seconds = (through_day * ((hours.closes - hours.opens) // SECOND).repeat(count)).astype(
        np.int64
    )
    times = np.sort(hours.opens.repeat(count) + seconds * SECOND)
    amounts = (median * random.lognormal(0, spread, total)).clip(1, 1e18).round().astype(np.int64)
    return Payments.in_order(times, nodes[senders], nodes[receivers], amounts)
