"""A settlement day beside the same day with no failure, for the terminal."""

from collections.abc import Callable
from decimal import Decimal

from simulator.cli.terminal import facts, figure_table, show, text
from simulator.report import formatting
from simulator.settlement.records import Figures, Settlement

_MOST_PARTICIPANTS_SHOWN = 5
_CAUSES = {"direct": "direct", "second_round": "second round", "anyway": "with no failure too"}
_REASONS = ("sender_down", "no_path", "withheld", "no_funds")


def show_settlement(day: Settlement) -> None:
    def both(write: Callable[[Figures], str]) -> tuple[str, str]:
        return write(day), write(day.baseline)

    unit = f" ({day.currency})" if day.currency else ""
    table = figure_table(text(f"Settlement{unit}"), "This run", "With no failure")
    table.add_row("Settled", *both(lambda one: _sum(one.settled_count, one.settled_value)))
    table.add_row("Unsettled", *both(lambda one: _sum(one.unsettled_count, one.unsettled_value)))
    for key, label in _CAUSES.items():
        if count := getattr(day, f"{key}_count"):
            table.add_row(f"  {label}", _sum(count, getattr(day, f"{key}_value")), "")
    table.add_row("Settled late", *both(lambda one: f"{one.delayed_count:,}"))
    table.add_row("Mean delay, by value", *both(lambda one: formatting.duration(one.mean_delay)))
    if day.missed_deadlines or day.baseline.missed_deadlines:
        table.add_row("Missed deadlines", *both(lambda one: f"{one.missed_deadlines:,}"))
    table.add_row("Peak liquidity use", *both(lambda one: f"{one.peak_liquidity_use:,f}"))
    show("", table, "", facts(_details(day)))


def _sum(count: int, value: Decimal) -> str:
    return f"{count:,} for {value:,f}" if count else "none"


def _details(day: Settlement) -> list[tuple[str, str]]:
    bounds = f"{day.liquidity_lower_bound:,f} to {day.liquidity_upper_bound:,f}"
    rows = [
        (
            "Opening liquidity",
            f"{day.opening_liquidity:,f}\nThe day needs {bounds}: with netting, and with no delay",
        ),
        ("Most value waiting", f"{day.peak_queue_value:,f}"),
    ]
    if day.close_delay:
        rows.append(("Closed late by", formatting.duration(day.close_delay)))
    counts = {reason.replace("_", " "): getattr(day, f"{reason}_count") for reason in _REASONS}
    if reasons := [f"{reason} {count:,}" for reason, count in counts.items() if count]:
        rows.append(("Why unsettled", ", ".join(reasons)))
    hit = [
        (one.second_round_value, id_)
        for id_, one in day.participants.items()
        if one.second_round_count
    ]
    if hit:
        names = [f"{id_} ({value:,f})" for value, id_ in sorted(hit, key=lambda pair: -pair[0])]
        rows.append(("Second round", formatting.listed(names, _MOST_PARTICIPANTS_SHOWN)))
    return rows
