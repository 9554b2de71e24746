"""Version 2 differs from version 1 only in its defaults."""

import json

import pytest

HUB_LOST = """
clock: {duration: 2h}
network: {generate: {model: tiered, nodes: 1000, seed: 1}}
failures: [{at: 1h, node: N000}]
"""
TOWERS = """
network:
  two_way: true
  nodes:
    - {id: A, lat: 41, lon: -88}
    - {id: B, lat: 41, lon: -87.5}
    - {id: C, lat: 41, lon: -87}
    - {id: D, lat: 41.1, lon: -87.5}
    - {id: E, lat: 41, lon: -80}
  links: [[A, B], [B, C], [A, D], {from: C, to: E, medium: fibre}]
routes: [{name: r, from: A, to: C}]
failures: [{at: 1h, node: B}]
"""


def test_version_2_mends_a_lost_hub_with_two_way_links(simulate):
    step = simulate(HUB_LOST, version=2).steps[1]
    assert (step.repair.count, step.repair.two_way, step.after_repair.diameter) == (210, True, 3)
    assert step.two_way_repair is None


def test_version_1_keeps_its_ring_and_shows_the_two_way_repair_beside_it(simulate, netmend):
    step = simulate(HUB_LOST, version=1).steps[1]
    assert (step.repair.count, step.repair.two_way, step.after_repair.diameter) == (211, False, 212)
    beside = step.two_way_repair
    assert (beside.count, beside.diameter, beside.one_way_diameter) == (210, 3, 212)


def test_repair_on_a_two_way_file_shows_the_two_way_repair_only_where_it_is_better(netmend, write):
    star = write("from,to\n" + "".join(f"H,{bank}\n" for bank in "ABCDE"))
    shown = netmend("repair", star, "--two-way", "--fail", "H").stdout
    assert "Add 5 links" in shown
    assert "4 two-way links" in shown
    line = write("from,to\nA,B\nB,C\n")
    answer = json.loads(netmend("repair", line, "--two-way", "--fail", "B", "--json").stdout)
    assert (answer["count"], answer["two_way_repair"]) == (2, None)


def test_version_2_restores_routes_with_hops_no_longer_than_the_longest_microwave_one(simulate):
    result = simulate(TOWERS, version=2)
    repair = result.steps[1].repair
    assert (repair.restores, repair.edges, repair.two_way) == ("routes", (("C", "D"),), True)
    defaults = {one.key: one.value for one in result.provenance.assumptions if one.is_default}
    assert defaults["repair.candidates.within"].startswith("43.")


def test_stating_version_1s_defaults_under_version_2_gives_its_steps(simulate):
    keys = {"two_way": False, "restore": "connectivity", "candidates": {"within": "any"}}
    assert simulate(TOWERS, version=2, repair=keys).steps == simulate(TOWERS, version=1).steps


@pytest.mark.parametrize(
    ("changes", "count"),
    [
        ({}, 1),
        ({"version": 1}, 0),
        ({"version": 2}, 0),
        ({"failures": []}, 0),
        ({"repair.mode": "off"}, 0),
    ],
    ids=str,
)
def test_a_file_with_no_version_gets_one_notice_where_version_2_would_differ(
    simulate, changes, count
):
    assert sum("names no version" in one for one in simulate(TOWERS, **changes).notices) == count


@pytest.mark.parametrize(
    ("restore", "remedy"),
    [
        ("routes", "Add a routes section"),
        ("route", 'Did you mean "routes"'),
        ("[routes]", "will not do"),
        ("{diametre: 4}", 'Did you mean "diameter"'),
        ("{diameter: 2.5}", "not a number of hops"),
        ("{diameter: 3, closeness: 95%}", "either a diameter or a closeness"),
        ("{closeness: 95}", "such as 95%"),
    ],
)
def test_a_faulty_restore_gets_its_line_and_a_remedy(errors, restore, remedy):
    [error] = errors(f"network: {{links: [[A, B]]}}\nrepair: {{restore: {restore}}}")
    assert error.startswith("s.yaml:2: repair.restore")
    assert remedy in error
