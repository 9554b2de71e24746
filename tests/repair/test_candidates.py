import json
import random
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from pyproj import Geod

from simulator import InputError, generate, propose_repair, read_network
from simulator.graph.arborescence import cheapest_arborescence
from tests.repair.brute import Case, pieces, reach_sets, score, score_of
from tests.support import event_lines, graph_of, is_connected, network_of, random_digraph

BOTH_KINDS = pytest.mark.parametrize("two_way", [False, True])
BOTH_OBJECTIVES = pytest.mark.parametrize("objective", ["fewest", "cheapest"])


@BOTH_KINDS
@BOTH_OBJECTIVES
def test_repairs_match_brute_force_and_name_who_stays_cut_off(objective, two_way):
    incomplete = 0
    for seed in range(120):
        case = Case.random(seed, two_way, most_candidates=10)
        repair = propose_repair(case.network, objective=objective, **case.options)
        utmost = case.pieces(case.candidates)
        best = min(score(one, objective) for one in case.subsets() if case.pieces(one) == utmost)
        built = [(*link, cost) for link, cost in zip(repair.edges, repair.costs, strict=True)]
        assert set(built) <= set(case.candidates)
        assert (case.pieces(built), score_of(repair)) == (utmost, best)
        assert (repair.optimal, repair.lower_bound, repair.gap) == (True, best[0], 0)

        [core] = utmost - {frozenset(group.members) for group in repair.cut_off}
        assert (repair.complete, len(core)) == (len(utmost) == 1, max(map(len, utmost)))
        reach = reach_sets(
            list(case.graph), [a for one in case.links(case.candidates) for a in one]
        )
        for group in repair.cut_off:
            node = group.members[0]
            assert ("to it from the core" in group.reason) == (node not in reach[min(core)])
        incomplete += not repair.complete
    assert 5 < incomplete < 110


def test_one_huge_cost_does_not_drown_the_others():
    graph = nx.DiGraph(["AZ"])
    graph.add_nodes_from("BCD")
    for seed in range(30):
        chance = random.Random(seed)
        quotes = [(*pair, chance.randint(20, 99)) for pair in permutations("ABCD", 2)]
        small, huge = (
            propose_repair(
                network_of(graph), candidates=[*quotes, ("Z", "A", cost)], objective="cheapest"
            )
            for cost in (0, 10**12)
        )
        assert (huge.cost - 10**12, huge.optimal) == (small.cost, True)


def test_two_way_links_between_any_pair_match_brute_force():
    for seed in range(150):
        graph = random_digraph(seed, most_nodes=5, named=True)
        repair = propose_repair(network_of(graph), two_way=True)

        def joins(links, graph=graph):
            return (
                len(pieces(list(graph), [*graph.edges, *links, *(one[::-1] for one in links)])) == 1
            )

        assert (joins(repair.edges), repair.optimal) == (True, True)
        if repair.count:
            assert not any(map(joins, combinations(combinations(graph, 2), repair.count - 1)))


def test_the_arborescence_is_as_cheap_as_networkx_finds():
    for seed in range(60):
        chance = np.random.default_rng(seed)
        network = generate("maurer", 12, seed=seed, links=40)
        weights = chance.integers(0, 9, 40).astype(float)
        tree = cheapest_arborescence(12, network.tails, network.heads, weights, root=0)
        graph = nx.DiGraph()
        arcs = zip(network.tails.tolist(), network.heads.tolist(), weights, strict=True)
        graph.add_weighted_edges_from(arc for arc in arcs if arc[1] != 0)
        assert tree.weight == nx.minimum_spanning_arborescence(graph).size("weight")
        assert sorted(network.heads[tree.arcs]) == list(range(1, 12))


def scattered(write, count, links=(), seed=0):
    """Nodes of three kinds around the Great Lakes, and the kilometres between any two."""
    chance, earth = random.Random(seed), Geod(ellps="WGS84")
    sites = {f"N{i}": (chance.uniform(-88, -80), chance.uniform(40, 46)) for i in range(count)}
    kinds = {node: "xyz"[i % 3] for i, node in enumerate(sites)}
    rows = [f"{node},{kinds[node]},{lat},{lon}" for node, (lon, lat) in sites.items()]
    nodes = write("\n".join(["id,kind,lat,lon", *rows]))
    network = read_network(write("\n".join(["from,to", *map(",".join, links)])), nodes=nodes)
    return network, kinds, lambda a, b: earth.inv(*sites[a], *sites[b])[2] / 1000


