"""Choosing the lightest set that crosses every cut, with HiGHS finding the cuts as it goes."""

import time
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from math import ceil, fsum, inf
from typing import Any, Protocol

import numpy as np

from simulator.graph.arrays import Floats, Integers, Mask

_TOLERANCE = 1e-6
# A fractional solution is rounded at each of these, to find the cuts that it leaves short.
_THRESHOLDS = (_TOLERANCE, 0.3, 0.5 + _TOLERANCE, 1 - _TOLERANCE)
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# Work stands for time, but no machine changes it. It counts simplex iterations, and the times that
# an integer search checks in, each priced by the model's size.
_WORK_AN_ITERATION = 4e-8
_ITERATIONS_A_CHECK = 200


@dataclass(frozen=True, eq=False)
class Cut:
    """At least `need` of these columns must be chosen."""

    columns: Integers
    need: int = 1


class Constraint(Protocol):
    def cuts(self, chosen: Mask) -> list[Cut]:
        """Return cuts that every solution crosses. Some are short unless `chosen` is a solution.

        `chosen` covers any shares as well.
        """

    def completed(self, chosen: Mask, weights: Floats) -> Mask:
        """Return a solution that is close to `chosen`."""


class SearchLimit:
    """What is left of the work and the time that one question may take."""

    def __init__(self, work_limit: float, time_limit: float | None) -> None:
        self.work_left = self._work_limit = work_limit
        self._time_outs: list[bool] = []  # Shared with copies.
        self._deadline = inf if time_limit is None else time.monotonic() + time_limit

    @property
    def timed_out(self) -> bool:
        return bool(self._time_outs)

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def has_time(self) -> bool:
        """Say whether the clock allows more, and note if it does not."""
        if not self.seconds_left:
            self.note_time_out()
        return not self.timed_out

    def allows_more(self) -> bool:
        return self.work_left > 0 and self.has_time()

    def note_time_out(self) -> None:
        self._time_outs.append(True)

    def with_own_work(self) -> "SearchLimit":
        """Return a limit on the same clock, with the whole work limit to itself."""
        fresh = copy(self)
        fresh.work_left = self._work_limit
        return fresh


@dataclass(frozen=True, eq=False)
class Solution:
    chosen: Mask
    weight: float
    bound: float  # Equal to the weight where that is proved least.


