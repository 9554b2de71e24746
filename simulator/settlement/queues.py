"""The compiled heart of the ledger: queues, and the rules by which payments leave them.

Each queue is a tree of least amounts over the places that its payments will ever have, so that its
head, or its first payment that fits, is found in logarithmic time.
"""

from typing import NamedTuple

import numpy as np

from simulator.graph.arrays import Counts, Indices, Integers, Mask
from simulator.graph.counting_sort import group_by
from simulator.graph.kernels import kernel, lean_kernel

# The `settled_at` of a payment that has not settled.
PENDING = -1
QUEUED = -2
CANCELLED = -3
_EMPTY = np.iinfo(np.int64).max


class Queues(NamedTuple):
    """A tree for each queue, its nodes numbered from 1. Only payments with a path are in it."""

    queue_of: Indices
    leaf_of: Indices
    bases: Counts  # Where each tree starts in the two arrays below. It ends at the next.
    least: Counts
    payment_at: Indices


class QueueLayout(NamedTuple):
    by_sender: Queues
    by_pair: Queues  # Empty without offsetting.
    opposite: Integers  # For each of those queues, that of the other direction, or −1.

    def emptied(self) -> "QueueLayout":
        """Return queues to use, with these places and no payment in them."""
        by_sender = self.by_sender._replace(least=np.full(self.by_sender.bases[-1], _EMPTY))
        by_pair = self.by_pair._replace(least=np.full(self.by_pair.bases[-1], _EMPTY))
        return QueueLayout(by_sender, by_pair, self.opposite)


class RetryList(NamedTuple):
    """The accounts whose queues are to be tried again, first in, first out, in a ring."""

    accounts: Counts
    is_listed: Mask
    # Each of these is an array of one number, so that a kernel can change it.
    front: Counts
    length: Counts

    @classmethod
    def empty(cls, size: int) -> "RetryList":
        front, length = np.zeros((2, 1), np.int64)
        return cls(np.zeros(size, np.int64), np.zeros(size, np.bool_), front, length)


class LedgerState(NamedTuple):
    debits: Indices
    credits: Indices
    amounts: Counts
    settled_at: Counts
    funds_left: Counts  # What each payment's account had just after it settled.
    can_flow: Mask
    balances: Counts
    credit_limits: Counts
    positions: Counts  # Each account's net receipts so far that day.
    lowest_positions: Counts
    highest_positions: Counts
    by_sender: Queues
    by_pair: Queues
    opposite: Integers
    bypass: bool
    to_retry: RetryList


def lay_out_queues(
    debits: Indices, credits: Indices, accounts: int, order: Integers, *, offsetting: bool
) -> QueueLayout:
    """`order` lists all payments, from the first in any queue to the last."""
    pairs, pair_of = np.empty((2, 0), np.int64)
    if offsetting:
        pairs, pair_of = np.unique(debits * np.int64(accounts) + credits, return_inverse=True)
    reverses = pairs % accounts * accounts + pairs // accounts
    opposite = pairs.searchsorted(reverses).clip(max=len(pairs) - 1)
    return QueueLayout(
        by_sender=_lay_out(debits, accounts, order),
        by_pair=_lay_out(pair_of.astype(np.uint32), len(pairs), order[: len(pair_of)]),
        opposite=np.where(pairs[opposite] == reverses, opposite, -1),
    )


def _lay_out(queue_of: Indices, count: int, order: Integers) -> Queues:
    """Give each payment its place in its queue, where `order` lists all payments, first to last."""
    starts, places = group_by(count, queue_of[order])
    sizes = np.diff(starts).astype(np.int64)
    widths = 1 << np.ceil(np.log2(np.maximum(sizes, 1))).astype(np.int64)
    bases = np.append(0, (2 * widths).cumsum())
    payments = order[places]
    leaves = np.arange(len(order)) + (widths - starts[:-1]).repeat(sizes)
    leaf_of = np.empty(len(order), np.uint32)
    payment_at = np.zeros(bases[-1], np.uint32)
    leaf_of[payments] = leaves
    payment_at[leaves + bases[:-1].repeat(sizes)] = payments
    return Queues(queue_of, leaf_of, bases, np.empty(0, np.int64), payment_at)


