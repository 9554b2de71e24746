"""The results of settlement. Money is a Decimal here and a string in JSON; times are seconds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Annotated

import polars as pl

from simulator.declarations.figure import NOT_A_FIGURE, Figure
from simulator.declarations.privacy import NodeId, SafeText


@dataclass(frozen=True, slots=True)
class PaymentFigures:
    """What became of the payments that the system, or one participant, was due to send."""

    count: Annotated[
        int, Figure("payments due", "number", "higher", "How many payments were due to be sent.")
    ]
    value: Annotated[
        Decimal,
        Figure(
            "value due", "money", "higher", "The value of the payments that were due to be sent."
        ),
    ]
    settled_count: Annotated[
        int,
        Figure(
            "settled count",
            "number",
            "lower",
            "How many payments had settled by the end.",
            is_detail=True,
        ),
    ]
    settled_value: Annotated[
        Decimal,
        Figure(
            "settled value",
            "money",
            "lower",
            "The value of the payments that had settled by the end.",
            is_detail=True,
        ),
    ]
    settled_share: Annotated[
        float,
        Figure(
            "share of value settled",
            "share",
            "lower",
            "The value that settled, as a share of the value due.",
        ),
    ]
    unsettled_count: Annotated[
        int,
        Figure(
            "unsettled count", "number", "higher", "How many payments had not settled by the end."
        ),
    ]
    unsettled_value: Annotated[
        Decimal,
        Figure(
            "unsettled value",
            "money",
            "higher",
            "The value of the payments that had not settled by the end.",
        ),
    ]
    past_close_value: Annotated[
        Decimal,
        Figure(
            "value not settled by its day's close",
            "money",
            "higher",
            "The value that never settled, or did so only on a later day.",
        ),
    ]
    delayed_count: Annotated[
        int,
        Figure(
            "payments settled late",
            "number",
            "higher",
            "How many payments settled later than they were due.",
            guard="unsettled_count",
        ),
    ]
    mean_delay: Annotated[
        float,
        Figure(
            "mean delay, by value",
            "seconds",
            "higher",
            "How long the settled payments waited, on average, weighted by their amounts.",
            guard="unsettled_value",
        ),
    ]
    delay_indicator: Annotated[
        float,
        Figure(
            "delay indicator",
            "share",
            "higher",
            "0% if every payment settles when it is due, and 100% if all wait until the close.",
        ),
    ]
    missed_deadlines: Annotated[
        int,
        Figure(
            "number of missed deadlines",
            "number",
            "higher",
            "How many payments with a deadline had not settled by it.",
        ),
    ]
    peak_liquidity_use: Annotated[
        Decimal,
        Figure(
            "peak liquidity use",
            "money",
            "higher",
            "An account's largest net debit within a day. The system's is the sum over accounts.",
        ),
    ]
    throughput: Annotated[
        tuple[float, ...],
        Figure(
            "share of value settled",
            "share",
            "lower",
            "The share of the value due that settled within so many hours of its day's opening.",
            is_hourly=True,
            is_detail=True,
        ),
    ]


@dataclass(frozen=True, slots=True)
class Impact(PaymentFigures):
    """Those figures, with the unsettled split by cause and by reason, beside the baseline's."""

    direct_count: Annotated[
        int,
        Figure(
            "count unsettled directly",
            "number",
            "higher",
            "How many payments a failure itself kept from settling.",
            is_detail=True,
        ),
    ]
    direct_value: Annotated[
        Decimal,
        Figure(
            "value unsettled directly",
            "money",
            "higher",
            "The value of the payments that a failure itself kept from settling.",
            is_detail=True,
        ),
    ]
    second_round_count: Annotated[
        int,
        Figure(
            "count unsettled in the second round",
            "number",
            "higher",
            "How many payments failed to settle because others did not pay.",
            is_detail=True,
        ),
    ]
    second_round_value: Annotated[
        Decimal,
        Figure(
            "value unsettled in the second round",
            "money",
            "higher",
            "The value of the payments that failed to settle because others did not pay.",
            is_detail=True,
        ),
    ]
    anyway_count: Annotated[
        int,
        Figure(
            "count unsettled with no failure too",
            "number",
            "higher",
            "How many payments do not settle even when nothing fails.",
            is_detail=True,
        ),
    ]
    anyway_value: Annotated[
        Decimal,
        Figure(
            "value unsettled with no failure too",
            "money",
            "higher",
            "The value of the payments that do not settle even when nothing fails.",
            is_detail=True,
        ),
    ]
    sender_down_count: Annotated[
        int,
        Figure(
            "count unsettled: sender down",
            "number",
            "higher",
            "How many payments had a sender that could not send at the close.",
            is_detail=True,
        ),
    ]
    sender_down_value: Annotated[
        Decimal,
        Figure(
            "value unsettled: sender down",
            "money",
            "higher",
            "The value of the payments that had a sender that could not send at the close.",
            is_detail=True,
        ),
    ]
    no_path_count: Annotated[
        int,
        Figure(
            "count unsettled: no path",
            "number",
            "higher",
            "How many payments had no path to their receiver at the close.",
            is_detail=True,
        ),
    ]
    no_path_value: Annotated[
        Decimal,
        Figure(
            "value unsettled: no path",
            "money",
            "higher",
            "The value of the payments that had no path to their receiver at the close.",
            is_detail=True,
        ),
    ]
    withheld_count: Annotated[
        int,
        Figure(
            "count unsettled: withheld",
            "number",
            "higher",
            "How many payments their senders were holding back at the close.",
            is_detail=True,
        ),
    ]
    withheld_value: Annotated[
        Decimal,
        Figure(
            "value unsettled: withheld",
            "money",
            "higher",
            "The value of the payments that their senders were holding back at the close.",
            is_detail=True,
        ),
    ]
    no_funds_count: Annotated[
        int,
        Figure(
            "count unsettled: no funds",
            "number",
            "higher",
            "How many payments were waiting for funds at the close.",
            is_detail=True,
        ),
    ]
    no_funds_value: Annotated[
        Decimal,
        Figure(
            "value unsettled: no funds",
            "money",
            "higher",
            "The value of the payments that were waiting for funds at the close.",
            is_detail=True,
        ),
    ]
    time_specific_value: Annotated[
        Decimal,
        Figure(
            "value due by a deadline",
            "money",
            "higher",
            "The value of the payments that have a deadline.",
            is_detail=True,
        ),
    ]
    opening_liquidity: Annotated[
        Decimal,
        Figure("opening liquidity", "money", "lower", "Balances plus credit limits at the start."),
    ]
    liquidity_lower_bound: Annotated[
        Decimal,
        Figure(
            "liquidity lower bound",
            "money",
            "higher",
            "The least funds with which every payment settles, if all are netted at the end.",
        ),
    ]
    liquidity_upper_bound: Annotated[
        Decimal,
        Figure(
            "liquidity upper bound",
            "money",
            "higher",
            "The least funds with which every payment settles when it is due.",
        ),
    ]
    baseline: PaymentFigures


