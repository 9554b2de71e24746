"""The section on settlement."""

from collections.abc import Iterator
from decimal import Decimal

from simulator.engine.result import Result
from simulator.report import cells
from simulator.report.content.pictures import chart
from simulator.report.drawing.run_charts import settlement_chart
from simulator.report.model import Cell, ReportSection, ReportTable, section
from simulator.settlement.records import Participant, Settlement

_COMPARED = (
    *("count", "value", "settled_share", "unsettled_count", "unsettled_value", "delayed_count"),
    *(
        "past_close_value",
        "mean_delay",
        "delay_indicator",
        "missed_deadlines",
        "peak_liquidity_use",
    ),
)
_ALONE = ("opening_liquidity", "liquidity_lower_bound", "liquidity_upper_bound", "peak_queue_value")
_UNSETTLED = {
    "direct": "Cause: stopped by a failure directly",
    "second_round": "Cause: second round, through others",
    "anyway": "Cause: unsettled with no failure too",
    "sender_down": "At the close: the sender could not send",
    "no_path": "At the close: no path",
    "withheld": "At the close: held back",
    "no_funds": "At the close: no funds",
}
_PARTICIPANTS_ON_A_PAGE = 30


def settlement_section(result: Result, day: Settlement) -> ReportSection:
    caption = "The exact peak can fall between two readings; the table below has it."
    active = [
        (id_, one) for id_, one in day.participants.items() if one.count or one.received_value
    ]
    return section(
        "Settlement",
        chart("The queue", caption, settlement_chart, result),
        ReportTable(
            "The system",
            ["Figure", "This run", "With no failure"],
            [*_COMPARED, *_ALONE, *["close_delay"] * (day.close_delay > 0)],
            lambda key: [
                cells.heading(key),
                *(cells.figure(key, getattr(one, key, None)) for one in (day, day.baseline)),
            ],
            f"Amounts are in {day.currency}." if day.currency else "",
        ),
        ReportTable(
            "What did not settle",
            ["Why", "Payments", "Value"],
            [key for key in _UNSETTLED if getattr(day, f"{key}_count")],
            lambda key: [
                _UNSETTLED[key],
                cells.count(getattr(day, f"{key}_count")),
                cells.money(getattr(day, f"{key}_value")),
            ],
            "Each payment is counted once by its cause, and once by its state at the close.",
        ),
        _ranked(
            "Participants",
            active,
            "unsettled_value",
            _OUTCOME,
            "By the payments that each was due to send.",
        ),
        _ranked("Intraday liquidity", active, "peak_liquidity_use", _LIQUIDITY, _TOOLS),
        ReportTable(
            "Throughput",
            ["Hours after the opening", "Value settled", "With no failure"],
            range(len(day.throughput)),
            lambda hour: [
                cells.count(hour + 1),
                *(cells.share(one.throughput[hour]) for one in (day, day.baseline)),
            ],
            "As a share of the value due. A payment that is carried to a later day does not count.",
        ),
        ReportTable(
            "Tiering",
            [
                "Correspondent",
                "Customers",
                "Their value due",
                "Share of its account's",
                "Unsettled",
            ],
            list(_tiers(day)),
            list,
        ),
    )


_OUTCOME = {
    "Value due": "value",
    "Unsettled": "unsettled_value",
    "Of which second round": "second_round_value",
    "Not received": "unreceived_value",
    "Settled late": "delayed_count",
    "Mean delay": "mean_delay",
}
_LIQUIDITY = {
    "Largest net debit": "peak_liquidity_use",
    "Largest net credit": "peak_surplus",
    "At the opening": "opening_liquidity",
    "Sent": "settled_value",
    "Received": "received_value",
    "Due by a deadline": "time_specific_value",
}
_TOOLS = (
    "These follow tools A(i) to A(iv) of BCBS 248. Positions are of accounts, customers included."
)


def _ranked(
    title: str, active: list[tuple[str, Participant]], by: str, columns: dict[str, str], note: str
) -> ReportTable:
    ordered = sorted(active, key=lambda pair: (-getattr(pair[1], by), -pair[1].value))

    def row(pair: tuple[str, Participant]) -> list[Cell | str]:
        values = {key: getattr(pair[1], key) for key in columns.values()}
        figures = (
            cells.money(value) if isinstance(value, Decimal) else cells.figure(key, value)
            for key, value in values.items()
        )
        return [pair[0], *figures]

    shown = ordered[:_PARTICIPANTS_ON_A_PAGE]
    return ReportTable(title, ["Participant", *columns], ordered, row, note, shown)


def _tiers(day: Settlement) -> Iterator[tuple[Cell | str, ...]]:
    customers: dict[str, list[Participant]] = {}
    for id_, one in day.participants.items():
        if one.account != id_:
            customers.setdefault(one.account, []).append(one)
    for holder, some in sorted(customers.items()):
        due = sum((one.value for one in some), Decimal(0))
        yield (
            holder,
            cells.count(len(some)),
            cells.money(due),
            cells.share(float(due / (due + day.participants[holder].value or 1))),
            cells.money(sum((one.unsettled_value for one in some), Decimal(0))),
        )
