"""A run's outcome, and that of the same days with no failure, become its Settlement."""

from collections.abc import Sequence
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from simulator.declarations.figure import evaluate
from simulator.inputs.units import HOUR
from simulator.network.model import Network
from simulator.settlement.disruption import Incidents
from simulator.settlement.fates import fate_table
from simulator.settlement.formulas import (
    Grouping,
    ImpactFormulas,
    ParticipantFormulas,
    PaymentFormulas,
    SystemFormulas,
)
from simulator.settlement.queue_history import queue_history
from simulator.settlement.records import Participant, PaymentFigures, QueueHistory, Settlement
from simulator.settlement.system import SettlementSystem
from simulator.settlement.totals import SettledDays


def summarise_settlement(
    system: SettlementSystem,
    network: Network,
    days: SettledDays,
    usual: SettledDays,
    incidents: Incidents,
    events: Sequence[int] | None,
) -> Settlement:
    """`events` are the times at which the queue is read, besides evenly spaced ones.

    Without them, only the system's figures are worked out: not its queue's, nor each participant's.
    """
    participants = {}
    queue = QueueHistory((), (), ())
    if events is not None:
        queue = queue_history(system, days.outcome, usual.outcome, events)
        each = Grouping(system.currency, is_summed=False)
        columns = _impact_columns(each, system, days, usual)
        columns |= evaluate(ParticipantFormulas(each, system, days.outcome))
        columns["account"] = network.names(system.accounts.holders)
        records = (Participant(**row) for row in _by_row(columns))
        participants = dict(zip(network.ids, records, strict=True))

    [whole] = _by_row(
        _impact_columns(Grouping(system.currency, is_summed=True), system, days, usual)
    )
    return Settlement(
        **whole,
        **evaluate(SystemFormulas(system, days, usual.outcome, incidents)),
        currency=system.currency.code,
        decimals=system.currency.decimals,
        queue=queue,
        participants=participants,
        _fates=partial(fate_table, system, network, days.outcome, usual.outcome),
    )


def _impact_columns(
    grouping: Grouping, system: SettlementSystem, days: SettledDays, usual: SettledDays
) -> dict[str, Sequence[Any]]:
    closes = np.maximum(days.outcome.closes, usual.outcome.closes)
    hours = max(ceil(int((closes - system.hours.opens).max()) / HOUR), 1)
    baseline = evaluate(PaymentFormulas(grouping, usual.outcome, usual.totals, hours))
    return {
        **evaluate(PaymentFormulas(grouping, days.outcome, days.totals, hours)),
        **evaluate(ImpactFormulas(grouping, system, days.outcome, usual.outcome)),
        "baseline": [PaymentFigures(**row) for row in _by_row(baseline)],
    }


def _by_row(columns: dict[str, Sequence[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
