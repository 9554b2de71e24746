"""Towers that are one site filed twice."""

import json

import pytest

from simulator import find_critical, read_network
from tests.support import links_of

# B and B2 are 3 m apart, and look like each other's backup.
NODES = "id,lat,lon,height\nA,41,-88,\nB,41,-87.5,20\nB2,41.00003,-87.5,90\nC,41,-87,\n"
LINKS = "from,to,medium\n" + "".join(
    f"{ends},microwave\n" for ends in ("A,B", "A,B2", "B,B2", "B,C", "B2,C")
)


@pytest.fixture(autouse=True)
def _files(write):
    write(NODES, "towers/nodes.csv")
    write(LINKS, "towers/links.csv")


def test_near_towers_get_a_notice_and_stay_apart():
    network = read_network("towers", two_way=True)
    [notice] = network.notices
    assert '2 nodes stand within 10 m of another, such as "B" and "B2"' in str(notice)
    assert not find_critical(network).nodes


def test_merged_towers_keep_all_their_links_and_fail_as_one():
    network = read_network("towers", two_way=True, merge_within="10m")
    assert links_of(network) == ["A>B2 B2>A"] * 2 + ["B2>C C>B2"] * 2
    assert [node.id for node in find_critical(network).nodes] == ["B2"]
    assert read_network("towers", merge_within="2m").ids == ("A", "B", "B2", "C")


def test_either_id_names_the_site(simulate, netmend):
    result = simulate("""
    network: {nodes: towers/nodes.csv, links: towers/links.csv, two_way: true, merge_within: 10m}
    routes: [{name: r, from: A, to: C}]
    failures: [{at: 1h, node: B}]
    repair: {two_way: true, candidates: [[A, B], [B, B2], [A, C]]}
    """)
    assert (result.steps[1].nodes, result.steps[1].repair.edges) == (("B2",), (("A", "C"),))
    shown = netmend("inspect", "towers", "--merge-within", "10m", "--fail", "B", "--json").stdout
    assert json.loads(shown)["nodes"] == 2


def test_merging_needs_coordinates_and_no_accounts(errors):
    assert "needs coordinates" in errors("network: {links: [[A, B]], merge_within: 10m}")[0]
    [error] = errors("""
    clock: {duration: 1h}
    network: {nodes: towers/nodes.csv, links: towers/links.csv, merge_within: 10m}
    settlement: {payments: [[00:10, A, C, 1]]}
    """)
    assert "own account" in error
