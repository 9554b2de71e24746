"""Rival routes, percentiles, downtime and trading hours."""

import pytest

from simulator import load_scenario, run, run_study

RACE = """
version: 2
clock: {start: 2026-03-06 00:00, duration: 100h}
network:
  two_way: true
  operators:
    hare: {links: [{from: X, to: T, latency: 1ms}, {from: T, to: Y, latency: 1ms}]}
    tortoise: {links: [{from: X, to: T, latency: 2ms}, {from: T, to: Y, latency: 1ms}]}
routes:
  - {operator: hare, from: X, to: Y}
  - {operator: tortoise, from: X, to: Y}
failures:
  - {name: power, at: 10h, for: 20h, node: hare/T}
  - {name: ice, at: 20h, for: 15h, link: [hare/T, hare/Y]}
  - {name: elsewhere, at: 0h, for: 11h, node: tortoise/T}
repair: {mode: "off"}
"""


def test_the_fastest_share_the_lead_and_the_downtime_by_hand(simulate):
    hare, tortoise = simulate(RACE).routes.values()
    assert (hare.share_fastest, tortoise.share_fastest) == (0.75, 0.24)
    assert (hare.mean_lead_ms, hare.mean_lag_ms, tortoise.mean_lag_ms) == (1, None, 1)
    assert (hare.median_latency_ms, hare.p99_latency_ms, hare.exceedance) == (2, None, ((2, 0.25),))
    assert hare.downtime_by_cause == {"power": 15 * 3600, "ice": 10 * 3600}
    assert [one.nodes for one in hare.downtime_by_hop] == [("hare/T",), ("hare/T", "hare/Y")]


def test_trading_hours_leave_out_nights_and_weekends(simulate):
    hours = {"open": "09:00", "close": "16:00"}
    hare = simulate(RACE, **{"routes.0.hours": hours, "routes.1.hours": hours}).routes["hare"]
    assert (hare.time_counted, hare.time_without_path) == (14 * 3600, 6 * 3600)
    assert hare.share_fastest == hare.share_within_budget == 8 / 14


def test_no_repair_joins_two_rivals(simulate):
    for step in simulate(RACE, **{"repair.mode": "propose"}).steps:
        assert all(a.split("/")[0] == b.split("/")[0] for a, b in step.repair.edges)


def test_four_real_operators_race_for_a_hundred_years(data):
    names = ["new-line", "pierce", "jefferson", "webline"]
    files = {n: {t: str(data / "hft" / n / f"{t}.csv") for t in ("nodes", "links")} for n in names}
    scenario = {
        "version": 2,
        "clock": {"duration": "10y"},
        "network": {"operators": files, "two_way": True, "keep": "core"},
        "routes": [{"operator": name, "from": "CME", "to": "NY4"} for name in names],
        "failures": [{"weather": {"r001": 37}}],
        "repair": {"mode": "off"},
        "study": {"runs": 10, "figures": [f"routes.{name}.share_fastest" for name in names]},
    }
    [case] = run_study(load_scenario(scenario), workers=1).cases
    shares = [case.summary[f"routes.{name}.share_fastest"].mean for name in names]
    assert sum(shares) == pytest.approx(1)
    assert 0.99 < shares[0] < 1
    short = run(load_scenario(scenario, {"clock.duration": "1d"}))
    assert sorted(names, key=lambda name: short.routes[name].baseline_latency_ms) == names
