"""The user's own failure processes and measures."""

import json
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import simpy
import yaml

from simulator import CustomMeasure, InputError, load_scenario, run, run_study, save_results

RING = """
clock: {duration: 10h}
network: {links: [[A, B], [B, C], [C, D], [D, A]], two_way: true}
"""
BANKS = """
clock: {start: 08:00, end: 18:00}
network: {nodes: [{id: A, balance: 100}, B], links: [[A, B]], two_way: true}
settlement: {payments: [[09:30, A, B, 30], [10:30, A, B, 30], [11:30, A, B, 30]]}
"""
FEWEST_UP = CustomMeasure(
    "fewest_up", lambda result: min(step.metrics.nodes for step in result.steps), worse="lower"
)


def outage(env, network, **keys):
    yield env.timeout(3600)
    failure = network.fail(**keys)
    yield env.timeout(7200)
    network.recover(failure)


def random_outage(env, network):
    yield env.timeout(network.random.uniform(0, 36_000))
    network.fail(network.random.choice(network.ids))


def refusal(function, *arguments, **keywords):
    with pytest.raises(InputError) as raised:
        function(*arguments, **keywords)
    return str(raised.value)


@pytest.mark.parametrize(
    "keys",
    [
        {"node": "A"},
        {"link": ["A", "B"]},
        {"node": "B", "effect": "cannot_send", "reaction": "30m"},
        {"where": {"id": "A"}, "effect": "cut_balance", "cut": 0.9},
        {"node": "A", "effect": "delay", "delay": "45m"},
    ],
    ids=str,
)
def test_a_process_does_what_the_same_entry_of_failures_does(load, keys):
    entry = {"name": "outage", "at": "1h", "for": "2h", **keys}
    scripted = run(load(BANKS, failures=[entry]))
    own = run(load(BANKS), processes=[partial(outage, **keys)])
    assert (own.steps, own.settlement) == (scripted.steps, scripted.settlement)


def test_simpys_resources_work(load):
    def one_crew(env, network):
        crew = simpy.Resource(env, capacity=1)

        def mend(failure):
            with crew.request() as turn:
                yield turn
                yield env.timeout(3600)
                network.recover(failure)

        yield env.all_of([env.process(mend(network.fail(node))) for node in "ABC"])

    steps = run(load(RING), processes=[one_crew]).steps
    assert [step.time for step in steps if step.event == "recovery"] == [3600, 7200, 10_800]


def test_a_process_can_act_on_a_balance(load):
    def stop_when_low(env, network):
        while network.balance("A") > 50:
            yield env.timeout(3600)
        network.fail("A", effect="cannot_send")

    result = run(load(BANKS), processes=[stop_when_low])
    assert (result.steps[1].time, result.settlement.direct_value) == (3 * 3600, 30)


def test_the_seed_decides_a_processs_draws(load):
    scenario = load(RING)
    times = [
        run(scenario, seed=seed, processes=[random_outage]).steps[1].time for seed in (1, 1, 2)
    ]
    assert times[0] == times[1] != times[2]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"node": "Q"}, 'outage: node: no node "Q"'),
        ({"node": "A", "effect": "delay"}, "Add a settlement section"),
        ({"node": "A", "efect": "down"}, 'Did you mean "effect"?'),
        ({"node": "A", "at": "1h"}, "fail has no such key"),
        ({"link": ["A", "C"]}, 'no link from "A" to "C"'),
        ({}, "nothing fails"),
    ],
)
def test_a_wrong_failure_is_explained(load, keys, message):
    assert message in refusal(run, load(RING), processes=[partial(outage, **keys)])


def test_wrong_code_is_explained(load):
    scenario = load(RING)
    assert "not a generator" in refusal(run, scenario, processes=[lambda env, network: None])
    assert "give a list" in refusal(run, scenario, processes=outage)
    assert "End the clock" in refusal(run, load(RING, clock={}), processes=[outage])
    assert "not a CustomMeasure" in refusal(run, scenario, measures=[len])
    assert "two measures" in refusal(run, scenario, measures=[FEWEST_UP, FEWEST_UP])
    nan = CustomMeasure("odd", lambda _: float("nan"), worse="higher")
    assert "custom.odd: this returned nan" in refusal(run, scenario, measures=[nan])
    assert "higher or lower" in refusal(CustomMeasure, "odd", len, worse="up")
    assert "without one" in refusal(run_study, scenario, measures=[nan], checkpoint="runs.jsonl")
    locked = partial(outage, lock=threading.Lock())
    assert "workers=1" in refusal(run_study, scenario, processes=[locked])


