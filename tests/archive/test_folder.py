import csv
import json
import signal
from pathlib import Path

import pytest

from simulator import InputError
from simulator.archive.folder import default_folder, write_files
from simulator.archive.outputs import report_writers, result_writers

pytestmark = pytest.mark.usefixtures("blank_charts")

SCENARIO = """
network: {links: [["=1+2", "$x^$"], ["$x^$", "Société, 銀行"]], two_way: true}
clock: {start: 08:00, end: 18:00}
failures: [{at: 09:30, node: $x^$, for: 2h}]
repair: {mode: apply, lead_time: 30m}
"""
OUT = Path("out")


def write_results(result, folder):
    write_files(folder, result_writers(result))


def contents():
    return {path.name: path.read_bytes() for path in OUT.iterdir()}


def rows(name):
    with (OUT / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def earlier(simulate, write):
    write_results(simulate(SCENARIO), OUT)
    write("mine", OUT / "notes.txt")
    return contents()


@pytest.fixture
def later(simulate):
    return simulate(SCENARIO, **{"failures.0.for": "3h"})


def test_the_tables_agree_with_the_json_and_hold_no_formula(earlier):
    steps = json.loads(earlier["result.json"])["steps"]
    table = rows("steps.csv")
    assert [row["clock"] for row in table] == ["08:00:00", "09:30:00", "10:00:00", "11:30:00"]
    assert [float(row["closeness"]) for row in table] == [s["metrics"]["closeness"] for s in steps]
    assert [row["diameter"] for row in table] == ["2", "", "1", "1"]
    assert [(row["status"], row["from"], row["to"]) for row in rows("repairs.csv")[::2]] == [
        ("proposed", "'=1+2", "Société, 銀行"),
        ("built", "'=1+2", "Société, 銀行"),
    ]


def test_a_later_run_replaces_its_own_files_and_no_other(earlier, later):
    write_results(later, OUT)
    assert contents().keys() == earlier.keys()
    assert contents()["notes.txt"] == b"mine"
    assert contents()["result.json"].decode() == later.to_json()


def test_an_interrupted_run_leaves_the_earlier_results(earlier, later, monkeypatch):
    monkeypatch.setattr(
        "simulator.archive.outputs.json_pieces", lambda _: signal.raise_signal(signal.SIGINT)
    )
    with pytest.raises(KeyboardInterrupt):
        write_results(later, OUT)
    assert contents() == earlier


@pytest.mark.parametrize("stuck", range(10))
def test_a_file_that_cannot_be_moved_leaves_the_earlier_results(earlier, later, monkeypatch, stuck):
    replace, calls = Path.replace, iter(range(99))

    def jam(source, destination):
        if next(calls) == stuck:
            raise PermissionError
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", jam)
    with pytest.raises(PermissionError):
        write_results(later, OUT)
    assert contents() == earlier


def test_ctrl_c_waits_until_all_files_are_in_place(earlier, later, monkeypatch):
    replace = Path.replace

    def interrupt(source, destination):
        signal.raise_signal(signal.SIGINT)
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_results(later, OUT)
    assert contents().keys() == earlier.keys()
    assert contents()["result.json"].decode() == later.to_json()


def test_someone_elses_file_of_the_same_name_is_never_replaced(later, write):
    write("my own steps", OUT / "steps.csv")
    with pytest.raises(InputError, match="netmend did not write this"):
        write_results(later, OUT)
    assert contents() == {"steps.csv": b"my own steps"}


def test_a_file_that_was_edited_is_not_replaced(earlier, later, write):
    write("with my notes", OUT / "steps.csv")
    with pytest.raises(InputError, match="changed after netmend wrote it"):
        write_results(later, OUT)


def test_files_of_earlier_results_go_unless_they_were_edited(earlier, simulate, later, write):
    write_files(OUT, report_writers(simulate(SCENARIO), ["pdf", "xlsx"]), keep_others=True)
    write("with my notes", OUT / "report.xlsx")
    write_results(later, OUT)
    assert contents().keys() == earlier.keys() | {"report.xlsx"}


def test_a_name_cannot_lead_out_of_the_reports_folder():
    assert default_folder("../../Hub outage: 9/3") == Path("reports/hub-outage-9-3")
    assert default_folder("..") == Path("reports/scenario")
