from math import radians, sqrt

import numpy as np
import pytest

from simulator import load_scenario, run
from simulator.relay.rain import coefficients
from tests.support import ROOT, event_lines

DEGREE = 6371 * radians(1)
DB_A_KM = 0.017719 * 50**1.21401  # At 11 GHz, horizontal, in 50 mm/h.

HOP = """
clock: {duration: 5h}
geography: {earth: sphere}
network:
  two_way: true
  nodes: [{id: A, lat: 0, lon: -0.3}, {id: B, lat: 0, lon: 0.3}]
  links: [{from: A, to: B, frequency_ghz: 11, polarisation: H, fade_margin_db: 30}]
failures:
  - {at: 1h, for: 2h, storm: {radius: 12km, rate: 50, track: [[-0.5, 0], [0.5, 0]]}}
"""


def test_rain_matches_the_itu_validation_rows(data):
    [path] = (data / "itu").glob("*838*.csv")
    rows = np.loadtxt(path, delimiter=",", skiprows=2, encoding="latin-1")
    elevation, gigahertz, rate, tilt, *expected = rows.T
    k, alpha = coefficients(gigahertz, tilt, elevation)
    assert np.array([k, alpha, k * rate**alpha]) == pytest.approx(np.array(expected), rel=1e-6)


def test_a_storm_that_crosses_a_hop_fades_it_for_as_long_as_geometry_says(simulate):
    half = sqrt(12**2 - (30 / DB_A_KM / 2) ** 2) / (DEGREE / 7200)
    times = [step.time for step in simulate(HOP).steps[1:]]
    assert times == pytest.approx([7200 - half, 7200 + half], abs=0.05)


def test_a_storm_that_runs_along_a_hop_on_a_long_bent_track(simulate):
    track = [[3, -1], [0, -1], [0, 1]]
    result = simulate(HOP, **{"failures.0.storm.track": track, "failures.0.for": "4h"})
    reach = 0.3 * DEGREE + 12 - 30 / DB_A_KM
    expected = [3600 + (4 * DEGREE + way) / (5 * DEGREE) * 14_400 for way in (-reach, reach)]
    assert [step.time for step in result.steps[1:]] == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("back", "fades"), [(11, True), (6, False)])
def test_either_direction_takes_a_two_way_hop_down(simulate, back, fades):
    links = [
        {"from": "A", "to": "B", "frequency_ghz": 6},
        {"from": "B", "to": "A", "frequency_ghz": back},
    ]
    result = simulate(HOP, **{"network.links": links, "failures.0.storm.track": [0, 0]})
    assert event_lines(result) == (["60 failure A>B", "180 recovery A>B"] if fades else [])
    assert result.summary.min_service == (not fades)
    assert "40 dB is assumed" in result.notices[0]


def test_rain_never_fades_a_fibre(simulate):
    assert event_lines(simulate(HOP, **{"network.links.0.medium": "Fiber"})) == []


def test_random_storms_come_as_often_and_last_as_long_as_asked(load):
    storm = {"storm": {"radius": ["80km", "99km"], "rate": [50, 90]}, "mtbf": "9h", "mttr": "1h"}
    scenario = load(HOP, failures=[storm], clock={"duration": "6000h"})
    result = run(scenario)
    assert result.summary.availability == pytest.approx(0.9, abs=0.015)
    assert result.summary.failures == pytest.approx(600, rel=0.12)
    assert run(scenario) == result


def test_moving_random_storms_fade_some_hops_and_all_recover(simulate):
    storm = {"storm": {"radius": "15km", "rate": 80, "speed": "40km/h"}, "mtbf": "9h", "mttr": "2h"}
    events = [
        step.event for step in simulate(HOP, failures=[storm], clock={"duration": "30d"}).steps[1:]
    ]
    assert len(events) > 40
    assert (set(events[::2]), set(events[1::2])) == ({"failure"}, {"recovery"})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"network.links.0.frequency_ghz": ""}, "rain needs this link's frequency"),
        ({"network.links.0.frequency_ghz": 11200}, "Give a frequency in GHz"),
        ({"network.nodes.1": "B"}, '"B" has no coordinates'),
        ({"failures.0.for": ""}, "say how long it lasts"),
        ({"failures.0.storm.track": ""}, "needs a track"),
        ({"failures.0.storm.track": [[95, 0]]}, "Give degrees from -90 to 90"),
        ({"failures.0.storm.radius": 12}, "is not a length"),
    ],
)
def test_a_mistake_in_a_storm_gets_one_error(errors, changes, message):
    [error] = errors(HOP, **changes)
    assert message in error


def test_the_example_storm_takes_the_11_ghz_route_and_spares_the_6_ghz_one():
    steps = run(load_scenario(ROOT / "scenarios/storm")).steps
    faded = [step for step in steps if step.source == "storm" and step.event == "failure"]
    assert {node[0] for step in faded for link in step.links for node in link} == {"N"}
    assert all(step.routes["chicago-ny"].path[1] == "S01" for step in faded)
    [fibre] = [
        step.routes["chicago-ny"] for step in steps if not step.routes["chicago-ny"].within_budget
    ]
    assert (fibre.path, fibre.repair.edges) == (("CME", "NY4"), (("N13", "S13"),))
    assert (round(fibre.latency_ms, 3), round(fibre.repair.latency_ms, 3)) == (6.532, 3.993)
