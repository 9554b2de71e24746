"""Two writers in one folder, a full disk, and too little memory."""

import signal
import stat
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest

from simulator.archive import lock
from simulator.cli.terminal import as_typed
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("blank_charts")

EXAMPLE = ROOT / "scenarios/hub-outage"


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@contextmanager
def another_writer_in(folder):
    has_it, may_go = threading.Event(), threading.Event()

    def hold():
        with lock.locked(Path(folder)):
            has_it.set()
            may_go.wait()

    writer = threading.Thread(target=hold)
    writer.start()
    has_it.wait()
    try:
        yield may_go
    finally:
        may_go.set()
        writer.join()


@contextmanager
def no_file_over(size):
    resource = pytest.importorskip("resource")
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize(
    "command", [["run", EXAMPLE], ["study", EXAMPLE], ["report", "out"]], ids=lambda words: words[0]
)
def test_a_second_writer_is_refused_once_it_has_waited(netmend, monkeypatch, command):
    netmend("run", EXAMPLE, "--out", "out")
    before = everything()
    monkeypatch.setattr(lock, "_SECONDS_TO_WAIT", 0.01)
    with another_writer_in("out"):
        outcome = netmend(*command, "--out", "out")
    assert (outcome.exit_code, "another netmend is writing" in outcome.stderr) == (2, True)
    assert everything() == before


def test_a_second_writer_goes_on_when_the_first_has_finished(netmend):
    netmend("run", EXAMPLE, "--out", "out")
    with another_writer_in("out") as may_go:
        threading.Timer(0.3, may_go.set).start()
        assert netmend("report", "out").exit_code == 0


def test_what_a_killed_run_left_is_cleared(netmend, write):
    write("torn", "out/.unfinished-abc/new/result.json")
    write("", "out/.netmend.lock")
    netmend("run", EXAMPLE, "--out", "out")
    assert not list(Path("out").glob(".*"))


@pytest.mark.parametrize(
    ("words", "size"),
    [
        (["report", "out", "--format", "xlsx"], 500),
        (["report", "out", "--format", "xlsx"], 20_000),
        (["report", "out", "--format", "pdf"], 500),
        (["run", EXAMPLE, "--out", "out", "--seed", 2], 500),
        (["run", EXAMPLE, "--out", "copy", "--anonymise", "--key", "key.csv"], 60),
        (["new", "hub-outage"], 0),
        (["new", "hub-outage"], 500),
        (["export", EXAMPLE, "--out", "tables"], 200),
    ],
    ids=str,
)
def test_a_full_disk_leaves_nothing_half_written(netmend, write, words, size):
    write("id,pseudonym\nNORTH,Bank Z\n", "key.csv")
    netmend("run", EXAMPLE, "--out", "out")
    netmend("report", "out", "--format", "pdf,xlsx", "--out", "loads-the-libraries")
    before = everything()
    with no_file_over(size):
        outcome = netmend(*words)
    assert (outcome.exit_code, "too large" in outcome.stderr) == (2, True)
    assert everything() == before
    assert netmend(*words).exit_code == 0


def test_running_out_of_memory_is_no_bug(netmend, monkeypatch):
    def exhaust(*_, **__):
        raise MemoryError

    monkeypatch.setattr("simulator.engine.simulation.run", exhaust)
    outcome = netmend("run", EXAMPLE)
    assert (outcome.exit_code, "Memory ran out" in outcome.stderr) == (2, True)


def test_results_are_staged_with_the_rights_of_their_folder(netmend, monkeypatch):
    modes = set()

    def record(source, target, replace=Path.replace):
        modes.update(
            stat.S_IMODE(folder.stat().st_mode)
            for folder in source.parents
            if folder.name.startswith((".", "new"))
        )
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", record)
    netmend("run", EXAMPLE, "--out", "out")
    assert modes == {stat.S_IMODE(Path("out").stat().st_mode)}


def test_a_suggested_command_is_quoted_for_the_shell(monkeypatch):
    path = Path("R&D results")
    assert as_typed(path) == "'R&D results'"
    monkeypatch.setattr(sys, "platform", "win32")
    assert (as_typed(path), as_typed(Path("reports/a-b"))) == ('"R&D results"', "reports/a-b")


@pytest.mark.parametrize("letter", ["x", "\U0001f3e6"])
def test_a_workbook_says_where_it_cuts_a_text(netmend, write, letter):
    netmend(
        "run",
        write(f"description: {letter * 33_000}\nnetwork: {{links: [[A, B]]}}", "s.yaml"),
        "--out",
        "out",
    )
    netmend("report", "out", "--format", "xlsx")
    text = openpyxl.load_workbook("out/report.xlsx")["Findings"]["B2"].value
    assert text.startswith("[Cut short from 33,000 characters.")
    assert len(text.encode("utf-16-le")) <= 2 * 32_767
