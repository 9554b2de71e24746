"""A failure that has begun, and has not ended."""

from dataclasses import dataclass
from typing import Any

from simulator.engine.recorder import Cause
from simulator.scenario.effects import Effect


@dataclass(eq=False)
class OpenFailure:
    cause: Cause
    effect: Effect | None  # None where links failed.
    applied: Any  # What undoing the effect takes, or else the links' arcs.
    others_withhold: bool = False
