"""The section that says which evidence speaks to which requirement. It never claims compliance."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from simulator.engine.limits import read_figure
from simulator.engine.result import LimitCheck, Result
from simulator.report import cells
from simulator.report.content.requirements import REQUIREMENTS, Need, Requirement
from simulator.report.model import Cell, Finding, Paragraph, ReportSection, ReportTable, section
from simulator.scenario.effects import EFFECTS
from simulator.study.records import Risk, Study
from simulator.study.variants import BASE

_MISSING: dict[Need, str] = {
    "failure": "Nothing failed.",
    "settlement": "The scenario has no payments.",
    "largest": "The largest obligation (by: net_obligation) is not stopped for the rest "
    "of the day.",
    "tiers": "No indirect participant sends payments.",
    "deadlines": "No payment has a deadline.",
}
_CAVEAT = (
    "This is evidence from a model, under the failures that were chosen. It is not a finding of "
    "compliance, nor of which rules apply. The requirements are paraphrased. A breached DORA "
    "threshold is one criterion among several for classing an incident as major; reputation, data "
    "loss, geographical spread and cost are not assessed."
)
_OF_A_STUDY = (
    "Each figure is from the worst run of the base case and its outages. A limit is breached if "
    "any of those runs breached it."
)


class Evidence:
    """A study's is from the base and its outages, not from a set that a reverse test sought out."""

    def __init__(self, results: Result | Study) -> None:
        self._results = results
        cases = results.cases if isinstance(results, Study) else ()
        self._cases = [case for case in cases if case.variant == BASE and case.kind != "reverse"]
        self._default = next(_defaults_of_the_largest(results), None)

    def lack(self, requirement: Requirement) -> str | None:
        """Say why a requirement is not assessed, if it is not."""
        has = {
            "failure": self._figure("failures"),
            "settlement": self._figure("value") is not None,
            "largest": self._default,
            "tiers": self._figure("indirect_share"),
            "deadlines": self._figure("time_specific_value"),
        }
        return next((_MISSING[need] for need in requirement.needs if not has[need]), None)

    def qualified(self, finding: Finding, preset: str | None) -> Finding:
        """A ready-made limit that holds only because nothing tested it is no pass."""
        lacks = (self.lack(one) for one in REQUIREMENTS if preset in one.presets)
        if finding.tone == "breached" or not (lack := next(lacks, None)):
            return finding
        return Finding("Not assessed", f"{finding.text} That is no evidence. {lack}")

    def row(self, requirement: Requirement) -> list[Cell | str]:
        if lack := self.lack(requirement):
            return [requirement.source, requirement.asks, lack, "Not assessed"]
        limits = [pair for pair in self._limits() if pair[0].preset in requirement.presets]
        names = dict.fromkeys([*requirement.figures, *(limit.measure for limit, _ in limits)])
        lines = [*filter(None, [self._default])] if "largest" in requirement.needs else []
        lines += filter(None, map(self._statement, names))
        lines += dict.fromkeys(_tested(self._results, limit) for limit, _ in limits)
        return [requirement.source, requirement.asks, "\n".join(lines), _result(limits)]

    def _limits(self) -> list[tuple[LimitCheck | Risk, bool]]:
        if isinstance(self._results, Result):
            return [(check, check.holds) for check in self._results.limits]
        return [(risk, not risk.breaches) for case in self._cases for risk in case.limits]

    def _figure(self, name: str) -> float | Decimal | None:
        figure = cells.catalogue_of(self._results).get(name)
        if figure is None:
            return None
        if isinstance(self._results, Study):
            values = (case.summary[name].worst for case in self._cases if name in case.summary)
            return max(values, key=lambda value: figure.harm_sign * value, default=None)
        value: float | Decimal | None = read_figure(self._results, figure)
        return value

    def _statement(self, name: str) -> str | None:
        if (value := self._figure(name)) is None:
            return None
        figure = cells.named(self._results, name)
        words = (
            f"{figure.heading}: {cells.figure(figure, value, self._results.settings.distance).text}"
        )
        if figure.open_if and self._figure(figure.open_if):
            words += ", and one is still open at the end"
        return words


def evidence_section(results: Result | Study) -> ReportSection:
    headings = ["Source", "What it asks", "Evidence", "Result"]
    note = _OF_A_STUDY if isinstance(results, Study) else ""
    table = ReportTable("Requirements", headings, REQUIREMENTS, Evidence(results).row, note)
    return section("Evidence and requirements", Paragraph(_CAVEAT), table)


def _tested(results: Result | Study, limit: LimitCheck | Risk) -> str:
    words = f"Limit: {cells.bound(results, limit)}"
    return f"{words}, which is not the requirement's own" if limit.is_edited else words


def _result(limits: Sequence[tuple[LimitCheck | Risk, bool]]) -> Cell:
    if not limits:
        return Cell("No limit set")
    if not all(holds for _, holds in limits):
        return Cell("Limit breached", tone="breached")
    is_edited = any(limit.is_edited for limit, _ in limits)
    return Cell("An edited limit holds") if is_edited else Cell("Limit holds", tone="holds")


def _defaults_of_the_largest(results: Result | Study) -> Iterator[str]:
    """Describe each stress that stops the participant with the largest obligation for good."""
    assert results.provenance
    for note in results.provenance.failures:
        keys = note.settings
        if (
            keys.get("by") == "net_obligation"
            and "for" not in keys
            and EFFECTS[note.effect].stops_all_payments
        ):
            affiliates = "with its affiliates" if "affiliates" in keys else "with no affiliates"
            yield f"The largest stops paying at {keys['at']}, {affiliates}."
    given = {one.key: one for one in results.provenance.assumptions}
    for sets in results.outages if isinstance(results, Study) else ():
        is_each_node = (sets.variant, sets.of, sets.size) == (BASE, "nodes", 1)
        is_whole = "study.outages.where" not in given and given["study.outages.for"].is_default
        if is_each_node and is_whole and EFFECTS[sets.effect].stops_all_payments:
            start = given["study.outages.at"].value
            yield f"Each in turn stops paying at {start}, with no affiliates."
