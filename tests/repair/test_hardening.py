import json
import random
from itertools import combinations, permutations
from pathlib import Path

import networkx as nx
import pytest

from simulator import InputError, find_critical, generate, harden, read_network
from tests.repair.brute import Case, score, score_of
from tests.support import graph_of, is_connected, links_of, network_of

BOTH_KINDS = pytest.mark.parametrize("two_way", [False, True])
BOTH_THREATS = pytest.mark.parametrize("against", ["nodes", "links"])


def joins_the_utmost(case, built, against):
    """Before and after each failure, `built` leaves the pieces that all candidates would."""
    others = list(case.candidates)
    for link in built:
        others.remove(link)
    found, utmost = case.aftermaths(built, against), case.aftermaths([*built, *others], against)
    return case.pieces(built) == case.pieces(case.candidates) and found == utmost[: len(found)]


@BOTH_KINDS
@BOTH_THREATS
@pytest.mark.parametrize("objective", ["fewest", "cheapest"])
def test_hardening_matches_brute_force_and_names_what_it_cannot_mend(objective, against, two_way):
    complete = 0
    for seed in range(45):
        case = Case.random(seed, two_way, most_candidates=8, connected=seed % 3 > 0)
        plan = harden(case.network, against, objective=objective, **case.options)
        built = [(*link, cost) for link, cost in zip(plan.edges, plan.costs, strict=True)]
        best_first = sorted(case.subsets(), key=lambda one: score(one, objective))
        best = next(score(s, objective) for s in best_first if joins_the_utmost(case, s, against))
        assert joins_the_utmost(case, built, against)
        assert (score_of(plan), plan.optimal) == (best, True)
        assert len(plan.cut_off) == len(case.pieces(case.candidates)) - 1
        if not plan.cut_off:
            stranded = case.stranded(built, against)
            assert (plan.risk, len(list(plan.remaining))) == (
                sum(stranded),
                sum(map(bool, stranded)),
            )
            assert plan.complete == (not plan.risk)
        complete += plan.complete
    assert complete


@BOTH_KINDS
@BOTH_THREATS
def test_any_pair_matches_brute_force(against, two_way):
    for seed in range(40):
        case = Case.random(seed, two_way, connected=seed % 4 > 0)
        if len(case.graph) > 4:
            continue
        plan = harden(case.network, against, two_way=two_way)
        pairs = list((combinations if two_way else permutations)(case.graph, 2))
        assert (any(case.stranded(plan.edges, against)), plan.optimal) == (False, True)
        for fewer in combinations(pairs, plan.count - 1) if plan.count else ():
            assert any(case.stranded(fewer, against))


@pytest.mark.parametrize("count", [3, 4, 5, 8, 41, 120])
def test_a_one_way_ring_of_n_nodes_takes_n_links(count):
    ring = nx.relabel_nodes(nx.cycle_graph(count, nx.DiGraph), str)
    plan = harden(network_of(ring), "nodes")
    assert (plan.count, plan.lower_bound, plan.optimal) == (count, count, True)
    ring.add_edges_from(plan.edges)
    assert all(is_connected(ring.subgraph(set(ring) - {node})) for node in ring)


def test_a_star_takes_a_tree_through_its_leaves_against_nodes_and_a_matching_against_links():
    star = read_network_of([("hub", f"leaf{i}") for i in range(9)])
    assert [harden(star, against, two_way=True).count for against in ("nodes", "links")] == [8, 5]


def test_one_bank_without_a_quote_does_not_stop_the_others_being_saved():
    star = read_network_of([("H", leaf) for leaf in "ABCDE"])
    plan = harden(star, two_way=True, candidates=["AB", "BC", "CD"])
    assert (plan.count, plan.risk_before, plan.risk, plan.complete) == (3, 4, 1, False)


@pytest.mark.parametrize("banks", [5, 60])
def test_a_bank_that_may_link_only_to_the_hub_gets_two_links(banks):
    network = read_network_of([("hub", f"B{i}") for i in range(banks)] * 2 + [("lone", "lone")])
    plan = harden(network, "links", two_way=True, allow=[{"to": {"id": "hub"}}])
    assert (plan.count, plan.complete, plan.optimal) == (2, True, True)


