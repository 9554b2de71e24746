"""A run's steps become its summary, and the verdict on each limit."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from math import fsum, inf, isclose
from typing import Any

from simulator.engine.result import LimitCheck, Step, Summary, measure_ranges
from simulator.inputs.units import to_seconds
from simulator.network.estimates import Estimates
from simulator.relay.summary import RouteSummary
from simulator.scenario.sections.limits import SUMMARY_UNITS, Limit, is_of_settlement
from simulator.settlement.records import Settlement


def summarise(steps: Sequence[Step], spans: Sequence[int], is_priced: bool) -> Summary:
    costs = [step.repair.cost for step in steps if step.repair and step.repair.cost is not None]
    duration = sum(spans)
    service = [step.metrics.service for step in steps]
    efficiency = [step.metrics.efficiency for step in steps]
    in_outage = [step.outage for step in steps]
    is_split = [step.metrics.components > 1 for step in steps]
    outages = _stretches(in_outage, spans)
    splits = _stretches(is_split, spans)

    def mean(values: Sequence[float]) -> float:
        if not duration:  # The run is one instant, which ends in its last state.
            return float(values[-1])
        # As a shortfall from the first value, so that a constant comes out exactly.
        drops = ((values[0] - value) * span for value, span in zip(values, spans, strict=True))
        return values[0] - fsum(drops) / duration

    return Summary(
        service_availability=mean(service),
        longest_outage=to_seconds(max(outages)),
        time_in_outage=to_seconds(sum(outages)),
        open_at_end=in_outage[-1],
        availability=(duration - sum(splits)) / duration if duration else float(not is_split[-1]),
        time_split=to_seconds(sum(splits)),
        longest_split=to_seconds(max(splits)),
        split_at_end=is_split[-1],
        min_service=min(service),
        min_efficiency=min(efficiency),
        resilience=mean(efficiency) / efficiency[0] if efficiency[0] else 1.0,
        affected_node_share=len(affected_nodes(steps)) / steps[0].metrics.nodes,
        max_repair_count=max((step.repair.count for step in steps if step.repair), default=None),
        failures=sum(step.event == "failure" for step in steps),
        links_built=sum(len(step.links) for step in steps if step.event == "repair"),
        max_repair_cost=max(costs, default=None),
        cost_built=round(fsum(step.cost or 0 for step in steps), 9) if is_priced else None,
        estimates=_estimates(steps, mean),
    )


def affected_nodes(steps: Sequence[Step]) -> set[str]:
    """Return the nodes that ever failed, or were cut off though they were not at baseline."""
    states = {id(step.cut_off): step.cut_off for step in steps}  # Equal states share one tuple.
    cut_off = set().union(*states.values()).difference(steps[0].cut_off)
    return cut_off.union(*(step.nodes for step in steps))


def _estimates(steps: Sequence[Step], mean: Callable[[Sequence[float]], float]) -> Estimates | None:
    """Carry the ends of the steps' intervals through to the figures that rest on efficiency."""
    if (first := steps[0].metrics.estimates) is None:
        return None
    lows, highs = measure_ranges(steps, "efficiency")
    widest = (mean(lows) / highs[0], mean(highs) / lows[0]) if lows[0] else (0, None)
    intervals = {"min_efficiency": (min(lows), min(highs)), "resilience": widest}
    return replace(first, intervals=intervals)


def check_limit(
    limit: Limit,
    summary: Summary,
    steps: Sequence[Step],
    routes: Mapping[str, RouteSummary],
    settlement: Settlement | None,
) -> LimitCheck:
    """An estimate keeps a limit only if the whole of its interval does."""
    measure = limit.measure
    if limit.route is not None:
        value = getattr(routes[limit.route], measure)
        is_ever_lost = any(not step.routes[limit.route].path for step in steps)
        if value is None or (measure == "worst_latency_ms" and is_ever_lost):
            value = inf
        low = high = value
    elif settlement and is_of_settlement(measure):
        value = low = high = settlement_figure(settlement, measure)
    elif measure in SUMMARY_UNITS:
        value = getattr(summary, measure)
        low, high = (summary.estimates.intervals if summary.estimates else {}).get(
            measure, (value, value)
        )
        high = inf if high is None else high
    else:
        worst = min if limit.max is None else max
        values = (getattr(step.metrics, measure) for step in steps)
        value = worst(inf if value is None else value for value in values)
        low, high = map(worst, measure_ranges(steps, measure))

    open_ends = {"longest_outage": summary.open_at_end, "longest_split": summary.split_at_end}
    still_open = open_ends.get(measure, False)
    if limit.max is None:
        holds = _at_most(limit.min or 0, low)
    else:
        holds = _at_most(high, limit.max) and not still_open
    shown = _finite(value)
    interval = None if low == high else (low, _finite(high))
    return LimitCheck(
        name=limit.name,
        measure=measure,
        max=limit.max,
        min=limit.min,
        value=shown,
        still_open=still_open,
        holds=holds,
        interval=interval,
        route=limit.route,
        preset=limit.preset,
        is_edited=limit.is_edited,
    )


def settlement_figure(day: Settlement, measure: str) -> Any:
    if measure.startswith("throughput_"):
        return day.throughput[: int(measure.removeprefix("throughput_").removesuffix("h"))][-1]
    name = measure.removeprefix("baseline_")
    return getattr(day if name == measure else day.baseline, name)


def _finite(value: float) -> float | None:
    return None if value == inf else value


def _at_most(value: float | Decimal, bound: float | Decimal) -> bool:
    """Compare so that a value on the bound is not failed by rounding in its last bits."""
    is_money = isinstance(value, Decimal) or isinstance(bound, Decimal)
    return value <= bound or (not is_money and isclose(value, bound, rel_tol=1e-14))


def _stretches(flags: Iterable[bool], spans: Iterable[int]) -> list[int]:
    """Return the lengths of the flagged stretches. A state that lasts no time ends none."""
    lengths = [0]
    for flag, span in zip(flags, spans, strict=True):
        if flag:
            lengths[-1] += span
        elif span:
            lengths.append(0)
    return lengths
