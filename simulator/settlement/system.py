"""A settlement system, ready to run: its accounts, its payments and its rules."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from simulator.graph.arrays import Counts, Indices, Integers
from simulator.graph.kernels import kernel
from simulator.settlement.accounts import Accounts
from simulator.settlement.mechanism import Mechanism
from simulator.settlement.money import Currency, sum_by
from simulator.settlement.operating_hours import OperatingHours
from simulator.settlement.payments import NO_DEADLINE, Payments
from simulator.settlement.queues import QueueLayout, lay_out_queues

Queue = Literal["fifo", "bypass"]


@dataclass(frozen=True, eq=False)
class Bounds:
    """Each account's net debit over the run, and its largest running one (Koponen and Soramäki)."""

    net_debit: Counts
    upper: Counts

    @property
    def lower(self) -> Counts:
        return np.maximum(self.net_debit, 0)


@dataclass(frozen=True, eq=False)
class Peaks:
    """Each node's largest net debit within any one day, and the payment that brings it there."""

    value: Counts
    payment: Counts


@dataclass(frozen=True, eq=False)
class SettlementSystem:
    currency: Currency
    accounts: Accounts
    payments: Payments
    hours: OperatingHours
    queue: Queue
    offsetting: bool
    operator: int | None  # The node that keeps the ledger.
    needs_own_link: bool  # Whether the links are who pays whom, so that nobody relays.
    mechanism: Callable[["SettlementSystem"], Mechanism]

    def start(self) -> Mechanism:
        """Begin a run. The system itself is not changed by it."""
        return self.mechanism(self)

    def days(self) -> Iterator[tuple["SettlementSystem", slice]]:
        """Yield each day with the payments that fall due on it, and where those lie among all."""
        ends = self.payments.times.searchsorted(self.hours.late_closes, "right").tolist()
        for day, (first, end) in enumerate(pairwise([0, *ends])):
            own = slice(first, end)
            hours = self.hours.take(slice(day, day + 1))
            yield replace(self, hours=hours, payments=self.payments.take(own)), own

    @property
    def node_count(self) -> int:
        return len(self.accounts.holders)

    @cached_property
    def postings(self) -> tuple[Indices, Indices]:
        """The account that each payment debits, and credits.

        One within a correspondent's own books moves no funds, and gets a further account for both.
        """
        holders = self.accounts.holders.astype(np.uint32)
        debits = holders[self.payments.senders]
        credits = holders[self.payments.receivers]
        internal = debits == credits
        debits[internal] = credits[internal] = self.node_count
        return debits, credits

    @cached_property
    def queue_layout(self) -> QueueLayout:
        """The queues for the payments as they are due, which all runs share."""
        return self.lay_out_queues(np.arange(len(self.payments)))

    def lay_out_queues(self, arrivals: Integers) -> QueueLayout:
        """Place the payments by priority, and then in the order of `arrivals`."""
        if (ranks := self.payments.ranks).any():
            arrivals = arrivals[ranks[arrivals].argsort(kind="stable")]
        accounts = self.node_count + 1
        return lay_out_queues(*self.postings, accounts, arrivals, offsetting=self.offsetting)

    @cached_property
    def receivable(self) -> Counts:
        """What each node is due to receive."""
        return sum_by(self.payments.receivers, self.payments.amounts, self.node_count)

    @cached_property
    def time_specific(self) -> Counts:
        """What each node is due to send by some deadline."""
        payments = self.payments
        timed = self.payments.deadlines != NO_DEADLINE
        return sum_by(payments.senders[timed], payments.amounts[timed], self.node_count)

    @cached_property
    def bounds(self) -> Bounds:
        net, upper = _running_debits(*self.postings, self.payments.amounts, self.node_count + 1)
        return Bounds(net[:-1], upper[:-1])

    @cached_property
    def peak_debits(self) -> Peaks:
        """By account, if every payment settled when it is due."""
        return self.daily_peaks(*self.postings)

    def daily_peaks(self, debits: Indices, credits: Indices) -> Peaks:
        days = self.hours.day_of(self.payments.times)
        value, payment = _daily_peaks(
            debits, credits, self.payments.amounts, days, self.node_count + 1
        )
        return Peaks(value[:-1], payment[:-1])


@kernel
def _running_debits(
    debits: Integers, credits: Integers, amounts: Counts, count: int
) -> tuple[Counts, Counts]:
    net = np.zeros(count, np.int64)
    upper = np.zeros(count, np.int64)
    for payment, amount in enumerate(amounts):
        net[credits[payment]] -= amount
        net[debits[payment]] += amount
        upper[debits[payment]] = max(upper[debits[payment]], net[debits[payment]])
    return net, upper


@kernel
def _daily_peaks(
    debits: Integers, credits: Integers, amounts: Counts, days: Integers, count: int
) -> tuple[Counts, Counts]:
    net = np.zeros(count, np.int64)
    peaks = np.zeros(count, np.int64)
    peak_payments = np.zeros(count, np.int64)
    for payment, amount in enumerate(amounts):
        if payment and days[payment] != days[payment - 1]:
            net[:] = 0
        debit = debits[payment]
        net[credits[payment]] -= amount
        net[debit] += amount
        if net[debit] > peaks[debit]:
            peaks[debit] = net[debit]
            peak_payments[debit] = payment
    return peaks, peak_payments
