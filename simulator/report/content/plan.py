"""What a plan found: the purchase, what it is worth, and the frontier."""

from collections.abc import Iterator
from itertools import pairwise

from simulator.inputs.problems import counted, listed
from simulator.planning.records import BoughtItem, FrontierPoint, Plan
from simulator.report import cells
from simulator.report.content.study_findings import may_be_chance
from simulator.report.formatting import amount, percent
from simulator.report.model import (
    Cell,
    Conclusion,
    Finding,
    Headline,
    Headlines,
    ReportTable,
    sentences,
)
from simulator.study.statistics import Estimate

_MOST_ITEMS_IN_WORDS = 6
_GIVEN_THE_REST = "Each gain is what the item adds to all the others."


def aim_of(plan: Plan) -> str:
    """Name the figure as the plan takes it."""
    words = cells.named(plan, plan.improve).label
    if plan.over:
        words += " under the worst outage" if plan.over == "worst" else " under the mean outage"
    return (
        f"{words}, at the {plan.percentile * 100:g}% point of the runs"
        if plan.percentile
        else words
    )


def plan_conclusion(plan: Plan) -> Conclusion:
    names = listed(
        [f"“{one.name}”" if one.name in plan.options else one.name for one in plan.items], 3
    )
    if not plan.is_met:
        share = percent(plan.probability or 0)
        return Conclusion(
            f"No purchase that was tried keeps the limits in {share} of the runs.", "breached"
        )
    if not plan.items:
        reason = (
            "the limits hold already"
            if plan.probability is not None
            else "no gain is clear of chance"
        )
        return Conclusion(f"Buy nothing: {reason}.")
    change = (
        f"takes the {aim_of(plan)} from {_level(plan, plan.before)} to {_level(plan, plan.after)}"
    )
    return Conclusion(f"Buy {names}, at a cost of {amount(plan.cost)}. That {change}.", "holds")


def plan_headlines(plan: Plan) -> Headlines:
    budget = "" if plan.budget is None else f"of a budget of {amount(plan.budget)}"
    each = [
        Headline("Spend", amount(plan.cost), budget),
        Headline("Before", _level(plan, plan.before), cells.named(plan, plan.improve).label),
        Headline("After", _level(plan, plan.after), "on fresh draws" if plan.is_random else ""),
    ]
    if plan.gain:
        each.append(Headline("Gain", _gain(plan, plan.gain.mean), _range(plan, plan.gain)))
    if plan.holds_before and plan.holds_after:
        before = f"{percent(plan.holds_before.mean)} before"
        each.append(Headline("Runs within limits", percent(plan.holds_after.mean), before))
    return Headlines(each)


def plan_findings(plan: Plan) -> Iterator[Finding]:
    if plan.items:
        each = [_worth(plan, item) for item in plan.items[:_MOST_ITEMS_IN_WORDS]]
        yield Finding("What to do", sentences(*each, _GIVEN_THE_REST if len(each) > 1 else None))
    draws = f" on the search's {counted(plan.runs, 'run')}" if plan.is_random else ""
    if plan.optimal:
        yield Finding("Search", f"Every affordable purchase was tried{draws}.")
    else:
        yield Finding(
            "Search",
            f"{counted(plan.tried, 'purchase')} were tried{draws}. A better one may exist.",
        )
    if (holds := plan.holds_after) and plan.is_random:
        interval = f"95% interval {percent(holds.ci_low or 0)} to {percent(holds.ci_high or 0)}"
        words = (
            f"On fresh draws, the limits hold in {percent(holds.mean)} of the runs ({interval})."
        )
        is_short = holds.mean < (plan.probability or 0)
        yield Finding("Limits", words + (" That is less than was asked for." if is_short else ""))


def items_table(plan: Plan) -> ReportTable:
    figure = cells.named(plan, plan.improve)

    def row(item: BoughtItem) -> list[Cell | str]:
        values = (getattr(item.adds, key, None) for key in ("mean", "ci_low", "ci_high"))
        gains = [
            Cell(_gain(plan, one), one, "number") if one is not None else cells.ABSENT
            for one in values
        ]
        return [item.name, cells.number(item.cost), *gains[: 3 if plan.is_random else 1]]

    headings = ["Buy", "Cost", "Adds", *(["95% from", "to"] if plan.is_random else [])]
    note = f"What each adds to the gain in {figure.label}, given all the rest."
    return ReportTable("The purchase", headings, plan.items, row, note)


def frontier_table(plan: Plan) -> ReportTable:
    figure = cells.named(plan, plan.improve)

    def row(pair: tuple[FrontierPoint | None, FrontierPoint]) -> list[Cell | str]:
        cheaper, point = pair
        value = Cell(cells.rounded(figure, point.mean, plan), point.mean, "number")
        return [cells.number(point.cost), value, _purchase_in_words(cheaper, point)]

    note = "The best that was found for each spend."
    if plan.is_random:
        note += " These are the search's own draws, which flatter their winners a little."
    pairs = list(pairwise([None, *plan.frontier]))
    return ReportTable("The frontier", ["Spend", figure.heading, "Buy"], pairs, row, note)


def _purchase_in_words(cheaper: FrontierPoint | None, point: FrontierPoint) -> str:
    if cheaper and len(cheaper.items) > 1 and set(cheaper.items) < set(point.items):
        return f"the same, and {', '.join(one for one in point.items if one not in cheaper.items)}"
    return ", ".join(point.items) or "nothing"


def _worth(plan: Plan, item: BoughtItem) -> str:
    adds = _gain(plan, item.adds.mean) if item.adds else "a path"
    doubt = ", which could be chance" if item.adds and may_be_chance(item.adds) else ""
    return f"“{item.name}” costs {amount(item.cost)} and adds {adds}{doubt}."


def _level(plan: Plan, found: Estimate | None) -> str:
    return cells.rounded(cells.named(plan, plan.improve), found.mean, plan) if found else "none"


def _gain(plan: Plan, value: float) -> str:
    figure = cells.named(plan, plan.improve)
    size = cells.rounded(figure, abs(value), plan)
    if figure.unit == "share":
        size = f"{abs(value) * 100:.3g} pp"
    elif figure.unit == "latency":
        size = f"{abs(value) * 1000:,.3f} µs"
    return f"−{size}" if value < 0 else size


def _range(plan: Plan, found: Estimate) -> str:
    if found.ci_low is None or found.ci_high is None or found.ci_low == found.ci_high:
        return ""
    return f"95% interval {_gain(plan, found.ci_low)} to {_gain(plan, found.ci_high)}"
