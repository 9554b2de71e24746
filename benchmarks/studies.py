"""Studies: what a second worker gains, and what an outage costs beside a plain day."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.harness import ROOT, Row, faster, timed, within
from benchmarks.settlement import write_day
from simulator import load_scenario, run, run_study


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        yield from _outages(write_day(Path(name, "day"), 100, 400_000, has_outage=False))

    yield _two_workers()


def _two_workers() -> Row:
    """In turns, so that a slow spell of the machine hits both alike. Starting the worker counts."""
    scenario = load_scenario(ROOT / "scenarios/second-hub", {"study.runs": 4000})
    times = {1: [], 2: []}
    texts = set()
    for workers in (1, 2) * 3:
        began = time.perf_counter()
        study = run_study(scenario, workers=workers)
        times[workers].append(time.perf_counter() - began)
        texts.add(study.to_json())
    assert len(texts) == 1
    work = "A study of 12,000 runs on two workers"
    return faster(work, median(times[2]), "one worker", median(times[1]), at_least=1.7)


def _outages(day: Path) -> Iterator[Row]:
    overrides = {"study.outages": {"at": "10:00"}}
    load, scenario = timed(lambda: load_scenario(day, overrides))
    settle, _ = timed(lambda: run(scenario))
    for workers, label in ((1, "one worker"), (None, "all cores")):
        ours, study = timed(lambda n=workers: run_study(load_scenario(day, overrides), workers=n))
        assert len(study.ranked("outage")) == 100
        work = f"Each of 100 banks fails in turn among 400,000 payments, on {label}"
        yield within(work, ours, "a load and 110 plain days", load + 110 * settle, at_most=1)
