"""The first page of a study's report: the verdict, its figures, and what to do."""

from collections.abc import Iterator

from simulator.inputs.problems import counted
from simulator.report import cells
from simulator.report.content.run_summary import with_limits
from simulator.report.content.study_findings import may_be_chance, worst_case
from simulator.report.formatting import round_money
from simulator.report.model import Conclusion, Finding, Headline, Headlines, sentences
from simulator.study.records import Case, Study


def study_conclusion(study: Study) -> Conclusion:
    if study.errors:
        failed = counted(len(study.errors), "run")
        return Conclusion(f"This study is incomplete, because {failed} failed.", "breached")
    figure = cells.named(study, study.rank_by)
    worst = worst_case(study)
    words = f"No case has a {figure.label}."
    if worst:
        verb = "averages" if study.is_random and study.runs > 1 else "is"
        words = f"{figure.heading} {verb} {_mean(study, worst)}"
        words += (
            f" in the worst of {len(study.cases):,} cases, {_quoted(study, worst)}."
            if len(study.cases) > 1
            else "."
        )
    return with_limits(
        words, [risk for case in study.cases if case.kind != "reverse" for risk in case.limits]
    )


def study_headlines(study: Study) -> Headlines:
    return Headlines(list(_headlines(study)))


def study_advice(study: Study) -> Finding:
    base = study.cases[0]
    figure = cells.named(study, study.rank_by)
    best = study.ranked("variant")[-1]
    change = best.summary[study.rank_by].difference if study.rank_by in best.summary else None
    words = (
        "No variant is clearly better than the base case."
        if len(study.ranked("variant")) > 1
        else ""
    )
    if change and figure.harm_sign * change.mean < 0 and not may_be_chance(change):
        levels = f"from {_mean(study, base)} to {_mean(study, best)}"
        words = f"“{best.name}” does best, and takes {figure.label} {levels}."
    elif outages := study.ranked("outage"):
        words = sentences(words, _whom_to_protect(study, outages[0]), _funds(study, outages[0]))
    advice = "To weigh costs against gains, list what can be bought and use netmend plan."
    return Finding("What to do", f"{words} {advice}".strip())


def _whom_to_protect(study: Study, worst: Case) -> str:
    """Over many days, the usual harm says more about a bank than one day's does."""
    figure = cells.named(study, study.rank_by)
    if not (daily := [one for one in study.across_days if one.failed]):
        return f"Protect {' + '.join(worst.failed)} first, whose outage ranks worst."
    found = max(daily, key=lambda one: figure.harm_sign * one.mean)
    mean = cells.rounded(figure, found.mean, study)
    return (
        f"Protect {' + '.join(found.failed)} first, whose outage is worst on average, "
        f"at {mean} a day."
    )


def _funds(study: Study, worst: Case) -> str:
    if not (found := worst.summary.get("liquidity_shortfall")) or not found.max:
        return ""
    amount = round_money(found.max, study.currency)
    return (
        f"In the worst case, {amount} more liquidity would have let netting settle "
        "every payment that lacked only funds."
    )


def _headlines(study: Study) -> Iterator[Headline]:
    name = study.rank_by
    figure = cells.named(study, name)
    base = study.cases[0]
    worst = worst_case(study)
    if worst and worst is not base:
        yield Headline("Worst case", _mean(study, worst), worst.name)
    outages = [case for case in study.ranked("outage") if name in case.summary]
    if len(outages) > 2:
        yield Headline(
            "Median outage", _mean(study, outages[len(outages) // 2]), f"of {len(outages):,}"
        )
    if found := base.summary.get(name):
        low, high = (cells.rounded(figure, end, study) for end in (found.ci_low, found.ci_high))
        yield Headline(
            "Base case",
            _mean(study, base),
            figure.label if low == high else f"95% interval {low} to {high}",
        )
    best = study.ranked("variant")[-1]
    if best not in (base, worst) and name in best.summary:
        yield Headline("Best variant", _mean(study, best), best.name)
    if worst and study.is_random:
        value = cells.rounded(figure, worst.summary[name].worst, study)
        yield Headline("Worst run", value, f"of {study.runs:,}")
    else:
        yield Headline("Cases run", f"{len(study.cases):,}", "with nothing random")


def _mean(study: Study, case: Case) -> str:
    found = case.summary.get(study.rank_by)
    return cells.rounded(cells.named(study, study.rank_by), found.mean if found else None, study)


def _quoted(study: Study, case: Case) -> str:
    return "the base case" if case is study.cases[0] else f"“{case.name}”"
