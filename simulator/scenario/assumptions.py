"""What a scenario assumes, as it was written or by default, for its results to carry."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from simulator.inputs.document import Cursor
from simulator.inputs.problems import counted
from simulator.network.geography import Geography
from simulator.relay.radios import USUAL_FADE_MARGIN
from simulator.scenario.effects import Effect
from simulator.scenario.failure_sources import (
    FailureSource,
    NodeTarget,
    RandomStorms,
    ScriptedStorm,
)
from simulator.scenario.model import Scenario
from simulator.scenario.schema.file import PaymentRecipe
from simulator.scenario.schema.validation import given_keys

_MOST_NAMED = 20
_SECTIONS = ("network", "repair", "metrics", "geography", "settlement")
_TABLES = ("network.nodes", "network.links", "repair.candidates", "settlement.payments")
_NOT_SETTINGS = ("name", "stream", "node", "link", "effect")


@dataclass(frozen=True)
class Assumption:
    key: str
    value: str
    is_default: bool


@dataclass(frozen=True)
class FailureNote:
    """An entry of `failures`: how many it can hit, the first of them, and its other keys."""

    source: str
    effect: Effect
    count: int
    nodes: tuple[str, ...]
    links: tuple[tuple[str, str], ...]
    links_two_way: tuple[bool, ...]
    settings: Mapping[str, str]


def list_assumptions(scenario: Scenario, *, of_study: bool) -> tuple[Assumption, ...]:
    """Return each key that is set, and each default that could matter in this scenario."""
    top = scenario.origin.top
    sections = [top / key for key in _SECTIONS]
    sections += [top / "study" / key for key in (*scenario.stresses, "robustness") if of_study]
    given = dict(pair for section in sections for pair in _written(section))
    defaults = {k: v for k, v in _defaults(scenario, given, of_study) if k not in given}
    found = [Assumption(k, v, k in defaults) for k, v in (given | defaults).items()]
    order = [".".join(map(str, section.path)) + "." for section in sections]
    return tuple(one for prefix in order for one in found if one.key.startswith(prefix))


def describe_failures(scenario: Scenario) -> tuple[FailureNote, ...]:
    entries = scenario.origin.top / "failures"
    return tuple(_note(scenario, source, entries / i) for i, source in enumerate(scenario.failures))


def _note(scenario: Scenario, source: FailureSource, cursor: Cursor) -> FailureNote:
    network = scenario.network
    target = source.target
    timing = source.timing
    is_storm = isinstance(timing, ScriptedStorm | RandomStorms)
    elements = target.elements(network)
    some = elements[: 0 if is_storm else _MOST_NAMED]
    settings = {
        key: _text(cursor.value[key]) for key in given_keys(cursor) if key not in _NOT_SETTINGS
    }
    if isinstance(target, NodeTarget):
        names = network.names(some)
        return FailureNote(source.label, target.effect, len(elements), names, (), (), settings)
    links = network.name_pairs(network.tails[some], network.heads[some])
    two_way = tuple(network.two_way[some].tolist())
    return FailureNote(source.label, "down", len(elements), (), links, two_way, settings)


def _written(section: Cursor) -> Iterator[tuple[str, str]]:
    for name in given_keys(section):
        cursor = section / name
        key = ".".join(map(str, cursor.path))
        value = cursor.value
        if key in _TABLES and isinstance(value, list):
            yield key, f"{counted(len(value), 'row')} in the scenario"
        elif (key in _TABLES or name == "file") and isinstance(value, str):
            yield key, PurePath(value.replace("\\", "/")).name
        elif isinstance(value, dict) and value and name != "where":
            yield from _written(cursor)
        else:
            yield key, _text(value)


def _text(value: Any) -> str:
    return (
        value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).replace('"', "")
    )


def _defaults(
    scenario: Scenario, given: Mapping[str, str], of_study: bool
) -> Iterator[tuple[str, str]]:
    def has(prefix: str) -> bool:
        return any(key.startswith(prefix) for key in given)

    if not scenario.network.two_way.any():
        yield "network.two_way", "false"
    yield from {"network.keep": "all", "repair.mode": "propose", "metrics.distance": "hops"}.items()
    yield "metrics.method", "exact"
    if scenario.metrics.method == "sampled":
        yield "metrics.error", str(scenario.metrics.error)
        yield "metrics.confidence", str(scenario.metrics.confidence)
    yield from _repair_defaults(scenario, lists_candidates=has("repair.candidates"))
    if scenario.network.sites and (scenario.routes or scenario.metrics.distance == "latency"):
        yield from {"geography.earth": "wgs84", "geography.route_factor": "1"}.items()
        for medium, speed in Geography().speeds.items():
            yield f"geography.speeds.{medium}", f"{speed:g}"
    for source in scenario.failures:
        if isinstance(source.timing, ScriptedStorm | RandomStorms):
            yield "geography.fade_margin", f"{USUAL_FADE_MARGIN:g}"
    if scenario.settlement:
        yield from _settlement_defaults(scenario, has)
    for key, stress in scenario.stresses.items() if of_study else ():
        usual = {"of": "nodes", "at": "the start", "for": "to the end", "effect": stress.effect}
        yield from ((f"study.{key}.{name}", value) for name, value in usual.items())


def _repair_defaults(scenario: Scenario, *, lists_candidates: bool) -> Iterator[tuple[str, str]]:
    if scenario.repair.mode == "off":
        return
    yield from {"repair.objective": "fewest", "repair.two_way": "false"}.items()
    if not lists_candidates:
        yield "repair.candidates", "any pair"
    if scenario.repair.mode == "apply":
        yield "repair.lead_time", "0s"
    if not scenario.candidate_pool.prices_alike:
        yield "repair.work_limit", str(scenario.repair.work_limit)


def _settlement_defaults(
    scenario: Scenario, has: Callable[[str], bool]
) -> Iterator[tuple[str, str]]:
    assert scenario.settlement
    usual = {"queue": "fifo", "offsetting": "false", "system": "none", "close": "the clock's end"}
    if not has("settlement.gridlock"):
        usual["gridlock"] = "none"
    if len(scenario.settlement.hours.opens) > 1:
        usual["unsettled"] = "carry"
    if scenario.settlement.payments.ranks.any():
        usual["priority"] = "ascending"
    if has("settlement.generate"):
        recipe = PaymentRecipe.model_fields
        usual |= {f"generate.{key}": str(recipe[key].default) for key in ("median", "spread")}
    is_funded = {"balance", "credit_limit"} & set(scenario.network.node_attributes)
    usual["liquidity"] = (
        "50%" if has("settlement.generate") and not is_funded else "as the nodes list"
    )
    yield from ((f"settlement.{key}", value) for key, value in usual.items())
