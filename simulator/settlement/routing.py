"""What keeps each payment from flowing, in one state of the network."""

from functools import partial

import numpy as np

from simulator.graph.arrays import Integers, Mask
from simulator.graph.condensation import has_path
from simulator.network.state import NetworkState
from simulator.settlement.mechanism import NO_PATH, SENDER_DOWN, WITHHELD
from simulator.settlement.participants import Participants
from simulator.settlement.system import SettlementSystem


def find_obstacles(
    system: SettlementSystem, state: NetworkState, participants: Participants
) -> Integers:
    """Return each payment's reason not to flow, or 0.

    A payment goes from its sender up to the holder of its account, across to the receiver's holder,
    through the operator if there is one, and down to the receiver. Each leg needs a path.
    """
    view = state.view()
    via = system.accounts.via
    holders = system.accounts.holders
    senders = system.payments.senders
    receivers = system.payments.receivers
    nodes = np.arange(system.node_count)
    position = np.full(len(nodes), -1)
    position[view.nodes] = np.arange(len(view.nodes))

    def are_joined(tails: Integers, heads: Integers) -> Mask:
        tails = position[tails]
        heads = position[heads]
        joined: Mask = (tails >= 0) & (heads >= 0)
        test = view.graph.has_arc if system.needs_own_link else partial(has_path, view.graph)
        apart = (joined & (tails != heads)).nonzero()[0]
        joined[apart] = test(tails[apart], heads[apart])
        return joined

    can_pay = _along_chain(are_joined(nodes, via), via)
    can_be_paid = _along_chain(are_joined(via, nodes), via)
    if system.operator is not None and not system.needs_own_link:
        operator = np.full(len(nodes), system.operator)
        can_pay &= are_joined(holders, operator)
        can_be_paid &= are_joined(operator, holders)
    elif system.operator is not None and state.is_halted(system.operator):
        can_pay[:] = False
    flows = np.ones(len(senders), np.bool_) if can_pay.all() else can_pay[senders]
    if not can_be_paid.all():
        flows &= can_be_paid[receivers]
    if system.needs_own_link or (system.operator is None and not view.is_connected):
        flows &= are_joined(holders[senders], holders[receivers])

    obstacles = np.zeros(len(flows), np.uint8)
    if participants.withheld_from.any():
        shunned = ~_along_chain(participants.withheld_from == 0, via)
        obstacles[shunned[receivers] & ~shunned[senders]] = WITHHELD
    blocked = (~flows).nonzero()[0]
    is_down = ~_along_chain(~state.cannot_send(), via)
    obstacles[blocked] = np.where(is_down[senders[blocked]], SENDER_DOWN, NO_PATH)
    return obstacles


def _along_chain(holds: Mask, via: Integers) -> Mask:
    """Say whether something holds for each node and all its correspondents."""
    while not np.array_equal(further := holds & holds[via], holds):
        holds = further
        via = via[via]
    return further
