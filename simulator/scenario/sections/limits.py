"""The `limits` section: bounds on the summary, or on a measure at its worst step."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Literal

from simulator.inputs.document import Cursor
from simulator.inputs.problems import Diagnostics, excerpt, suggest
from simulator.inputs.units import MILLISECOND, is_number, parse_duration, parse_number, to_seconds
from simulator.network.metric_settings import Distance, MetricSettings
from simulator.scenario.presets import PRESETS, Preset
from simulator.scenario.schema.file import LimitSection
from simulator.scenario.schema.validation import given_keys
from simulator.settlement.records import Figures, Settlement

Unit = Literal["seconds", "share", "distance", "number", "money", "latency"]

SUMMARY_UNITS: dict[str, Unit] = {
    "service_availability": "share",
    "longest_outage": "seconds",
    "time_in_outage": "seconds",
    "availability": "share",
    "time_split": "seconds",
    "longest_split": "seconds",
    "min_service": "share",
    "min_efficiency": "number",
    "resilience": "share",
    "affected_node_share": "share",
    "max_repair_count": "number",
    "failures": "number",
    "links_built": "number",
    "max_repair_cost": "number",
    "cost_built": "number",
}
STEP_UNITS: dict[str, Unit] = {
    "nodes": "number",
    "links": "number",
    "components": "number",
    "largest_component": "number",
    "reachable_pairs": "share",
    "diameter": "distance",
    "finite_diameter": "distance",
    "mean_distance": "distance",
    "closeness": "number",
    "efficiency": "number",
    "service": "share",
    "latency_efficiency": "share",
}
_UNITS_BY_TYPE: dict[object, Unit] = {int: "number", Decimal: "money"}
SETTLEMENT_UNITS: dict[str, Unit] = {
    **{
        f.name: _UNITS_BY_TYPE[f.type]
        for f in fields(Settlement)
        if f.type in _UNITS_BY_TYPE and f.name != "decimals"
    },
    "settled_share": "share",
    "affected_count_share": "share",
    "affected_value_share": "share",
    "indirect_share": "share",
    "delay_indicator": "share",
    "mean_delay": "seconds",
    "close_delay": "seconds",
}
SETTLEMENT_UNITS |= {
    f"baseline_{f.name}": SETTLEMENT_UNITS[f.name]
    for f in fields(Figures)
    if f.name != "throughput"
}
ROUTE_UNITS: dict[str, Unit] = {
    "worst_latency_ms": "latency",
    "baseline_latency_ms": "latency",
    "share_within_budget": "share",
    "spare_share": "share",
    "time_within_budget": "seconds",
    "time_over_budget": "seconds",
    "time_on_fallback": "seconds",
    "time_without_path": "seconds",
}
UNITS = SUMMARY_UNITS | STEP_UNITS | SETTLEMENT_UNITS | ROUTE_UNITS


@dataclass(frozen=True)
class Limit:
    """One of `max` and `min` is set, in the unit that results use for the measure."""

    name: str
    measure: str
    max: float | Decimal | None
    min: float | Decimal | None
    route: str | None
    preset: str | None
    is_edited: bool  # Whether it departs from a preset that has a bound of its own.


@dataclass(frozen=True)
class Available:
    """What a scenario measures, and so what its limits can test."""

    metric_settings: MetricSettings
    repairs: bool
    costs: bool
    settlement: bool
    routes: tuple[str, ...]


def is_of_settlement(measure: str) -> bool:
    return measure in SETTLEMENT_UNITS or bool(
        re.fullmatch(r"throughput_[1-9][0-9]{0,5}h", measure)
    )


def unit_of(measure: str) -> Unit | None:
    return UNITS.get(measure, "share" if is_of_settlement(measure) else None)


def read_limit(
    entry: LimitSection, cursor: Cursor, diagnostics: Diagnostics, available: Available
) -> Limit | None:
    preset = PRESETS.get(entry.preset or "")
    if entry.preset and not preset:
        remedy = suggest(entry.preset, PRESETS)
        diagnostics.error((cursor / "preset").place, f"no preset {excerpt(entry.preset)}. {remedy}")
        return None
    measure = entry.measure or (preset.measure if preset else "")
    place = (cursor / "measure").place
    if not measure:
        diagnostics.error(place, "this key is required. Add it, or a preset.")
        return None
    measure = measure.removeprefix("settlement.")
    metric_settings = available.metric_settings
    measure += "_ms" * (f"{measure}_ms" in UNITS)
    measure = measure.replace("baseline.", "baseline_")
    if (unit := unit_of(measure)) is None:
        diagnostics.error(
            place, f"no measure {excerpt(measure)}. {suggest(measure, [*UNITS, 'throughput_4h'])}"
        )
        return None
    distance = metric_settings.distance
    if measure.endswith("diameter") and metric_settings.method == "sampled" and entry.max:
        diagnostics.error(
            place, "a sample cannot show that this is kept. Set metrics.method: exact."
        )
    if measure == "latency_efficiency" and distance != "latency":
        diagnostics.error(place, "this is measured only by latency. Set metrics.distance: latency.")
    if measure.startswith("max_repair") and not available.repairs:
        diagnostics.error(place, "repairs are off. Set repair.mode: propose.")
    if measure in ("max_repair_cost", "cost_built") and not available.costs:
        diagnostics.error(place, "new links have no costs. Set repair.cost, or list costs.")
    if is_of_settlement(measure) and not available.settlement:
        diagnostics.error(place, "this is a figure of settlement. Add a settlement section.")
    route = _route(entry, measure, cursor, available.routes, diagnostics)
    if (written := _bound(entry, preset, cursor, diagnostics)) is None:
        return None
    side, text = written
    try:
        bound = _parser(unit, distance)(text)
    except ValueError as error:
        diagnostics.error((cursor / side).place, str(error))
        return None
    name = f"{measure} {'at most' if side == 'max' else 'at least'} {text}"
    is_edited = False
    if preset:
        own_bound = preset.bound and _parser(unit_of(preset.measure) or unit, distance)(
            preset.bound
        )
        is_same = (measure, side) == (preset.measure, preset.side)
        is_edited = preset.bound is not None and not (is_same and bound == own_bound)
        # Its name may speak of its own bound.
        name = (
            preset.name if is_same and not is_edited else f"{preset.name.partition(':')[0]}: {name}"
        )
    most, least = (bound, None) if side == "max" else (None, bound)
    return Limit(entry.name or name, measure, most, least, route, entry.preset, is_edited)


def _bound(
    entry: LimitSection, preset: Preset | None, cursor: Cursor, diagnostics: Diagnostics
) -> tuple[str, str] | None:
    """Return max or min, and its value as written."""
    sides = [key for key in given_keys(cursor) if key in ("max", "min")]
    if len(sides) == 1:
        return None if (text := getattr(entry, sides[0])) is None else (sides[0], text)
    if sides or not preset:
        diagnostics.error(cursor.place, "give either max or min. For both, write two limits.")
    elif preset.bound is None:
        diagnostics.error(cursor.place, f"the bound is yours to set. Add {preset.side}.")
    else:
        return preset.side, preset.bound
    return None


def _route(
    entry: LimitSection,
    measure: str,
    cursor: Cursor,
    routes: tuple[str, ...],
    diagnostics: Diagnostics,
) -> str | None:
    if measure not in ROUTE_UNITS:
        if entry.route:
            diagnostics.error(
                (cursor / "route").place, f"{measure} is no figure of a route. Drop this."
            )
        return None
    route = entry.route or (routes[0] if len(routes) == 1 else "")
    if route not in routes:
        remedy = suggest(route, routes) if routes else "Add a routes section."
        diagnostics.error((cursor / "route").place, f"this limit needs one of the routes. {remedy}")
    return route


def _parser(unit: Unit, distance: Distance) -> Callable[[str], float | Decimal]:
    if unit == "money":
        return _parse_money
    if unit == "seconds":
        return lambda text: to_seconds(parse_duration(text))
    if unit == "latency" or (unit == "distance" and distance == "latency"):
        return lambda text: parse_duration(text, MILLISECOND) / MILLISECOND
    return _parse_share if unit == "share" else parse_number


def _parse_share(text: str) -> float:
    if not 0 <= (share := parse_number(text)) <= 1:
        raise ValueError(f"{excerpt(text)} is not a share. Write it like 0.995 or 99.5%.")
    return share


def _parse_money(text: str) -> Decimal:
    if not is_number(text):
        raise ValueError(f"{excerpt(text)} is not a number. Write an amount like 1200.50 or 5e9.")
    return Decimal(text)
