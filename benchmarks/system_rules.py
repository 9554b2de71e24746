"""A million payments with none of the rules of real systems, and with three of them."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from benchmarks.harness import ROOT, Row, in_process, release_tree, within
from benchmarks.settlement import write_day

_TIME_A_RUN = """
import json, sys, time, simulator
times = []
for _ in range(4):
    scenario = simulator.load_scenario(sys.argv[1], json.loads(sys.argv[2]))
    began = time.process_time()
    day = simulator.run(scenario).settlement
    times.append(time.process_time() - began)
held = [getattr(day, f"{reason}_count", 0) for reason in ("limit", "reserve")]
print(json.dumps([min(times[1:]), str(day.unsettled_value), held]))
"""


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        day = write_day(Path(name) / "day", 5000, 1_000_000, has_outage=True)
        ours, answer, _ = in_process(ROOT, _TIME_A_RUN, day, "{}")
        theirs, expected, _ = in_process(release_tree(), _TIME_A_RUN, day, "{}")
        assert answer == expected
        yield within("A million payments, with no such rules", ours, "the release", theirs, 1)

        with_rules, _, held = in_process(ROOT, _TIME_A_RUN, day, json.dumps(_with_rules(day)))
        assert all(held)
        work = "The same with limits, reserves and a capacity"
        yield within(work, with_rules, "without", ours, at_most=2)


def _with_rules(day: Path) -> dict[str, object]:
    """Every bank has a reserve and a multilateral limit, and the 50 largest bilateral ones."""
    payments = pl.read_csv(day / "payments.csv")
    priority = pl.when(pl.int_range(pl.len()) % 20 == 0).then(pl.lit("urgent"))
    payments.with_columns(priority=priority.otherwise(pl.lit("normal"))).write_csv(
        day / "ruled.csv"
    )
    sent = payments.group_by(id="sender").agg(pl.sum("amount")).sort("id")
    nodes = sent.select(
        "id", reserve=pl.col("amount") // 500, multilateral_limit=pl.col("amount") // 3
    )
    others = pl.read_csv(day / "links.csv").select(id="from").join(nodes, on="id", how="anti")
    pl.concat([nodes, others, pl.DataFrame({"id": ["RTGS"]})], how="diagonal").write_csv(
        day / "nodes.csv"
    )
    large = sent["id"].head(50)
    pairs = large.to_frame("sender").join(large.to_frame("receiver"), how="cross")
    limits = pairs.filter(pl.col("sender") != pl.col("receiver")).with_columns(limit=200_000_000)
    limits.write_csv(day / "limits.csv")
    return {
        "version": 2,
        "network.nodes": "nodes.csv",
        "settlement.payments": "ruled.csv",
        "settlement.bilateral_limits": "limits.csv",
        "settlement.capacity": "150000/h",
    }
