import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from simulator import load_scenario, run, run_study
from simulator.archive.folder import MANIFEST, file_hash
from simulator.archive.stored import read_results
from simulator.scenario.examples import list_examples

pytestmark = pytest.mark.usefixtures("blank_charts")

SCENARIO = """
clock: {start: 08:00, end: 18:00}
network:
  links: {file: ../tables/links.csv}
  two_way: true
settlement: {payments: links.csv, liquidity: 100%}
failures:
  - &outage {at: 09:30, node: "007", for: 1h}
  - {<<: *outage, node: NO, at: 11:00}
  - {links_where: {}, mtbf: 20h, mttr: 5m}
study: {runs: 3, vary: {network.links: [../tables/ring.csv]}, outages: {}}
"""
OUT = Path("out")


@pytest.fixture
def stored(netmend, write):
    def stored(command="run", *more):
        write("from,to\n007,NO\nNO,Zürich\nNO,NO", "work/tables/links.csv")
        write("from,to\n007,NO\nNO,Zürich\nZürich,007", "work/tables/ring.csv")
        write("time,sender,receiver,amount\n10:00,007,Zürich,5.10", "work/case/links.csv")
        path = write(SCENARIO, "work/case/scenario.yaml")
        assert (
            netmend(command, path, "--out", OUT, "--set", "failures.0.for=2h", *more).exit_code == 0
        )

    return stored


def forge(name, change):
    """Change a file, and the manifest with it."""
    before = file_hash(OUT / name)
    (OUT / name).write_bytes(change((OUT / name).read_bytes()))
    assert file_hash(OUT / name) != before
    (OUT / MANIFEST).write_text((OUT / MANIFEST).read_text().replace(before, file_hash(OUT / name)))


@pytest.mark.parametrize("example", list_examples(), ids=lambda example: example.name)
def test_stored_results_read_back_whole(example, write):
    scenario = load_scenario(example.folder, {"study.runs": 2, "study.robustness.runs": 2})
    results = run_study(scenario, workers=1) if example.command == "study" else run(scenario)
    again = read_results(write(results.to_json().encode(), "stored.json"))
    assert again == results
    assert again.to_json() == results.to_json()


@pytest.mark.parametrize("command", ["run", "study"])
def test_a_bundle_verifies_on_its_own_and_reports_are_checked_too(stored, netmend, command):
    stored(command, "--bundle", "--seed", 4)
    html = (OUT / "report.html").read_bytes()
    netmend("report", OUT, "--format", "html,pdf,xlsx")
    assert (OUT / "report.html").read_bytes() == html
    shutil.rmtree("work")
    Path("far").mkdir()
    verified = netmend("verify", shutil.move(OUT, "far"))
    assert verified.exit_code == 0
    assert all(name in verified.stdout for name in ("links.csv", "report.pdf", "report.xlsx"))


def test_the_resolved_scenario_runs_as_it_is(stored):
    stored()
    assert (
        run(load_scenario(OUT / "resolved.yaml")).steps == read_results(OUT / "result.json").steps
    )


def test_a_changed_input_is_named_with_what_it_changes(stored, netmend):
    stored()
    payments = Path("work/case/links.csv")
    payments.write_bytes(payments.read_bytes().replace(b"5.10", b"5.20"))
    found = netmend("verify", OUT)
    assert found.exit_code == 1
    assert f"links.csv: its SHA-256 is {file_hash(payments)}" in found.stdout
    assert "settlement.value is 5.20, and was 5.10" in found.stdout


