"""Figures as the cells of a report's tables, and the words for their names."""

import re
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from simulator.engine.result import LimitCheck
from simulator.network.metric_settings import Distance
from simulator.report import formatting
from simulator.report.model import Cell
from simulator.report.narration import ClockFace
from simulator.study.figures import split_figure, unit_of_figure
from simulator.study.records import Risk, Study

ABSENT = Cell("–", style="number")

_LONGEST_TIMEDELTA = timedelta.max.days * formatting.DAY
_LABELS = {
    "affected_count_share": "share of a mean day's payments affected",
    "affected_node_share": "share of nodes affected",
    "affected_value_share": "share of a mean day's value affected",
    "anyway_count": "count unsettled with no failure too",
    "anyway_value": "value unsettled with no failure too",
    "availability": "share of time in one piece",
    "count": "payments due",
    "delayed_count": "payments settled late",
    "direct_count": "count unsettled directly",
    "direct_value": "value unsettled directly",
    "failures": "number of failures",
    "indirect_share": "indirect participants' share of value",
    "indirect_unsettled_value": "indirect participants' unsettled value",
    "max_components": "most pieces",
    "max_repair_cost": "cost of the dearest repair",
    "max_repair_count": "links in the largest repair",
    "mean_delay": "mean delay, by value",
    "min_largest_component": "nodes in the core, at its smallest",
    "missed_deadlines": "number of missed deadlines",
    "open_at_end": "outage open at the end",
    "past_close_value": "value not settled by its day's close",
    "peak_queue_value": "most value waiting",
    "second_round_count": "count unsettled in the second round",
    "second_round_value": "value unsettled in the second round",
    "settled_share": "share of value settled",
    "share_within_budget": "share of time within budget",
    "spare_share": "share of hops that can be lost",
    "split_at_end": "split at the end",
    "time_specific_value": "value due by a deadline",
    "time_split": "time in pieces",
    "value": "value due",
}
_REWORDINGS = {
    r"^min_": "lowest ",
    r"^max_": "highest ",
    r"_ms$": "",
    r"^throughput_(\w+)": r"share of value settled within \1",
    r"^(sender_down|no_path|withheld|no_funds)_(count|value)$": r"\2 unsettled: \1",
}


def label(name: str) -> str:
    """Put the name of a figure in words."""
    route, key = split_figure(name)
    if route:
        return f"{label(key)} on {route}"
    if name.startswith("baseline_") and name != "baseline_latency_ms":
        return f"{label(name.removeprefix('baseline_'))}, with no failure"
    if name in _LABELS:
        return _LABELS[name]
    for pattern, words in _REWORDINGS.items():
        name = re.sub(pattern, words, name)
    return name.replace("_", " ")


def heading(name: str) -> str:
    words = label(name)
    return words[0].upper() + words[1:]


def figure(
    name: str, value: float | Decimal | None, distance: Distance = "hops", *, rough: bool = False
) -> Cell:
    """Write any figure in its own unit. A `rough` one, such as a mean, drops its last digits."""
    unit = unit_of_figure(name)
    if value is None:
        return ABSENT
    if rough and unit == "money" and (value >= 1000 or not value):
        return Cell(f"{value:,.0f}", value, "money")
    if rough and unit == "seconds" and value >= 3600:
        step = 3600 if value >= 10 * formatting.DAY else 60
        return replace(duration(float(value)), text=formatting.duration(round(value / step) * step))
    if unit == "money":
        return money(value)
    if unit == "latency" or (unit, distance) == ("distance", "latency"):
        return latency(float(value))
    return {"seconds": duration, "share": share}.get(unit, number)(float(value))


def difference(
    name: str, value: float | None, distance: Distance = "hops", *, rough: bool = False
) -> Cell:
    """Write a change in a figure: signed, and in percentage points for a share."""
    if value is None:
        return ABSENT
    size = figure(name, abs(value), distance, rough=rough)
    sign = "−" if value < 0 else "+" * (value > 0)
    if size.style == "duration":  # A spreadsheet cannot show a negative time.
        return Cell(sign + size.text, value, "number")
    text = f"{abs(value) * 100:.3g} pp" if size.style == "share" else size.text
    return Cell(sign + text, value, size.style)


def count(value: int | None) -> Cell:
    return ABSENT if value is None else Cell(f"{value:,}", value, "count")


def number(value: float | None) -> Cell:
    if value is None:
        return ABSENT
    if value == int(value):
        return count(int(value))
    return Cell(f"{value:,.2f}" if abs(value) >= 10 else f"{value:.4g}", value, "number")


def share(value: float | None) -> Cell:
    return ABSENT if value is None else Cell(formatting.percent(value, 2), value, "share")


def money(value: float | Decimal) -> Cell:
    return Cell(f"{value:,f}" if isinstance(value, Decimal) else f"{value:,.2f}", value, "money")


def latency(milliseconds: float | None) -> Cell:
    return Cell(formatting.latency(milliseconds), milliseconds, "number")


def duration(seconds: float) -> Cell:
    length = timedelta(seconds=min(seconds, _LONGEST_TIMEDELTA))
    return Cell(formatting.duration(seconds), length, "duration")


def moment(clock: ClockFace, seconds: float) -> Cell:
    return Cell(clock(seconds), clock.moment(seconds), "time")


def bound(limit: LimitCheck | Risk, distance: Distance = "hops") -> str:
    side, value = ("at least", limit.min) if limit.max is None else ("at most", limit.max)
    return f"{label(limit.measure)} {side} {figure(limit.measure, value, distance).text}"


def verdict(holds: bool) -> Cell:
    return Cell("Holds", tone="holds") if holds else Cell("Breached", tone="breached")


def statistic(study: Study, name: str, value: float | None, *, is_change: bool = False) -> Cell:
    write = difference if is_change else figure
    return write(name, value, study.settings.distance, rough=study.is_random)
