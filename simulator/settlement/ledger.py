"""The state of one settlement run. Its owner says what time it is, and what can flow."""

from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from simulator.graph.arrays import Counts, Integers, Mask
from simulator.settlement import queues
from simulator.settlement.system import SettlementSystem

# Why a payment had not settled by a close. The first is for those that had.
REASONS = ("", "sender_down", "no_path", "withheld", "no_funds")
SENDER_DOWN, NO_PATH, WITHHELD, NO_FUNDS = range(1, 5)


@dataclass(frozen=True, eq=False)
class Outcome:
    settled_at: Counts  # Negative for a payment that did not settle.
    left_at: Counts  # When each payment stopped waiting.
    reasons: Integers
    is_direct: Mask  # Whether a failure held the payment back itself, and not through others.
    closes: Counts
    balances: Counts
    peak_use: Counts
    peak_surplus: Counts


class Ledger:
    def __init__(self, system: SettlementSystem, layout: dict[str, Any]) -> None:
        """`layout` is of the queues for the payments as they are due. It is not changed."""
        self._system = system
        payments = system.payments
        count = len(payments)
        accounts = system.node_count + 1
        self._released_at = payments.times.copy()
        self._arrivals = np.arange(count)
        self._arrived = 0
        self._delays = np.zeros(system.node_count, np.int64)
        self._obstacles: Integers = np.zeros(count, np.uint8)
        self._missing = np.zeros(accounts, np.int64)  # What cuts have taken, and not given back.
        self._reasons = np.zeros(count, np.uint8)
        self._is_direct = np.zeros(count, np.bool_)
        self._given_up_at = np.zeros(count, np.int64)
        self._closes = list[int]()
        self._peaks = np.zeros((2, accounts), np.int64)
        self._is_open = False
        self._state = queues.LedgerState(
            *system.postings,
            payments.amounts,
            settled_at=np.full(count, queues.PENDING),
            can_flow=np.zeros(count, np.bool_),
            balances=np.append(system.accounts.balances, 0),
            floors=np.append(-system.accounts.credit_limits, 0),
            positions=np.zeros((accounts, 3), np.int64),
            bypass=system.rules.queue == "bypass",
            to_retry=np.zeros(accounts + 2, np.int64),
            is_listed=np.zeros(accounts, np.bool_),
            **_emptied(layout),
        )

    def advance(self, until: int) -> None:
        """Take in the payments that arrive before `until`."""
        pending = self._arrivals[self._arrived :]
        count = bisect_left(range(len(pending)), until, key=lambda i: self._released_at[pending[i]])
        queues.admit(self._state, pending[:count], self._released_at)
        self._arrived += count

    def obstruct(self, now: int, obstacles: Integers, delays: Counts) -> None:
        """Set each payment's reason not to flow, or 0, and how long each node holds its own."""
        if not np.array_equal(delays, self._delays):
            self._delays = delays
            payments = self._system.payments
            later = slice(payments.times.searchsorted(now), None)
            self._released_at[later] = payments.times[later] + delays[payments.senders[later]]
            pending = np.sort(self._arrivals[self._arrived :])
            order = np.lexsort((payments.ranks[pending], self._released_at[pending]))
            self._arrivals[self._arrived :] = pending[order]
            self._state = self._state._replace(
                **_emptied(lay_out_queues(self._system, self._arrivals))
            )
        self._obstacles = obstacles
        self._retry(now)

    def cut(self, nodes: Integers, share: Fraction, *, credit: bool) -> tuple[Integers, Counts]:
        """Take a share of each node's balance or credit. Returns what `restore` needs."""
        accounts = np.unique(self._system.accounts.holders[nodes])
        have = -self._state.floors[accounts] if credit else self._state.balances[accounts].clip(0)
        taken = np.array([int(units * share) for units in have.tolist()], np.int64)
        self.restore(accounts, -taken, credit=credit)
        return accounts, taken

    def restore(self, accounts: Integers, amounts: Counts, *, credit: bool) -> None:
        self._missing[accounts] -= amounts
        if credit:
            self._state.floors[accounts] -= amounts
        else:
            self._state.balances[accounts] += amounts

    def resolve_gridlock(self, now: int) -> None:
        queues.resolve_gridlock(self._state, now)

    def open(self, now: int) -> None:
        self._is_open = True
        self._retry(now)

    def close(self, now: int) -> None:
        """End a day: note why each payment that was due is still waiting, and cancel it or not."""
        self._is_open = False
        state = self._state
        payments = self._system.payments
        self._closes.append(now)
        self._peaks = np.maximum(self._peaks, (state.positions[:, 1:] * [-1, 1]).T)
        state.positions[:] = 0

        states = state.settled_at[: payments.times.searchsorted(now, "right")]
        waiting = ((states == queues.QUEUED) | (states == queues.PENDING)).nonzero()[0]
        is_delayed = states[waiting] == queues.PENDING
        obstacles = self._obstacles[waiting]
        reasons = np.where(is_delayed, WITHHELD, np.where(obstacles > 0, obstacles, NO_FUNDS))
        was_cut = (reasons == NO_FUNDS) & (self._missing[state.debits[waiting]] > 0)
        self._reasons[waiting] = reasons
        self._given_up_at[waiting] = now
        self._is_direct[waiting] = is_delayed | (reasons <= NO_PATH) | was_cut
        if self._system.rules.unsettled == "cancel":
            state.settled_at[waiting] = queues.CANCELLED
            pending = self._arrivals[self._arrived :]
            gone = state.settled_at[pending] == queues.CANCELLED
            pending[:] = np.concatenate([pending[gone], pending[~gone]])
            self._arrived += int(gone.sum())
        state.can_flow[:] = False

    def outcome(self) -> Outcome:
        settled_at = self._state.settled_at
        has_settled = settled_at >= 0
        return Outcome(
            settled_at=settled_at,
            left_at=np.where(has_settled, settled_at, self._given_up_at),
            reasons=self._reasons * ~has_settled,
            is_direct=self._is_direct & ~has_settled,
            closes=np.array(self._closes),
            balances=self._state.balances[:-1],
            peak_use=self._peaks[0, :-1],
            peak_surplus=self._peaks[1, :-1],
        )

    def _retry(self, now: int) -> None:
        if self._is_open:
            np.equal(self._obstacles, 0, out=self._state.can_flow)
            queues.retry_all(self._state, now)


def lay_out_queues(system: SettlementSystem, order: Integers) -> dict[str, Any]:
    """Lay out the queues by priority, and then by the `order` of arrival."""
    if (ranks := system.payments.ranks).any():
        order = order[ranks[order].argsort(kind="stable")]
    debits, credits = system.postings
    accounts = system.node_count + 1
    pairs, pair_of = np.empty((2, 0), np.int64)
    if system.rules.offsetting:
        pairs, pair_of = np.unique(debits * np.int64(accounts) + credits, return_inverse=True)
    reverses = pairs % accounts * accounts + pairs // accounts
    opposite = pairs.searchsorted(reverses).clip(max=len(pairs) - 1)
    return {
        "by_sender": queues.lay_out(debits, accounts, order),
        "by_pair": queues.lay_out(pair_of.astype(np.uint32), len(pairs), order[: len(pair_of)]),
        "opposite": np.where(pairs[opposite] == reverses, opposite, -1),
    }


def _emptied(layout: dict[str, Any]) -> dict[str, Any]:
    return layout | {name: queues.emptied(layout[name]) for name in ("by_sender", "by_pair")}
