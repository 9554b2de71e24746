"""Lines of sight over the Earth's bulge and over terrain, and towers that could be leased."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import rasterio

from simulator import InputError, load_scenario, run

SIDE = 121


def two_towers(height, far=(10.5, 20.8), **geography):
    nodes = [{"id": "A", "lat": 10.5, "lon": 20.2}, {"id": "B", "lat": far[0], "lon": far[1]}]
    return {
        "version": 2,
        "network": {
            "two_way": True,
            "nodes": [n | {"height": height} for n in nodes],
            "links": [["A", "B"]],
        },
        "failures": [{"at": "1h", "link": ["A", "B"]}],
        "repair": {"candidates": {"within": "150km"}, "new_link": {"frequency_ghz": 11}},
        "geography": geography,
    }


def ridge():
    """A plain at 100 m, with a ridge of 300 m halfway."""
    metres = np.full((SIDE, SIDE), 100, ">i2")
    metres[:, 59:62] = 300
    return metres


def proposes(scenario):
    return run(load_scenario(scenario)).steps[1].repair.count == 1


def test_a_hop_between_hills_is_refused_only_if_the_bulge_must_block_it():
    scenario = two_towers(30)
    assert not proposes(scenario)
    # Each horizon must reach half of 65.7 km: 32.85² / 17 = 63.5 m above the sea.
    for ground, is_clear in ((33, False), (34, True), (-400, False)):
        for node in scenario["network"]["nodes"]:
            node["ground"] = ground
        assert proposes(scenario) == is_clear


@pytest.mark.parametrize("terrain", ["tiles", "ridge.tif"])
@pytest.mark.parametrize(("fresnel", "needed"), [("60%", 276.2), ("0%", 263.5)])
def test_a_hop_clears_the_ridge_the_bulge_and_the_fresnel_zone(write, terrain, fresnel, needed):
    # 200 m of ridge, 63.5 m of bulge, and a share of 17.3 × √(65.7 / 4 / 11) = 21.1 m.
    write(ridge().tobytes(), "tiles/N10E020.hgt")
    cell = 1 / (SIDE - 1)
    layout = {"width": SIDE, "height": SIDE, "count": 1, "dtype": "int16", "crs": "EPSG:4326"}
    with rasterio.open(
        "ridge.tif",
        "w",
        transform=rasterio.Affine(cell, 0, 20 - cell / 2, 0, -cell, 11 + cell / 2),
        **layout,
    ) as file:
        file.write(ridge().astype(np.int16), 1)
    assert not proposes(two_towers(needed - 0.5, terrain=terrain, fresnel=fresnel))
    [profile] = run(
        load_scenario(two_towers(needed + 0.5, terrain=terrain, fresnel=fresnel))
    ).profiles
    assert profile.clearance_m == pytest.approx(0.5, abs=0.2)


def test_a_missing_tile_and_a_void_are_named_and_never_taken_as_flat(write):
    metres = ridge()
    metres[60, 40] = -32768
    write(metres.tobytes(), "tiles/N10E020.hgt")
    for far, named in (((10.5, 20.8), "a void at 10.50"), ((10.9, 21.2), "no tile N10E021")):
        scenario = two_towers(900, far, terrain="tiles")
        assert not proposes(scenario)
        assert any(named in one.message for one in load_scenario(scenario).notices)


def test_results_over_terrain_verify_without_the_tiles(netmend, write):
    write(ridge().tobytes(), "tiles/N10E020.hgt")
    write(json.dumps(two_towers(300, terrain="tiles/")), "s.yaml")
    netmend("run", "s.yaml", "--bundle", "--out", "out")
    shutil.rmtree("tiles")
    assert "Must be clear" in Path("out/report.html").read_text(encoding="utf-8")
    assert netmend("verify", "out").exit_code == 0


def test_mount_washington_blocks_a_hop_that_its_summit_can_relay(data):
    nodes = [{"id": "W", "lat": 44.258, "lon": -71.44}, {"id": "E", "lat": 44.27, "lon": -71.02}]
    scenario = two_towers(0, terrain=str(data / "terrain"))
    scenario["network"] |= {
        "nodes": [one | {"height": 400} for one in nodes],
        "links": [["W", "E"]],
    }
    scenario["failures"][0]["link"] = ["W", "E"]
    assert not proposes(scenario)
    scenario["repair"]["sites"] = [
        {"id": "TOP", "lat": 44.2706, "lon": -71.3033, "height": 900, "cost": 7}
    ]
    result = run(load_scenario(scenario))
    assert (result.steps[1].repair.via, result.steps[1].repair.cost) == (("TOP",), 7)
    assert max(result.profiles[0].ground) == pytest.approx(1908, abs=15)


def test_a_leased_tower_bypasses_one_that_no_hop_can(netmend, write):
    write(
        """
        version: 2
        clock: {duration: 2d}
        network:
          two_way: true
          nodes:
            - {id: A, lat: 41, lon: -85}
            - {id: B, lat: 41, lon: -84.5}
            - {id: C, lat: 41, lon: -84}
          links: [{from: A, to: B, frequency_ghz: 11}, {from: B, to: C, frequency_ghz: 11}]
        routes: [{name: r, from: A, to: C, budget: 0.29ms}]
        failures:
          - {at: 1h, node: B}
          - {at: 1d, for: 1h, storm: {radius: 8km, rate: 200, track: [41.08, -84.5]}}
        repair:
          mode: apply
          lead_time: 2h
          objective: cheapest
          candidates: {within: 50km}
          cost: {fixed: 1}
          sites:
            - {id: NEAR, lat: 41.08, lon: -84.5, cost: 10}
            - {id: DEAR, lat: 41.01, lon: -84.5, cost: 30}
            - {id: SLOW, lat: 41.22, lon: -84.5, cost: 1}
        """,
        "s.yaml",
    )
    result = run(load_scenario("s.yaml"))
    assert (result.steps[1].repair.via, result.summary.cost_built) == (("NEAR",), 12)
    assert result.routes["r"].time_without_path == 3 * 3600
    assert "A ↔ NEAR ↔ C" in netmend("repair", "s.yaml", "--fail", "B").stdout


@pytest.mark.parametrize(
    ("row", "lack"), [("NA,20.5,1", "place"), ("10.5,NaN,1", "place"), ("10.5,20.5,NA", "cost")]
)
def test_a_site_that_lacks_a_value_is_named(write, row, lack):
    scenario = two_towers(100)
    write(f"id,lat,lon,cost\nS1,10.6,20.5,2\nS2,{row}\n", "sites.csv")
    scenario["repair"]["sites"] = "sites.csv"
    with pytest.raises(InputError, match=f"sites.csv:3: this site has no {lack}"):
        load_scenario(scenario)
