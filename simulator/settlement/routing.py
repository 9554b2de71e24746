"""What keeps each payment from flowing, in one state of the network."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from simulator.graph.arrays import Integers, Mask
from simulator.graph.condensation import has_path
from simulator.network.view import View
from simulator.settlement.ledger import NO_PATH, SENDER_DOWN, WITHHELD
from simulator.settlement.system import SettlementSystem


@dataclass(frozen=True, eq=False)
class Stricken:
    """For each node, what the open failures do to it."""

    cannot_send: Mask  # Down, too.
    is_halted: Mask  # Down, or cut off in either direction.
    is_shunned: Mask

    @classmethod
    def nobody(cls, count: int) -> "Stricken":
        return cls(*np.zeros((3, count), np.bool_))


def find_obstacles(system: SettlementSystem, view: View, stricken: Stricken) -> Integers:
    """Return each payment's reason not to flow, or 0.

    A payment goes from its sender up to the holder of its account, across to the receiver's holder,
    through the operator if there is one, and down to the receiver. Each leg needs a path.
    """
    rules = system.rules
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
        test = view.graph.has_arc if rules.needs_own_link else partial(has_path, view.graph)
        apart = (joined & (tails != heads)).nonzero()[0]
        joined[apart] = test(tails[apart], heads[apart])
        return joined

    can_pay = _along_chain(are_joined(nodes, via), via)
    can_be_paid = _along_chain(are_joined(via, nodes), via)
    if rules.operator is not None and not rules.needs_own_link:
        operator = np.full(len(nodes), rules.operator)
        can_pay &= are_joined(holders, operator)
        can_be_paid &= are_joined(operator, holders)
    elif rules.operator is not None and stricken.is_halted[rules.operator]:
        can_pay[:] = False
    flows = np.ones(len(senders), np.bool_) if can_pay.all() else can_pay[senders]
    if not can_be_paid.all():
        flows &= can_be_paid[receivers]
    if rules.needs_own_link or (rules.operator is None and not view.is_connected):
        flows &= are_joined(holders[senders], holders[receivers])

    obstacles = np.zeros(len(flows), np.uint8)
    if stricken.is_shunned.any():
        shunned = ~_along_chain(~stricken.is_shunned, via)
        obstacles[shunned[receivers] & ~shunned[senders]] = WITHHELD
    blocked = (~flows).nonzero()[0]
    is_down = ~_along_chain(~stricken.cannot_send, via)
    obstacles[blocked] = np.where(is_down[senders[blocked]], SENDER_DOWN, NO_PATH)
    return obstacles


def _along_chain(holds: Mask, via: Integers) -> Mask:
    """Say whether something holds for each node and all its correspondents."""
    while not np.array_equal(further := holds & holds[via], holds):
        holds = further
        via = via[via]
    return further
