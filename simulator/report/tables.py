"""steps.csv and repairs.csv."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

from simulator.engine.result import Result
from simulator.network.estimates import MEANS
from simulator.network.measures import Measures
from simulator.report.csv_file import Row, write_csv
from simulator.report.formatting import listed
from simulator.report.narration import ClockFace, event_links
from simulator.scenario.sections.limits import STEP_UNITS

_ROUTE_FIGURES = ("latency_ms", "excess_ms", "within_budget", "on_fallback")
_MOST_NAMES_IN_A_CELL = 200  # A spreadsheet's cell holds 32,767 characters.


def write_steps(result: Result, path: Path) -> None:
    sampled = result.settings.method == "sampled"
    intervals = ["estimated", *(f"{key}_{end}" for key in MEANS for end in ("low", "high"))]
    figures = [*STEP_UNITS, *(intervals if sampled else [])]
    header = [
        *("step", "time", "clock", "event", "source", "effect", "event_nodes", "event_links"),
        *(
            "open_failures",
            "outage",
            "cut_off_count",
            "cut_off",
            *figures,
            "top_closeness",
            "repair_count",
        ),
        *(f"after_repair_{name}" for name in figures),
        *(f"route_{name}_{key}" for name in result.routes for key in _ROUTE_FIGURES),
    ]
    write_csv(path, header, _step_rows(result, figures))


def write_repairs(result: Result, path: Path) -> None:
    header = [
        *("step", "time", "clock", "status", "from", "to", "two_way", "link_cost"),
        *("count", "cost", "lower_bound", "optimal", "complete"),
    ]
    write_csv(path, header, _repair_rows(result))


def _step_rows(result: Result, figures: list[str]) -> Iterator[Row]:
    clock = ClockFace(result.settings)
    for number, step in enumerate(result.steps):
        central = [one.id for one in step.metrics.top_closeness]
        yield [
            *(number, step.time, clock(step.time, "auto"), step.event, step.source, step.effect),
            *(_cell(step.nodes), _cell(event_links(step)), step.open_failures, step.outage),
            *(len(step.cut_off), _cell(step.cut_off)),
            *(*_figures(step.metrics, figures), _cell(central), step.repair and step.repair.count),
            *_figures(step.after_repair, figures),
            *(getattr(state, key) for state in step.routes.values() for key in _ROUTE_FIGURES),
        ]


def _repair_rows(result: Result) -> Iterator[Row]:
    clock = ClockFace(result.settings)
    for number, step in enumerate(result.steps):
        when = number, step.time, clock(step.time, "auto")
        if step.event == "repair":
            for link, two_way in zip(step.links, step.links_two_way, strict=True):
                yield [
                    *when,
                    "built",
                    *link,
                    two_way,
                    None,
                    len(step.links),
                    step.cost,
                    *[None] * 3,
                ]
        for status, plan in (("proposed", step.repair), ("hardening", step.hardening)):
            if plan:
                whole = plan.count, plan.cost, plan.lower_bound, plan.optimal, plan.complete
                for link, cost in zip_longest(plan.edges, plan.costs or ()):
                    yield [*when, status, *link, plan.two_way, cost, *whole]
        for name, state in step.routes.items():
            if hops := state.repair:
                proved = hops.count, hops.cost, None, hops.optimal, hops.within_budget
                yield from (
                    [*when, f"route {name}", *link, hops.two_way, None, *proved]
                    for link in hops.edges
                )


def _figures(measures: Measures | None, names: list[str]) -> Row:
    values: dict[str, object] = dict(vars(measures)) if measures else {}
    if measures and measures.estimates:
        values["estimated"] = _cell(list(measures.estimates.intervals))
        for key, (low, high) in measures.estimates.intervals.items():
            values |= {f"{key}_low": low, f"{key}_high": high}
    return [values.get(name) for name in names]


def _cell(names: Sequence[str]) -> str:
    return listed(names, _MOST_NAMES_IN_A_CELL)
