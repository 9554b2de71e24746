import json
import random
from collections import Counter
from itertools import pairwise

import networkx as nx
import pytest
from scipy import stats

from simulator import run
from simulator.report import narration
from tests.support import check_measures, check_repair, event_lines, random_digraph

CHAIN = "network: {links: [[A, B], [B, C], [C, D], [D, E]], two_way: true}\n"
WEAR = CHAIN + "clock: {duration: 100h}\nfailures:\n"


def test_an_element_is_up_again_when_its_last_failure_ends(simulate):
    result = simulate(
        CHAIN + "failures: [{at: 1m, node: C, for: 5m}, {at: 2m, node: [B, C], for: 1m}]"
    )
    assert event_lines(result) == ["1 failure C", "2 failure B C", "3 recovery B C", "6 recovery C"]
    assert [step.metrics.nodes for step in result.steps] == [5, 4, 3, 4, 5]
    assert [step.open_failures for step in result.steps] == [0, 1, 2, 1, 0]
    assert narration.event(result.steps[3], most=2) == "B up again; C still down"


def test_attributes_match_whatever_their_case(simulate):
    result = simulate("""
        network:
          nodes: [{id: A, region: North}, {id: B, Region: north}, {id: C, region: south}]
          links: []
        failures: [{at: 0, where: {region: north}}]
    """)
    assert event_lines(result) == ["0 failure A B"]


def test_one_instant_has_recoveries_then_repairs_then_failures_in_file_order(simulate):
    result = simulate(f"""
        {CHAIN}
        clock: {{duration: 10m}}
        repair: {{mode: apply, lead_time: 9m}}
        failures:
          - {{at: 10m, node: E}}
          - {{at: 5m, top: 2, by: degree, every: 5m, where: {{id: A}}, for: 5m}}
          - {{at: 10m, node: D}}
          - {{at: 1m, link: [C, D]}}
    """)
    assert event_lines(result)[2:] == [
        "10 recovery A",
        "10 repair B>D D>B",
        "10 failure E",
        "10 failure A",
        "10 failure D",
    ]


def test_a_failure_at_the_closing_time_happens(simulate):
    result = simulate(
        CHAIN + "clock: {start: 8:00, end: 18:00}\nfailures: [{at: 18:00, node: C, for: 1s}]"
    )
    assert event_lines(result) == ["600 failure C"]
    assert result.summary.open_at_end


@pytest.mark.parametrize("distance", ["hops", "latency"])
def test_one_survivor_or_none_is_no_crash(netmend, write, distance):
    scenario = f"""
        network: {{links: [{{from: A, to: B, latency: 1ms}}], two_way: true}}
        failures: [{{at: 1m, node: A}}, {{at: 2m, node: B}}, {{at: 3m, top: 1}}]
        metrics: {{distance: {distance}}}
        repair: {{mode: apply}}
    """
    steps = json.loads(netmend("run", write(scenario, "s.yaml"), "--json").stdout)["steps"]
    assert [step["metrics"]["nodes"] for step in steps] == [2, 1, 0]
    for step in steps[1:]:
        assert (step["metrics"]["diameter"], step["metrics"]["service"]) == (0, 0)
        assert (step["repair"]["edges"], step["after_repair"]) == ([], None)


@pytest.mark.parametrize("by", ["closeness", "degree", "random"])
@pytest.mark.parametrize("more", ["", "every: 1m", "every: 1m, effect: cannot_send"])
def test_the_top_three_of_four_isolated_nodes_are_three_nodes(simulate, by, more):
    result = simulate(f"""
        network: {{nodes: [A, B, C, D], links: []}}
        failures: [{{at: 0, top: 3, by: {by}, {more}}}]
    """)
    struck = [node for step in result.steps for node in step.nodes]
    assert len(struck) == len(set(struck)) == 3


def test_strikes_rank_afresh_each_time(simulate):
    seven = "network: {links: [[A,B], [B,C], [C,D], [D,E], [E,F], [F,G]], two_way: true}\n"
    at_once = simulate(seven + "failures: [{at: 0, top: 3}]")
    in_turn = simulate(seven + "failures: [{at: 0, top: 3, every: 1m}]")
    assert event_lines(at_once) == ["0 failure D C E"]
    assert event_lines(in_turn) == ["0 failure D", "1 failure B", "2 failure F"]


def test_running_out_of_nodes_to_strike_gets_a_notice(simulate):
    [notice] = simulate(CHAIN + "clock: {end: 9:00}\nfailures: [{at: 0, top: 9}]").notices
    assert "struck 5 of 9 nodes" in notice


def test_random_strikes_favour_no_node(load):
    scenario = load(CHAIN + "failures: [{at: 0, top: 1, by: random}]")
    counts = Counter(run(scenario, seed=seed).steps[1].nodes for seed in range(300))
    assert len(counts) == 5
    assert stats.chisquare(list(counts.values())).pvalue > 0.01


