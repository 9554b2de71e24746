"""What the processes of one run share."""

from collections.abc import Callable

from simulator.engine.environment import Environment
from simulator.engine.recorder import Cause, Recorder
from simulator.engine.result import Event
from simulator.engine.run_cache import RunCache
from simulator.engine.settlement_process import Clearing
from simulator.engine.state import LiveState
from simulator.graph.kernels import Progress
from simulator.scenario.model import Scenario


class RunContext:
    def __init__(
        self, scenario: Scenario, seed: int, cache: RunCache, progress: Progress | None
    ) -> None:
        self.scenario = scenario
        self.seed = seed
        self.environment = Environment()
        self.state = LiveState(scenario.network)
        self.recorder = Recorder(scenario, seed, self.state, cache.assessments(scenario), progress)
        self.listeners: list[Callable[[Event], None]] = []
        self.clearing = None
        if scenario.settlement:
            ledger = cache.ledger(scenario.settlement)
            self.clearing = Clearing(scenario.settlement, ledger, self.environment, self.state)
            self.listeners.append(self.clearing.notice_change)

    def announce(self, event: Event, cause: Cause) -> None:
        """Record a change that has just been made to the state, and tell the listeners."""
        self.recorder.record(self.environment.time, event, cause)
        for listener in self.listeners:
            listener(event)
