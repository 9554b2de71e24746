"""Running a scenario."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise

import numpy as np

from simulator.engine.context import RunContext
from simulator.engine.failure_process import FailureProcess
from simulator.engine.provenance import provenance_of
from simulator.engine.recorder import Cause
from simulator.engine.repair_process import RepairProcess
from simulator.engine.result import FORMAT, Result, Settings, Step
from simulator.engine.run_cache import RunCache
from simulator.engine.summary import check_limit, summarise
from simulator.graph.kernels import Progress, thread_count
from simulator.inputs.problems import counted
from simulator.inputs.units import MILLISECOND, to_seconds
from simulator.relay.summary import summarise_route
from simulator.repair.critical import rank_critical
from simulator.scenario.model import Scenario, split_notice
from simulator.settlement.figures import summarise_settlement
from simulator.settlement.records import Settlement
from simulator.settlement.totals import Totals
from simulator.version import __version__

_FEWEST_PAYMENTS_FOR_A_THREAD = 30_000
_MOST_CRITICAL = 10


def run(
    scenario: Scenario, *, seed: int | None = None, progress: Callable[[float], None] | None = None
) -> Result:
    """Simulate `scenario`, with its own seed unless one is given. The scenario is not changed.

    `progress` is called now and then with an estimate of the share that is done.
    """
    seed = scenario.seed if seed is None else int(seed)
    return _simulate(scenario, seed, RunCache(), progress, in_full=True)


def run_for_figures(scenario: Scenario, seed: int, cache: RunCache) -> Result:
    """Run without what only a report needs, on the `cache` of earlier runs."""
    return _simulate(scenario, seed, cache, None, in_full=False)


def _simulate(
    scenario: Scenario,
    seed: int,
    cache: RunCache,
    progress: Progress | None,
    *,
    in_full: bool,
) -> Result:
    context = RunContext(scenario, seed, cache, progress)
    processes = [FailureProcess(context, source, i) for i, source in enumerate(scenario.failures)]
    if scenario.repair.mode == "apply":
        RepairProcess(context, scenario.repair.lead_time)
    context.announce("baseline", Cause())
    baseline = _start_baseline(scenario, cache)
    context.environment.run_through(scenario.clock.duration)

    steps = tuple(context.recorder.steps)
    times = context.recorder.times
    duration = scenario.clock.duration or times[-1]
    spans = [end - start for start, end in pairwise([*times, duration])]
    summary = summarise(steps, spans, scenario.candidate_pool.is_priced)
    settlement = _settlement(context, baseline, in_full)
    whole = context.recorder.whole
    routes = {
        route.name: summarise_route(
            whole, route, [step.routes[route.name] for step in steps], spans
        )
        for route in scenario.routes
    }
    return Result(
        format=FORMAT,
        netmend_version=__version__,
        name=scenario.name,
        description=scenario.description,
        synthetic=scenario.synthetic,
        seed=context.seed,
        settings=settings_of(scenario, duration),
        notices=tuple(_notices(scenario, steps, processes)),
        summary=summary,
        limits=tuple(
            check_limit(limit, summary, steps, routes, settlement) for limit in scenario.limits
        ),
        routes=routes,
        settlement=settlement,
        steps=steps,
        network=scenario.network,
        critical=rank_critical(whole, scenario.candidate_pool, 0, _MOST_CRITICAL)
        if in_full
        else None,
        provenance=provenance_of(scenario) if in_full else None,
    )


def settings_of(scenario: Scenario, duration: int) -> Settings:
    return Settings(
        start=scenario.clock.start.isoformat(),
        duration=to_seconds(duration),
        distance=scenario.metrics.distance,
        method=scenario.metrics.method,
        repair_mode=scenario.repair.mode,
        lead_time=to_seconds(scenario.repair.lead_time),
        overrides=dict(scenario.overrides),
    )


def _start_baseline(scenario: Scenario, cache: RunCache) -> Callable[[], Totals] | None:
    """Return what gives the day with no failure. A long one is settled meanwhile, on a thread."""
    system = scenario.settlement
    if system is None or not (scenario.failures or scenario.repair.mode == "apply"):
        return None
    settle = partial(cache.undisturbed_day, system, scenario.network)
    if len(system.payments) < _FEWEST_PAYMENTS_FOR_A_THREAD or thread_count() < 2:
        return settle
    pool = ThreadPoolExecutor(1)
    future = pool.submit(settle)
    pool.shutdown(wait=False)
    return future.result


def _settlement(
    context: RunContext, baseline: Callable[[], Totals] | None, in_full: bool
) -> Settlement | None:
    system = context.scenario.settlement
    network = context.scenario.network
    times = context.recorder.times
    if system is None or context.clearing is None:
        return None
    day = Totals(system, context.clearing.ledger.outcome())
    usual = baseline() if baseline else day
    return summarise_settlement(system, network, day, usual, times if in_full else None)


def _notices(
    scenario: Scenario, steps: tuple[Step, ...], processes: list[FailureProcess]
) -> Iterator[str]:
    # Without folders, so that the result is the same from wherever the run was started.
    yield from (str(notice.without_folder()) for notice in scenario.notices)
    baseline = steps[0].metrics
    is_who_pays_whom = scenario.settlement and scenario.settlement.rules.needs_own_link
    if baseline.components > 1 and not is_who_pays_whom:
        yield split_notice(baseline.components, baseline.largest_component)
    if any(step.outage and step.metrics.service == 1 for step in steps):
        yield (
            "links built into a split baseline add pairs, which hide lost ones from `service`. "
            "Such a stretch still counts as an outage."
        )
    if scenario.clock.duration is None and steps[-1].outage:
        yield (
            "the run ends at its last event, so the outage that is open then counts for no more "
            "time. Give the clock an end, as in clock: {end: 18:00}."
        )
    yield from filter(None, (process.shortfall() for process in processes))
    yield from _repair_notices(steps)
    listed = scenario.candidate_pool.listed
    assumes = not scenario.candidate_pool.map and (
        listed is None or np.isnan(listed.latencies).any()
    )
    if listed is None and any(one.repair for step in steps for one in step.routes.values()):
        yield "a new hop may be of any length. To limit it, set repair.candidates: {within: 70km}."
    if scenario.metrics.distance == "latency" and assumes and any(s.after_repair for s in steps):
        yield (
            "a new link that states no latency is taken to have the median link's, "
            f"{scenario.network.median_latency / MILLISECOND:g} ms, however far apart its ends are."
        )
    built = any(step.event == "repair" for step in steps)
    if built and any(step.effect in ("cannot_send", "cannot_receive") for step in steps):
        yield (
            "cannot_send and cannot_receive hit only the links that exist when they start, "
            "so a link built later stands for a contingency channel."
        )


def _repair_notices(steps: tuple[Step, ...]) -> Iterator[str]:
    repairs = [step.repair for step in steps if step.repair]
    plans = [*repairs, *(step.hardening for step in steps if step.hardening)]
    if stuck := [repair for repair in repairs if not repair.complete]:
        first = stuck[0].cut_off[0]
        yield (
            f"at {counted(len(stuck), 'step')}, the allowed links cannot join everything. "
            f'The first to stay cut off is "{first.members[0]}": {first.reason}.'
        )
    if gaps := [plan.gap for plan in plans if not plan.optimal]:
        yield (
            f"{counted(len(gaps), 'proposal')} could not be proved best; the widest gap is "
            f"{max(gaps):.1%}. A higher repair.work_limit may narrow it."
        )
    if any(plan.timed_out for plan in plans):
        yield "repair.time_limit cut a search short, so another run may give other results."
