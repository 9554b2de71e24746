"""The SimPy processes that run a settlement day beside the failures."""

import numpy as np

from simulator.engine.environment import Environment, Priority, Process
from simulator.engine.state import LiveState, OpenFailure
from simulator.graph.arrays import Counts, Integers
from simulator.network.model import Network
from simulator.scenario.effects import NETWORK_EFFECTS
from simulator.settlement.ledger import Ledger, Outcome
from simulator.settlement.routing import Stricken, find_obstacles
from simulator.settlement.system import SettlementSystem


class Clearing:
    """Opens and closes each day, and tells the ledger of each change. Payments are the ledger's."""

    def __init__(
        self, system: SettlementSystem, ledger: Ledger, environment: Environment, state: LiveState
    ) -> None:
        self.ledger = ledger
        self._system = system
        self._environment = environment
        self._state = state
        self._cuts: dict[OpenFailure, tuple[Integers, Counts]] = {}
        self._update_is_due = self._is_halted = self._was_halted = False
        self.notice_change()
        environment.process(self._run_days())

    def notice_change(self, *_: object) -> None:
        if not self._update_is_due:
            self._update_is_due = True
            self._environment.process(self._update())

    def _update(self) -> Process:
        yield self._environment.after(0, Priority.PAYMENTS)
        self._update_is_due = False
        self.ledger.advance(until=self._environment.time)
        self._apply_cuts()
        stricken = Stricken.nobody(self._system.node_count)
        delays = self._delays()
        for failure in self._state.open_failures:
            if failure.target:
                stricken.cannot_send[failure.struck] |= failure.target.effect in (
                    "down",
                    "cannot_send",
                )
                stricken.is_halted[failure.struck] |= failure.target.effect in NETWORK_EFFECTS
                stricken.is_shunned[failure.struck] |= failure in self._state.shunned
        operator = self._system.rules.operator
        self._is_halted = operator is not None and bool(stricken.is_halted[operator])
        self._was_halted |= self._is_halted
        obstacles = find_obstacles(self._system, self._state.view(), stricken)
        self.ledger.obstruct(self._environment.time, obstacles, delays)

    def _delays(self) -> Counts:
        delays = np.zeros(self._system.node_count, np.int64)
        for failure in self._state.open_failures:
            if failure.target and failure.target.delay:
                delays[failure.struck] = np.maximum(delays[failure.struck], failure.target.delay)
        return delays

    def _apply_cuts(self) -> None:
        for failure in [one for one in self._cuts if one not in self._state.open_failures]:
            self.ledger.restore(*self._cuts.pop(failure), credit=_cuts_credit(failure))
        for failure in self._state.open_failures:
            if failure.target and failure.target.cut and failure not in self._cuts:
                share = failure.target.cut
                credit = _cuts_credit(failure)
                self._cuts[failure] = self.ledger.cut(failure.struck, share, credit=credit)

    def _run_days(self) -> Process:
        hours = self._system.hours
        rules = self._system.rules
        for opening, close, late in np.column_stack(
            [hours.opens, hours.closes, hours.late_closes]
        ).tolist():
            yield self._environment.after(opening - self._environment.time, Priority.DAY)
            self.ledger.advance(until=opening)
            self.ledger.open(opening)
            self._was_halted = self._is_halted
            yield from self._run_until(close, opening)
            if self._was_halted and late > close:
                yield from self._run_until(late, opening)
            if rules.resolves_gridlock:
                self.ledger.resolve_gridlock(self._environment.time)
            self.ledger.close(self._environment.time)

    def _run_until(self, end: int, opening: int) -> Process:
        interval = self._system.rules.gridlock_interval
        while (now := self._environment.time) < end:
            due = now + interval - (now - opening) % interval if interval else end + 1
            yield self._environment.after(min(due, end) - now, Priority.DAY)
            self.ledger.advance(until=min(due, end) + 1)
            if due <= end:
                self.ledger.resolve_gridlock(due)


def settle_undisturbed(system: SettlementSystem, ledger: Ledger, network: Network) -> Outcome:
    """Run the same days with no failure and no repair."""
    environment = Environment()
    clearing = Clearing(system, ledger, environment, LiveState(network))
    environment.run_through(None)
    return clearing.ledger.outcome()


def _cuts_credit(failure: OpenFailure) -> bool:
    return failure.target is not None and failure.target.effect == "cut_credit"
