"""The `repair` section becomes the pool of links that may be built."""

from simulator.inputs.document import Cursor
from simulator.inputs.problems import Diagnostics, Place
from simulator.inputs.units import SECOND
from simulator.network.model import Network
from simulator.repair.candidates.pool import CandidatePool, build_pool
from simulator.repair.candidates.settings import RepairSettings
from simulator.repair.candidates.table import CANDIDATES, read_candidates
from simulator.scenario.schema.file import RangeSection, RepairSection
from simulator.scenario.schema.validation import check, given_keys, sound_part
from simulator.scenario.sections.tables import table_at

_PATHS = {
    "within": ("candidates",),
    "fixed_cost": ("cost", "fixed"),
    "cost_per_km": ("cost", "per_km"),
}


def read_candidate_pool(
    section: RepairSection, cursor: Cursor, network: Network, diagnostics: Diagnostics
) -> CandidatePool | None:
    if section.budget is not None and section.harden is None:
        diagnostics.error((cursor / "budget").place, "needs harden. Add harden: nodes, or links.")
    if section.mode == "off" and section.harden:
        diagnostics.error((cursor / "harden").place, "repairs are off. Set mode: propose.")
    candidates = within = None
    if "within" in given_keys(cursor / "candidates"):
        check(RangeSection, cursor / "candidates", diagnostics)
        if (reach := sound_part(RangeSection, cursor / "candidates")) is None:
            return None
        within = reach.within
    elif section.candidates is not None:
        if (table := table_at(cursor / "candidates", CANDIDATES, diagnostics)) is None:
            return None
        candidates = read_candidates(table, network, diagnostics)
    settings = RepairSettings(
        objective=section.objective,
        two_way=section.two_way,
        table=candidates,
        within=within,
        medium=section.medium,
        allow=tuple((rule.tails, rule.heads) for rule in section.allow),
        forbid=tuple((rule.tails, rule.heads) for rule in section.forbid),
        fixed_cost=section.cost.fixed,
        cost_per_km=section.cost.per_km,
        work_limit=section.work_limit,
        time_limit=None if section.time_limit is None else section.time_limit / SECOND,
    )

    def place(key: str, *more: str | int) -> Place:
        return Cursor(
            cursor.file, cursor.root, (*cursor.path, *_PATHS.get(key, (key,)), *more)
        ).place

    return build_pool(network, settings, diagnostics, place)
