"""The figures of independent days become one, each by the rule that it declares."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import fsum
from operator import mul
from typing import Any, TypeVar

from simulator.declarations.figure import Figure, figures_of

Record = TypeVar("Record", bound=Any)


def over_days(figure: Figure, values: Sequence[Any], weights: Sequence[Any] | None) -> Any:
    """`weights` are the days' values of the figure's `weight`, if it has one."""
    if not (known := [value for value in values if value is not None]):
        return None
    if isinstance(known[0], tuple):
        return _by_the_hour(known, weights)
    if weights is not None and (whole := fsum(weights)):
        return fsum(one * float(w) for one, w in zip(known, weights, strict=True)) / whole
    if figure.over_days == "sum":
        return sum(known)
    if figure.over_days == "mean":
        return fsum(known) / len(known)
    if figure.over_days == "last":
        return known[-1]
    return max(known) if figure.worse == "higher" else min(known)


def _by_the_hour(days: list[tuple[float, ...]], weights: Sequence[Any] | None) -> tuple[float, ...]:
    """A day that closed sooner keeps its last share."""
    hours = max(map(len, days))
    parts = list(map(float, weights)) if weights and any(weights) else [1.0] * len(days)
    whole = fsum(parts)
    padded = (day + day[-1:] * (hours - len(day)) for day in days)
    return tuple(fsum(map(mul, shares, parts)) / whole for shares in zip(*padded, strict=True))


def combined(records: Sequence[Record], **others: Any) -> Record:
    """Return the first record with the figures of all, and any `others` of its fields replaced."""

    def column(name: str) -> list[Any]:
        return [getattr(record, name) for record in records]

    figures: Mapping[str, Any] = {
        name: over_days(figure, column(name), column(figure.weight) if figure.weight else None)
        for name, figure in figures_of(records[0].__class__).items()
    }
    together: Record = replace(records[0], **figures, **others)
    return together
