"""The contingency channels that are open, and the built links, as settlement has to see them."""

from dataclasses import dataclass, field

from simulator.engine.open_failure import OpenFailure
from simulator.network.state import NetworkState
from simulator.network.view import View
from simulator.scenario.effects import LiveSystem
from simulator.scenario.schema.effects import ContingencySection
from simulator.settlement.mechanism import Detour, Detours
from simulator.settlement.rates import Rate

_BUILT_LINKS = "built links"


@dataclass(eq=False)
class OpenDetours:
    state: NetworkState
    listed_arcs: int  # Any after these were built.
    link_capacity: Rate | None
    channels: dict[OpenFailure, ContingencySection] = field(default_factory=dict)

    def now(self) -> Detours | None:
        each = [
            Detour(failure, one.capacity, one.priority, failure.cause.nodes, self._view(failure))
            for failure, one in self.channels.items()
        ]
        if self.link_capacity and len(self.state.network.tails) > self.listed_arcs:
            without = self._view(_BUILT_LINKS)
            each.append(Detour(_BUILT_LINKS, self.link_capacity, None, None, without))
        return Detours(self._view(None), each) if each else None

    def _view(self, left_out: object) -> View:
        """Return the network as it is with every detour but one."""
        state = self.state.copy()
        for failure in self.channels:
            if failure is not left_out and failure.effect:
                failure.effect.undo(failure.cause.nodes, LiveSystem(state, None), failure.applied)
        if left_out is _BUILT_LINKS:
            state.arc_failures[self.listed_arcs :] += 1
        return state.view()
