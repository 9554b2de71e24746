"""The section on settlement."""

from collections.abc import Iterator
from decimal import Decimal

from simulator.declarations.figure import figures_of
from simulator.engine.result import Result
from simulator.report import cells
from simulator.report.content.figures import settlement_table
from simulator.report.content.pictures import chart
from simulator.report.drawing.run_charts import settlement_chart
from simulator.report.model import Cell, ReportSection, ReportTable, section
from simulator.settlement.fates import CAUSES
from simulator.settlement.mechanism import REASONS
from simulator.settlement.records import Participant, Settlement

_PARTICIPANTS_ON_A_PAGE = 30
_OUTCOME = (
    "value",
    "unsettled_value",
    "second_round_value",
    "unreceived_value",
    "delayed_count",
    "mean_delay",
)
_LIQUIDITY = (
    "peak_liquidity_use",
    "peak_surplus",
    "opening_liquidity",
    "settled_value",
    "received_value",
    "time_specific_value",
)
_TOOLS = (
    "These follow tools A(i) to A(iv) of BCBS 248. Positions are of accounts, customers included."
)


def settlement_section(result: Result, day: Settlement) -> ReportSection:
    caption = "The exact peak can fall between two readings; the table below has it."
    return section(
        "Settlement",
        chart("The queue", caption, settlement_chart, result),
        settlement_table(result, day),
        unsettled_table(day),
        participants_table(day),
        _ranked("Intraday liquidity", day, "peak_liquidity_use", _LIQUIDITY, _TOOLS),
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


def unsettled_table(day: Settlement) -> ReportTable:
    def row(kind: str) -> list[Cell | str]:
        count = cells.count(getattr(day, f"{kind}_count"))
        value = cells.money(getattr(day, f"{kind}_value"))
        return [figures_of(Settlement)[f"{kind}_value"].heading, value, count]

    return ReportTable(
        "What did not settle",
        ["Why", "Value", "Payments"],
        [kind for kind in (*CAUSES, *REASONS) if kind and getattr(day, f"{kind}_count")],
        row,
        "Each payment is counted once by its cause, and once by its state at the close.",
    )


def participants_table(day: Settlement) -> ReportTable:
    note = "By the payments that each was due to send."
    return _ranked("Participants", day, "unsettled_value", _OUTCOME, note)


def _ranked(title: str, day: Settlement, by: str, keys: tuple[str, ...], note: str) -> ReportTable:
    declared = figures_of(Participant)
    participants = day.participants
    active = [node for node, one in participants.items() if one.count or one.received_value]
    active.sort(key=lambda node: (-getattr(participants[node], by), -participants[node].value))

    def row(node: str) -> list[Cell | str]:
        return [
            node,
            *(cells.figure(declared[key], getattr(participants[node], key)) for key in keys),
        ]

    headings = ["Participant", *(declared[key].heading for key in keys)]
    return ReportTable(title, headings, active, row, note, active[:_PARTICIPANTS_ON_A_PAGE])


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
