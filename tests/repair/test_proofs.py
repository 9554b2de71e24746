"""No proof rests on the solver's tolerances, whatever the costs."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import highspy
import networkx as nx
import pytest

from simulator import from_networkx, harden, propose_repair
from simulator.repair.hardening import budget
from tests.repair.brute import Case

COSTS = {
    "any size": lambda chance: round(10 ** chance.uniform(-2, 15), 2),
    "near 1e12": lambda chance: 1e12 + chance.randint(0, 2000) / 100,
    "near 1e15": lambda chance: 1e15 - chance.randint(0, 9),
    "most near 1e12": lambda chance: (
        chance.choice([1e12, 1e12, 2e12, 0]) + chance.randint(1, 50) / 100
    ),
    "one dear": lambda chance: chance.choice([*range(1, 9), 1e15]),
}
each_kind_of_cost = pytest.mark.parametrize("kind", COSTS)


def priced(seed, kind, **how):
    chance = random.Random(seed)
    case = Case.random(seed, two_way=seed % 2 == 0, most_candidates=10, **how)
    quotes = {(a, b): COSTS[kind](chance) for a, b, _ in case.candidates}
    return replace(case, candidates=[(*pair, cost) for pair, cost in quotes.items()])


def exact_cost(links):
    return sum(Fraction(str(cost)) for *_, cost in links)


def chosen(case, plan):
    return [link for link in case.candidates if link[:2] in plan.edges]


@each_kind_of_cost
@pytest.mark.parametrize("objective", ["cheapest", "fewest"])
def test_a_repair_is_the_cheapest_to_the_cent(kind, objective):
    def score(links):
        return len(links) if objective == "fewest" else 0, exact_cost(links)

    for seed in range(30):
        case = priced(seed, kind)
        repair = propose_repair(case.network, objective=objective, **case.options)
        utmost = case.pieces(case.candidates)
        best = min(score(some) for some in case.subsets() if case.pieces(some) == utmost)
        assert (score(chosen(case, repair)), repair.optimal) == (best, True), seed


@each_kind_of_cost
def test_a_hardening_is_the_cheapest_to_the_cent(kind):
    for seed in range(12):
        case = priced(seed, kind, connected=True)
        plan = harden(case.network, objective="cheapest", **case.options)
        utmost = case.aftermaths(case.candidates, "nodes")
        best = min(
            exact_cost(some) for some in case.subsets() if case.aftermaths(some, "nodes") == utmost
        )
        assert (exact_cost(chosen(case, plan)), plan.optimal) == (best, True), seed


@each_kind_of_cost
def test_a_budget_is_kept_to_the_cent_and_its_bound_is_true(kind, monkeypatch):
    monkeypatch.setattr(budget, "_MOST_PLANS_TRIED", 0)  # Leaves it to the integer program.
    for seed in range(12):
        case = priced(seed, kind, connected=True)
        most = float(exact_cost(case.candidates[:2]) - Fraction(seed % 2, 100))
        plan = harden(case.network, budget=most, **case.options)
        affordable = (some for some in case.subsets() if exact_cost(some) <= Fraction(str(most)))
        least = min(sum(case.stranded(some, "nodes")) for some in affordable)
        assert exact_cost(chosen(case, plan)) <= Fraction(str(most)), seed
        assert plan.lower_bound <= least <= plan.risk, seed


def test_one_dear_quote_does_not_spoil_the_proof_for_a_budget():
    """Each tail hangs on a ring, and one quote closes it. That is a knapsack, solved here too."""
    chance = random.Random(3)
    graph = nx.cycle_graph(40)
    quotes = []
    for number in range(20):
        length = chance.randint(1, 3)
        nx.add_path(graph, [number, *(f"{number}.{step}" for step in range(length))])
        quotes.append((f"{number}.{length - 1}", number + 20, chance.randint(10, 60), length))
    quotes[0] = (*quotes[0][:2], 10**7, 3)
    saved = [0] * 285
    for *_, cost, length in quotes:
        for spend in range(284, cost - 1, -1):
            saved[spend] = max(saved[spend], saved[spend - cost] + length * (length + 1) // 2)
    plan = harden(
        from_networkx(graph), budget=284, two_way=True, candidates=[one[:3] for one in quotes]
    )
    assert (plan.risk_before - plan.risk, plan.optimal) == (saved[284], True)


def test_a_search_that_runs_out_of_work_claims_no_proof():
    chance = random.Random(0)
    network = from_networkx(nx.empty_graph(12, nx.DiGraph))
    quotes = [
        (a, b, 1e12 + chance.randint(0, 99))
        for pair in combinations(range(12), 2)
        for a, b in (pair, pair[::-1])
    ]
    best = propose_repair(network, candidates=quotes, objective="cheapest")
    hurried = propose_repair(network, candidates=quotes, objective="cheapest", work_limit=0)
    assert (best.optimal, hurried.optimal) == (True, False)
    assert hurried.lower_bound <= best.cost <= hurried.cost


def test_an_earlier_solve_with_more_threads_changes_nothing():
    cases = [priced(seed, "near 1e12") for seed in range(10)]

    def repairs():
        return [propose_repair(one.network, objective="cheapest", **one.options) for one in cases]

    alone = repairs()
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.setOptionValue("threads", 2)
    other.addVar(0, 1)
    other.run()
    try:
        assert repairs() == alone
    finally:
        highspy.Highs.resetGlobalScheduler(True)
