"""A copy of some results in which no participant has its own name.

A string is hidden unless its field is known here, so a new field of the results leaks nothing.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import polars as pl

from simulator.archive.aliases import HIDDEN, Aliases
from simulator.archive.pseudonyms import read_key, write_key
from simulator.engine.provenance import Provenance
from simulator.engine.result import LimitCheck, Result
from simulator.network.model import Network, number_links
from simulator.relay.summary import RouteSummary
from simulator.repair.critical import CriticalLink
from simulator.scenario.assumptions import Assumption
from simulator.study.records import Case, Reverse, Risk, Study

Results = TypeVar("Results", bound=Result | Study)

_OWN_WORDS = (
    *("against", "at", "by", "currency", "cut", "delay", "distance", "effect", "estimates"),
    *("event", "figures", "for", "kind", "measure", "medium", "method", "netmend_version", "nth"),
    *("objective", "of", "platform", "preset", "reaction", "reason", "repair_mode", "start"),
    *("versions", "when"),
)
_NODES = (
    *("account", "cut_off", "edges", "from", "id", "link", "links", "members", "node", "node_ids"),
    *("nodes", "path", "target", "to"),
)
_IN_ORDER_OF_ID = ("cut_off", "node_ids")


def anonymised(results: Results, key: Path | None = None) -> Results:
    """The file `key` gives the pseudonyms where it exists, and is written with any new ones."""
    aliases = Aliases(results, read_key(key))
    if key:
        write_key(key, aliases.nodes)
    copy: Results = _Anonymiser(aliases, results).value(results, "")
    return copy


class _Anonymiser:
    def __init__(self, aliases: Aliases, results: Result | Study) -> None:
        self._aliases = aliases
        self._cases = {case.name: case for case in getattr(results, "cases", ())}
        self._records: dict[int, tuple[Any, Any]] = {}  # Steps in the same state share theirs.
        self._strings: dict[str, Callable[[str], str | None]] = {
            **dict.fromkeys(_NODES, aliases.nodes.get),
            **dict.fromkeys(("case", "compared_with", "best", "next"), aliases.cases.get),
            **dict.fromkeys(("limit", "breached"), aliases.limits.get),
            **dict.fromkeys(("rank_by", "figure"), aliases.figure),
            "link_ids": aliases.links.get,
            "route": aliases.routes.get,
            "source": aliases.sources.get,
            "variant": aliases.variants.get,
            "notices": aliases.notice,
            "error": lambda text: text.partition(":")[0],
        }

    def value(self, value: Any, field: str) -> Any:
        if field in _OWN_WORDS or value is None:
            return value
        if isinstance(value, str):
            return (field in self._strings and self._strings[field](value)) or HIDDEN
        if isinstance(value, Network):
            return self._network(value)
        if isinstance(value, tuple | list):
            items = tuple(self.value(one, field) for one in value)
            is_sorted = field in _IN_ORDER_OF_ID and all(isinstance(one, str) for one in items)
            return tuple(sorted(items)) if is_sorted else items
        if isinstance(value, Mapping):
            return self._mapping(value, field)
        if is_dataclass(value):
            if id(value) not in self._records:
                self._records[id(value)] = value, self._record(value)
            return self._records[id(value)][1]
        if table := {"_fates": self._fates, "_table": self._runs}.get(field):
            return lambda: table(value())
        return value

    def _mapping(self, entries: Mapping[str, Any], field: str) -> dict[str, Any]:
        aliases = self._aliases
        if field == "participants":
            renamed = {aliases.nodes[id_]: self.value(one, "") for id_, one in entries.items()}
            return dict(sorted(renamed.items()))
        if field == "routes":
            return {aliases.routes[name]: self.value(one, "") for name, one in entries.items()}
        if field in ("overrides", "settings"):
            return {aliases.key(key): aliases.setting(key, text) for key, text in entries.items()}
        return {aliases.figure(key): self.value(one, key) for key, one in entries.items()}

    def _record(self, record: Any) -> Any:
        copy = {one.name: self.value(getattr(record, one.name), one.name) for one in fields(record)}
        return replace(record, **copy | self._exceptions(record, copy))

    def _exceptions(self, record: Any, copy: dict[str, Any]) -> dict[str, Any]:
        """Return the fields whose names do not say what they hold."""
        aliases = self._aliases
        match record:
            case Assumption(key=key, value=value):
                return {"key": aliases.key(key), "value": aliases.setting(key, value)}
            case Provenance():
                return {"scenario_sha256": None, "inputs": ()}
            case CriticalLink(id=id_):
                return {"id": self.value(id_, "link_ids")}
            case RouteSummary(source=source):
                return {"source": aliases.nodes[source]}
            case LimitCheck(name=name) | Risk(name=name):
                return {"name": aliases.limits[name]}
            case Case(name=name):
                return {"name": aliases.cases[name], "failed": aliases.failed(record)}
            case Reverse(case=str(name)):
                return {"failed": aliases.failed(self._cases[name])}
            case Result():
                return {"name": "Anonymised scenario", "description": None}
            case Study():
                cases = tuple(sorted(copy["cases"], key=_order_of_cases))
                return {"name": "Anonymised study", "description": None, "cases": cases}
        return {}

    def _network(self, network: Network) -> Network:
        """Attributes and coordinates can tell who is who, so none is kept."""
        ids = [self._aliases.nodes[id_] for id_ in network.ids]
        position = np.argsort(ids).argsort().astype(np.uint32)
        tails = position[network.tails]
        heads = position[network.heads]
        arcs = np.lexsort((heads, tails))
        link_of = number_links(network.link_of[arcs])
        latencies = network.latencies[arcs]
        return Network(tuple(sorted(ids)), tails[arcs], heads[arcs], link_of, latencies, {}, {})

    def _fates(self, table: pl.DataFrame) -> pl.DataFrame:
        ends = pl.col("sender", "receiver").replace_strict(self._aliases.nodes, default=HIDDEN)
        return table.with_columns(ends, id=pl.lit(None, pl.String))

    def _runs(self, table: pl.DataFrame) -> pl.DataFrame:
        def mapped(name: str, change: Callable[[str], str | None]) -> pl.Expr:
            texts = table[name].drop_nulls().unique()
            new = pl.Series([change(text) for text in texts], dtype=pl.String)
            return pl.col(name).replace_strict(texts, new, default=None)

        aliases = self._aliases
        columns = dict[str, pl.Expr]()
        for name in table.columns:
            kind, _, rest = name.partition(".")
            if name in ("case", "variant", "error"):
                columns[name] = mapped(name, self._strings[name])
            elif name == "failed":
                failed = {n: " + ".join(aliases.failed(c)) or None for n, c in self._cases.items()}
                columns[name] = mapped("case", failed.get)
            elif kind == "set":
                columns[f"set.{aliases.key(rest)}"] = mapped(name, partial(aliases.setting, rest))
            elif kind == "breached":
                columns[f"breached.{aliases.limits[rest]}"] = pl.col(name)
            else:
                columns[aliases.figure(name)] = pl.col(name)
        cases = sorted(self._cases.values(), key=lambda case: _order_of_cases(self.value(case, "")))
        order = pl.col("case").replace_strict({case.name: n for n, case in enumerate(cases)})
        return table.sort(order, maintain_order=True).select(**columns)


def _order_of_cases(case: Case) -> tuple[bool, tuple[str, ...]]:
    """The variants as they were, and then the outages by their new names."""
    return case.kind != "variant", case.failed
