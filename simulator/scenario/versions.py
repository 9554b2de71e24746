"""The versions of the scenario format differ only in their defaults, which become keys here.

No other code knows of versions.
"""

from dataclasses import dataclass
from math import ceil

from simulator.inputs.document import Cursor
from simulator.network.geography import MICROWAVE, plain_medium
from simulator.network.model import Network
from simulator.repair.candidates.settings import ANY_LENGTH
from simulator.scenario.schema.file import RepairSection
from simulator.scenario.schema.validation import given_keys

_VERSION_1 = {"two_way": "false", "restore": "connectivity", "candidates.within": ANY_LENGTH}


@dataclass(frozen=True)
class RepairDefaults:
    """The keys of `repair` that a scenario leaves open, with values as it would write them."""

    taken: dict[str, str]
    # Where the scenario names no version: those to which the latest would give another value.
    latest: dict[str, str]

    def upgrade_notice(self) -> str | None:
        if not self.latest:
            return None
        keys = ", ".join(f"{key}: {value}" for key, value in self.latest.items())
        return (
            f"this scenario names no version, so it is read as version 1. With version: 2, its "
            f"repairs would differ, because of these defaults: {keys}. Write either to choose."
        )


def repair_defaults(
    top: Cursor, version: str, section: RepairSection, network: Network, *, has_routes: bool
) -> RepairDefaults:
    given = given_keys(top / "repair")
    open_keys = [key for key in _VERSION_1 if key.partition(".")[0] not in given]
    first = {key: _VERSION_1[key] for key in open_keys}
    if version == "1" and "version" in given_keys(top):
        return RepairDefaults(first, {})
    better = {
        "two_way": str(network.is_two_way).lower(),
        "restore": "routes" if has_routes else "connectivity",
        "candidates.within": _longest_hop(network, section.medium, has_routes=has_routes),
    }
    second = {key: better[key] for key in open_keys}
    if version == "2":
        return RepairDefaults(second, {})
    return RepairDefaults(first, {k: value for k, value in second.items() if value != first[k]})


def _longest_hop(network: Network, medium: str, *, has_routes: bool) -> str:
    """Rounded up to the metre, so that the longest hop itself could be built again."""
    sites = network.sites
    if sites is None or not sites.is_placed.all() or plain_medium(medium) != MICROWAVE:
        return ANY_LENGTH
    hops = network.microwave_arcs(by_default=has_routes)
    longest = sites.kilometres(network.tails[hops], network.heads[hops]).max(initial=0)
    return f"{ceil(longest * 1000) / 1000}km" if longest else ANY_LENGTH
