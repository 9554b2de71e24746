"""Days of payments, against PSSimPy and against merely reading their file."""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import Row, faster, seconds, timed, within
from simulator import load_scenario, run

_PEAK_MEMORY = """
import re, sys, simulator
simulator.run(simulator.load_scenario(sys.argv[1]))
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield _against_pssimpy(write_day(folder / "small", 100, 50_000, has_outage=False))
        times = {}
        for count in (100_000, 1_000_000, 10_000_000):
            day = write_day(folder / str(count), 5000, count, has_outage=True)
            times[count], _ = timed(lambda day=day: run(load_scenario(day)))
        yield from _fedwire(folder / "1000000", times[1_000_000])
        ratios = times[1_000_000] / times[100_000], times[10_000_000] / times[1_000_000]
        yield Row(
            "The same with 0.1, 1 and 10 million payments",
            ", ".join(map(seconds, times.values())),
            "–",
            f"{ratios[0]:.1f}×, then {ratios[1]:.1f}× the time",
            "about 10×",
            max(ratios) < 12.5,
        )


def write_day(folder: Path, banks: int, count: int, *, has_outage: bool) -> Path:
    """A star around the central system, in which the k-th bank is in 1/k as many payments."""
    random = np.random.default_rng(0)
    sizes = 1 / np.arange(1, banks + 1)
    senders, receivers = random.choice(banks, (2, count), p=sizes / sizes.sum())
    receivers = np.where(senders == receivers, (receivers + 1) % banks, receivers)
    ids = pl.Series([f"B{number:04}" for number in range(banks)])
    payments = {
        "time": pl.Series(np.sort(random.integers(8 * 3600, 18 * 3600, count)) * 10**9).cast(
            pl.Time
        ),
        "sender": ids.gather(senders),
        "receiver": ids.gather(receivers),
        "amount": random.lognormal(11, 2, count),
    }
    folder.mkdir()
    pl.DataFrame(payments).write_csv(
        folder / "payments.csv", float_precision=2, time_format="%H:%M:%S"
    )
    pl.DataFrame({"from": ids}).with_columns(to=pl.lit("RTGS")).write_csv(folder / "links.csv")
    outage = {"at": "10:00", "node": "B0000", "effect": "cannot_send", "for": "3h"}
    scenario = {
        "clock": {"start": "08:00", "end": "18:00"},
        "network": {"links": "links.csv", "two_way": True},
        "settlement": {"payments": "payments.csv", "system": "RTGS", "liquidity": 0.5},
        "failures": [outage] * has_outage,
    }
    (folder / "scenario.yaml").write_text(json.dumps(scenario))
    return folder


def _fedwire(day: Path, ours: float) -> Iterator[Row]:
    types = {"time": pl.Time, "amount": pl.Decimal(18, 2)}
    theirs, table = timed(lambda: pl.read_csv(day / "payments.csv", schema_overrides=types))
    assert run(load_scenario(day)).settlement.value == table["amount"].sum()
    work = "5,000 banks, a million payments and an outage, from CSV to results"
    yield within(work, ours, "Polars reading it", theirs, at_most=15)
    if sys.platform == "linux":
        command = [sys.executable, "-c", _PEAK_MEMORY, day]
        peak = int(subprocess.run(command, capture_output=True, check=True).stdout) / 1024
        yield Row(
            "Its peak memory, the whole process",
            "–",
            "–",
            f"{peak:.0f} MiB",
            "< 1 GiB",
            peak < 1024,
        )


def _against_pssimpy(day: Path) -> Row:
    """Both start from payments in memory. PSSimPy overdraws accounts, so its answer is no check."""
    from PSSimPy.credit_facilities import SimpleCollateralized
    from PSSimPy.queues import FIFOQueue
    from PSSimPy.simulator import BasicSim

    scenario = load_scenario(day)
    ours, _ = timed(lambda: run(scenario))
    table = pl.read_csv(day / "payments.csv")
    ids = list(scenario.network.ids)
    balances = (scenario.settlement.accounts.balances / 100).tolist()
    payments = {
        "sender_account": table["sender"].to_list(),
        "recipient_account": table["receiver"].to_list(),
        "amount": table["amount"].to_list(),
        "time": table["time"].str.head(5).to_list(),
    }
    with contextlib.chdir(day):  # It writes its logs as it goes.
        accounts = {"id": ids, "owner": ids, "balance": balances}
        rules = {"queue": FIFOQueue(), "credit_facility": SimpleCollateralized()}
        peer = BasicSim("peer", {"name": ids}, accounts, payments, "08:00", "18:00", **rules)
        began = time.perf_counter()
        peer.run()
        theirs = time.perf_counter() - began
    return faster("A day of 50,000 payments among 100 banks", ours, "PSSimPy", theirs, 1000)
