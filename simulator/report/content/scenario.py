"""The section on the scenario: its data, its failures, its settings and what netmend assumed."""

from collections.abc import Iterator

from simulator.engine.result import Result
from simulator.inputs.problems import counted
from simulator.report import formatting, narration
from simulator.report.model import Block, Paragraph, ReportSection, ReportTable, section
from simulator.scenario.assumptions import Assumption, FailureNote
from simulator.scenario.effects import STRICKEN
from simulator.study.records import Study

_TIMING = ("at", "for", "every", "mtbf", "mttr")
_MEANINGS = {
    ("network.nodes", ""): "The nodes, with their attributes",
    ("network.links", ""): "The links at baseline",
    ("repair.candidates.within", ""): "The longest link that may be built",
    ("settlement.payments", ""): "The payments that are due",
    ("settlement.open", ""): "When each settlement day begins",
    ("settlement.late_close", ""): "The close on a day on which the system was halted",
    ("study.reverse.limit", ""): "The limit that the search tries to breach",
    ("settlement.currency", ""): "Of every amount",
    **{
        (f"study.{test}.{key}", ""): meaning
        for test in ("outages", "reverse")
        for key, meaning in {
            "of": "What the study fails",
            "at": "When each added failure starts",
            "for": "How long it lasts",
            "effect": "What it does. One that cannot send still receives, and one that "
            "is down does not",
        }.items()
    },
    ("network.two_way", "false"): "Links run one way, unless their own row says otherwise",
    ("network.two_way", "true"): "Links run, and fail, both ways",
    ("network.keep", "all"): "Every node counts, connected or not",
    ("network.keep", "core"): "Only the largest strongly connected component is studied",
    ("repair.mode", "propose"): "Repairs are proposed, and never built",
    ("repair.mode", "apply"): "Proposed links are built after their lead time",
    ("repair.mode", "off"): "No repair is sought",
    ("repair.lead_time", ""): "From ordering a link to using it",
    ("repair.objective", ""): "What a repair minimises: links, or their cost",
    ("repair.two_way", "false"): "A new link runs one way",
    ("repair.two_way", "true"): "A new link runs both ways, and counts once",
    ("repair.candidates", ""): "The links that may be built",
    ("repair.work_limit", ""): "How long the search for a proof may go on",
    ("metrics.distance", ""): "The unit of closeness and diameter",
    ("metrics.method", "exact"): "Every pair of nodes is measured",
    ("metrics.method", "sampled"): "Distances are estimated from a sample of nodes",
    ("geography.earth", ""): "The shape on which lengths are measured",
    ("geography.route_factor", ""): "A fibre's length over the shortest distance",
    ("geography.speeds.microwave", ""): "Kilometres a millisecond",
    ("geography.speeds.fibre", ""): "Kilometres a millisecond",
    ("geography.fade_margin", ""): "Decibels that a hop can lose to rain, unless it states its own",
    ("settlement.queue", "fifo"): "A payment that lacks funds blocks those behind it",
    ("settlement.queue", "bypass"): "A payment that is covered passes one that is not",
    ("settlement.offsetting", ""): "Whether queued payments are offset in pairs",
    ("settlement.gridlock", ""): "Multilateral netting of the queues",
    ("settlement.gridlock.every", ""): "The queues are netted this often, and at the close",
    ("settlement.system", ""): "The central node that every payment must pass",
    ("settlement.close", ""): "When each settlement day ends",
    ("settlement.unsettled", ""): "What becomes of payments that miss a close",
    ("settlement.priority", ""): "The order of priority numbers",
    ("settlement.liquidity", ""): "Opening funds: 0% suffices with netting, 100% with no delay",
    ("settlement.generate.count", ""): "Made-up payments a day",
    ("settlement.generate.median", ""): "Of their amounts, which are lognormal",
    ("settlement.generate.spread", ""): "The standard deviation of the amounts' logarithms",
}


def scenario_section(results: Result | Study, *more: Block | None) -> ReportSection:
    assert results.provenance
    provenance = results.provenance
    settings = results.settings
    clock = narration.ClockFace(settings, [0, settings.duration])
    size = results.network.size_in_words().replace(", ", " and ")
    length = formatting.duration(settings.duration)
    span = f"runs for {length} from {clock(0)}" if settings.duration else "ends at the last event"
    data = (
        "Some or all of the data is synthetic: it was made up or generated."
        if results.synthetic
        else "The data is as supplied, and is not marked as synthetic."
    )
    return section(
        "Scenario and assumptions",
        Paragraph(f"The network has {size}, and the clock {span}. {data}"),
        ReportTable(
            "Failures", ["Source", "What", "Effect", "When"], provenance.failures, _failure
        ),
        *more,
        ReportTable(
            "Settings", ["Key", "Value", "Set by", "Meaning"], provenance.assumptions, _setting
        ),
        ReportTable(
            "Notices", ["What netmend assumed or left out"], results.notices, lambda one: [one]
        ),
    )


def _failure(note: FailureNote) -> list[str]:
    names = note.nodes or list(map(formatting.link, note.links, note.links_two_way))
    settings = {key: value for key, value in note.settings.items() if key not in _TIMING}
    what = [formatting.listed(names, 6, note.count)] * bool(names)
    if "top" in settings:
        ranked = f"The top {settings.pop('top')} by {settings.pop('by', 'closeness')}"
        what = [f"{ranked} among {counted(note.count, 'node')}"]
    what += [f"{key}: {value}" for key, value in settings.items()]
    return [note.source, "; ".join(what), STRICKEN[note.effect], ", ".join(_timing(note))]


def _timing(note: FailureNote) -> Iterator[str]:
    words = {"every": "one every", "mtbf": "at random: mean time up", "mttr": "mean time down"}
    for key in _TIMING:
        if key in note.settings:
            yield f"{words.get(key, key)} {note.settings[key]}"
    if not {"for", "mtbf", "storm"} & note.settings.keys():
        yield "to the end"


def _setting(one: Assumption) -> list[str]:
    meaning = _MEANINGS.get((one.key, one.value)) or _MEANINGS.get((one.key, ""), "")
    return [one.key, one.value, "default" if one.is_default else "scenario", meaning]
