"""`mode: apply`: ordering the proposed links, and building them after their lead times."""

import numpy as np

from simulator.engine.context import RunContext
from simulator.engine.environment import Priority, Process
from simulator.engine.recorder import Cause
from simulator.engine.result import Event
from simulator.graph.pruning import needed_links
from simulator.repair.candidates.links import Candidates


class RepairProcess:
    """Orders the proposal that stands when an instant ends, unless earlier orders will do."""

    def __init__(self, context: RunContext, lead_time: int) -> None:
        self._context = context
        self._lead_time = lead_time
        self._on_order: list[Candidates] = []
        self._review_is_due = False
        context.listeners.append(self._on_event)

    def _on_event(self, _: Event) -> None:
        if not self._review_is_due:
            self._review_is_due = True
            self._context.environment.process(self._review())

    def _review(self) -> Process:
        environment = self._context.environment
        yield environment.after(0, Priority.REVIEW)
        self._review_is_due = False
        found = self._context.recorder.assess()
        candidates = found.candidates
        mended = found.after_repair
        if candidates is None or mended is None or self._orders_leave(at_most=mended.components):
            return
        for wait in np.unique(waits := np.nan_to_num(candidates.lead_times, nan=-1)).tolist():
            self._on_order.append(order := candidates[waits == wait])
            environment.process(self._deliver(order, self._lead_time if wait < 0 else int(wait)))

    def _orders_leave(self, at_most: int) -> bool:
        """Say whether the links on order would leave `at_most` components."""
        if not self._on_order:
            return False
        view = self._context.state.view()
        possible = sum(self._on_order[1:], self._on_order[0]).among(view.nodes)
        return view.graph.with_arcs(*possible.arcs()[:2]).components.count <= at_most

    def _deliver(self, order: Candidates, lead_time: int) -> Process:
        yield self._context.environment.after(lead_time, Priority.REPAIR)
        self._on_order.remove(order)
        state = self._context.state
        pool = self._context.scenario.candidate_pool
        view = state.view()
        possible = order.among(view.nodes)
        needed = possible[needed_links(view.graph, possible.tails, possible.heads, order.two_way)]
        if len(needed):
            first = len(state.network.tails)
            state.grow_to(pool.build(state.network, needed.renumbered(view.nodes)))
            cost = needed.total_cost() if pool.is_priced else None
            self._context.announce("repair", Cause(arcs=first + np.arange(len(needed)), cost=cost))
