"""The corrections that have changed a figure since a release. docs/upgrading.md explains each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Correction:
    name: str  # Also its heading in the upgrade notes. Results record it, so it never changes.
    keys: frozenset[str]  # It can change what lies under any of these keys of stored results.
    applies_to: Callable[[Mapping[str, Any]], bool]  # Given the JSON of a run or a study.


CORRECTIONS: list[Correction] = []
