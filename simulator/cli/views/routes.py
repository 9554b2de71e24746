"""Each route through a run, for the terminal."""

from math import inf

from simulator.cli.terminal import facts, figure_table, show, text
from simulator.engine.result import Result
from simulator.inputs.problems import counted
from simulator.relay.summary import RouteSummary
from simulator.report import formatting, narration
from simulator.report.timeline import route_changes

_MOST_CHANGES_SHOWN = 12
_MOST_LOSSES_SHOWN = 4


def show_routes(result: Result) -> None:
    for name, summary in result.routes.items():
        budget = (
            "" if summary.budget_ms is None else f", budget {formatting.latency(summary.budget_ms)}"
        )
        show("", text(f"Route {name}: {summary.source} to {summary.target}{budget}", "bold"))
        changes = route_changes(result.steps, name)
        worst = sorted(changes, key=lambda step: -(step.routes[name].latency_ms or inf))
        shown = {id(step) for step in (changes[0], *worst[: _MOST_CHANGES_SHOWN - 1])}
        clock = narration.ClockFace(result.settings, (step.time for step in changes))
        table = figure_table("Time and event", "Latency", "Change", "", ends_in_words=True)
        for step in (step for step in changes if id(step) in shown):
            state = step.routes[name]
            usual = summary.baseline_latency_ms
            added = (
                ""
                if state.latency_ms is None or usual is None
                else _micro((state.latency_ms - usual) * 1000)
            )
            event = text(f"{clock(step.time)}  {narration.event(step, most=1)}")
            table.add_row(
                event,
                formatting.latency(state.latency_ms),
                added,
                text(narration.route_verdict(state)),
            )
        show(table)
        if len(changes) > len(shown):
            show(f"The worst of {counted(len(changes) - 1, 'change')}. steps.csv has them all.")
        show("", facts(_summary(summary)))


def _micro(microseconds: float) -> str:
    return f"{microseconds:+,.3f} µs" if microseconds else "–"


def _summary(route: RouteSummary) -> list[tuple[str, str]]:
    times = {
        "on a fallback": route.time_on_fallback,
        "over budget": route.time_over_budget,
        "with no path": route.time_without_path,
    }
    spent = ", ".join(
        f"{formatting.duration(time)} {words}" for words, time in times.items() if time
    )
    label = "With a path" if route.budget_ms is None else "Within budget"
    rows = [
        (label, formatting.percent(route.share_within_budget, 2) + (f"; {spent}" if spent else ""))
    ]
    if route.light_ms is not None and route.baseline_latency_ms is not None:
        rows.append(("Against light", _micro((route.baseline_latency_ms - route.light_ms) * 1000)))
    if route.microwave_hops:
        hops = f"{route.spare_hops} of {counted(route.microwave_hops, 'microwave hop')}"
        rows.append(("Can be lost singly", hops))
    losses = [(tower.id, tower.cost_us) for tower in route.towers]
    losses.sort(key=lambda loss: -(inf if loss[1] is None else loss[1]))
    if losses:
        words = [f"{id_} ({'no path' if cost is None else _micro(cost)})" for id_, cost in losses]
        rows.append(("Costliest towers", formatting.listed(words, _MOST_LOSSES_SHOWN)))
    return rows
