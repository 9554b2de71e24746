"""The live state of a run: which nodes and links of the network are up."""

import hashlib
from dataclasses import dataclass

import numpy as np

from simulator.graph.arrays import Integers, Mask
from simulator.graph.condensation import has_path
from simulator.network.model import Network
from simulator.network.view import View
from simulator.scenario.effects import Effect
from simulator.scenario.failure_sources import NodeTarget

NOTHING = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class OpenFailure:
    """The nodes and arcs that one failure holds down until its recovery."""

    nodes: Integers
    arcs: Integers
    struck: Integers  # The nodes that it is about, whatever the effect.
    target: NodeTarget | None = None


class LiveState:
    """Counts the failures on each node and arc, so that one is up again when the last ends."""

    def __init__(self, network: Network) -> None:
        self.network = network  # Replaced, never changed, when a repair is built.
        self.open_failures: dict[OpenFailure, None] = {}  # As a set that keeps its order.
        self.shunned: set[OpenFailure] = (
            set()
        )  # The failures whose nodes others have stopped paying.
        self._node_failures = np.zeros(len(network.ids), np.int32)
        self._arc_failures = np.zeros(len(network.tails), np.int32)

    @property
    def nodes_up(self) -> Mask:
        up: Mask = self._node_failures == 0
        return up

    def view(self) -> View:
        return View.masked(self.network, self.nodes_up, self._arc_failures == 0)

    def fingerprint(self) -> bytes:
        """Return a key that is equal for equal states. Arcs are only added, so a count will do."""
        digest = hashlib.blake2b(len(self._arc_failures).to_bytes(8), digest_size=20)
        digest.update(np.packbits(self._node_failures).data)
        digest.update(np.packbits(self._arc_failures).data)
        return digest.digest()

    def fail_nodes(self, nodes: Integers, target: NodeTarget) -> OpenFailure:
        ends = {"cannot_send": self.network.tails, "cannot_receive": self.network.heads}
        arcs = _among(ends.get(target.effect, NOTHING), nodes, len(self.network.ids))
        return self._inflict(
            OpenFailure(nodes if target.effect == "down" else NOTHING, arcs, nodes, target)
        )

    def fail_links(self, arcs: Integers) -> OpenFailure:
        """Take down, both ways, the links that `arcs` belong to."""
        link_of = self.network.link_of
        return self._inflict(
            OpenFailure(NOTHING, _among(link_of, link_of[arcs], len(link_of)), NOTHING)
        )

    def recover(self, failure: OpenFailure) -> None:
        del self.open_failures[failure]
        self.shunned.discard(failure)
        self._node_failures[failure.nodes] -= 1
        self._arc_failures[failure.arcs] -= 1

    def still_failed(self, nodes: Integers, arcs: Integers, effect: Effect | None) -> list[bool]:
        """Say, for each of some nodes or links, whether a failure still has that `effect` on it."""
        if len(arcs):
            return [*(self._arc_failures[arcs] > 0).tolist()]
        held = self._node_failures[nodes] > 0
        if effect != "down":
            alike = (
                one for one in self.open_failures if one.target and one.target.effect == effect
            )
            held |= np.isin(nodes, np.concatenate([NOTHING, *(one.struck for one in alike)]))
        return [*held.tolist()]

    def loses_a_pair(self, view: View, baseline_arcs: int) -> bool:
        """Say whether some pair that had a path at baseline has none. If so, some arc's ends do."""
        tails = self.network.tails[:baseline_arcs]
        heads = self.network.heads[:baseline_arcs]
        if not (self.nodes_up[tails] & self.nodes_up[heads]).all():
            return True
        failed = self._arc_failures[:baseline_arcs] > 0
        ends = view.nodes.searchsorted(tails[failed]), view.nodes.searchsorted(heads[failed])
        return not has_path(view.graph, *ends).all()

    def grow_to(self, network: Network) -> None:
        """Go on with a network that has this one's arcs, and then some new ones."""
        more = len(network.tails) - len(self.network.tails)
        self.network = network
        self._arc_failures = np.pad(self._arc_failures, (0, more))

    def _inflict(self, failure: OpenFailure) -> OpenFailure:
        self.open_failures[failure] = None
        self._node_failures[failure.nodes] += 1
        self._arc_failures[failure.arcs] += 1
        return failure


def _among(values: Integers, wanted: Integers, bound: int) -> Integers:
    """Return the positions of the `values` that are in `wanted`. All are below `bound`."""
    is_wanted = np.zeros(bound, np.bool_)
    is_wanted[wanted] = True
    return is_wanted[values].nonzero()[0]
