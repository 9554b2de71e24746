"""Which links may be built in one network, and at what price."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from simulator.geo.sites import Sites
from simulator.graph.arrays import Floats, Integers, Mask
from simulator.inputs.problems import Diagnostics, Place
from simulator.network.geography import MICROWAVE, Geography, plain_medium
from simulator.network.model import Network
from simulator.network.selection import Columns, Conditions
from simulator.network.view import View
from simulator.repair.candidates.links import Candidates
from simulator.repair.candidates.settings import Options, RepairSettings, with_options
from simulator.repair.candidates.table import MOST_COST
from simulator.repair.solver.search_limit import SearchLimit

# The attributes of a link that a repair built.
BUILT = {"built": "true"}

_MOST_PAIRS_IN_RANGE = 5_000_000

# Gives the place of a key of the settings, such as ("allow", 0, "from").
Locator = Callable[..., Place]


@dataclass(frozen=True, eq=False)
class CandidatePool:
    """Checked settings. Nodes that the rules cannot tell apart are of one kind."""

    settings: RepairSettings
    kinds: Integers
    permits: Mask  # Whether a link may run from each kind to each kind.
    sites: Sites | None  # Where length costs money.
    listed: Candidates | None
    latency: float  # Of a new link that states none and has no length.
    positions: Sites | None
    geography: Geography

    @property
    def is_priced(self) -> bool:
        if self.settings.fixed_cost is not None or self.settings.cost_per_km is not None:
            return True
        table = self.settings.table
        return table is not None and not np.isnan(table.links.costs).any()

    @property
    def prices_alike(self) -> bool:
        """Whether any pair that the rules permit may be built, at one price."""
        return self.listed is None and self.sites is None

    def search_limit(self) -> SearchLimit:
        return SearchLimit(self.settings.work_limit, self.settings.time_limit)

    def among(self, nodes: Integers) -> "CandidatePool":
        """Return the pool of the sorted `nodes`, numbered by position there."""
        listed = None if self.listed is None else self.listed.among(nodes)
        sites = None if self.sites is None else self.sites.take(nodes)
        return replace(
            self,
            kinds=self.kinds[nodes],
            sites=sites,
            listed=listed,
            positions=self.positions and self.positions.take(nodes),
        )

    def between(self, tails: Integers, heads: Integers) -> Candidates:
        """Return the permitted ones of these pairs, with their prices."""
        return self.screened(Candidates.between(tails, heads, self.settings.two_way))

    def none(self) -> Candidates:
        return self.between(*np.empty((2, 0), np.int64))

    def screened(self, candidates: Candidates) -> Candidates:
        tails = candidates.tails
        heads = candidates.heads
        candidates = candidates[
            (tails != heads) & self.permits[self.kinds[tails], self.kinds[heads]]
        ]
        if self.settings.fixed_cost is None and self.settings.cost_per_km is None:
            return candidates
        lengths = self.sites.kilometres(candidates.tails, candidates.heads) if self.sites else 0
        modelled = self.price(np.zeros(len(candidates)) + lengths)
        return replace(
            candidates, costs=np.where(np.isnan(candidates.costs), modelled, candidates.costs)
        )

    def price(self, kilometres: Floats) -> Floats:
        return (self.settings.fixed_cost or 0) + (self.settings.cost_per_km or 0) * kilometres

    def build(self, network: Network, candidates: Candidates) -> Network:
        tails, heads, numbers = candidates.arcs()
        return network.with_arcs(tails, heads, numbers, self.latencies(candidates)[numbers], BUILT)

    def added_to(self, view: View, candidates: Candidates) -> View:
        """Return a view to measure, with these links between nodes of its graph as well."""
        if not len(candidates):
            return view
        tails, heads, numbers = candidates.arcs()
        latencies = self.latencies(candidates.renumbered(view.nodes))
        return view.with_arcs(tails, heads, latencies[numbers])

    def latencies(self, candidates: Candidates) -> Floats:
        """Return each candidate's own latency, or else that of its length, or else the median."""
        latencies = candidates.latencies
        if self.positions and len(candidates):
            pace = self.geography.nanoseconds_a_kilometre(self.settings.medium)
            by_length = (
                self.positions.kilometres(candidates.tails, candidates.heads) * pace
            ).round()
            latencies = np.where(np.isnan(latencies), by_length, latencies)
        return np.where(np.isnan(latencies), self.latency, latencies)

    @property
    def map(self) -> Sites | None:
        """The positions, if every node has one."""
        return self.positions if self.positions and self.positions.is_placed.all() else None


def pool_for(network: Network, options: Options) -> CandidatePool:
    """Check a Python caller's options. Raises InputError."""
    diagnostics = Diagnostics()
    settings = with_options(RepairSettings(), options, network, diagnostics)
    pool = build_pool(network, settings, diagnostics, lambda key, *_: Place(key=key))
    diagnostics.raise_errors()
    return pool


