import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import simulator
from simulator.scenario.examples import list_examples
from tests.support import ROOT

CHAIN = "network: {links: [[A, B], [B, C], [C, D], [D, E]], two_way: true}\n"


def python(*words, **environment):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **environment}
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, capture_output=True, env=environment, check=False)


@pytest.mark.parametrize("name", [example.name for example in list_examples()])
def test_each_example_is_listed_copied_and_run(netmend, name):
    assert name in netmend("examples").stdout
    assert netmend("new", name).exit_code == 0
    assert "is valid" in netmend("validate", name).stdout
    outcome = netmend("run", name)
    assert outcome.exit_code == 0
    assert "synthetic data" in outcome.stdout
    written = {path.name for path in Path("reports").glob("*/*")}
    assert written >= {"result.json", "steps.csv", "repairs.csv", "report.html"}


def test_new_replaces_nothing(netmend, write):
    write("mine", "here/links.csv")
    assert netmend("new", "hub-outage", "here").exit_code == 2
    assert [path.read_text() for path in Path("here").iterdir()] == ["mine"]


def test_the_timeline_says_what_failed_who_is_cut_off_and_the_repair(netmend, write):
    scenario = write(CHAIN + "failures: [{at: 9:30, node: C}]", "s.yaml")
    rows = [" ".join(line.split()) for line in netmend("run", scenario).stdout.splitlines()]
    assert "00:00 baseline – – 100% 0.5219 4" in rows
    assert "09:30 C down D, E A→D, D→A 20.0% 0.3333 ∞" in rows


def test_long_ids_give_way_to_counts_on_a_narrow_terminal(netmend, write, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    links = [["DEUTDEFFXXX", bank] for bank in ("BNPAFRPPXXX", "COBADEFFXXX", "INGBNL2AXXX")]
    failure = "failures: [{at: 9:30, node: DEUTDEFFXXX}]"
    shown = netmend(
        "run", write(f"network: {{links: {links}, two_way: true}}\n{failure}", "s.yaml")
    )
    rows = [" ".join(line.split()) for line in shown.stdout.splitlines()]
    assert "09:30 DEUTDEFFXXX down 3 nodes 3 links 0% 0.0000 ∞" in rows
    assert "the rest: BNPAFRPPXXX, COBADEFFXXX, INGBNL2AXXX" in " ".join(rows)


def test_ten_thousand_events_make_a_short_timeline(netmend, write):
    wear = "clock: {duration: 11000h}\nfailures: [{where: {}, mtbf: 9h, mttr: 1h}]"
    outcome = netmend("run", write(CHAIN + wear, "s.yaml"))
    assert len(Path("reports/s/steps.csv").read_text().splitlines()) > 10_000
    assert len(outcome.stdout.splitlines()) < 60


def test_a_split_at_baseline_is_said_with_its_remedy(netmend, write):
    outcome = netmend("run", write("network: {links: [[A, B]]}", "s.yaml"), "--json")
    assert "split at baseline" in outcome.stderr
    assert "keep: core" in outcome.stderr
    assert outcome.stdout == Path("reports/s/result.json").read_text()


def test_a_breached_limit_exits_with_one_and_still_writes(netmend, write):
    limit = "clock: {end: 18:00}\nlimits: [{measure: longest_outage, max: 2h}]\n"
    scenario = write(CHAIN + limit + "failures: [{at: 9:00, node: A, for: 3h}]", "s.yaml")
    outcome = netmend("run", scenario, "--out", "out", "--seed", 5)
    assert (outcome.exit_code, "Limit breached" in outcome.stdout) == (1, True)
    assert json.loads(Path("out/result.json").read_text())["seed"] == 5
    assert netmend("run", scenario, "--set", "failures.0.for=2h").exit_code == 0


@pytest.mark.parametrize(
    "words",
    [
        "run absent.yaml",
        "run links.csv",
        "run s.yaml --set seed",
        "run s.yaml --set seed=x --json",
        "run s.yaml --out links.csv/x",
        "repair links.csv --fail Z",
        "repair s.yaml --nodes links.csv",
        "inspect links.csv --distance latency",
        "inspect empty.csv",
        "inspect .",
        "new nothing",
    ],
)
def test_bad_input_exits_with_two_and_writes_nothing(netmend, write, words):
    write(CHAIN, "s.yaml")
    write("from,to\nA,B\n" if words != "inspect ." else "A", "links.csv")
    write("", "empty.csv")
    outcome = netmend(*words.split())
    assert (outcome.exit_code, outcome.stdout, Path("reports").exists()) == (2, "", False)
    assert outcome.stderr


def test_repair_and_inspect_take_a_scenario_too(netmend, write):
    scenario = write(CHAIN, "s.yaml")
    assert "needs no new link" in netmend("repair", scenario).stdout
    assert "A → D" in netmend("repair", scenario, "--fail", "C").stdout
    measures = json.loads(netmend("inspect", scenario, "--fail", "C", "--top", 1, "--json").stdout)
    assert (measures["service"], measures["top_closeness"][0]["id"]) == (0.2, "A")


@pytest.mark.parametrize("command", ["repair", "inspect"])
def test_ids_are_shown_as_typed(netmend, write, command):
    shown = netmend(command, write("from,to\n[bold]x[/],:smile:\n:smile:,\x1b[2Jz\n")).stdout
    assert "[bold]x[/]" in shown
    assert r"\x1b[2Jz" in shown


def test_version_and_schema(netmend):
    assert netmend("--version").stdout == f"netmend {simulator.__version__}\n"
    assert "failures" in json.loads(netmend("schema").stdout)["properties"]


def test_the_hash_seed_and_the_folder_change_no_byte(write):
    scenario = write((ROOT / "tests/formats/1/scenario.yaml").read_bytes(), "s.yaml")
    links = "network.links.4={from: A, to: A}"  # Its notice names the file.
    for seed, path in enumerate([scenario, scenario.resolve()], start=1):
        words = "run", path, "--out", seed, "--set", links
        python("-m", "simulator", *words, PYTHONHASHSEED=str(seed))
    for name in ("result.json", "steps.csv", "repairs.csv", "report.html"):
        assert Path("1", name).read_bytes() == Path("2", name).read_bytes()


def test_help_loads_no_numeric_library():
    log = python("-X", "importtime", "-m", "simulator", "--help").stderr.decode()
    loaded = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "numba", "polars", "matplotlib", "pydantic"}


def test_every_public_name_is_there():
    assert [getattr(simulator, name).__name__ for name in simulator.__all__] == simulator.__all__