RULES = {
    "allow": [{"from": {"kind": ["x", "y"]}}, {"to": {"kind": "x"}}],
    "forbid": [{"from": {"kind": "y"}, "to": {"kind": "y"}}],
}


def permitted(kinds, a, b, two_way):
    one_way = [kinds[tail] != "z" or kinds[head] == "x" for tail, head in ((a, b), (b, a))]
    return any(one_way[: 1 + two_way]) and kinds[a] + kinds[b] != "yy"


@BOTH_KINDS
@BOTH_OBJECTIVES
@pytest.mark.parametrize("per_km", [0, 2])
def test_rules_and_a_cost_model_equal_the_list_that_they_describe(
    write, per_km, objective, two_way
):
    for seed in range(6):
        links = random.Random(seed).sample(list(permutations([f"N{i}" for i in range(12)], 2)), 10)
        network, kinds, km = scattered(write, 12, links, seed)
        pairs = [pair for pair in permutations(kinds, 2) if permitted(kinds, *pair, two_way)]
        asked = {"objective": objective, "two_way": two_way}
        listed = [(*pair, 100 + per_km * km(*pair)) for pair in pairs]
        repair = propose_repair(network, fixed_cost=100, cost_per_km=per_km, **RULES, **asked)
        assert (set(repair.edges) <= set(pairs), repair.optimal) == (True, True)
        assert score_of(repair) == pytest.approx(
            score_of(propose_repair(network, candidates=listed, **asked))
        )


@BOTH_KINDS
@BOTH_OBJECTIVES
@pytest.mark.parametrize("rules", [RULES, {}, {"allow": [{"from": {"kind": "x"}}]}])
def test_a_shortlist_joins_as_much_and_its_bound_holds(
    write, monkeypatch, rules, objective, two_way
):
    asked = {"objective": objective, "two_way": two_way, "fixed_cost": 50, **rules}
    for seed in range(4):
        links = random.Random(seed).sample(list(permutations([f"N{i}" for i in range(20)], 2)), 16)
        network, *_ = scattered(write, 20, links, seed)
        exact = propose_repair(network, cost_per_km=seed % 2, **asked)
        with monkeypatch.context() as patch:
            patch.setattr("simulator.repair.candidates.shortlists._MOST_GROUPS_PAIRED", 0)
            found = propose_repair(network, cost_per_km=seed % 2, **asked)
        assert found.cut_off == exact.cut_off or len(found.cut_off) == len(exact.cut_off) > 0
        assert found.lower_bound - 1e-6 <= score_of(exact)[0] <= score_of(found)[0] + 1e-6


def test_rules_on_a_large_network_list_no_square_of_pairs():
    network = generate("tiered", 30_000, core=5)
    rule = {"from": {"kind": "customer"}, "to": {"kind": "customer"}}
    repair = propose_repair(network, failed=["N00004"], forbid=[rule], two_way=True)
    graph = graph_of(network)
    graph.remove_node("N00004")
    assert is_connected(graph, [*repair.edges, *(link[::-1] for link in repair.edges)])
    assert all(min(link) < "N00005" for link in repair.edges)
    assert (repair.count > 2000, repair.optimal) == (True, True)


@pytest.fixture
def hard(write):
    network, kinds, km = scattered(write, 40)
    near = [(a, b) for a in kinds for b in sorted(kinds, key=lambda b, a=a: km(a, b))[1:7]]
    return network, [(*pair, round(km(*pair))) for pair in near]


def test_a_work_limit_gives_a_bound_and_the_same_answer_whatever_the_order(hard):
    network, candidates = hard
    exact = propose_repair(network, candidates=candidates, objective="cheapest")
    for limit in (0, 0.6):
        asked = {"objective": "cheapest", "work_limit": limit}
        found = propose_repair(network, candidates=candidates, **asked)
        assert found == propose_repair(network, candidates=candidates[::-1], **asked)
        assert (exact.optimal, found.optimal, found.timed_out) == (True, False, False)
        assert found.lower_bound <= exact.cost <= found.cost <= 2 * exact.cost
        assert found.gap == pytest.approx(1 - found.lower_bound / found.cost)


def test_a_time_limit_marks_what_it_cut_short(hard):
    network, candidates = hard
    found = propose_repair(network, candidates=candidates, objective="cheapest", time_limit=0)
    assert (found.timed_out, found.optimal, found.complete) == (True, False, True)