@lean_kernel
def admit(state: LedgerState, arrivals: Integers, times: Counts) -> None:
    """Take in each of `arrivals` at its time, and settle all that follows from it."""
    for payment in arrivals:
        account = state.debits[payment]
        amount = state.amounts[payment]
        if not state.can_flow[payment]:
            state.settled_at[payment] = QUEUED
            continue
        is_first = (
            state.bypass or state.by_sender.least[state.by_sender.bases[account] + 1] == _EMPTY
        )
        if is_first and (amount <= _funds(state, account) or account == state.credits[payment]):
            _post(state, payment, times[payment])
            _note_extremes(state, payment)
            _mark_for_retry(state, state.credits[payment])
        else:
            state.settled_at[payment] = QUEUED
            _place(state, payment, amount)
            _mark_for_retry(state, account)
            if len(state.opposite):
                _mark_for_retry(state, state.credits[payment])
        _retry_listed(state, times[payment])


@lean_kernel
def retry_all(state: LedgerState, now: int) -> None:
    """Bring the queues up to date with `can_flow` and `settled_at`, and retry each."""
    for payment in range(len(state.amounts)):
        if state.settled_at[payment] <= QUEUED:
            is_in = state.settled_at[payment] == QUEUED and state.can_flow[payment]
            _place(state, payment, state.amounts[payment] if is_in else _EMPTY)
    for account in range(len(state.balances)):
        _mark_for_retry(state, np.uint32(account))
    _retry_listed(state, now)


@lean_kernel
def retry(state: LedgerState, accounts: Integers, now: int) -> None:
    for account in accounts:
        _mark_for_retry(state, np.uint32(account))
    _retry_listed(state, now)


@kernel
def resolve_gridlock(state: LedgerState, now: int) -> None:
    """Net all queued payments that have a path, less the last of any account that is short.

    Bech and Soramäki (2001). The result does not depend on which short account goes first.
    """
    queues = state.by_sender
    count = len(state.balances)
    spare = state.balances + state.credit_limits
    ends = queues.bases[1:].copy()
    firsts = (queues.bases[:-1] + ends) // 2
    for account in range(count):
        if queues.least[queues.bases[account] + 1] == _EMPTY:
            ends[account] = firsts[account]
        for place in range(firsts[account], ends[account]):
            amount = queues.least[place]
            if amount != _EMPTY:
                spare[account] -= amount
                spare[state.credits[queues.payment_at[place]]] += amount

    short = [account for account in range(count) if spare[account] < 0]
    while short:
        account = short.pop()
        while spare[account] < 0 and ends[account] > firsts[account]:
            ends[account] -= 1
            amount = queues.least[ends[account]]
            if amount != _EMPTY:
                receiver = int(state.credits[queues.payment_at[ends[account]]])
                spare[account] += amount
                spare[receiver] -= amount
                if -amount <= spare[receiver] < 0:
                    short.append(receiver)

    for account in range(count):
        for place in range(firsts[account], ends[account]):
            if queues.least[place] != _EMPTY:
                _release(state, queues.payment_at[place], now)
                state.funds_left[queues.payment_at[place]] = spare[account]
    for account in range(count):
        _note_extremes_of(state, np.uint32(account))
        _mark_for_retry(state, np.uint32(account))
    _retry_listed(state, now)


@lean_kernel
def _retry_listed(state: LedgerState, now: int) -> None:
    ring = state.to_retry
    while ring.length[0]:
        account = np.uint32(ring.accounts[ring.front[0]])
        ring.front[0] = (ring.front[0] + 1) % len(ring.accounts)
        ring.length[0] -= 1
        ring.is_listed[account] = False
        while _settle_next(state, account, now):
            pass