@dataclass(frozen=True, slots=True)
class Participant(Impact):
    account: NodeId
    closing_balance: Annotated[
        Decimal, Figure("closing balance", "money", "lower", "The account's balance at the end.")
    ]
    peak_surplus: Annotated[
        Decimal,
        Figure(
            "largest net credit",
            "money",
            "higher",
            "The account's largest net receipts within a day.",
        ),
    ]
    received_value: Annotated[
        Decimal,
        Figure(
            "value received",
            "money",
            "lower",
            "The value of the payments to this participant that settled.",
        ),
    ]
    unreceived_value: Annotated[
        Decimal,
        Figure(
            "value not received",
            "money",
            "higher",
            "The value of the payments to this participant that did not settle.",
        ),
    ]


@dataclass(frozen=True)
class QueueHistory:
    """The value that was due and waiting at each time."""

    time: tuple[float, ...]
    value: tuple[Decimal, ...]
    baseline: tuple[Decimal, ...]


@dataclass(frozen=True, slots=True)
class Settlement(Impact):
    """What became of a run's payments. Money is a Decimal, and times are in seconds.

    `netmend figures` says what each figure means. `baseline` has the same days with no failure,
    `participants` the figures of each node by its id, and `queue` the value waiting over time.

    >>> scenario = simulator.load_scenario({
    ...     "clock": {"start": "08:00", "end": "18:00"},
    ...     "settlement": {"payments": [["09:00", "A", "B", 70]], "liquidity": "100%"},
    ...     "failures": [{"at": "08:30", "node": "A"}],
    ... })
    >>> settlement = simulator.run(scenario).settlement
    >>> settlement.unsettled_value, settlement.baseline.unsettled_value
    (Decimal('70.00'), Decimal('0.00'))
    >>> settlement.fates()["reason"].to_list()
    ['sender_down']
    """

    currency: SafeText | None
    decimals: Annotated[int, NOT_A_FIGURE]
    peak_queue_value: Annotated[
        Decimal,
        Figure(
            "most value waiting",
            "money",
            "higher",
            "The highest value that was due and unsettled at one time.",
        ),
    ]
    close_delay: Annotated[
        float,
        Figure(
            "close delay",
            "seconds",
            "higher",
            "The longest time by which a day's close was put off.",
        ),
    ]
    affected_count_share: Annotated[
        float,
        Figure(
            "share of a mean day's payments affected",
            "share",
            "higher",
            "The payments that the failures delayed or stopped, as a share of an average day's.",
        ),
    ]
    affected_value_share: Annotated[
        float,
        Figure(
            "share of a mean day's value affected",
            "share",
            "higher",
            "The value that the failures delayed or stopped, as a share of an average day's.",
        ),
    ]
    indirect_share: Annotated[
        float,
        Figure(
            "indirect participants' share of value",
            "share",
            "higher",
            "The share of the value due that is sent by those who settle through another.",
            is_detail=True,
        ),
    ]
    indirect_unsettled_value: Annotated[
        Decimal,
        Figure(
            "indirect participants' unsettled value",
            "money",
            "higher",
            "The unsettled value of those who settle through another.",
            is_detail=True,
        ),
    ]
    queue: QueueHistory = field(repr=False)
    participants: Mapping[NodeId, Participant] = field(repr=False)
    _fates: Callable[[], pl.DataFrame] = field(repr=False, compare=False)
    # Results that an earlier release stored lack the rest.
    longest_halt: Annotated[
        float | None,
        Figure(
            "longest halt of the system",
            "seconds",
            "higher",
            "The longest unbroken stretch in which nobody could pay, unless wholly out of hours.",
            open_if="halted_at_end",
        ),
    ] = None
    halted_at_end: Annotated[
        bool | None,
        Figure(
            "halted at the end",
            "share",
            "higher",
            "Whether the run ends in a halt.",
            is_detail=True,
        ),
    ] = None
    past_close_after_halt_value: Annotated[
        Decimal | None,
        Figure(
            "value that missed the close after a halt",
            "money",
            "higher",
            "The value that failures kept from settling on a day on which the system was halted, "
            "but for that of senders that were down themselves.",
            is_detail=True,
        ),
    ] = None
    longest_disruption: Annotated[
        float | None,
        Figure(
            "longest disruption",
            "seconds",
            "higher",
            "The longest unbroken stretch in which the system was halted, or a payment that the "
            "failures delayed was still undelivered.",
            open_if="disrupted_at_end",
        ),
    ] = None
    disrupted_at_end: Annotated[
        bool | None,
        Figure(
            "disrupted at the end",
            "share",
            "higher",
            "Whether the run ends in a disruption.",
            is_detail=True,
        ),
    ] = None
    largest_defaulted: Annotated[
        bool | None,
        Figure(
            "default of the largest",
            "share",
            "higher",
            "Whether the participant with the largest peak net debit stopped before it had paid.",
            is_detail=True,
        ),
    ] = None

    def fates(self) -> pl.DataFrame:
        """Return a row for each payment, in the order of its file, with what became of it."""
        return self._fates()
