"""The first page of a run's report: what happened, in sentences made from its figures."""

from collections.abc import Iterator

from simulator.engine.result import Result, Step
from simulator.engine.wall_clock import WallClock
from simulator.inputs.problems import counted
from simulator.network.model import link_name
from simulator.relay.summary import RouteSummary
from simulator.report import cells, formatting, narration
from simulator.report.content.evidence import Evidence
from simulator.report.formatting import duration, listed, percent, proof_status
from simulator.report.model import Finding
from simulator.report.timeline import playback, time_cut_off, worst_step
from simulator.scenario.effects import EFFECTS
from simulator.settlement.records import Settlement

MOST_LIMITS = 8
SPLIT_BASELINE = (
    "The baseline is split, so new links add pairs that it never had. These offset lost pairs: "
    "service of 100% then need not mean that all is back."
)

_MOST_ROUTES = 2


def run_findings(result: Result, most_limits: int = MOST_LIMITS) -> Iterator[Finding]:
    worst = result.steps[worst_step(result.steps)]
    yield from breaches_first(list(_limits(result)), most_limits)
    yield Finding("Service", _service(result))
    if worst.event != "baseline":
        yield Finding("Worst moment", _worst_moment(result, worst))
    if result.summary.failures:
        yield Finding("Cut off", _cut_off(result))
    if result.settlement:
        yield Finding("Settlement", _settlement(result.settlement))
    for name, route in list(result.routes.items())[:_MOST_ROUTES]:
        yield Finding("Route", _route(name, route, worst))
    if repair := _repair(result, worst):
        yield Finding("Repair", repair)
    if result.critical and (points := list(result.critical)):
        point = max(points, key=lambda one: one.stranded)
        cut = (
            f"its loss alone would leave {counted(point.stranded, 'node')} outside the "
            "largest piece"
        )
        yield Finding("Weakest point", f"{formatting.point(point)}: {cut}.")
    if estimates := result.summary.estimates:
        yield Finding("Sampled", f"{formatting.sampling(estimates)}.")


def _limits(result: Result) -> Iterator[Finding]:
    checks = result.limits
    distance = result.settings.distance
    evidence = Evidence(result)
    if not checks:
        yield Finding("Limits", "The scenario sets none, so nothing is judged.")
    for check in checks:
        figures = narration.limit_figures(check, cells.named(result, check.measure), distance)
        name = "" if check.name.startswith(f"{check.measure} at ") else f"{check.name}. "
        lead = "Limit holds" if check.holds else "Limit breached"
        finding = Finding(lead, f"{name}{figures}.", cells.verdict(check.holds).tone)
        yield evidence.qualified(finding, check.preset)


def breaches_first(limits: list[Finding], most: int) -> Iterator[Finding]:
    ordered = sorted(limits, key=lambda finding: finding.tone != "breached")
    yield from ordered[:most]
    if rest := ordered[most:]:
        breached = sum(finding.tone == "breached" for finding in rest)
        yield Finding("Other limits", f"Of {len(rest):,} more, {breached or 'none'} breached.")


def _service(result: Result) -> str:
    summary = result.summary
    if not summary.failures:
        return "Nothing failed during the run."
    if not any(step.outage for step in result.steps):
        return f"Through {counted(summary.failures, 'failure')}, no pair of nodes lost its path."
    words = (
        f"Some pairs of nodes had no path for {duration(summary.time_in_outage)} of the run's "
        f"{duration(result.settings.duration)}, and for {duration(summary.longest_outage)} at the "
        f"longest. Service availability was {percent(summary.service_availability, 2)}."
    )
    return f"{words} An outage was still open at the end." if summary.open_at_end else words


def _worst_moment(result: Result, worst: Step) -> str:
    state = next(
        now for step, now in zip(result.steps, playback(result.steps), strict=True) if step is worst
    )
    others = [
        f"{node} {EFFECTS[how].while_failed}"
        for node, how in state.nodes
        if node not in worst.nodes
    ]
    others += [f"{link_name(*link)} down" for link in state.links if link[0] not in worst.links]
    clock = WallClock(result.settings, [worst.time])
    metrics = worst.metrics
    words = f"At {clock(worst.time)}: {narration.event(worst, most=3)}"
    if others:
        words += f", on top of {listed(others, 3)}"
    words += f". {percent(metrics.service)} of the baseline's service was left"
    if metrics.components > 1:
        words += f", and the network was in {metrics.components:,} pieces"
    return f"{words}."