@lean_kernel
def _settle_next(state: LedgerState, account: np.uint32, now: int) -> bool:
    is_internal = account == len(state.balances) - 1
    funds = _EMPTY - 1 if is_internal else _funds(state, account)
    payment = _first(state.by_sender, account, funds if state.bypass else _EMPTY - 1)
    if payment >= 0 and state.amounts[payment] <= funds:
        _release(state, payment, now)
        _note_extremes(state, payment)
        _mark_for_retry(state, state.credits[payment])
        return True
    if not len(state.opposite):
        return False

    # Offset the head against the first payment that is queued the other way.
    head = _first(state.by_sender, account, _EMPTY - 1)
    other_way = -1 if head < 0 else state.opposite[state.by_pair.queue_of[head]]
    back = -1 if other_way < 0 else _first(state.by_pair, np.uint32(other_way), _EMPTY - 1)
    if back < 0:
        return False
    net = state.amounts[head] - state.amounts[back]
    other = state.credits[head]
    if not 0 <= net <= funds:  # Where the other side would pay, that is for its own head to do.
        return False
    if _funds(state, other) + net < 0:
        return False
    _release(state, back, now)
    _release(state, head, now)
    state.funds_left[back] = _funds(state, other)
    _note_extremes(state, head)
    _mark_for_retry(state, other)
    return True


@lean_kernel
def _funds(state: LedgerState, account: np.uint32) -> int:
    """Negative where a cut has left the account past its limit."""
    return int(state.balances[account] + state.credit_limits[account])


@lean_kernel
def _mark_for_retry(state: LedgerState, account: np.uint32) -> None:
    ring = state.to_retry
    queues = state.by_sender
    if not ring.is_listed[account] and queues.least[queues.bases[account] + 1] != _EMPTY:
        ring.is_listed[account] = True
        ring.accounts[(ring.front[0] + ring.length[0]) % len(ring.accounts)] = account
        ring.length[0] += 1


@lean_kernel
def _release(state: LedgerState, payment: int, now: int) -> None:
    _place(state, payment, _EMPTY)
    _post(state, payment, now)


@lean_kernel
def _post(state: LedgerState, payment: int, now: int) -> None:
    debit = state.debits[payment]
    credit = state.credits[payment]
    amount = state.amounts[payment]
    state.settled_at[payment] = now
    state.balances[debit] -= amount
    state.balances[credit] += amount
    state.funds_left[payment] = _funds(state, debit)
    state.positions[debit] -= amount
    state.positions[credit] += amount


@lean_kernel
def _note_extremes(state: LedgerState, payment: int) -> None:
    _note_extremes_of(state, state.debits[payment])
    _note_extremes_of(state, state.credits[payment])


@lean_kernel
def _note_extremes_of(state: LedgerState, account: np.uint32) -> None:
    position = state.positions[account]
    state.lowest_positions[account] = min(state.lowest_positions[account], position)
    state.highest_positions[account] = max(state.highest_positions[account], position)


@lean_kernel
def _place(state: LedgerState, payment: int, value: int) -> None:
    _set(state.by_sender, payment, value)
    if len(state.opposite):
        _set(state.by_pair, payment, value)


@lean_kernel
def _set(queues: Queues, payment: int, value: int) -> None:
    base = queues.bases[queues.queue_of[payment]]
    node = np.int64(queues.leaf_of[payment])
    while node and queues.least[base + node] != value:
        queues.least[base + node] = value
        value = min(value, queues.least[base + (node ^ 1)])
        node >>= 1


@lean_kernel
def _first(queues: Queues, queue: np.uint32, most: int) -> int:
    """Return the first payment in a queue of `most` or less, or −1."""
    base = queues.bases[queue]
    node = 1
    if queues.least[base + 1] > most:
        return -1
    while 2 * node < queues.bases[queue + 1] - base:
        node = 2 * node + (queues.least[base + 2 * node] > most)
    return int(np.int64(queues.payment_at[base + node]))
