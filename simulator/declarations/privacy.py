"""Marks that tell the anonymiser what a field of the results, or a key of a scenario, holds.

Text that has no mark is hidden, so a new field or key gives nothing away.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Annotated


@dataclass(frozen=True)
class Safe:
    """The text names nobody, and is kept. With `only`, just those values are."""

    only: tuple[str, ...] | None = None

    def allows(self, text: str) -> bool:
        return self.only is None or text in self.only


class Holds(Enum):
    """The field holds the user's words, which an anonymised copy replaces with stand-ins."""

    NODE = auto()
    LINK = auto()
    ROUTE = auto()
    LIMIT = auto()
    FAILURE_SOURCE = auto()
    VARIANT = auto()
    CASE = auto()
    FIGURE = auto()
    CUSTOM_MEASURE = auto()
    PAYMENT_LABEL = auto()
    NOTICE = auto()
    ERROR = auto()
    SETTINGS = auto()
    FAILURE_SETTINGS = auto()


SORTED = object()  # Marks ids that are in order, and so must be put in the order of the new ones.

SafeText = Annotated[str, Safe()]
NodeId = Annotated[str, Holds.NODE]
SortedNodeIds = Annotated[tuple[NodeId, ...], SORTED]
LinkId = Annotated[str, Holds.LINK]
RouteName = Annotated[str, Holds.ROUTE]
LimitName = Annotated[str, Holds.LIMIT]
SourceName = Annotated[str, Holds.FAILURE_SOURCE]
VariantName = Annotated[str, Holds.VARIANT]
CaseName = Annotated[str, Holds.CASE]
FigureName = Annotated[str, Holds.FIGURE]
CustomMeasureName = Annotated[str, Holds.CUSTOM_MEASURE]
PaymentLabel = Annotated[str, Holds.PAYMENT_LABEL]  # A type of payment, or a net system.
Notice = Annotated[str, Holds.NOTICE]
ErrorText = Annotated[str, Holds.ERROR]
OverrideTexts = Annotated[Mapping[str, str], Holds.SETTINGS]
