"""The figures that a study keeps of each run, and which way each one is worse."""

import re
from collections.abc import Sequence
from decimal import Decimal

from simulator.engine.result import Result
from simulator.engine.summary import settlement_figure
from simulator.inputs.units import HOUR
from simulator.scenario.model import Scenario
from simulator.scenario.sections.limits import (
    ROUTE_UNITS,
    SETTLEMENT_UNITS,
    SUMMARY_UNITS,
    Unit,
    unit_of,
)

# Money is text, so that it stays exact in JSON.
Value = float | str | None

_MOST_HOURS = 24
_FLAGS = ("open_at_end", "split_at_end")
# Measures of a state, at the step where each is worst. The summary has service and efficiency.
_AT_WORST = (
    "max_components",
    "min_largest_component",
    "min_reachable_pairs",
    "min_closeness",
    "max_finite_diameter",
    "max_mean_distance",
    "min_latency_efficiency",
)
_GUARDS = {
    "worst_latency_ms": "time_without_path",
    "max_finite_diameter": "max_components",
    "max_mean_distance": "max_components",
    "mean_delay": "unsettled_value",
    "delayed_count": "unsettled_count",
}
_LESS_IS_WORSE = re.compile(
    r"^min_|availability$|^resilience$|^opening_|^(?!affected|indirect).*share|(?<!un)settled_|^throughput_|^time_within_budget$"
)


def figure_names(scenario: Scenario) -> tuple[str, ...]:
    absent = {
        "min_latency_efficiency": scenario.metrics.distance != "latency",
        "max_repair_count": scenario.repair.mode == "off",
        "max_repair_cost": scenario.repair.mode == "off" or not scenario.candidate_pool.is_priced,
        "cost_built": not scenario.candidate_pool.is_priced,
    }
    names = [name for name in (*SUMMARY_UNITS, *_FLAGS, *_AT_WORST) if not absent.get(name)]
    names += [f"routes.{route.name}.{key}" for route in scenario.routes for key in ROUTE_UNITS]
    if system := scenario.settlement:
        hours = -(-int((system.hours.late_closes - system.hours.opens).max()) // HOUR)
        throughput = (f"throughput_{hour + 1}h" for hour in range(min(hours, _MOST_HOURS)))
        names += [*SETTLEMENT_UNITS, *throughput]
    return tuple(names)


def read_figure(result: Result, name: str) -> Value:
    route, key = split_figure(name)
    if route:
        value = getattr(result.routes[route], key)
    elif name in _AT_WORST:
        worst = min if name.startswith("min_") else max
        value = worst(getattr(step.metrics, name[4:]) for step in result.steps)
    elif result.settlement and name not in (*SUMMARY_UNITS, *_FLAGS):
        value = settlement_figure(result.settlement, name)
    else:
        value = getattr(result.summary, name)
    if isinstance(value, Decimal):
        return f"{value:f}"
    return None if value is None else float(value)


def unit_of_figure(name: str) -> Unit:
    key = _key(name)
    return "share" if key in _FLAGS else unit_of(key[4:] if key in _AT_WORST else key) or "number"


def badness(name: str) -> int:
    """Return 1 where more is worse, and −1 where less is."""
    return -1 if _LESS_IS_WORSE.search(_key(name)) else 1


def find_figure(wanted: str, names: Sequence[str]) -> str | None:
    """Take a name as `limits` would, too: a measure at its worst, or a lone route's figure."""
    wanted = wanted.removeprefix("settlement.").replace("baseline.", "baseline_")
    wanted = "finite_diameter" if wanted == "diameter" else wanted
    forms = (wanted, f"{wanted}_ms", f"min_{wanted}", f"max_{wanted}")
    found = [name for name in names if name in forms] or [n for n in names if _key(n) in forms]
    return found[0] if len(found) == 1 else None


def ranking(chosen: str | None, names: Sequence[str]) -> tuple[str, ...]:
    """Return the figures that order cases, the first deciding and the others breaking ties."""
    of_route = [name for name in names if _key(name) in ("share_within_budget", "worst_latency_ms")]
    usual = ["unsettled_value", "mean_delay", *sorted(of_route[:2]), "service_availability"]
    keys = [*filter(None, [chosen and guard_of(chosen), chosen]), *usual, "resilience"]
    return tuple(key for key in dict.fromkeys(keys) if key in names)


def guard_of(name: str) -> str | None:
    """Some figures see only the paths or payments that got through. Return what counts the rest."""
    guard = _GUARDS.get(_key(name))
    return guard and name.removesuffix(_key(name)) + guard


def split_figure(name: str) -> tuple[str, str]:
    """Return the route that a figure is of, or nothing, and its key."""
    route, _, key = name.removeprefix("routes.").rpartition(".")
    return route, key


def _key(name: str) -> str:
    return split_figure(name)[1]
