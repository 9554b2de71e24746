"""The corrections that have changed a figure since a release. docs/upgrading.md explains each."""

import re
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


def _has_costs(stored: Mapping[str, Any]) -> bool:
    summaries = (owner["summary"] for owner in stored.get("cases", [stored]))
    return any(summary.get("cost_built") is not None for summary in summaries)


def _may_have_misread_a_file(stored: Mapping[str, Any]) -> bool:
    provenance = stored["provenance"]
    settings = {(one["key"], one["value"].lower()) for one in provenance["assumptions"]}
    return (
        ("settlement.payments.times", "spreadsheet") in settings
        or any("payments" in key and value.endswith(".xlsx") for key, value in settings)
        or any(re.search(r"(?i)not read:.*(zone|tz|utc)", one) for one in stored["notices"])
        or "chan_point" in stored["network"]["links"]["attributes"]
    )


_OF_A_WHOLE_RUN = ("steps", "summary", "settlement", "routes", "cases")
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
        frozenset(_OF_A_WHOLE_RUN),
        _builds_links_for_settlement,
    ),
    Correction(
        "Presets test what their sources ask", frozenset(_OF_VERDICTS), _has_presets_on_settlement
    ),
    Correction(
        "Proofs are checked exactly", frozenset([*_OF_REPAIRS, "cost", "cost_built"]), _has_costs
    ),
    Correction(
        "Times and channels are read as written",
        frozenset([*_OF_A_WHOLE_RUN, *_OF_VERDICTS, "settings", "network"]),
        _may_have_misread_a_file,
    ),
]


def corrections_since(stored: Mapping[str, Any]) -> list[Correction]:
    """Return those that apply to the JSON of a run or a study, and that it does not include."""
    included = stored["provenance"].get("corrections", ())
    return [one for one in CORRECTIONS if one.name not in included and one.applies_to(stored)]
