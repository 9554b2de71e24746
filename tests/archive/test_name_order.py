"""Nothing in an anonymised copy follows the real names."""

import json
import random
import shutil
from pathlib import Path

import pytest

from simulator import load_scenario, run
from tests.support import ROOT

SCENARIO = """
version: {version}
clock: {{start: 08:00, end: 18:00}}
network:
  two_way: true
  nodes: [{0}, {1}, {2}, {3}, {4}, {{id: {5}, settles_via: {1}}}]
  links:
    - {{from: {0}, to: {1}, id: {1}-line, medium: {1}-laser}}
    - {{from: {2}, to: {0}, id: {2}-line}}
    - [{0}, {3}]
    - [{4}, {0}]
    - [{5}, {1}]
settlement:
  liquidity: 0%
  payments: [[09:00, {1}, {2}, 5], [11:00, {2}, {3}, 5], [11:00, {3}, {4}, 5], [13:00, {4}, {5}, 5]]
failures:
  - {{at: 10:00, node: {0}, for: 2h}}
  - {{at: 14:00, top: 2, by: degree, for: 1h}}
  - {{at: 16:00, link: {2}-line}}
repair: {{mode: apply, lead_time: 30m, critical: 3, harden: nodes}}
limits: [{{preset: pfmi-7-liquidity}}]
study: {{outages: {{of: {of}}}, reverse: {{}}, robustness: {{by: [degree]}}}}
"""
NAMES = ["Maple", "Hazel", "Spruce", "Willow", "Larch", "Birch"]


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    ("command", "version", "of"),
    [("run", 1, "nodes"), ("run", 2, "nodes"), ("study", 1, "nodes"), ("study", 2, "links")],
)
def test_scenarios_that_differ_only_in_their_names_give_the_same_bytes(
    netmend, write, command, version, of
):
    lookalikes = ["Oak", "OAK", "Elm", "Ash", "Yew", "Fir"]
    for label, names in (("a", NAMES), ("b", lookalikes)):
        scenario = write(SCENARIO.format(*names, version=version, of=of), f"{label}.yaml")
        rows = "".join(f"{name},P{(number * 5 + 3) % 6}\n" for number, name in enumerate(names))
        key = ["--anonymise", "--key", write(f"id,pseudonym\n{rows}")]
        if label == "a":
            netmend(command, scenario, "--out", "a", *key)
        else:
            netmend(command, scenario, "--out", "named")
            assert netmend("report", "named", "--out", "b", *key).exit_code == 0
    assert files_in("a") == files_in("b")
    assert b"can differ from those of a run with the real names" in files_in("a")["report.html"]
    assert not any(b"laser" in content for content in files_in("a").values())


@pytest.mark.parametrize("example", ["relay-chain", "liquidity-sink"])
def test_another_tie_order_keeps_the_random_draws(example):
    def figures(result):
        value = result.settlement and result.settlement.unsettled_value
        return [(step.time, step.nodes) for step in result.steps], value

    usual = load_scenario(ROOT / "scenarios" / example)
    order = random.Random(0).sample(usual.network.ids, len(usual.network.ids))
    other = load_scenario(ROOT / "scenarios" / example, {"network.tie_order": order})
    assert other.network.ids == tuple(order)
    assert figures(run(other)) == figures(run(usual))


def test_a_copy_that_cannot_be_run_again_comes_with_a_warning(netmend, blank_charts):
    shutil.copytree(ROOT / "scenarios/hub-outage", "inputs")
    netmend("run", "inputs", "--out", "named")
    Path("inputs").rename("moved")
    assert "can identify the participants" in netmend("report", "named", "--anonymise").stderr
    found = netmend("report", "named", "--anonymise", "--inputs", "moved")
    assert (found.exit_code, found.stderr) == (0, "")
    notices = json.loads(Path("named-anonymised/result.json").read_bytes())["notices"]
    assert "order of the pseudonyms" in notices[0]
