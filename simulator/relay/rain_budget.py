"""Each hop's expected time down in a year and the margin that it needs, with no simulation."""

import numpy as np

from simulator.inputs.units import MINUTE, YEAR
from simulator.network.model import Network
from simulator.relay.fade_statistics import LEAST_COVERED, MOST_COVERED, fade_exceeded
from simulator.relay.records import HopRain
from simulator.relay.weather import Exposure

USUAL_AVAILABILITY = 0.99999


def rain_budget(network: Network, exposure: Exposure, availability: float) -> tuple[HopRain, ...]:
    """Return a row for each link, with the one that is down longest first."""
    hops = exposure.hops
    shares = exposure.shares
    needed = fade_exceeded(hops, exposure.r001, 1 - availability)
    order = np.lexsort((-needed, -shares))
    _, worst_of_link = np.unique(network.link_of[hops.rows[order]], return_index=True)
    return tuple(
        HopRain(
            link=(network.ids[hops.tails[hop]], network.ids[hops.heads[hop]]),
            length_km=float(hops.kilometres[hop]),
            frequency_ghz=float(hops.gigahertz[hop]),
            r001=float(exposure.r001[hop]),
            fade_margin_db=float(hops.margins[hop]),
            minutes_down=float(shares[hop] * (YEAR / MINUTE)),
            margin_needed_db=float(needed[hop]),
            is_extrapolated=not LEAST_COVERED <= shares[hop] <= MOST_COVERED,
        )
        for hop in order[np.sort(worst_of_link)].tolist()
    )
