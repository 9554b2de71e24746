"""What stands for each name and label in an anonymised copy.

No search can find every way of writing a bank's name, so none of the user's words is kept.
"""

import re
from collections.abc import Iterable, Mapping

from simulator.archive.pseudonyms import pseudonyms
from simulator.engine.result import Result
from simulator.report import formatting
from simulator.scenario.presets import PRESETS
from simulator.study.cases import case_name
from simulator.study.figures import split_figure
from simulator.study.records import Case, Study
from simulator.study.variants import BASE

HIDDEN = "…"

_KEYS_OF_IDS = {"node", "system", "from", "to"}
_KEYS_OF_WORDS = {
    *("affiliates", "allow", "candidates", "columns", "description", "files", "forbid", "limit"),
    *("link", "links", "links_where", "name", "nodes", "payments", "rank_by", "route", "storm"),
    *("stream", "variants", "vary", "where"),
}
_OWN_VALUES = re.compile(r"any pair|[\d,]+ rows? in the scenario")
_KEYS_OF_FIGURES = ("network.generate.", "repair.candidates.within")


class Aliases:
    def __init__(self, results: Result | Study, known: Mapping[str, str]) -> None:
        assert results.provenance
        secret = results.provenance.scenario_sha256 or ""
        network = results.network
        cases = results.cases if isinstance(results, Study) else ()
        ids = results.node_ids if isinstance(results, Study) else network.ids
        self.nodes = pseudonyms(ids, "P", secret, known)
        link_ids = network.arc_attributes.get("id")
        self.links = pseudonyms([] if link_ids is None else link_ids.drop_nulls(), "L", secret, {})

        limits = [one for owner in (results, *cases) for one in getattr(owner, "limits", ())]
        own = {preset.name for preset in PRESETS.values()}
        self.limits = _numbered("limit", (one.name for one in limits if one.name not in own))
        self.limits |= {name: name for name in own}
        routes = [split_figure(name)[0] for case in cases for name in case.summary]
        self.routes = _numbered("route", filter(None, [*routes, *getattr(results, "routes", ())]))
        self.sources = _numbered("failure", (note.source for note in results.provenance.failures))
        self.variants = _numbered("variant", (one.variant for one in cases if one.variant != BASE))
        self.variants[BASE] = BASE
        self.cases = {case.name: self._case(case) for case in cases}
        self._files = [one.name for one in results.provenance.inputs] or [HIDDEN]

    def failed(self, case: Case) -> tuple[str, ...]:
        failure = case.failure or {}
        if "node" in failure:
            return tuple(self.nodes[node] for node in failure["node"])
        return tuple(map(self._link, case.failed, failure.get("link", ())))

    def figure(self, name: str) -> str:
        route, key = split_figure(name)
        return f"routes.{self.routes[route]}.{key}" if route else name

    def key(self, key: str) -> str:
        """Below these, the parts of a key are the user's words too."""
        return re.sub(r"\b(files|variants|vary|where|links_where|allow|forbid)\..*", r"\1.…", key)

    def setting(self, key: str, text: str) -> str:
        parts = set(re.split(r"[.\[\]]", key))
        if any(prefix in key for prefix in _KEYS_OF_FIGURES) and not text.startswith(("[", "{")):
            return text
        if parts & _KEYS_OF_WORDS or text.startswith(("[", "{", '"', "'")):
            return text if _OWN_VALUES.fullmatch(text) else HIDDEN
        is_id = parts & _KEYS_OF_IDS and (key, text) != ("settlement.system", "none")
        return self.nodes.get(text, HIDDEN) if is_id else text

    def notice(self, text: str) -> str:
        """Outside its quotations, a notice on the scenario has only a key and a source's name."""
        scenario, *tables = self._files
        if text.startswith(tuple(tables)):
            return "a notice on one of the tables is left out."
        text = re.sub(r'".*"' if text.count('"') % 2 else r'"[^"]*"', self._quotation, text)
        text = text.replace(scenario, "scenario")
        text = re.sub(r"(?<=[:,] )[\w.\[\]]+(?=: | \()", lambda m: self.key(m[0]), text)
        for old, new in self.sources.items():
            text = text.replace(f"{old}: ", f"{new}: ")
        return text

    def _quotation(self, found: re.Match[str]) -> str:
        return f'"{self.nodes.get(found[0][1:-1], HIDDEN)}"'

    def _case(self, case: Case) -> str:
        return case_name(self.variants[case.variant], self.failed(case), case.effect, case.kind)

    def _link(self, name: str, entry: Mapping[str, str]) -> str:
        ends = formatting.link((self.nodes[entry["from"]], self.nodes[entry["to"]]), "↔" in name)
        return self.links.get(name) or ends + (f" #{entry['nth']}" if "nth" in entry else "")


def _numbered(noun: str, names: Iterable[str]) -> dict[str, str]:
    return {name: f"{noun} {number}" for number, name in enumerate(dict.fromkeys(names), start=1)}
