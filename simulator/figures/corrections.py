"""The corrections that have changed a figure since a release. docs/upgrading.md explains each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Correction:
    name: str  # Also its heading in the upgrade notes. Results record it, so it never changes.
    keys: frozenset[str]  # It can change what lies under any of these keys of stored results.
    applies_to: Callable[[Mapping[str, Any]], bool]  # Given the JSON of a run or a study.


def _has_settlement(stored: Mapping[str, Any]) -> bool:
    cases = stored.get("cases", ())
    return bool(stored.get("settlement")) or any("count" in case["summary"] for case in cases)


def _has_presets_on_settlement(stored: Mapping[str, Any]) -> bool:
    limits = (limit for owner in stored.get("cases", [stored]) for limit in owner["limits"])
    return _has_settlement(stored) and any(limit.get("preset") for limit in limits)


def _builds_links_for_settlement(stored: Mapping[str, Any]) -> bool:
    variants = (case["overrides"].get("repair.mode") for case in stored.get("cases", ()))
    return _has_settlement(stored) and "apply" in (stored["settings"]["repair_mode"], *variants)


_OF_SERVICE = (
    *("service", "min_service", "service_availability", "affected_node_share", "cut_off"),
    *("outage", "longest_outage", "time_in_outage", "open_at_end"),
)
_OF_REPAIRS = (
    *("repair", "after_repair", "critical", "hardening", "proposed"),
    *("max_repair_count", "max_repair_cost", "repair_count"),
)
_OF_VERDICTS = ("limits", "reverse")
_OF_RANKINGS = ("rank", "lead")

CORRECTIONS = [
    Correction(
        "Service follows the ledger",
        frozenset([*_OF_SERVICE, *_OF_REPAIRS, *_OF_VERDICTS, *_OF_RANKINGS]),
        _has_settlement,
    ),
    Correction(
        "Built links carry the payments",
        frozenset(["steps", "summary", "settlement", "routes", "cases"]),
        _builds_links_for_settlement,
    ),
    Correction(
        "Presets test what their sources ask", frozenset(_OF_VERDICTS), _has_presets_on_settlement
    ),
]


def corrections_since(stored: Mapping[str, Any]) -> list[Correction]:
    """Return those that apply to the JSON of a run or a study, and that it does not include."""
    included = stored["provenance"].get("corrections", ())
    return [one for one in CORRECTIONS if one.name not in included and one.applies_to(stored)]
