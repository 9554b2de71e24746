"""Repairs that meet a target for the diameter or for closeness."""

import json
from math import inf

import networkx as nx
import pytest

from simulator import InputError, from_networkx, generate, propose_repair
from tests.repair.brute import Case, score, score_of
from tests.support import graph_of, subsets


def with_links(graph, links, two_way):
    whole = nx.DiGraph(graph)
    whole.add_edges_from(link[:2] for link in links)
    whole.add_edges_from(link[1::-1] for link in links if two_way)
    return whole


def diameter(graph):
    return nx.diameter(graph) if nx.is_strongly_connected(graph) else inf


def closeness(graph):
    return sum(nx.closeness_centrality(graph.reverse()).values()) / len(graph)


@pytest.mark.parametrize("objective", ["fewest", "cheapest"])
@pytest.mark.parametrize("two_way", [False, True])
def test_the_repair_for_a_diameter_equals_brute_force(objective, two_way):
    for seed in range(40):
        case = Case.random(seed, two_way, most_candidates=8, connected=seed % 2)
        wanted = 1 + seed % 3
        repair = propose_repair(
            case.network, max_diameter=wanted, objective=objective, **case.options
        )
        least = diameter(with_links(case.graph, case.candidates, two_way))
        assert repair.complete == (least <= wanted), seed
        if least < inf:
            bound = max(wanted, least)
            enough = (
                one
                for one in case.subsets()
                if diameter(with_links(case.graph, one, two_way)) <= bound
            )
            assert score_of(repair) == min(score(one, objective) for one in enough), seed
            reached = diameter(with_links(case.graph, repair.edges, two_way))
            assert (repair.optimal, repair.target.reached) == (True, reached), seed
            assert reached <= bound, seed


@pytest.mark.parametrize("two_way", [False, True])
def test_the_repair_for_closeness_equals_brute_force(two_way):
    for seed in range(25):
        case = Case.random(seed, two_way, most_candidates=8, connected=True)
        repair = propose_repair(
            case.network, min_closeness=1.1, objective="cheapest", **case.options
        )
        utmost = closeness(with_links(case.graph, case.candidates, two_way))
        wanted = 1.1 * closeness(case.graph)
        bound = min(wanted, utmost) - 1e-12
        enough = (
            one
            for one in case.subsets()
            if closeness(with_links(case.graph, one, two_way)) >= bound
        )
        assert (repair.cost,) == min(score(one, "cheapest") for one in enough), seed
        assert (repair.optimal, repair.complete) == (True, utmost >= wanted - 1e-12), seed


def test_among_all_pairs_the_repair_of_a_path_equals_brute_force():
    path = from_networkx(nx.path_graph("ABCDEF"))
    repair = propose_repair(path, max_diameter=2, two_way=True)
    others = list(nx.non_edges(nx.path_graph("ABCDEF")))
    fewest = min(
        len(some)
        for some in subsets(others)
        if diameter(with_links(graph_of(path), some, two_way=True)) <= 2
    )
    assert (repair.count, repair.optimal) == (fewest, True)


def test_a_lost_hub_is_mended_to_a_diameter_of_four_with_a_bound():
    network = generate("tiered", 1000, seed=1)
    repair = propose_repair(network, failed=["N000"], max_diameter=4)
    survivors = graph_of(network)
    survivors.remove_node("N000")
    assert diameter(with_links(survivors, repair.edges, two_way=False)) <= 4
    assert repair.lower_bound == 211 < repair.count <= 420
    assert repair.gap == pytest.approx(1 - 211 / repair.count)


@pytest.mark.parametrize("target", [{"max_diameter": 5}, {"min_closeness": 0.95}])
def test_rules_hold_on_a_network_too_large_for_a_proof(target):
    graph = nx.relabel_nodes(nx.cycle_graph(90), "N{:02}".format)
    nx.set_node_attributes(
        graph, {node: "hub" if node[2] == "5" else "bank" for node in graph}, "kind"
    )
    allow = [{"from": {"kind": "hub"}}]
    repair = propose_repair(
        from_networkx(graph), failed=["N00"], two_way=True, allow=allow, **target
    )
    assert repair.complete
    assert all("hub" in (graph.nodes[a]["kind"], graph.nodes[b]["kind"]) for a, b in repair.edges)
    mended = with_links(graph.subgraph(set(graph) - {"N00"}), repair.edges, two_way=True)
    assert diameter(mended) <= target.get("max_diameter", inf)
    assert closeness(mended) >= target.get("min_closeness", 0) * closeness(nx.DiGraph(graph))


def test_the_command_takes_a_target_and_says_when_it_is_missed(netmend, write):
    links = write("from,to,latency\nA,B,1ms\nB,C,1ms\nC,D,1ms\nD,E,1ms\n")
    usual = ["repair", links, "--two-way", "--build-two-way"]
    quotes = write("from,to\nA,E\n")
    shown = netmend(*usual, "--max-diameter", 1, "--candidates", quotes).stdout
    assert "The diameter is 2 with these links, and the target is at most 1." in shown
    assert "cannot be met" in shown
    answer = json.loads(
        netmend(*usual, "--max-diameter", "2ms", "--distance", "latency", "--json").stdout
    )
    assert (answer["count"], answer["target"]) == (1, {"wanted": 2, "reached": 2, "is_met": True})
    assert "Closeness is" in netmend(*usual, "--min-closeness", "95%", "--fail", "C").stdout
    assert netmend(*usual, "--max-diameter", "0").exit_code == 2


def test_a_scenario_builds_the_links_for_its_target(simulate):
    result = simulate("""
    version: 2
    clock: {duration: 3h}
    network: {two_way: true, links: [[H, A], [H, B], [H, C], [H, D], [A, B], [B, C], [C, D]]}
    failures: [{at: 1h, node: H}]
    repair: {mode: apply, lead_time: 1h, restore: {diameter: 2}}
    """)
    assert [step.metrics.diameter for step in result.steps] == [2, 3, 2]


def test_two_targets_at_once_are_refused():
    with pytest.raises(InputError, match="either a diameter or a closeness"):
        propose_repair(from_networkx(nx.path_graph("AB")), max_diameter=2, min_closeness=1)