def test_every_bad_candidate_is_named_by_its_row(netmend, write):
    links = write("from,to\nHUB,BANK_O\n")
    rows = "HUB;BANK_Q;1;\nBANK_O;HUB;-5;\nHUB;HUB;1;\nBANK_O;HUB;12,5O;30\n"
    outcome = netmend(
        "repair", links, "--candidates", write(f"from;to;cost;lead_time\n{rows}", "c.csv")
    )
    assert outcome.exit_code == 2
    assert [line.split(". ")[0] for line in outcome.stderr.splitlines()[:-1]] == [
        'c.csv:2: no node "BANK_Q" for this candidate',
        'c.csv:3: cost: "-5" is negative',
        "c.csv:4: this links a node to itself",
        'c.csv:5: cost: "12.5O" is not a number',
        'c.csv:5: lead_time: "30" has no unit',
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "cheapest"}, "cheapest needs costs"),
        ({"objective": "shortest"}, "Use fewest or cheapest"),
        (
            {"candidates": [("b", "a", 1), ("b", "a")]},
            r"candidates\[1\]: this candidate has no cost",
        ),
        ({"candidates": [("b",)]}, r"candidates\[0\]: this is not a link"),
        ({"cost_per_km": 1}, "this needs coordinates"),
        ({"fixed_cost": -1}, "fixed_cost: -1 will not do"),
        ({"fixed_cost": "5"}, "fixed_cost: '5' will not do"),
        ({"objectve": "cheapest"}, 'Did you mean "objective"'),
        ({"forbid": {"from": {"id": "a"}}}, "a list of rules"),
        ({"forbid": [{"from": "a"}]}, "a list of rules"),
        ({"forbid": [{"from": {"kind": "hub"}}]}, 'no node has an attribute "kind"'),
    ],
)
def test_an_impossible_request_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        propose_repair(network_of(nx.DiGraph(["ab"])), **options)


def test_costs_as_a_spreadsheet_writes_them(netmend, write):
    candidates = write("Source;Target;Cost (EUR)\nB;A;€ 1.200,50\nC;B;2 000\nC;A;9.999,00 €\n")
    words = "repair", write("A,B\nB,C"), "--candidates", candidates, "--json"
    assert json.loads(netmend(*words, "--objective=cheapest").stdout)["cost"] == 3200.5
    assert json.loads(netmend(*words).stdout)["edges"] == [["C", "A"]]


QUOTED = """
network:
  two_way: true
  links:
    - &spoke {from: H, to: A, latency: 1ms}
    - {<<: *spoke, to: B}
    - {<<: *spoke, to: C}
clock: {duration: 5h}
metrics: {distance: latency}
failures: [{at: 0, node: H}]
repair:
  mode: apply
  lead_time: 1h
  objective: cheapest
  two_way: true
  candidates:
    - {from: A, to: B, cost: 0.1, latency: 3ms, lead_time: 20m}
    - {from: B, to: C, cost: 0.2, latency: 4ms}
    - [A, C, 9]
limits: [{measure: cost_built, max: 0.3}]
"""


def test_a_run_builds_each_candidate_after_its_own_lead_time_at_its_own_latency(simulate):
    result = simulate(QUOTED)
    assert event_lines(result) == ["0 failure H", "20 repair A>B", "60 repair B>C"]
    assert result.steps[1].after_repair == result.steps[-1].metrics
    assert result.steps[-1].metrics.diameter == 7
    assert (result.summary.cost_built, result.limits[0].holds) == (0.3, True)


def test_a_run_says_who_no_allowed_link_can_join(simulate):
    result = simulate(QUOTED, **{"repair.forbid": [{"to": {"id": "C"}}]})
    assert event_lines(result) == ["0 failure H", "20 repair A>B"]
    assert '"C" would stay cut off' in result.notices[0]


def test_bad_terms_in_a_scenario_get_their_lines(errors):
    assert [
        error.split(". ")[0]
        for error in errors("""
        network: {links: [[A, B]]}
        repair:
          cost: {fixed: -1}
          allow: [{from: {id: Z}}]
          budget: 3
    """)
    ] == [
        's.yaml:3: repair.cost.fixed: "-1" is negative',
        's.yaml:4: repair.allow[0].from: no node has id "Z"',
        "s.yaml:5: repair.budget: needs harden",
    ]
