"""A thousand random repeater events on a real relay network, against the plain script."""

import json
import tempfile
from collections.abc import Iterator
from math import isclose
from pathlib import Path

import networkx as nx

from benchmarks import plain_script
from benchmarks.harness import Row, data_file, faster, timed
from simulator import Scenario, load_scenario, run

_EVENTS = 1000


def rows() -> Iterator[Row]:
    yield _compare("1,000 events on the core of new-line", mttr="4h")
    # With a tenth of the repeaters down, no state comes twice and nearly all need a repair.
    yield _compare("The same, nearly always split", mttr="3d")


def _compare(work: str, mttr: str) -> Row:
    last = run(_scenario(mttr, "200d")).steps[_EVENTS]
    scenario = _scenario(mttr, f"{last.time + 0.001}s")
    ours, result = timed(lambda: run(scenario))

    network = scenario.network
    baseline = nx.DiGraph(network.name_pairs(network.tails, network.heads))
    events = [(step.time, *step.nodes, step.repair.edges) for step in result.steps[1:]]
    theirs, expected = timed(lambda: plain_script.simulate(baseline, events))
    assert len(events) == _EVENTS
    for step, figures in zip(result.steps, expected, strict=True):
        assert [one.id for one in step.metrics.top_closeness] == figures["top"]
        for part in figures.keys() - {"top"}:
            found = vars(getattr(step, part))
            assert all(isclose(found[key], value) for key, value in figures[part].items())
    return faster(work, ours, "SimPy and NetworkX", theirs, at_least=20)


def _scenario(mttr: str, duration: str) -> Scenario:
    files = {name: str(data_file(f"hft/new-line/{name}.csv")) for name in ("nodes", "links")}
    document = {
        "clock": {"duration": duration},
        "network": {**files, "two_way": True, "keep": "core"},
        "failures": [{"where": {"kind": "repeater"}, "mtbf": "30d", "mttr": mttr}],
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "scenario.yaml").write_text(json.dumps(document))
        return load_scenario(folder)
