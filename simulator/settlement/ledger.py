"""The accounts and queues of one run. Its owner says what time it is, and what can flow."""

from bisect import bisect_left
from collections import defaultdict, deque

import numpy as np

from simulator.graph.arrays import Counts, Integers
from simulator.settlement import queues
from simulator.settlement.cut_history import CutHistory
from simulator.settlement.mechanism import AFTER_CLOSE, NO_FUNDS, NO_PATH, WITHHELD, Outcome
from simulator.settlement.participants import Participants
from simulator.settlement.shortfall import Shortfall
from simulator.settlement.system import SettlementSystem


class Ledger:
    def __init__(self, system: SettlementSystem, participants: Participants) -> None:
        payments = system.payments
        count = len(payments)
        accounts = len(participants.balances)
        self._system = system
        self._participants = participants
        self._released_at = payments.times.copy()
        self._arrivals = np.arange(count)
        self._arrived = 0
        self._delays = np.zeros(system.node_count, np.int64)
        self._obstacles: Integers = np.zeros(count, np.uint8)
        self._reasons = np.zeros(count, np.uint8)
        self._is_direct = np.zeros(count, np.bool_)
        self._given_up_at = np.zeros(count, np.int64)
        self._limit_changes = deque(system.accounts.limit_changes)
        self._cuts = CutHistory(accounts)
        self._shortfall = Shortfall(system)
        self._closes: list[int] = []
        self._by_day: dict[str, list[Counts]] = defaultdict(list)
        self._is_open = False
        self._state = queues.LedgerState(
            *system.postings,
            payments.amounts,
            settled_at=np.full(count, queues.PENDING),
            funds_left=np.zeros(count, np.int64),
            can_flow=np.zeros(count, np.bool_),
            balances=participants.balances,
            credit_limits=participants.credit_limits,
            positions=np.zeros(accounts, np.int64),
            lowest_positions=np.zeros(accounts, np.int64),
            highest_positions=np.zeros(accounts, np.int64),
            bypass=system.queue == "bypass",
            to_retry=queues.RetryList.empty(accounts),
            **system.queue_layout.emptied()._asdict(),
        )

    def advance(self, until: int) -> None:
        """Take in the payments that arrive before `until`, and the new credit limits."""
        while self._limit_changes and (now := self._limit_changes[0].time) < until:
            self._admit(now)
            accounts = self._change_limits(now)
            if self._is_open:
                queues.retry(self._state, accounts, now)
        self._admit(until)

    def _admit(self, until: int) -> None:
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
            layout = self._system.lay_out_queues(self._arrivals).emptied()
            self._state = self._state._replace(**layout._asdict())
        self._obstacles = obstacles
        self._change_limits(now)
        self._retry(now)

    def net_queues(self, now: int) -> None:
        """Settle at once as many queued payments as netting allows, and then retry the rest."""
        queues.resolve_gridlock(self._state, now)

    def open(self, now: int) -> None:
        self._is_open = True
        self._change_limits(now)
        funds = self._state.balances + self._state.credit_limits
        self._note_day(opening_funds=funds + self._participants.funds_cut)
        self._retry(now)

    def close(self, now: int, late_close: int) -> None:
        """End a day, and note why each of its payments is still waiting."""
        state = self._state
        self._is_open = False
        self._closes.append(now)
        self._note_day(
            closing_balances=state.balances,
            peak_use=-state.lowest_positions,
            peak_surplus=state.highest_positions,
        )
        for positions in (state.positions, state.lowest_positions, state.highest_positions):
            positions[:] = 0

        waiting = self.waiting(late_close)
        due = self._system.payments.times[waiting]
        is_delayed = state.settled_at[waiting] == queues.PENDING
        obstacles = self._obstacles[waiting]
        reasons = np.where(is_delayed, WITHHELD, np.where(obstacles > 0, obstacles, NO_FUNDS))
        reasons[due > now] = AFTER_CLOSE
        self._reasons[waiting] = reasons
        self._given_up_at[waiting] = np.maximum(due, now)
        self._is_direct[waiting] = is_delayed | (reasons <= NO_PATH)
        funds = state.balances + state.credit_limits
        self._note_day(shortfalls=self._shortfall.at_close(waiting[reasons == NO_FUNDS], funds))
        state.can_flow[:] = False

    def waiting(self, now: int) -> Integers:
        """Return the payments that are due by `now`, and are neither settled nor cancelled."""
        states = self._state.settled_at[: self._system.payments.times.searchsorted(now, "right")]
        return np.flatnonzero((states == queues.QUEUED) | (states == queues.PENDING))

    def cancel(self, payments: Integers) -> None:
        """Drop some payments that are waiting. The system must be closed."""
        self._state.settled_at[payments] = queues.CANCELLED
        self._shortfall.note_cancelled(payments[self._reasons[payments] == NO_FUNDS])
        pending = self._arrivals[self._arrived :]
        gone = self._state.settled_at[pending] == queues.CANCELLED
        pending[:] = np.concatenate([pending[gone], pending[~gone]])
        self._arrived += int(gone.sum())

    def outcome(self) -> Outcome:
        settled_at = self._state.settled_at
        has_settled = settled_at >= 0
        return Outcome(
            settled_at=settled_at,
            left_at=np.where(has_settled, settled_at, self._given_up_at),
            reasons=self._reasons * ~has_settled,
            is_direct=self._is_direct & ~has_settled,
            funds_left=self._state.funds_left,
            cuts=self._cuts,
            closes=np.array(self._closes),
            **{name: np.array(days) for name, days in self._by_day.items()},
        )

    def _note_day(self, **columns: Counts) -> None:
        for name, by_account in columns.items():
            self._by_day[name].append(by_account[:-1].copy())

    def _change_limits(self, now: int) -> Integers:
        """Grant the credit limits that hold from `now`, and return their accounts."""
        accounts = []
        while self._limit_changes and self._limit_changes[0].time <= now:
            _, account, limit = self._limit_changes.popleft()
            self._participants.grant_credit(account, limit)
            accounts.append(account)
        self._cuts.note(now, self._participants.funds_cut)
        return np.array(accounts, np.int64)

    def _retry(self, now: int) -> None:
        if self._is_open:
            np.equal(self._obstacles, 0, out=self._state.can_flow)
            queues.retry_all(self._state, now)
