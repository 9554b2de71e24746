"""The corrections that have changed a figure since a release. docs/upgrading.md explains each."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from simulator.inputs.units import SECONDS_A_DAY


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


def _spans_several_days(stored: Mapping[str, Any]) -> bool:
    """A study's variants may each have a clock of their own."""
    keys = (key for case in stored.get("cases", ()) for key in case["overrides"])
    is_long = stored["settings"]["duration"] > SECONDS_A_DAY / 2 or any("clock" in k for k in keys)
    has_close = "settlement.close" in _given_keys(stored)
    return _has_settlement(stored) and is_long and has_close


def _given_keys(stored: Mapping[str, Any]) -> set[str]:
    return {one["key"] for one in stored["provenance"]["assumptions"] if not one["is_default"]}


def _effects(stored: Mapping[str, Any]) -> str:
    cases = stored.get("cases", ())
    named = [one["effect"] or "" for one in (*stored["provenance"]["failures"], *cases)]
    return " ".join([*named, *(text for case in cases for text in case["overrides"].values())])


def _has_cuts(stored: Mapping[str, Any]) -> bool:
    return "cut_" in _effects(stored)


def _cuts_credit(stored: Mapping[str, Any]) -> bool:
    return "cut_credit" in _effects(stored)


def _has_storms(stored: Mapping[str, Any]) -> bool:
    return any("storm" in one["settings"] for one in stored["provenance"]["failures"])


def _states_the_ground(stored: Mapping[str, Any]) -> bool:
    return any(
        name.lower().startswith("ground") for name in stored["network"]["nodes"]["attributes"]
    )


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
_OF_CAUSES = (
    *("direct_count", "direct_value", "second_round_count", "second_round_value"),
    *_OF_VERDICTS,
    *_OF_RANKINGS,
)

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
    Correction(
        "Peak liquidity use is of one day",
        frozenset(
            ["peak_liquidity_use", "baseline_peak_liquidity_use", *_OF_VERDICTS, *_OF_RANKINGS]
        ),
        _spans_several_days,
    ),
    Correction("A cut stops only what it would stop alone", frozenset(_OF_CAUSES), _has_cuts),
    Correction(
        "An account past its limit pays nothing",
        frozenset([*_OF_A_WHOLE_RUN, *_OF_VERDICTS, *_OF_RANKINGS]),
        _cuts_credit,
    ),
    Correction(
        "All hops lie under the same rain",
        frozenset([*_OF_A_WHOLE_RUN, *_OF_VERDICTS, *_OF_RANKINGS]),
        _has_storms,
    ),
    Correction(
        "The ground counts in a line of sight",
        frozenset([*_OF_A_WHOLE_RUN, *_OF_VERDICTS, *_OF_REPAIRS, *_OF_RANKINGS]),
        _states_the_ground,
    ),
]


def corrections_since(stored: Mapping[str, Any]) -> list[Correction]:
    """Return those that apply to the JSON of a run or a study, and that it does not include."""
    included = stored["provenance"].get("corrections", ())
    return [one for one in CORRECTIONS if one.name not in included and one.applies_to(stored)]