def read_network_of(links):
    Path("links.csv").write_text("\n".join(["from,to", *map(",".join, links)]))
    return read_network("links.csv", two_way=True)


@BOTH_KINDS
@BOTH_THREATS
@pytest.mark.parametrize(
    "rules", [{}, {"forbid": [{"from": {"id": [f"N{i:02}" for i in range(4, 12)]}}]}]
)
def test_a_shortlist_is_as_safe_and_its_bound_holds(monkeypatch, rules, against, two_way):
    for seed in range(6):
        network = generate("gilbert", 12, p=0.15, seed=seed, connected=seed % 2 > 0)
        exact = harden(network, against, two_way=two_way, **rules)
        with monkeypatch.context() as patch:
            patch.setattr("simulator.repair.hardening.plan._MOST_NODES_PAIRED", 0)
            found = harden(network, against, two_way=two_way, **rules)
        assert (found.risk, len(found.cut_off)) == (exact.risk, len(exact.cut_off))
        assert found.lower_bound <= exact.count <= found.count


@BOTH_KINDS
@BOTH_THREATS
@pytest.mark.parametrize("tries_every_set", [True, False])
def test_a_budget_removes_the_most_risk(monkeypatch, tries_every_set, against, two_way):
    if not tries_every_set:
        monkeypatch.setattr("simulator.repair.hardening.budget._MOST_PLANS_TRIED", 0)
    proved = 0
    for seed in range(25):
        case = Case.random(seed, two_way, most_candidates=7, connected=True)
        budget = random.Random(seed).randint(0, 12)
        plan = harden(case.network, against, budget=budget, **case.options)
        risks = [
            (sum(c for *_, c in one), sum(case.stranded(one, against))) for one in case.subsets()
        ]
        least = min(risk for spend, risk in risks if spend <= budget)
        assert plan.cost <= budget
        assert plan.lower_bound <= least <= plan.risk == sum(case.stranded(plan.edges, against))
        assert all((point.spend, point.risk) in risks for point in plan.curve)
        assert [point.risk for point in plan.curve] == sorted({p.risk for p in plan.curve})[::-1]
        proved += plan.optimal
    assert proved == 25 if tries_every_set else proved > 12


def test_a_budget_counts_links_where_they_have_no_cost():
    network = generate("tiered", 200, core=4)
    plan = harden(network, "links", budget=10, two_way=True)
    assert (plan.count, plan.risk, plan.complete) == (10, plan.risk_before - 20, False)
    assert (plan.curve[0].risk, plan.curve[-1].risk) == (plan.risk_before, 0)


def test_a_budget_needs_a_connected_network():
    with pytest.raises(InputError, match='"b" is cut off already'):
        harden(network_of(nx.DiGraph(["ab", "ac", "ca"])), budget=1)


def test_the_hardened_network_is_written_whole_and_has_no_single_point(netmend, write):
    write("id,kind\nA,hub\nB,\nC,\nD,\n", "net/nodes.csv")
    write("from,to,ghz,latency_us\nA,B,6,10\nB,A,11,10\nA,C,6,20\nA,D,6,30\n", "net/links.csv")
    words = "harden", "net", "--two-way", "--out", "safe", "--json"
    plan = json.loads(netmend(*words).stdout)
    before, after = read_network("net", two_way=True), read_network("safe")
    assert links_of(after) == sorted([*links_of(before), *map(">".join, plan["edges"])])
    assert (after.node_attributes["kind"][0], max(after.latencies)) == ("hub", 30_000)
    assert sorted(after.arc_attributes["ghz"].drop_nulls()) == ["11", *["6"] * 5]
    assert not find_critical(after).nodes
    assert graph_of(after).number_of_edges() == 6 + plan["count"]

    assert netmend(*words).exit_code == 0
    assert netmend("harden", "net", "--out", "net").exit_code == 2
