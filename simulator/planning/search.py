"""The search for the best purchase: every one where they are few, and else a beam.

Two links can be worth much together and nothing apart, so the beam also grows by whole `bundles`.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import combinations, islice
from math import inf
from typing import Protocol

import numpy as np

from simulator.graph.arrays import Floats
from simulator.planning.goods import Goods, Purchase

Harm = tuple[float, ...]  # Less is better, and the first decides.

_BEAM = 3  # Of the best, and as many of the best for their money.
_MOST_STEPS_BEYOND = 25
_ROUNDING = 1e-6  # Only for a first sifting by cost, which an exact sum follows.


class Judge(Protocol):
    def harms(self, purchases: Sequence[Purchase]) -> list[Harm]: ...

    def promising(self, purchase: Purchase, choices: Sequence[int]) -> Sequence[int]:
        """Return those of the `choices` that are worth trying on top of a purchase."""


@dataclass(eq=False)
class PurchaseSearch:
    goods: Goods
    choices: Sequence[int]
    bundles: Sequence[Purchase]
    judge: Judge
    most: int
    tried: dict[Purchase, Harm] = field(default_factory=dict)

    def run(self, budget: float) -> bool:
        """Search within the budget and then beyond. Say whether all affordable ones were tried."""
        self._try([()])
        affordable = list(islice(self._affordable((), 0, budget), self.most + 1))
        if is_exhaustive := len(affordable) <= self.most:
            self._try(affordable)
        else:
            self.guess(budget)
        self.most = max(self.most, len(self.tried)) + self.most // 3
        self._go_beyond()
        return is_exhaustive

    def guess(self, budget: float) -> None:
        self._try([()])
        self._grow(budget)
        self._shrink_from_everything(budget)
        self._swap(budget)

    def best(self, budget: float) -> Purchase:
        return min((one for one in self.tried if self.goods.cost(one) <= budget), key=self._rank)

    def frontier(self) -> list[Purchase]:
        """Return each purchase that beats all that cost less."""
        points: list[Purchase] = []
        for one in sorted(self.tried, key=lambda one: (self.goods.cost(one), self._rank(one))):
            if not points or self.tried[one] < self.tried[points[-1]]:
                points.append(one)
        return points

    def _rank(self, purchase: Purchase) -> tuple[Harm, float, int, Purchase]:
        return self.tried[purchase], self.goods.cost(purchase), len(purchase), purchase

    def _try(self, purchases: Iterable[Purchase]) -> list[Purchase]:
        """Return those of them that are now known."""
        wanted = list(dict.fromkeys(purchases))
        fresh = [one for one in wanted if one not in self.tried][
            : max(self.most - len(self.tried), 0)
        ]
        self.tried |= zip(fresh, self.judge.harms(fresh), strict=True)
        return [one for one in wanted if one in self.tried]

    def _affordable(self, chosen: Purchase, start: int, budget: float) -> Iterator[Purchase]:
        if self.goods.completed(chosen) == chosen:
            yield chosen
        left = budget - self.goods.cost(chosen) + _ROUNDING
        for position in (start + np.flatnonzero(self._costs[start:] <= left)).tolist():
            more = (*chosen, self.choices[position])
            whole = self.goods.completed(more)
            is_passed_over = any(one < more[-1] and one not in more for one in whole or ())
            if whole is not None and not is_passed_over and self.goods.cost(whole) <= budget:
                yield from self._affordable(more, position + 1, budget)

    @cached_property
    def _costs(self) -> Floats:
        return np.array([self.goods.each[number].cost for number in self.choices], np.float64)

    def _extensions(self, purchase: Purchase, budget: float) -> list[Purchase]:
        left = budget - self.goods.cost(purchase) + _ROUNDING
        within = [n for n in self.choices if n not in purchase and self.goods.each[n].cost <= left]
        additions = [*zip(self.judge.promising(purchase, within)), *self.bundles]
        grown = (self.goods.completed([*purchase, *more]) for more in additions)
        return [one for one in grown if one and one != purchase and self.goods.cost(one) <= budget]

    def _worth(self, purchase: Purchase, before: Purchase) -> tuple[float, ...]:
        """The change in harm for each unit of cost. Less is better."""
        cost = max(self.goods.cost(purchase) - self.goods.cost(before), 1e-12)
        pairs = zip(self.tried[purchase], self.tried[before], strict=True)
        return tuple(0 if now == then else (now - then) / cost for now, then in pairs)

    def _grow(self, budget: float) -> None:
        """Purchases compete only with those of their own size."""
        grown: set[Purchase] = set()
        size = 0
        while alike := [one for one in self.tried if len(one) >= size]:
            size = min(map(len, alike))
            alike = sorted((one for one in alike if len(one) == size), key=self._rank)
            thrifty = sorted(alike, key=lambda one: self._worth(one, ()))
            for purchase in dict.fromkeys([*alike[:_BEAM], *thrifty[:_BEAM]]):
                if purchase not in grown:
                    grown.add(purchase)
                    self._try(self._extensions(purchase, budget))
            size += 1

    def _shrink_from_everything(self, budget: float) -> None:
        """Dropping what is missed least keeps the goods that only work together."""
        purchase = self.goods.completed(self.choices) or ()
        if len(purchase) ** 2 > self.most or not self._try([purchase]):
            return
        while self.goods.cost(purchase) > budget:
            if not (fewer := self._try(self.goods.without(purchase, one) for one in purchase)):
                return
            purchase = max(fewer, key=partial(self._worth, purchase))

    def _swap(self, budget: float) -> None:
        """Drop one or two goods from the best, and fill up again, for as long as that helps."""
        last = None
        while (best := self.best(budget)) != last:
            last = best
            for dropped in (*zip(best), *combinations(best, 2)):
                purchase = best
                for one in dropped:
                    purchase = self.goods.without(purchase, one)
                while self._try([purchase]) and (
                    more := self._try(self._extensions(purchase, budget))
                ):
                    step = min(more, key=self._rank)
                    if self.tried[step] >= self.tried[purchase]:
                        break
                    purchase = step

    def _go_beyond(self) -> None:
        purchase = self.best(inf)
        for _ in range(_MOST_STEPS_BEYOND):
            more = self._try(self._extensions(purchase, inf))
            if not (better := [one for one in more if self.tried[one] < self.tried[purchase]]):
                break
            purchase = min(better, key=partial(self._worth, before=purchase))
        if len(self.choices) <= _MOST_STEPS_BEYOND:
            self._try(filter(None, [self.goods.completed(self.choices)]))
        while (best := self.best(inf)) and len(best) <= _MOST_STEPS_BEYOND:
            self._try(self.goods.without(best, one) for one in best)
            if self.best(inf) == best:
                return
