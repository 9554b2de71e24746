"""What runs can share where their scenarios differ only in their failures and seeds."""

from simulator.engine.recorder import Assessment
from simulator.engine.settlement_process import settle_undisturbed
from simulator.network.model import Network
from simulator.scenario.model import Scenario
from simulator.settlement.system import SettlementSystem
from simulator.settlement.totals import SettledDays, sum_up

# A state can name every node, so the states that are kept between runs are bounded by their sum.
_MOST_NODES_IN_STATES = 1_000_000
_MOST_STATES = 5_000


class RunCache:
    def __init__(self) -> None:
        self._assessments: dict[bytes, Assessment] = {}
        self._days: SettledDays | None = None

    def assessments(self, scenario: Scenario) -> dict[bytes, Assessment]:
        if scenario.metrics.method == "sampled":  # The seed chooses the sample.
            return {}
        most = min(_MOST_STATES, _MOST_NODES_IN_STATES // len(scenario.network.ids))
        while len(self._assessments) > max(most, 1):
            self._assessments.popitem()  # The first states to be met are the likeliest.
        return self._assessments

    def undisturbed_days(self, system: SettlementSystem, network: Network) -> SettledDays:
        if self._days is None:
            self._days = sum_up(system, settle_undisturbed(system.start(), network))
        return self._days
