"""The links after which no single failure splits the survivors."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Unpack

import numpy as np

from simulator.graph.arrays import Mask
from simulator.inputs.problems import Place, refusal
from simulator.network.model import Network
from simulator.network.view import View
from simulator.repair.candidates.links import Candidates
from simulator.repair.candidates.pool import CandidatePool, pool_for
from simulator.repair.candidates.settings import Options
from simulator.repair.candidates.shortlists import all_pairs, joining_candidates
from simulator.repair.critical import Critical, rank_critical
from simulator.repair.hardening.budget import within_budget
from simulator.repair.hardening.large_networks import Shortlist, shortlist
from simulator.repair.hardening.single_failures import Against, SingleFailures
from simulator.repair.hardening.survivability import Survivability
from simulator.repair.records import Repair, cut_off_groups, quality, repair_fields
from simulator.repair.solver.cutting_planes import SearchLimit
from simulator.repair.solver.objectives import Choice, choose

_MOST_NODES_PAIRED = 40
_MOST_NODES_PAIRED_BY_LENGTH = 150


@dataclass(frozen=True)
class CurvePoint:
    spend: float
    count: int
    risk: int


@dataclass(frozen=True)
class Hardening(Repair):
    """A Repair against failures yet to come, which `harden` returns.

    Risk is the number of nodes stranded, summed over all single failures: `risk_before` without the
    links, and `risk` with them. `remaining` lists the single points of failure that are left. With
    a `budget`, `lower_bound`, `gap` and `optimal` are about the risk.

    >>> plan = simulator.harden(simulator.from_networkx(networkx.path_graph("ABCD")), two_way=True)
    >>> plan.risk_before, plan.risk
    (2, 0)
    """

    against: Against
    was_split: bool
    risk_before: int
    risk: int
    remaining: Critical
    budget: float | None
    curve: tuple[CurvePoint, ...] | None


@dataclass(frozen=True, eq=False)
class Hardened:
    hardening: Hardening
    view: View = field(repr=False)  # With the links built.


def harden(
    network: Network,
    against: Against = "nodes",
    *,
    budget: float | None = None,
    failed: Iterable[str] = (),
    **options: Unpack[Options],
) -> Hardening:
    """Return the links after which `network`, without the `failed` nodes, survives any one loss.

    `against` is "nodes" or "links". With a `budget`, which is a cost or, where links have none, a
    count, it removes the most risk for that. `options` are as for `propose_repair`. NP-hard in
    general: `optimal` says whether the bound was met. Raises InputError.

    >>> network = simulator.from_networkx(networkx.path_graph("ABCD"))
    >>> simulator.harden(network, two_way=True).edges
    (('A', 'D'),)
    """
    view = View.of(network, failed)
    pool = pool_for(network, options)
    return plan_hardening(view, pool, against, budget).hardening


def plan_hardening(
    view: View, pool: CandidatePool, against: Against, budget: float | None
) -> Hardened:
    _check_request(view, against, budget)
    whole_pool = pool
    search_limit = pool.search_limit()
    pool = whole_pool.among(view.nodes)
    joining = pool.none() if view.is_connected else joining_candidates(view.graph, pool)[0]
    cut_off = () if view.is_connected else cut_off_groups(view, pool, joining)
    single_failures, bounds = _single_failures(view, pool, joining, against, search_limit)

    survivability = Survivability(single_failures, search_limit)
    chosen, choice = _full_plan(single_failures, survivability, pool, search_limit, bounds)
    if not survivability.is_met(chosen):
        raise AssertionError("the proposed hardening leaves a single point of failure")
    figures = {}
    curve = None
    if budget is not None:
        prices = (
            single_failures.candidates.costs
            if pool.is_priced
            else np.ones(len(single_failures.candidates))
        )
        plan, bound, plans = within_budget(single_failures, prices, chosen, budget, search_limit)
        bound = 0 if bounds else bound  # A bound on a shortlist says nothing of other links.
        choice = Choice(single_failures.candidates[plan.chosen], 0)
        figures = quality(plan.risk, bound)
        curve = tuple(CurvePoint(one.spend, int(one.chosen.sum()), one.risk) for one in plans)

    choice = replace(choice, candidates=choice.candidates.in_order())
    built = with_built(view, choice.candidates.renumbered(view.nodes), whole_pool)
    before, after = (_single_points(one, whole_pool, against) for one in (view, built))
    hardening = Hardening(
        **repair_fields(view, choice, pool, search_limit) | figures,
        complete=not (cut_off or after.nodes or after.links),
        cut_off=cut_off,
        proof=None,
        against=against,
        was_split=not view.is_connected,
        risk_before=_risk(before),
        risk=_risk(after),
        remaining=after,
        budget=budget,
        curve=curve,
    )
    return Hardened(hardening, built)


def with_built(view: View, candidates: Candidates, pool: CandidatePool) -> View:
    """Return `view` on a network that has the `candidates` as links of its own."""
    network = pool.build(view.network, candidates)
    nodes_up = np.zeros(len(network.ids), np.bool_)
    arcs_up = np.ones(len(network.tails), np.bool_)
    nodes_up[view.nodes] = True
    if view.arcs_up is not None:
        arcs_up[: len(view.arcs_up)] = view.arcs_up
    return View.masked(network, nodes_up, arcs_up)


def _check_request(view: View, against: str, budget: float | None) -> None:
    if against not in ("nodes", "links"):
        raise refusal(Place(key="against"), f'"{against}" will not do. Use nodes or links.')
    if budget is not None and not 0 <= budget < np.inf:
        raise refusal(Place(key="budget"), f"{budget:g} will not do. Give a number, 0 or more.")
    if budget is not None and not view.is_connected:
        first, *others = view.cut_off()
        who = f'"{first}" and {len(others):,} more are' if others else f'"{first}" is'
        raise refusal(
            Place(key="budget"),
            f"{who} cut off already, so no risk can be weighed. "
            "Harden with no budget, which also repairs, or keep only the core.",
        )


def _single_failures(
    view: View,
    pool: CandidatePool,
    joining: Candidates,
    against: Against,
    search_limit: SearchLimit,
) -> tuple[SingleFailures, Shortlist | None]:
    """Choose the candidates to consider. The shortlist is None where a best plan is among them."""
    arcs, tails, heads = view.arcs()
    count = len(view.nodes)
    network = view.network
    candidates = pool.listed
    is_small = count <= (_MOST_NODES_PAIRED_BY_LENGTH if pool.sites else _MOST_NODES_PAIRED)
    if candidates is None and is_small:
        candidates = all_pairs(pool, np.arange(count), np.arange(count))
        candidates = candidates[(candidates.tails < candidates.heads) | (not candidates.two_way)]
        if against == "links" and not view.is_connected:  # Two links between a pair can help.
            candidates += candidates
    links = network.link_of[arcs].astype(np.int64)
    if candidates is not None:
        return SingleFailures(
            against, count, network.link_count, tails, heads, links, candidates
        ), None
    found = shortlist(
        SingleFailures(against, count, network.link_count, tails, heads, links, joining),
        pool,
        search_limit,
    )
    return found.single_failures, found


def _full_plan(
    single_failures: SingleFailures,
    survivability: Survivability,
    pool: CandidatePool,
    search_limit: SearchLimit,
    bounds: Shortlist | None,
) -> tuple[Mask, Choice]:
    objective = pool.settings.objective
    known = (
        0 if bounds is None else bounds.count_bound if objective == "fewest" else bounds.cost_bound
    )
    choice = choose(single_failures.candidates, survivability, objective, search_limit, known)
    if bounds is not None:  # The solver's own bounds hold for the shortlist only.
        cost_bound = bounds.cost_bound if choice.cost_bound is not None else None
        choice = replace(choice, bound=known, cost_bound=cost_bound)
    assert choice.chosen is not None
    return choice.chosen, choice


def _single_points(view: View, pool: CandidatePool, against: Against) -> Critical:
    found = rank_critical(view, pool, worst=0)
    return Critical(found.nodes, ()) if against == "nodes" else Critical((), found.links)


def _risk(points: Critical) -> int:
    return sum(one.stranded for one in points)
