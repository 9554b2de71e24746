"""A run or a study becomes a report, with the sections that apply to it."""

from collections.abc import Iterator

from simulator.engine.result import Result
from simulator.inputs.problems import counted
from simulator.report.content.degradation import degradation_section
from simulator.report.content.evidence import evidence_section
from simulator.report.content.findings import run_findings
from simulator.report.content.methods import methods_section
from simulator.report.content.network import network_section
from simulator.report.content.routes import routes_section
from simulator.report.content.scenario import scenario_section
from simulator.report.content.settlement import settlement_section
from simulator.report.content.study_findings import study_findings
from simulator.report.content.study_results import study_section, variants_table
from simulator.report.model import Report, section
from simulator.study.records import Study

_SYNTHETIC = "Synthetic data: these figures describe no real system."
_ANONYMISED = "Anonymised copy: participants' names are replaced, so it cannot be verified."


def compose(results: Result | Study) -> Report:
    assert results.provenance
    if isinstance(results, Study):
        kind = "Stress-test study"
        sections = [
            section("Findings", *study_findings(results)),
            scenario_section(results, variants_table(results)),
            study_section(results),
        ]
    else:
        kind = "Stress-test report"
        sections = [
            section("Findings", *run_findings(results)),
            scenario_section(results),
            degradation_section(results),
            network_section(results),
            *([settlement_section(results, results.settlement)] if results.settlement else []),
            *(
                [routes_section(results)]
                if results.routes or results.rain or results.profiles
                else []
            ),
        ]
    return Report(
        title=results.name,
        kind=kind,
        description=results.description,
        facts=[*extent(results), f"netmend {results.netmend_version}"],
        warnings=list(_warnings(results)),
        sections=[*sections, evidence_section(results), methods_section(results)],
    )


def _warnings(results: Result | Study) -> Iterator[str]:
    assert results.provenance
    if results.synthetic:
        yield _SYNTHETIC
    if results.provenance.is_anonymised:
        yield _ANONYMISED
    if results.provenance.has_custom_code:
        yield f"The user's own code took part: {results.provenance.custom_code_in_words()}."


def extent(results: Result | Study) -> list[str]:
    network = results.network
    size = network.size_in_words()
    if isinstance(results, Study):
        work = f"{counted(len(results.cases), 'case')} of {counted(results.runs, 'run')}"
    else:
        work = counted(len(results.steps) - 1, "event")
    return [size, work, f"seed {results.seed}"]
