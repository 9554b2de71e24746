"""The libraries that the package needs, and those that it can do without."""

import ast
import re
import sys
import tomllib
from pathlib import Path

from tests.support import ROOT

DISTRIBUTIONS = {"pydantic_core": "pydantic-core", "yaml": "pyyaml"}


def imported_modules():
    for path in ROOT.glob("simulator/**/*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module


def test_exactly_the_imported_libraries_are_declared_each_with_a_lower_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    requirements = project["dependencies"] + extras["cluster"] + extras["terrain"]
    packages = {module.partition(".")[0] for module in imported_modules()}
    libraries = packages - sys.stdlib_module_names - {"simulator"}
    declared = {re.sub(r">=\d.*", "", requirement) for requirement in requirements}
    declared.remove("tzdata")  # zoneinfo reads it where the system has no zones, as on Windows.
    assert declared == {DISTRIBUTIONS.get(name, name) for name in libraries}


def test_a_scheduler_without_dask_is_refused_before_anything_is_written(netmend, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = netmend("study", ROOT / "scenarios/second-hub", "--scheduler", "tcp://127.0.0.1:8786")
    assert done.exit_code == 2
    assert "[cluster]" in done.stderr
    assert not Path("reports").exists()
