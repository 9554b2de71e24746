"""The fades of a run's links, and which proposed hops the rain of the moment would take down."""

from functools import cached_property

import numpy as np

from simulator.engine.sky import Sky
from simulator.graph.arrays import Mask
from simulator.network.model import Network
from simulator.relay.hops import Hops
from simulator.relay.weather import Fades
from simulator.repair.candidates.links import Candidates
from simulator.scenario.model import Scenario


class Rainfall:
    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._scenario = scenario
        self.sky = Sky(scenario, seed)
        self._of_built: tuple[int, dict[int, Fades]] = (0, {})

    @cached_property
    def of_baseline(self) -> dict[int, Fades]:
        """By source. Each link is given as its first arc."""
        assert self._scenario.hops is not None
        return self._fades(self._scenario.network, self._scenario.hops, 0)

    def of_built(self, network: Network, first_arc: int, now: int) -> dict[int, Fades]:
        """The same for the arcs that have just been built. Each source of rain asks in turn."""
        if self._of_built[0] != len(network.tails):
            hops = Hops.of_network(network, self._scenario.fade_margin)
            found = self._fades(network, hops.take(hops.rows >= first_arc), now)
            self._of_built = len(network.tails), found
        return self._of_built[1]

    def would_fade(self, candidates: Candidates, now: int) -> Mask:
        hops = self._scenario.hops_of(candidates)
        is_wet = np.zeros(len(candidates), np.bool_)
        is_wet[hops.rows[self.sky.faded_at(hops, now)]] = True
        return is_wet

    def _fades(self, network: Network, hops: Hops, start: int) -> dict[int, Fades]:
        _, first_arcs = np.unique(network.link_of, return_index=True)
        return self.sky.fades(hops, first_arcs[network.link_of[hops.rows]], start)
