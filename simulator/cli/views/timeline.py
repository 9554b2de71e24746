"""A run, for the terminal: its timeline, its summary and its limits."""

from rich import box
from rich.table import Table
from rich.text import Text

from simulator.cli.terminal import console, facts, show, text
from simulator.cli.views.routes import show_routes
from simulator.cli.views.settlement import show_settlement
from simulator.engine.result import LimitCheck, Result, Step
from simulator.inputs.problems import counted
from simulator.network.measures import Measures
from simulator.network.metric_settings import Distance
from simulator.report import formatting, narration
from simulator.report.timeline import key_steps, worst_step

_MOST_STEPS_SHOWN_WHOLE = 32
_WORST_STEPS_SHOWN = 10
_EVENT_STYLES = {"baseline": "dim", "failure": "red", "recovery": "green", "repair": "cyan"}


def show_run(result: Result) -> None:
    shown = key_steps(result.steps, _MOST_STEPS_SHOWN_WHOLE, _WORST_STEPS_SHOWN)
    steps = [result.steps[number] for number in shown]
    network = result.network
    clock = narration.ClockFace(result.settings, (step.time for step in steps))
    about = [
        network.size_in_words(),
        f"{clock(0)} to {clock(result.settings.duration)}",
        f"seed {result.seed}",
        *(["synthetic data"] if result.synthetic else []),
    ]
    show(text(result.name, "bold"), text(" · ".join(about), "dim"), "")
    if len(steps) < len(result.steps):
        events = counted(len(result.steps) - 1, "event")
        show(f"The worst of {events}, and the last. +n: other failures open at the time.")
    show(_timeline(result, steps, clock), "", facts(_summary(result, clock)))
    show_routes(result)
    if result.settlement:
        show_settlement(result.settlement)
    if result.limits:
        show("", facts(_verdict(check, result.settings.distance) for check in result.limits))


def _timeline(result: Result, steps: list[Step], clock: narration.ClockFace) -> Table:
    """Return the most detailed table that fits, with a line for each step."""
    output = console()
    roomy = output.options.update_width(1000)
    for most_names, gap in ((4, 1), (2, 1), (1, 1), (0, 1), (0, 0)):
        table = _table([_row(result, step, clock, most_names, steps) for step in steps], gap)
        if output.measure(table, options=roomy).maximum <= output.width:
            break
    return table


def _table(rows: list[dict[str, Text]], gap: int) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, gap, 0, 0))
    for heading in rows[0]:
        if heading in ("Event", "Cut off", "Repair"):
            table.add_column(heading, overflow="fold")
        else:
            table.add_column(
                heading, justify="left" if heading == "Time" else "right", no_wrap=True
            )
    for row in rows:
        table.add_row(*row.values())
    return table


def _row(
    result: Result, step: Step, clock: narration.ClockFace, most_names: int, shown: list[Step]
) -> dict[str, Text]:
    metrics = step.metrics
    event = narration.event(step, most=max(most_names // 2, 1))
    # Where steps are left out, the figures can be due to failures that the table does not show.
    if len(shown) < len(result.steps) and (others := _other_failures(step)):
        event += f" +{others}"
    row = {
        "Time": text(clock(step.time)),
        "Event": text(event, _EVENT_STYLES[step.event]),
        "Cut off": text(_cut_off(step, result.steps[0], most_names)),
        "Repair": text(formatting.repair(step.repair, most_names // 2)),
        "Service": text(formatting.percent(metrics.service), "bold" if step.outage else ""),
    }
    mark = "≈" if metrics.estimates else ""
    if metrics.latency_efficiency is not None:
        row["Latency\neff."] = text(mark + formatting.percent(metrics.latency_efficiency))
    row["Closeness"] = text(f"{mark}{metrics.closeness:.4f}")
    row["Diameter"] = text(_diameter(metrics, result.settings.distance))
    return row


def _other_failures(step: Step) -> int:
    return step.open_failures - (step.event == "failure")


def _cut_off(step: Step, baseline: Step, most_names: int) -> str:
    count = len(step.cut_off)
    if count > most_names and most_names < 2:
        return counted(count, "node")
    # Those that a failure cut off are news; those that never were joined come after them.
    names = sorted(step.cut_off, key=set(baseline.cut_off).__contains__)
    return formatting.listed(names, count if count <= most_names else most_names // 2) or "–"


def _diameter(metrics: Measures, unit: Distance) -> str:
    is_bound = metrics.estimates is not None and metrics.diameter is not None
    return "≥" * is_bound + formatting.distance(metrics.diameter, unit)


def _summary(result: Result, clock: narration.ClockFace) -> list[tuple[str, str]]:
    summary = result.summary
    worst = result.steps[worst_step(result.steps)]
    outage = formatting.duration(summary.longest_outage)
    split = f"{formatting.duration(summary.time_split)} in all"
    split += f", {formatting.duration(summary.longest_split)} at the longest"
    resilience = formatting.with_interval(
        summary.resilience,
        "resilience",
        summary.estimates,
        lambda share: formatting.percent(share, 2),
    )
    rows = [
        ("Service availability", formatting.percent(summary.service_availability, 2)),
        ("Longest outage", outage + "; one is still open at the end" * summary.open_at_end),
        ("Split", (split if summary.time_split else "0s") + "; still split" * summary.split_at_end),
        ("Resilience", f"{resilience} of the baseline's efficiency"),
    ]
    if worst.event != "baseline" or worst.after_repair:
        moment = f"{clock(worst.time)}, {narration.event(worst, most=3)}"
        if others := _other_failures(worst):
            moment += f" with {counted(others, 'other failure')} open"
        rows.append(
            ("Worst moment", f"{moment}: service {formatting.percent(worst.metrics.service)}")
        )
    if worst.cut_off:
        rows.append(("Cut off then", formatting.listed(worst.cut_off, 10)))
    if worst.repair and worst.after_repair:
        links = formatting.listed(formatting.links(worst.repair), 6)
        if worst.repair.cost is not None:
            links += f", at a cost of {formatting.amount(worst.repair.cost)}"
        service = formatting.percent(worst.after_repair.service)
        diameter = _diameter(worst.after_repair, result.settings.distance)
        rows.append(("Its repair", f"{links}\nfor service {service} and diameter {diameter}"))
    if result.settings.repair_mode == "apply":
        cost = (
            f", at a cost of {formatting.amount(summary.cost_built)}" if summary.cost_built else ""
        )
        rows.append(("Links built", f"{summary.links_built:,}{cost}"))
    later = {} if worst.event == "baseline" else {"then": worst}
    for label, step in {"at baseline": result.steps[0], **later}.items():
        if step.critical:
            names = [f"{formatting.point(one)} ({one.stranded:,})" for one in step.critical]
            rows.append((f"Critical {label}", formatting.listed(names, 8) or "none"))
        if step.hardening:
            rows.append((f"To harden {label}", formatting.repair(step.hardening, most_links=6)))
    if summary.estimates:
        rows.append(("Sampled", formatting.sampling(summary.estimates)))
    return rows


def _verdict(check: LimitCheck, unit: Distance) -> tuple[Text, str]:
    mark = text("Holds", "green") if check.holds else text("BREACHED", "bold red")
    return mark, f"{check.name}: {narration.limit_figures(check, unit)}"