def _cut_off(result: Result) -> str:
    if not (times := time_cut_off(result)):
        return "No failure cut a node that was up off from the core."
    by_length: dict[str, list[str]] = {}
    for node, time in times.items():
        by_length.setdefault(duration(time) if time else "an instant", []).append(node)
    parts = [f"{listed(nodes, 5)} for {length}" for length, nodes in list(by_length.items())[:3]]
    rest = sum(map(len, list(by_length.values())[3:]))
    if rest:
        parts.append(f"{rest:,} more for less time")
    return f"{counted(len(times), 'node')} lost the path to or from the rest: {'; '.join(parts)}."


def _settlement(day: Settlement) -> str:
    unit = f" {day.currency}" if day.currency else ""
    parts = [
        _unsettled(day, unit)
        if day.unsettled_count
        else f"All {counted(day.count, 'payment')} settled."
    ]
    if carried := day.past_close_value - day.unsettled_value:
        parts.append(f"{carried:,f}{unit} missed its day's close, and settled on a later day.")
    if day.delayed_count:
        parts.append(
            f"{counted(day.delayed_count, 'payment')} settled late, against "
            f"{day.baseline.delayed_count:,} with no failure, and the mean delay by value was "
            f"{duration(day.mean_delay)}."
        )
    if day.close_delay:
        parts.append(f"The close was put off by {duration(day.close_delay)}.")
    return " ".join(parts)


def _unsettled(day: Settlement, unit: str) -> str:
    words = (
        f"{day.unsettled_count:,} of {counted(day.count, 'payment')} did not settle, worth "
        f"{day.unsettled_value:,f}{unit} or {percent(1 - day.settled_share)} of the value due."
    )
    causes = {
        "was stopped by the failures directly": day.direct_value,
        "was others' payments, in the second round": day.second_round_value,
        "would not have settled with no failure either": day.anyway_value,
    }
    split = "; ".join(f"{value:,f} {cause}" for cause, value in causes.items() if value)
    return f"{words} Of that, {split}." if split else words


def _route(name: str, route: RouteSummary, worst: Step) -> str:
    state = "had a path" if route.budget_ms is None else "was within its budget"
    words = f"{name} {state} for {percent(route.share_within_budget, 2)} of the time"
    losses = {"over budget": route.time_over_budget, "with no path": route.time_without_path}
    words += "".join(f", and {how} for {duration(time)}" for how, time in losses.items() if time)
    usual, most = map(formatting.latency, (route.baseline_latency_ms, route.worst_latency_ms))
    words += f". Its latency was {usual} at baseline, and {most} at the highest."
    if (repair := worst.routes[name].repair) and repair.count:
        hops = listed([link_name(ends, repair.two_way) for ends in repair.edges], 3)
        words += f" At the worst moment, {counted(repair.count, 'new hop')} ({hops}) would give "
        words += formatting.latency(repair.latency_ms)
        words += "." if repair.within_budget else ", still over budget."
    return words


def _repair(result: Result, worst: Step) -> str:
    words = []
    summary = result.summary
    repair = worst.repair
    mended = worst.after_repair
    if repair and mended:
        cost = "" if repair.cost is None else f", at a cost of {formatting.amount(repair.cost)}"
        joins = "reconnect every node that is up" if repair.complete else "join all that can be"
        diameter = formatting.diameter(mended, result.settings.distance)
        when = "At baseline" if worst.event == "baseline" else "At the worst moment"
        words.append(
            f"{when}, {counted(repair.count, 'new link')} ({listed(formatting.links(repair), 4)}) "
            f"would {joins}{cost}, and take service from {percent(worst.metrics.service)} to "
            f"{percent(mended.service)}, with a diameter of {diameter}. {proof_status(repair)}."
        )
        if apart := [group.members[0] for group in repair.cut_off]:
            words.append(f"{counted(len(apart), 'group')} would stay cut off: {listed(apart, 3)}.")
        if result.steps[0].metrics.components > 1:
            words.append(SPLIT_BASELINE)
    elif repair and not repair.complete:
        words.append("None of the allowed links would join any pieces at the worst moment.")
    if summary.links_built:
        cost = (
            f", at a cost of {formatting.amount(summary.cost_built)}" if summary.cost_built else ""
        )
        words.append(f"The run built {counted(summary.links_built, 'link')}{cost}.")
    return " ".join(words)
