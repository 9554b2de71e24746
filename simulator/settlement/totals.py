"""One outcome, summed up for each node and for all together."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from simulator.graph.arrays import Counts, Floats, Integers, Mask
from simulator.graph.kernels import kernel
from simulator.inputs.units import HOUR, SECOND
from simulator.settlement.ledger import Outcome
from simulator.settlement.system import SettlementSystem


class Totals:
    """Gives the fields of Figures, with throughput for some number of `hours`."""

    def __init__(self, system: SettlementSystem, outcome: Outcome) -> None:
        self.outcome = outcome
        self._amount = system.currency.amount
        payments = system.payments
        wholes, self._reals, self._by_hour = _sum_up(
            payments.senders,
            payments.amounts,
            payments.times,
            payments.deadlines,
            outcome.settled_at,
            system.hours.opens,
            outcome.closes,
            system.node_count,
            int((system.hours.late_closes - system.hours.opens).max()) // HOUR + 1,
        )
        self._exact = np.column_stack([wholes, outcome.peak_use])

    def each(self, hours: int) -> Iterator[dict[str, Any]]:
        return self._rows(self._exact.tolist(), self._reals, self._by_hour[:, :hours])

    def whole(self, hours: int) -> dict[str, Any]:
        exact = [sum(column) for column in self._exact.T.tolist()]
        reals, by_hour = (one.sum(axis=0)[None] for one in (self._reals, self._by_hour))
        return next(self._rows([exact], reals, by_hour[:, :hours]))

    def values_of(self, nodes: Mask) -> tuple[int, int]:
        """Return the value that some nodes were due to send, and how much of it settled."""
        return sum(self._exact[nodes, 1].tolist()), sum(self._exact[nodes, 3].tolist())

    def _rows(
        self, exact: list[list[int]], reals: Floats, by_hour: Floats
    ) -> Iterator[dict[str, Any]]:
        totals = np.array([max(row[1], 1) for row in exact], np.float64)
        shares = (by_hour.cumsum(axis=1) / totals[:, None]).round(9).tolist()

        amount = self._amount
        for row, (waited, queued, due), throughput in zip(
            exact, reals.tolist(), shares, strict=True
        ):
            count, value, settled_count, settled_value, delayed, missed, same_day, peak = row
            yield {
                "count": count,
                "value": amount(value),
                "settled_count": settled_count,
                "settled_value": amount(settled_value),
                "settled_share": settled_value / value if value else 1.0,
                "unsettled_count": count - settled_count,
                "unsettled_value": amount(value - settled_value),
                "past_close_value": amount(value - same_day),
                "delayed_count": delayed,
                "mean_delay": waited / (settled_value or 1) / SECOND,
                "delay_indicator": queued / (due or 1),
                "missed_deadlines": missed,
                "peak_liquidity_use": amount(peak),
                "throughput": tuple(throughput),
            }


@kernel
def _sum_up(
    senders: Integers,
    amounts: Counts,
    times: Counts,
    deadlines: Counts,
    settled_at: Counts,
    opens: Counts,
    closes: Counts,
    count: int,
    hours: int,
) -> tuple[Counts, Floats, Floats]:
    wholes = np.zeros((count, 7), np.int64)
    reals = np.zeros((count, 3))
    by_hour = np.zeros((count, hours))
    day = 0
    for payment, sender in enumerate(senders):
        amount = amounts[payment]
        time = times[payment]
        done = settled_at[payment]
        while time > closes[day]:
            day += 1
        wholes[sender, 0] += 1
        wholes[sender, 1] += amount
        reals[sender, 2] += float(amount) * (closes[day] - time)
        if done < 0:
            wholes[sender, 5] += deadlines[payment] < np.iinfo(np.int64).max
            reals[sender, 1] += float(amount) * (closes[day] - time)
            continue
        wholes[sender, 2] += 1
        wholes[sender, 3] += amount
        wholes[sender, 4] += done > time
        wholes[sender, 5] += done > deadlines[payment]
        reals[sender, 0] += float(amount) * (done - time)
        reals[sender, 1] += float(amount) * (min(done, closes[day]) - time)
        if done <= closes[day]:
            wholes[sender, 6] += amount
            by_hour[sender, max(done - opens[day] - 1, 0) // HOUR] += amount
    return wholes, reals, by_hour