def test_a_limit_reads_its_bound_in_the_measures_unit(load):
    end = CustomMeasure("end", lambda result: result.steps[-1].time, worse="higher", unit="seconds")
    scenario = load(RING, limits=[{"measure": "custom.end", "max": "2h"}])
    [check] = run(scenario, processes=[partial(outage, node="A")], measures=[end]).limits
    assert (check.value, check.max, check.holds) == (3 * 3600, 2 * 3600, False)


def test_a_limit_on_a_measure_that_is_not_given_is_refused(netmend, write):
    scenario = write(RING + "limits: [{measure: custom.mine, max: 1}]", "s.yaml")
    outcome = netmend("run", scenario)
    assert (outcome.exit_code, "s.yaml:3: limits[0].measure" in outcome.stderr) == (2, True)
    assert "needs Python" in outcome.stderr


def test_a_measure_in_a_study_sees_the_participants_and_ranks_the_cases(load):
    left = CustomMeasure(
        "left",
        lambda result: result.settlement.participants["B"].closing_balance,
        worse="lower",
        unit="money",
    )
    study = {"outages": {"at": "10:00"}, "rank_by": "custom.left"}
    found = run_study(load(BANKS, study=study), workers=1, measures=[left])
    assert [case.summary["custom.left"].mean for case in found.ranked("outage")] == [30, 90]
    assert found.replay(found.ranked("outage")[0]).custom == {"left": 30}


def test_workers_run_the_same_code_and_the_results_say_so(load, netmend):
    def quokka(env, network):
        yield env.timeout(network.random.uniform(0, 72_000))
        network.fail("A")

    wombat = CustomMeasure("wombat", lambda r: len(r.steps), worse="higher", label="Wombat count")
    limits = [{"measure": "custom.wombat", "max": 1}]
    scenario = load(RING, limits=limits, study={"runs": 40, "rank_by": "custom.wombat"})
    one, two = (
        run_study(scenario, workers=count, processes=[quokka], measures=[wombat])
        for count in (1, 2)
    )
    assert one.to_json() == two.to_json()
    [risk] = one.cases[0].limits
    assert risk.ci_low < 0.5 < risk.ci_high

    save_results(one, "study")
    save_results(one.replay(one.cases[0], risk.first_breach), "run")
    for folder in ("study", "run"):
        page = Path(folder, "report.html").read_text("utf-8")
        assert "own code took part: the process quokka, the measure wombat" in page
        assert "Wombat count" in page
        refused = netmend("verify", folder)
        assert (refused.exit_code, "cannot run this again" in refused.stderr) == (2, True)
        assert netmend("report", folder, "--anonymise", "--format", "xlsx").exit_code == 0
        for path in Path(f"{folder}-anonymised").iterdir():
            assert not any(word in path.read_bytes().lower() for word in (b"quokka", b"wombat"))
    assert json.loads(Path("run/result.json").read_bytes())["custom"] == {"wombat": 2}


@pytest.mark.parametrize("order", ["AB", "BA"])
def test_a_process_sees_every_event_of_an_instant(order):
    seen = []

    def watch(env, network):
        while True:
            step = yield network.changed()
            seen.append((step.time, step.event, step.nodes))

    failures = [{"at": "1h", "node": node, "for": "1h"} for node in order]
    result = run(load_scenario(yaml.safe_load(RING) | {"failures": failures}), processes=[watch])
    assert len(seen) == 4
    assert seen == [(step.time, step.event, step.nodes) for step in result.steps[1:]]


@pytest.mark.parametrize(("delay", "times"), [(np.int32(7200), [7200]), (float("inf"), [])])
def test_a_wait_may_be_a_narrow_integer_or_endless(delay, times):
    def late(env, network):
        yield env.timeout(delay)
        network.fail("A")

    result = run(load_scenario(yaml.safe_load(RING)), processes=[late])
    assert [step.time for step in result.steps[1:]] == times


def test_the_noise_of_a_float_breaches_no_limit_on_money():
    fees = CustomMeasure("fees", lambda result: 0.1 + 0.2, worse="higher", unit="money")
    limits = [{"measure": "custom.fees", "max": 0.3}]
    scenario = load_scenario(yaml.load(BANKS, yaml.BaseLoader) | {"limits": limits})
    assert run(scenario, measures=[fees]).limits[0].holds


def test_an_anonymised_report_hides_the_name_of_an_exception(netmend, blank_charts):
    class ZebraError(Exception):
        pass

    def unlucky(env, network):
        yield env.timeout(1)
        if network.random.random() < 0.5:
            raise ZebraError

    scenario = load_scenario(yaml.safe_load(RING) | {"study": {"runs": 12}})
    save_results(run_study(scenario, workers=1, processes=[unlucky]), "study")
    assert b"Zebra" in Path("study/study.json").read_bytes()
    assert netmend("report", "study", "--anonymise").exit_code == 0
    assert not any(b"Zebra" in path.read_bytes() for path in Path("study-anonymised").iterdir())
