"""What was stored with any release keeps its meaning. Keys may be added, and nothing else."""

import json
import re
import shutil
from pathlib import Path

import pytest

from simulator import load_scenario, run, run_study
from simulator.archive.comparison import json_differences
from simulator.figures.corrections import corrections_since

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/scenario.yaml"))
# Whole folders, as `run --bundle` and `study --bundle` wrote them.
BUNDLES = sorted(path.parent for path in Path(__file__).parent.glob("*/*/resolved.yaml"))

each_bundle = pytest.mark.parametrize(
    "bundle", BUNDLES, ids=lambda bundle: f"{bundle.parent.name}-{bundle.name}"
)


OWN_TO_A_RELEASE = (
    "netmend_version",
    "notices",
    "versions",
    "platform",
    "assumptions",
    "corrections",
)


def check_kept(stored, now):
    """Only what a correction names may differ."""
    corrected = {key for one in corrections_since(stored) for key in one.keys}
    differences = json_differences(stored, now)
    assert [
        str(one) for one in differences if not {*corrected, *OWN_TO_A_RELEASE} & set(one.path)
    ] == []


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_scenario_still_gives_its_stored_result(folder):
    def failures(result):
        steps = (step for step in result["steps"] if step["event"] != "repair")
        return [[step[key] for key in ("time", "event", "source", "effect")] for step in steps]

    stored = json.loads((folder / "result.json").read_text(encoding="utf-8"))
    now = json.loads(run(load_scenario(folder)).to_json())
    check_kept(stored, now)
    assert failures(now) == failures(stored)
    assert now["settlement"]["baseline"].items() >= stored["settlement"]["baseline"].items()


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_study_still_gives_its_stored_result(folder):
    stored = json.loads((folder / "study.json").read_text(encoding="utf-8"))
    now = json.loads(run_study(load_scenario(folder), workers=1).to_json())
    check_kept(stored, now)
    assert [case["name"] for case in now["cases"]] == [case["name"] for case in stored["cases"]]


@pytest.mark.parametrize("name", ["result.json", "study.json"])
@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_stored_results_still_open_in_every_format(folder, name, netmend):
    assert (
        netmend("report", folder / name, "--format", "html,pdf,xlsx", "--out", ".").exit_code == 0
    )
    assert len(list(Path().glob("report.*"))) == 3


def test_format_1_has_a_folder_of_each_kind():
    kinds = [bundle.name for bundle in BUNDLES if bundle.parent.name == "1"]
    assert kinds == ["network", "relay", "settlement", "study"]


@each_bundle
def test_a_stored_folder_reports_in_every_format_and_verifies(bundle, netmend):
    folder = shutil.copytree(bundle, Path("stored"))
    outcome = netmend("verify", folder)
    if bundle.name == "network":
        assert outcome.exit_code == 0
    else:
        assert re.search(r"(?s)VERIFIED: (\d+) diff.*account for \1 of these", outcome.stdout)
    assert netmend("report", folder, "--format", "html,pdf,xlsx").exit_code == 0
    starts = {path.suffix: path.read_bytes()[:4].lower() for path in folder.glob("report.*")}
    assert starts == {".html": b"<!do", ".pdf": b"%pdf", ".xlsx": b"pk\x03\x04"}


@each_bundle
def test_a_stored_folder_can_be_anonymised(bundle, netmend, blank_charts):
    outcome = netmend("report", bundle, "--anonymise", "--format", "xlsx", "--out", "copy")
    assert outcome.exit_code == 0
    [stored] = Path("copy").glob("*.json")
    assert json.loads(stored.read_bytes())["network"]["nodes"]["id"][0] == "P001"


def test_a_stored_study_replays(netmend, blank_charts):
    assert netmend("replay", Path(__file__).parent / "1/study", "--out", "run").exit_code < 2
    assert json.loads(Path("run/result.json").read_bytes())["settlement"]["unsettled_count"] > 0


def test_a_report_on_results_from_before_a_correction_says_so(netmend, blank_charts):
    netmend("report", Path(__file__).parent / "1/settlement", "--out", "again")
    page = Path("again/report.html").read_text("utf-8")
    assert "before a correction that can apply to them (Service follows the ledger;" in page
    assert "did not check the stress" in page