def test_inputs_that_have_moved_are_asked_for(netmend, write):
    write("from,to\nA,B", "links.csv")
    netmend("run", write("network: {links: links.csv}", "s.yaml"), "--out", OUT)
    Path("moved").mkdir()
    shutil.move("links.csv", "moved")
    missing = netmend("verify", OUT)
    assert (missing.exit_code, "--inputs" in missing.stderr) == (2, True)
    assert netmend("verify", OUT, "--inputs", "moved").exit_code == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "named"),
    [
        (
            "result.json",
            b'"links_built": 0',
            b'"links_built": 1',
            "summary.links_built is 0, and was 1",
        ),
        ("result.json", b"to itself is dropped", b"is fine", "the notices differ"),
        ("resolved.yaml", b"for: 2h", b"for: 1h", "summary.longest_outage is"),
        ("steps.csv", b"failure", b"recovery", "steps.csv: not what these results give"),
        ("report.html", b"Service availability was", b"All was well:", "report.html: not what"),
    ],
)
def test_an_edit_is_found_even_if_the_manifest_is_edited_too(
    stored, netmend, name, old, new, named
):
    stored()
    forge(name, lambda data: data.replace(old, new))
    found = netmend("verify", OUT)
    assert (found.exit_code, named in found.stdout) == (1, True)


@pytest.mark.parametrize(("factor", "status"), [(1 + 1e-12, 0), (1 + 1e-7, 1)])
def test_other_versions_are_named_and_figures_get_a_tolerance(stored, netmend, factor, status):
    def elsewhere(data):
        result = json.loads(data)
        result["provenance"]["versions"]["numpy"] = "1.26"
        result["summary"]["resilience"] *= factor
        return json.dumps(result).encode()

    stored()
    forge("result.json", elsewhere)
    netmend("report", OUT)
    found = netmend("verify", OUT)
    assert (found.exit_code, "made with numpy 1.26" in found.stderr) == (status, True)


def test_any_run_of_a_study_replays_and_verifies(stored, netmend):
    stored("study", "--table", "parquet")
    row = read_results(OUT / "study.json").table().row(-1, named=True)
    words = "--case", row["case"], "--run", row["run"], "--out", "one", "--json"
    result = json.loads(netmend("replay", OUT, *words).stdout)
    assert (result["seed"], result["summary"]["resilience"]) == (row["seed"], row["resilience"])
    assert netmend("verify", "one").exit_code == 0
    assert "Did you mean" in netmend("replay", OUT, "--case", "bsae").stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 1,\n "steps": [', "result.json:2: these are not"),
        ('{"format": 1}', "damaged"),
        ('{"format": 2}', "Upgrade"),
    ],
)
def test_damaged_results_are_refused(netmend, write, text, message):
    write(text, OUT / "result.json")
    for command in ("report", "verify"):
        refused = netmend(command, OUT)
        assert (refused.exit_code, message in refused.stderr) == (2, True)


def test_a_table_named_by_its_full_path_is_bundled_too(netmend, write):
    links = write("from,to\nA,B", "home/links.csv").resolve()
    scenario = write(json.dumps({"network": {"links": str(links)}}), "home/s.yaml").resolve()
    netmend("run", scenario, "--out", OUT, "--bundle")
    shutil.rmtree("home")
    assert netmend("verify", OUT).exit_code == 0


def test_two_tables_of_one_name_cannot_be_swapped_unseen(stored):
    stored()
    origin = load_scenario("work/case").origin
    [one, other] = [path for path in origin.files if path.name == "links.csv"]
    swapped = {**origin.files, one: origin.files[other], other: origin.files[one]}
    assert replace(origin, files=swapped).digest != origin.digest


def test_a_rerun_makes_the_bundle_and_the_pdf_again(stored, netmend):
    stored("run", "--bundle")
    netmend("report", OUT, "--format", "pdf")
    shutil.rmtree("work")
    before = file_hash(OUT / "report.pdf")
    netmend("run", OUT / "resolved.yaml", "--out", OUT, "--seed", 2)
    verified = netmend("verify", OUT)
    assert (verified.exit_code, "report.pdf" in verified.stdout) == (0, True)
    assert file_hash(OUT / "report.pdf") != before


def test_another_pdf_differs_here_and_is_not_confirmed_elsewhere(stored, netmend):
    stored()
    netmend("report", OUT, "--format", "pdf")
    forge("report.pdf", lambda data: data + b"\n")
    assert "report.pdf: not what" in netmend("verify", OUT).stdout
    forge("result.json", lambda data: data.replace(b'"platform": "', b'"platform": "Other '))
    assert "report.html: not what" in netmend("verify", OUT).stdout
    netmend("report", OUT)
    assert "NOT CONFIRMED: report.pdf" in netmend("verify", OUT).stdout