@pytest.mark.parametrize(
    ("target", "links_left"),
    [
        ("link: one", 4),
        ("link: [A, B]", 2),
        ("link: [C, B]", 2),
        ("link: [[A, B], [B, C]]", 0),
        ("links_where: {medium: fibre}", 4),
        ("links_where: {medium: [fibre, radio]}", 2),
        ("node: B, effect: cannot_send", 2),
    ],
)
def test_links_fail_both_ways_and_parallel_ones_apart(simulate, target, links_left):
    result = simulate(f"""
        network:
          two_way: true
          links:
            - {{from: A, to: B, id: one, medium: fibre}}
            - {{from: A, to: B, medium: radio}}
            - [B, C]
        failures: [{{at: 0, {target}}}]
    """)
    assert result.steps[1].metrics.links == links_left


def test_times_up_and_down_are_exponential_and_give_their_availability(simulate):
    result = simulate(
        CHAIN + "clock: {duration: 20000h}\nfailures: [{node: C, mtbf: 9h, mttr: 1h}]"
    )
    gaps = [(b.time - a.time) / 3600 for a, b in pairwise(result.steps)]
    assert stats.kstest(gaps[::2], "expon", (0, 9)).pvalue > 0.01
    assert stats.kstest(gaps[1::2], "expon", (0, 1)).pvalue > 0.01
    assert result.summary.availability == pytest.approx(0.9, abs=0.01)


@pytest.mark.parametrize(
    "other",
    ["{node: [A, B], mtbf: 3h, mttr: 1h}", "{links_where: {}, mtbf: 9h, mttr: 1h}"],
)
def test_adding_a_source_shifts_no_other(simulate, other):
    source = "  - {node: [A, B], mtbf: 9h, mttr: 1h}\n"
    alone, together = simulate(WEAR + source), simulate(f"{WEAR}  - {other}\n{source}")
    mine = [(s.time, s.nodes) for s in together.steps if s.source == "failures[1]"]
    assert mine == [(s.time, s.nodes) for s in alone.steps[1:]]
    assert 10 < len(mine) < len(together.steps) - 10


def test_each_element_and_each_twin_source_has_its_own_stream(simulate):
    times = [s.time for s in simulate(WEAR + "  - {where: {}, mtbf: 9h, mttr: 1h}\n" * 2).steps]
    assert len(set(times)) == len(times) > 100


def test_a_named_source_keeps_its_draws_when_its_rates_change(simulate):
    first, second = (
        simulate(f"{WEAR}  - {{name: x, node: A, mtbf: {hours}h, mttr: 1h}}").steps[1].time
        for hours in (4, 8)
    )
    assert second == pytest.approx(2 * first)


def test_a_run_leaves_its_scenario_as_it_was(load):
    scenario = load(WEAR + "  - {links_where: {}, mtbf: 30h, mttr: 3h}\nrepair: {mode: apply}")
    first = run(scenario)
    assert first.summary.links_built
    assert run(scenario, seed=1).steps != first.steps
    assert run(scenario).to_json() == first.to_json()


def test_progress_only_rises(load):
    shares = []
    run(load(WEAR + "  - {where: {}, mtbf: 9h, mttr: 1h}"), progress=shares.append)
    assert shares == sorted(set(shares))
    assert shares[0] < 0.1 < 0.7 < shares[-1] < 1


@pytest.mark.parametrize("weight", [None, "latency"])
@pytest.mark.parametrize("seed", range(12))
def test_every_step_matches_a_replay_in_networkx(simulate, seed, weight):
    baseline, chance = random_digraph(seed, most_nodes=12, named=True), random.Random(seed)
    baseline.add_edge("N0", "X", latency=5)
    links = [
        {"from": a, "to": b, "latency": f"{ms}ms"} for a, b, ms in baseline.edges.data("latency")
    ]
    effects = ["down", "cannot_send", "cannot_receive"]
    scenario = {
        "seed": seed,
        "clock": {"duration": "5h"},
        "network": {"nodes": list(baseline), "links": links},
        "metrics": {"distance": weight or "hops"},
        "failures": [
            *({"where": {}, "effect": effect, "mtbf": "12h", "mttr": "1h"} for effect in effects),
            {"links_where": {}, "mtbf": "15h", "mttr": "1h"},
            {"at": "1h", "node": chance.sample(sorted(baseline), 2), "for": "2h"},
        ],
    }
    result = simulate(json.dumps(scenario))
    median = stats.scoreatpercentile([ms for *_, ms in baseline.edges.data("latency")], 50)

    active = Counter()
    for step in result.steps:
        for element in (*step.nodes, *step.links):
            active[element, step.effect] += 1 if step.event == "failure" else -1
        live = baseline.copy()
        live.remove_nodes_from([node for node in baseline if active[node, "down"]])
        live.remove_edges_from(
            (a, b)
            for a, b in baseline.edges
            if active[(a, b), "down"] or active[a, "cannot_send"] or active[b, "cannot_receive"]
        )
        check_measures(step.metrics, live, baseline, weight)
        check_repair(live, step.repair)
        core = set(live) - set(step.cut_off)
        largest = step.metrics.largest_component
        assert len(core) == (0 if largest == 1 < len(live) else largest)
        assert not core or nx.is_strongly_connected(live.subgraph(core))
        if step.repair.edges:
            live.add_edges_from(step.repair.edges, latency=median)
            check_measures(step.after_repair, live, baseline, weight)
        else:
            assert step.after_repair is None
