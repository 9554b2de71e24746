"""Any run of a study, as a scenario of its own."""

import json

from simulator.engine.result import Result
from simulator.engine.simulation import run
from simulator.inputs.overrides import APPEND, followed_by
from simulator.inputs.problems import Place, refusal
from simulator.scenario.load import load_from
from simulator.scenario.model import Scenario
from simulator.study.plan import StudyPlan, seed_of
from simulator.study.records import Case


def scenario_of(plan: StudyPlan, case: Case, number: int) -> Scenario:
    """Load run `number` of `case`, with overrides that say all that sets it apart."""
    if not 1 <= number <= plan.runs:
        raise refusal(Place(key="run"), f"no run {number}. Give one from 1 to {plan.runs:,}.")
    variant = next(one for one in plan.variants if one.name == case.variant)
    changes = {**variant.changes, "seed": str(seed_of(variant.seed, number))}
    if case.date:
        changes["settlement.day"] = case.date
    if case.failure:
        added = json.dumps([case.failure], ensure_ascii=False)
        changes = followed_by(changes, f"failures.{APPEND}", added)
    return load_from(plan.origin.file, changes, plan.origin.files)


def replay(plan: StudyPlan, case: Case, number: int) -> Result:
    code = plan.base.custom
    scenario = scenario_of(plan, case, number)
    return run(scenario, processes=code.processes.values(), measures=code.measures)
