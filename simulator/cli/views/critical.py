"""Single points of failure, and the plan that removes them, for the terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.table import Table

from simulator.cli.terminal import bar, figure_table, show, text
from simulator.cli.views.repair import show_cut_off, show_links, show_remainder, verdict
from simulator.inputs.problems import counted
from simulator.repair.critical import Critical
from simulator.report import formatting

if TYPE_CHECKING:
    from simulator.repair.hardening.plan import CurvePoint, Hardening

_FEWEST_SHOWN = 15
_MOST_POINTS_SHOWN = 12


def show_critical(found: Critical, worst: int, components: int) -> None:
    if components > 1:
        show(
            f"The network is split already, into {components:,} components. Losses count in each.",
            "",
        )
    if not found.nodes and not found.links:
        show(
            "No single node or link splits "
            + ("one of them." if components > 1 else "the network.")
        )
        return
    shown = max(worst, _FEWEST_SHOWN)
    for noun, points in (("node", found.nodes), ("link", found.links)):
        if not points:
            show(f"No single {noun} splits the network.", "")
            continue
        table = figure_table(
            noun.title(), "Strands", "Efficiency lost", "Repair", ends_in_words=True
        )
        for point in points[:shown]:
            loss = (
                "" if point.efficiency_loss is None else formatting.percent(point.efficiency_loss)
            )
            repair = formatting.repair(point.repair, most_links=2) if point.repair else ""
            table.add_row(text(formatting.point(point)), f"{point.stranded:,}", loss, text(repair))
        show(text(f"{counted(len(points), noun)} whose loss splits the network", "bold"), table)
        show_remainder(len(points), shown)
        show("")
    show("To remove them: netmend harden")


def show_hardening(plan: "Hardening") -> None:
    noun = plan.against.removesuffix("s")
    if plan.complete and not plan.count:
        show(f"No single {noun} splits the network. It needs no new link.")
        return
    if plan.count or plan.budget is None:
        show_links(plan)
    else:
        show("No link within the budget lowers the risk.")
    if plan.was_split:
        show("", "The network is split, so these repair it too. A pair listed twice is two links.")
    risk = f"Risk {plan.risk_before:,} → {plan.risk:,}"
    show("", f"{risk}: nodes stranded, summed over all single {noun} failures.")
    if plan.count or not plan.optimal:
        show(verdict(plan, None if plan.budget is None else "risk"))
    points = list(plan.remaining)
    if points:
        names = [f"{formatting.point(point)} (strands {point.stranded:,})" for point in points]
        why = "whatever allowed links are built" if plan.budget is None else "on this budget"
        show("", f"Still single points of failure, {why}: {formatting.listed(names, 10)}.")
    elif not plan.cut_off:
        show(f"Checked: no single {noun} splits the survivors.")
    show_cut_off(plan)
    if plan.curve:
        show(
            "",
            text("Risk against spend, for the best plans found", "bold"),
            _curve(plan.curve, plan),
        )


def _curve(curve: Sequence["CurvePoint"], plan: "Hardening") -> Table:
    table = figure_table("", "Spend", "Links", "Risk", "", ends_in_words=True)
    stride = len(curve) // _MOST_POINTS_SHOWN + 1
    for number, point in enumerate(curve):
        is_this = point.risk == plan.risk
        if is_this or number % stride == 0 or point is curve[-1]:
            risk = bar(point.risk / max(curve[0].risk, 1))
            figures = formatting.amount(point.spend), f"{point.count:,}", f"{point.risk:,}"
            table.add_row("this plan" if is_this else "", *figures, risk)
    return table
