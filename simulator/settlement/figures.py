"""A day's outcome, and that of the same day with no failure, become its figures."""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from simulator.graph.arrays import Counts
from simulator.inputs.units import HOUR, to_seconds
from simulator.network.model import Network
from simulator.settlement.fates import CAUSES, causes, fate_table
from simulator.settlement.ledger import REASONS, Outcome
from simulator.settlement.money import large_sums_by, sum_by
from simulator.settlement.records import Figures, Participant, QueueHistory, Settlement
from simulator.settlement.system import SettlementSystem
from simulator.settlement.totals import Totals

_QUEUE_READINGS = 240


def summarise_settlement(
    system: SettlementSystem,
    network: Network,
    day: Totals,
    usual: Totals,
    events: Sequence[int] | None,
) -> Settlement:
    """`events` are the times at which the queue is read, besides evenly spaced ones.

    Without them, only the system's figures are worked out: not its queue's, nor each participant's.
    """
    outcome = day.outcome
    baseline = usual.outcome
    amount = system.currency.amount
    longest = (np.maximum(outcome.closes, baseline.closes) - system.hours.opens).max()
    hours = max(-(-int(longest) // HOUR), 1)
    counts, money = _impact(system, outcome, baseline)
    whole = day.whole(hours)
    whole |= {key: int(column.sum()) for key, column in counts.items()}
    whole |= {key: amount(sum(column.tolist())) for key, column in money.items()}

    participants = {}
    queue = QueueHistory((), (), ())
    if events is not None:
        queue = _queue(system, outcome, baseline, events)
        money = money | _own(system, outcome)
        columns = {key: column.tolist() for key, column in counts.items()}
        columns |= {key: list(map(amount, column.tolist())) for key, column in money.items()}
        columns |= {"account": network.names(system.accounts.holders)}
        columns |= {"baseline": [Figures(**row) for row in usual.each(hours)]}
        participants = {
            id_: Participant(**row, **dict(zip(columns, more, strict=True)))
            for id_, row, *more in zip(network.ids, day.each(hours), *columns.values(), strict=True)
        }

    due, settled = day.values_of(system.accounts.holders != np.arange(system.node_count))
    return Settlement(
        **whole,
        **_affected(system, outcome, baseline),
        indirect_share=float(amount(due) / (whole["value"] or 1)),
        indirect_unsettled_value=amount(due - settled),
        baseline=Figures(**usual.whole(hours)),
        currency=system.currency.code,
        decimals=system.currency.decimals,
        peak_queue_value=amount(_peak_waiting(system, outcome)),
        close_delay=to_seconds(int((outcome.closes - system.hours.closes).max())),
        queue=queue,
        participants=participants,
        _fates=partial(fate_table, system, network, outcome, baseline),
    )


def _impact(
    system: SettlementSystem, outcome: Outcome, baseline: Outcome
) -> tuple[dict[str, Counts], dict[str, Counts]]:
    """Return, for each node, the counts and the money that Impact adds to Figures."""
    payments = system.payments
    accounts = system.accounts
    nodes = system.node_count
    unsettled = (outcome.settled_at < 0).nonzero()[0]
    senders = payments.senders[unsettled]
    amounts = payments.amounts[unsettled]
    counts = {}
    money = {}
    for names, kinds in ((CAUSES, causes(outcome, baseline)), (REASONS, outcome.reasons)):
        cells = kinds[unsettled] * np.int64(nodes) + senders
        size = len(names) * nodes
        number = np.bincount(cells, minlength=size).reshape(-1, nodes)
        value = sum_by(cells, amounts, size).reshape(-1, nodes)
        for kind, name in list(enumerate(names))[1:]:
            counts[f"{name}_count"] = number[kind]
            money[f"{name}_value"] = value[kind]
    return counts, money | {
        "time_specific_value": system.time_specific,
        "opening_liquidity": accounts.balances + accounts.credit_limits,
        "liquidity_lower_bound": system.bounds.lower,
        "liquidity_upper_bound": system.bounds.upper,
    }


def _own(system: SettlementSystem, outcome: Outcome) -> dict[str, Counts]:
    """Return the money that only a participant has."""
    payments = system.payments
    nodes = system.node_count
    unsettled = outcome.settled_at < 0
    unreceived = sum_by(payments.receivers[unsettled], payments.amounts[unsettled], nodes)
    return {
        "closing_balance": outcome.balances,
        "peak_surplus": outcome.peak_surplus,
        "received_value": system.receivable - unreceived,
        "unreceived_value": unreceived,
    }


def _queue(
    system: SettlementSystem, outcome: Outcome, baseline: Outcome, events: Sequence[int]
) -> QueueHistory:
    times = np.linspace(0, outcome.closes[-1], _QUEUE_READINGS + 1).round().astype(np.int64)
    times = np.union1d(times, np.array([t for t in events if t <= times[-1]], np.int64))
    amount = system.currency.amount
    history = (
        tuple(map(amount, _waiting(_waits(system, one), times))) for one in (outcome, baseline)
    )
    return QueueHistory(tuple(map(to_seconds, times.tolist())), *history)


def _affected(system: SettlementSystem, outcome: Outcome, baseline: Outcome) -> dict[str, Any]:
    """Those that settled later than with no failure, or never, against a mean day's payments."""
    amounts = system.payments.amounts
    days = len(system.hours.opens)
    # Unsigned, a payment that did not settle is later than any that did.
    is_later = outcome.settled_at.view(np.uint64) > baseline.settled_at.view(np.uint64)
    late = amounts[is_later & (baseline.settled_at >= 0)]
    total = float(system.receivable.sum(dtype=np.float64))
    return {
        "affected_count_share": len(late) * days / max(len(amounts), 1),
        "affected_value_share": float(late.sum(dtype=np.float64)) * days / max(total, 1),
    }


def _waits(system: SettlementSystem, outcome: Outcome) -> tuple[Counts, Counts, Counts]:
    """Return when each payment that had to wait began, when it had gone, and its amount."""
    waited = (outcome.settled_at != system.payments.times).nonzero()[0]
    # One that never settles is still there at its last close.
    gone = outcome.left_at[waited] + (outcome.settled_at[waited] < 0)
    return system.payments.times[waited], gone, system.payments.amounts[waited]


def _waiting(waits: tuple[Counts, Counts, Counts], times: Counts) -> list[int]:
    """Return the value that is due and has not settled, at the end of each instant."""
    began, gone, amounts = waits
    joined, left = (
        large_sums_by(times.searchsorted(one), amounts, len(times) + 1) for one in (began, gone)
    )
    return list(accumulate(a - b for a, b in zip(joined[:-1], left[:-1], strict=True)))


def _peak_waiting(system: SettlementSystem, outcome: Outcome) -> int:
    began, gone, amounts = _waits(system, outcome)
    if not len(began):
        return 0
    # Floats find the moment, and whole numbers then give its value.
    order = gone.argsort()
    floats = amounts.astype(np.float64)
    left = np.append(0, floats[order].cumsum())[gone[order].searchsorted(began, "right")]
    return _waiting((began, gone, amounts), began[[(floats.cumsum() - left).argmax()]])[0]
