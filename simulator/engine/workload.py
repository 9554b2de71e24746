"""How much a run has to work out after each event, for the figures that are wanted of it."""

from collections.abc import Iterable
from dataclasses import dataclass

from simulator.figures.catalogue import NamedFigure


@dataclass(frozen=True)
class Workload:
    measures: bool = True
    repairs: bool = True
    details: bool = True  # What no figure rests on, such as the measures after a repair.

    @classmethod
    def for_figures(cls, figures: Iterable[NamedFigure]) -> "Workload":
        of_the_graph = [
            one for one in figures if not (one.is_of_settlement or one.scope == "route")
        ]
        repairs = any({"repairs", "costs"}.intersection(one.needs) for one in of_the_graph)
        return cls(bool(of_the_graph), repairs, details=False)


IN_FULL = Workload()