class CuttingPlaneSolver:
    """An integer program over `count` 0–1 columns. Cuts are kept from one objective to the next.

    Further columns can be fractional shares: each row of `shares` names a 0–1 column, and then two
    shares that together may not exceed it.
    """

    def __init__(
        self,
        count: int,
        search_limit: SearchLimit,
        cuts: Iterable[Cut] = (),
        shares: Integers | None = None,
    ) -> None:
        self._count = count
        self._search_limit = search_limit
        self._columns = np.arange(count, dtype=np.int32)
        self._known: set[tuple[int, bytes]] = set()
        self._cap: tuple[Floats, float] | None = None
        self._iteration_price = 0.0
        import highspy  # Most repairs need no solver, and should not wait for its import.

        self._highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.cbMipInterrupt.subscribe(self._stop_when_spent)
        width = count if shares is None else count + 2 * len(shares)
        self._highs.addVars(width, np.zeros(width), np.ones(width))
        if shares is not None:
            self._add_rows(list(shares), np.zeros(len(shares)), np.tile([1.0, -1, -1], len(shares)))
        self._add(cuts)

    def cap(self, amounts: Floats, most: float) -> None:
        """Allow only sets whose `amounts` sum to `most` or less."""
        self._cap = amounts, most
        scale = amounts.max(initial=0) or 1
        self._add_rows([self._columns], np.array([-most / scale]), -amounts / scale)

    def minimise(
        self, weights: Floats, constraint: Constraint, start: Mask, bound: float = 0
    ) -> Solution:
        """Improve on the solution `start` until it meets the bound, or the limit is reached.

        Linear relaxations come first, because they find most cuts at a fraction of the price.
        """
        best = start
        in_integers = False
        # The median, so that one huge weight does not drown the differences among the others.
        scale = float(np.median(weights[weights > 0])) / 100 if weights.any() else 1
        is_whole = bool((weights == weights.round()).all())
        slack = _TOLERANCE * scale
        self._highs.changeColsCost(self._count, self._columns, weights / scale)
        stop_relaxing_at = self._search_limit.work_left / 2
        while fsum(weights[best]) > bound + slack and self._search_limit.allows_more():
            values, proved = self._solve(best if in_integers else None)
            proved *= scale
            bound = max(bound, ceil(proved - 1e-4 - proved * 1e-12) if is_whole else proved)
            if values is None:
                break
            rounded = {(values >= level).tobytes(): values >= level for level in _THRESHOLDS}
            found = (cut for chosen in rounded.values() for cut in constraint.cuts(chosen))
            added = self._add(cut for cut in found if values[cut.columns].sum() < cut.need - 1e-4)
            is_stuck = in_integers and not added
            in_integers = (
                in_integers or not added or self._search_limit.work_left < stop_relaxing_at
            )
            if in_integers:
                values = values[: self._count]
                guided = weights * (1 - values.clip(0, 0.99))
                attempt = constraint.completed(values > 0.5 + _TOLERANCE, guided)
                if fsum(weights[attempt]) < fsum(weights[best]) and self._fits(attempt):
                    best = attempt
            if is_stuck:
                # The solver's own optimum is a solution, whatever rounding did to its figure.
                bound = (
                    fsum(weights[best])
                    if self._highs.getModelStatus().name == "kOptimal"
                    else bound
                )
                break
        weight = fsum(weights[best])
        return Solution(best, weight, weight if weight <= bound + slack else bound)

    def _fits(self, chosen: Mask) -> bool:
        return self._cap is None or is_within(fsum(self._cap[0][chosen]), self._cap[1])

    def _solve(self, incumbent: Mask | None) -> tuple[Floats | None, float]:
        """Solve in integers from `incumbent`, or else relaxed. Returns values and a lower bound."""
        highs = self._highs
        in_integers = incumbent is not None
        kinds = np.full(self._count, in_integers, np.uint8)
        highs.changeColsIntegrality(self._count, self._columns, kinds)
        if incumbent is not None:
            highs.setSolution(self._count, self._columns, incumbent.astype(np.float64))
        size = highs.getNumCol() + highs.getNumRow() + highs.getNumNz() / 10 + 15_000
        self._iteration_price = size * _WORK_AN_ITERATION
        allowed = min(self._search_limit.work_left / self._iteration_price, 2**30)
        highs.setOptionValue("simplex_iteration_limit", int(allowed) + 1)
        # HiGHS counts a relaxation's time from its first solve, and an integer one's afresh.
        spent = 0 if in_integers else highs.getRunTime()
        highs.setOptionValue("time_limit", spent + self._search_limit.seconds_left)
        highs.run()

        info = highs.getInfo()
        status = highs.getModelStatus().name
        iterations = max(info.simplex_iteration_count, 0) + _ITERATIONS_A_CHECK
        self._search_limit.work_left -= iterations * self._iteration_price
        if status == "kSolveError":
            raise RuntimeError("HiGHS could not solve the model")
        if status == "kTimeLimit":
            self._search_limit.note_time_out()
        solution = highs.getSolution()
        values = np.array(solution.col_value) if solution.value_valid else None
        if status == "kOptimal":
            return values, info.objective_function_value
        return (values, max(info.mip_dual_bound, 0)) if in_integers else (None, 0)

    def _stop_when_spent(self, event: Any) -> None:
        self._search_limit.work_left -= _ITERATIONS_A_CHECK * self._iteration_price
        event.interrupt(self._search_limit.work_left <= 0)

    def _add(self, cuts: Iterable[Cut]) -> int:
        rows: list[Integers] = []
        needs = []
        for cut in cuts:
            columns = np.unique(cut.columns).astype(np.int32)
            if (key := (cut.need, columns.tobytes())) not in self._known:
                self._known.add(key)
                rows.append(columns)
                needs.append(cut.need)
        self._add_rows(rows, np.array(needs, np.float64), np.ones(sum(map(len, rows))))
        return len(rows)

    def _add_rows(self, rows: list[Integers], least: Floats, factors: Floats) -> None:
        if rows:
            columns = np.concatenate(rows).astype(np.int32)
            starts = np.cumsum([0, *map(len, rows[:-1])], dtype=np.int32)
            most = np.full(len(rows), inf)
            self._highs.addRows(len(rows), least, most, len(columns), starts, columns, factors)


def is_within(spend: float, budget: float) -> bool:
    """Compare so that 0.1 + 0.2 fits in 0.3."""
    return spend <= budget * (1 + 1e-12)