def build_pool(
    network: Network, settings: RepairSettings, diagnostics: Diagnostics, place: Locator
) -> CandidatePool:
    """Check `settings` against `network`. The pool is of use only if that finds no error."""
    errors_before = len(diagnostics.errors)
    _check_settings(settings, diagnostics, place)
    settings = settings if len(diagnostics.errors) == errors_before else RepairSettings()
    sites = (
        network.require_sites(place("cost_per_km"), diagnostics) if settings.cost_per_km else None
    )
    kinds, permits = _apply_rules(network, settings, diagnostics, place)
    pool = CandidatePool(
        settings,
        kinds,
        permits,
        sites,
        None,
        network.median_latency,
        network.sites,
        network.geography,
    )
    if (medium := plain_medium(settings.medium)) not in network.geography.speeds:
        diagnostics.error(
            place("medium"), f'"{medium}" has no speed. Give one under geography.speeds.'
        )
    table = settings.table
    if table is None and settings.within is not None:
        pool = replace(pool, listed=_within_range(network, pool, place("within"), diagnostics))
    if table is not None:
        listed = pool.screened(replace(table.links, two_way=settings.two_way))
        pool = replace(pool, listed=listed)
        wants_costs = settings.objective == "cheapest" or not np.isnan(table.links.costs).all()
        if table.first_unpriced and wants_costs and not pool.is_priced:
            message = "this candidate has no cost. Give it one, or set a fixed cost."
            diagnostics.error(table.first_unpriced, message)
    elif settings.objective == "cheapest" and not pool.is_priced:
        remedy = "Give candidates with costs, a fixed cost or a cost per km."
        diagnostics.error(place("objective"), f"cheapest needs costs. {remedy}")
    if pool.listed is not None and pool.map and not pool.is_priced:
        # With no costs, lengths stand in for them, so that ties go to the shorter links.
        lengths = pool.map.kilometres(pool.listed.tails, pool.listed.heads).round(6)
        pool = replace(pool, listed=replace(pool.listed, costs=lengths))
    return pool


def _within_range(
    network: Network, pool: CandidatePool, place: Place, diagnostics: Diagnostics
) -> Candidates:
    reach = pool.settings.within or 0
    sites = network.require_sites(place, diagnostics)
    if sites is None:
        return pool.none()
    if (count := sites.count_pairs_within(reach)) > _MOST_PAIRS_IN_RANGE:
        diagnostics.error(place, f"{count:,} pairs are this close. Give a shorter range.")
        return pool.none()
    first, second = sites.pairs_within(reach)
    if plain_medium(pool.settings.medium) == MICROWAVE:
        clear = sites.clear_the_bulge(first, second)
        first = first[clear]
        second = second[clear]
        has_all_heights = not np.isnan(sites.heights).any()
        checked = "for each hop" if has_all_heights else "only between nodes with a height"
        diagnostics.notice(
            place, f"terrain is not modelled. The Earth's bulge is checked {checked}."
        )
    candidates = pool.between(first, second)
    return (
        candidates if pool.settings.two_way else candidates + pool.between(second, first)
    ).in_order()


def _check_settings(settings: RepairSettings, diagnostics: Diagnostics, place: Locator) -> None:
    if settings.objective not in ("fewest", "cheapest"):
        diagnostics.error(
            place("objective"), f'"{settings.objective}" will not do. Use fewest or cheapest.'
        )
    for key in ("fixed_cost", "cost_per_km", "work_limit", "time_limit"):
        value = getattr(settings, key)
        if value is not None and not (isinstance(value, Real) and 0 <= float(value) <= MOST_COST):
            diagnostics.error(
                place(key), f"{value!r} will not do. Give a number from 0 to {MOST_COST:.0e}."
            )


def _apply_rules(
    network: Network, settings: RepairSettings, diagnostics: Diagnostics, place: Locator
) -> tuple[Integers, Mask]:
    if not settings.allow and not settings.forbid:
        return np.zeros(len(network.ids), np.uint8), np.ones((1, 1), np.bool_)
    columns = Columns.of_nodes(network)

    def matching(conditions: Conditions, *path: str | int) -> Mask:
        for message in columns.faults(conditions).values():
            diagnostics.error(place(*path), message)
        return columns.matching(conditions)

    ends = [
        matching(conditions, key, number, end)
        for key, rules in (("allow", settings.allow), ("forbid", settings.forbid))
        for number, rule in enumerate(rules)
        for end, conditions in zip(("from", "to"), rule, strict=True)
    ]
    signatures, kinds = np.unique(np.column_stack(ends), axis=0, return_inverse=True)
    tails = signatures[:, 0::2].T
    heads = signatures[:, 1::2].T
    covered = tails[:, :, None] & heads[:, None, :]  # For each rule, the pairs of kinds.
    if settings.two_way:
        covered = covered | covered.transpose(0, 2, 1)
    allowed = covered[: len(settings.allow)].any(axis=0) | (not settings.allow)
    return kinds.ravel(), np.asarray(allowed & ~covered[len(settings.allow) :].any(axis=0))
