"""The section on routes."""

from collections.abc import Iterator
from math import inf

from simulator.engine.result import Result, Step
from simulator.report import cells, formatting, narration
from simulator.report.content.pictures import chart
from simulator.report.drawing.run_charts import route_chart
from simulator.report.model import Block, Cell, ReportSection, ReportTable, section
from simulator.report.timeline import route_changes
from simulator.scenario.sections.limits import ROUTE_UNITS

_MOST_ROUTES_DRAWN = 8
_ROWS_ON_A_PAGE = 10


def routes_section(result: Result) -> ReportSection:
    names = list(result.routes)
    return section(
        "Routes",
        *(block for name in names[:_MOST_ROUTES_DRAWN] for block in _route(result, name)),
        ReportTable(
            "Routes in figures",
            ["Route", "Figure", "Value"],
            [(name, key) for name in names for key in ROUTE_UNITS],
            lambda pair: [
                pair[0],
                cells.heading(pair[1]),
                cells.figure(pair[1], getattr(result.routes[pair[0]], pair[1])),
            ],
        ),
    )


def _route(result: Result, name: str) -> Iterator[Block]:
    route = result.routes[name]
    changes = route_changes(result.steps, name)
    budget = "" if route.budget_ms is None else f", with a budget of {route.budget_ms:g} ms"
    caption = f"The best path from {route.source} to {route.target}{budget}."
    yield chart(f"Latency of {name}", caption, route_chart, result, name)

    worst = sorted(changes[1:], key=lambda step: -(step.routes[name].latency_ms or inf))
    shown = [changes[0], *sorted(worst[:_ROWS_ON_A_PAGE], key=lambda step: step.time)]
    clock = narration.ClockFace(result.settings, (step.time for step in shown))

    def row(step: Step) -> list[Cell | str]:
        state = step.routes[name]
        latency = cells.latency(state.latency_ms)
        mending = narration.route_verdict(state)
        return [cells.moment(clock, step.time), narration.event(step, most=2), latency, mending]

    note = "These are the baseline and the worst." * (len(shown) < len(changes))
    yield ReportTable(
        f"Changes of {name}", ["Time", "Event", "Latency", "Repair"], changes, row, note, shown
    )

    losses = [(tower.id, tower.cost_us, tower.within_budget) for tower in route.towers]
    losses += [
        (formatting.link(hop.link, False), hop.cost_us, hop.within_budget) for hop in route.hops
    ]
    losses.sort(key=lambda loss: -(inf if loss[1] is None else loss[1]))
    yield ReportTable(
        f"Single losses on {name}",
        ["Tower or hop", "Added latency (µs)", "Still within budget"],
        losses,
        lambda loss: [
            loss[0],
            "no path" if loss[1] is None else Cell(f"{loss[1]:,.3f}", loss[1], "number"),
            "yes" if loss[2] else "no",
        ],
        "Each tower and hop of the baseline's best path, lost alone.",
        losses[:_ROWS_ON_A_PAGE],
    )
