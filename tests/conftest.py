import gc
import os
from itertools import count
from pathlib import Path
from textwrap import dedent

import pytest
from typer.testing import CliRunner

from simulator import InputError, load_scenario, run
from simulator.cli.app import app
from simulator.report.model import Drawing
from tests.support import ROOT


def pytest_collection_finish():
    # As in the command line: imports and compiling make many objects, and few cycles.
    gc.freeze()
    gc.set_threshold(200_000)


@pytest.fixture(scope="session")
def data():
    """The folder of other people's networks, which is not part of the project."""
    folder = Path(os.environ.get("NETMEND_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "expected.csv").exists():
        pytest.skip("the public data sets are absent; set NETMEND_DATA to their folder")
    return folder.resolve()


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)


@pytest.fixture
def write():
    numbers = count()

    def write(content, name=None):
        path = Path(name or f"table-{next(numbers)}.csv")
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = dedent(content).removeprefix("\n").encode()
        path.write_bytes(content)
        return path

    return write


@pytest.fixture
def load(write):
    return lambda text, **overrides: load_scenario(write(text, "s.yaml"), overrides)


@pytest.fixture
def simulate(load):
    return lambda text, **overrides: run(load(text, **overrides))


@pytest.fixture
def errors(load):
    def errors(text, **overrides):
        with pytest.raises(InputError) as raised:
            load(text, **overrides)
        return [str(problem) for problem in raised.value.problems]

    return errors


@pytest.fixture
def netmend():
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def blank_charts(monkeypatch):
    """Charts take most of a report's time, so tests of other things go without."""
    blank = Drawing('<svg xmlns="http://www.w3.org/2000/svg" width="10" height="10"></svg>')
    monkeypatch.setattr("simulator.report.content.pictures.draw_chart", lambda *_: blank)
