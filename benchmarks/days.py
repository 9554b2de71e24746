"""Independent days of a million payments each: time against the number of days, and memory."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from benchmarks.harness import Row, seconds
from benchmarks.settlement import write_day

_FEW = 6
_MANY = 60
_IN_A_PROCESS = """
import re, sys, time, simulator
began = time.perf_counter()
days = simulator.run(simulator.load_scenario(sys.argv[1])).settlement.days
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(time.perf_counter() - began, peak, len({day.unsettled_value for day in days}), len(days))
"""


def rows() -> Iterator[Row]:
    if sys.platform != "linux":
        return
    with tempfile.TemporaryDirectory() as name:
        folder = write_day(Path(name, "month"), 5000, 1_000_000, has_outage=True)
        few, _ = _measure(folder, _FEW)
        many, peak = _measure(folder, _MANY)
    work = f"{_MANY} independent days of a million payments among 5,000 banks, from Parquet"
    ratio = many / few
    yield Row(
        work,
        seconds(many),
        f"{_FEW} days {seconds(few)}",
        f"{ratio:.1f}× the time",
        "≤ 11×",
        ratio <= 11,
    )
    yield Row("Its peak memory", "–", "–", f"{peak:.0f} MiB", "< 1 GiB", peak < 1024)


def _measure(folder: Path, count: int) -> tuple[float, float]:
    """Every day has the same payments, and so must give the same answer."""
    types = {"time": pl.Time, "amount": pl.Decimal(18, 2)}
    payments = pl.read_csv(folder / "payments.csv", schema_overrides=types)
    days = [date(2026, 1, 1) + timedelta(number) for number in range(count)]
    for day in days:
        payments.with_columns(date=day).write_parquet(folder / f"{day}.parquet")
    scenario = json.loads((folder / "scenario.yaml").read_text())
    scenario["clock"] = {"start": f"{days[0]} 08:00", "end": f"{days[-1]} 18:00"}
    scenario["settlement"] |= {"payments": "*.parquet", "days": "independent"}
    (folder / "days.yaml").write_text(json.dumps(scenario))
    command = [sys.executable, "-c", _IN_A_PROCESS, folder / "days.yaml"]
    output = subprocess.run(command, capture_output=True, check=True).stdout
    taken, peak, answers, found = map(float, output.split())
    assert (answers, found) == (1, count)
    return taken, peak / 1024
