"""Checking stored results: their inputs' hashes, their figures, and the files made from them."""

import hashlib
import json
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from simulator.archive.comparison import TOLERANCE, json_differences, table_differences
from simulator.archive.folder import MANIFEST, file_hash, read_manifest
from simulator.archive.outputs import RESOLVED, report_writers, result_writers
from simulator.archive.reload import gather_inputs
from simulator.archive.stored import read_json, read_results, read_stored_table
from simulator.engine.provenance import Provenance, drawing_versions, machine, versions
from simulator.engine.result import Result
from simulator.figures.corrections import corrections_since
from simulator.inputs.problems import InputError
from simulator.scenario.load import load_from
from simulator.scenario.model import Scenario
from simulator.study.records import Study

_NOT_COMPARED = ("netmend_version", "overrides", "inputs", "versions", "platform", "notices")
_OWN_TO_A_RELEASE = ("assumptions", "corrections")
_PICTURES = re.compile(rb'(?s)<svg.*?</svg>|<script type="application/json">.*?</script>')
_PLACE_IN_A_SCENARIO = re.compile(r"[^:,]*\.ya?ml(?::\d+)?: |<scenario>: | \(overridden\)")


@dataclass
class Verification:
    differences: list[str] = field(default_factory=list)
    corrected: list[str] = field(default_factory=list)  # Those that a later correction explains.
    checked: list[str] = field(default_factory=list)
    unconfirmed: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def verify(
    file: Path, elsewhere: Path | None, rerun: Callable[[Scenario, Result | Study], Result | Study]
) -> Verification:
    """`rerun` gets the scenario and its stored results, and returns new ones of the same kind."""
    stored = read_results(file)
    folder = file.parent
    found = Verification()
    assert stored.provenance
    files = gather_inputs(folder, stored.provenance, elsewhere)
    _check_hashes(folder, files, stored.provenance, found)
    try:
        fresh = rerun(load_from(folder / RESOLVED, {}, files), stored)
    except InputError as error:
        if not found.differences:
            raise
        found.differences.append(f"the scenario no longer loads: {error.problems[0]}")
        return found

    changed = _changed_software(stored.provenance, found)
    _compare_figures(file, fresh, changed, found)
    if "netmend" not in changed and _gist(stored.notices) != _gist(fresh.notices):
        found.differences.append(f"{file.name}: the notices differ")
    found.checked.append(file.name)
    if not (found.differences or found.corrected):
        _check_derived(folder, stored, fresh, changed, found)
    return found


def _check_hashes(
    folder: Path, files: dict[Path, bytes], provenance: Provenance, found: Verification
) -> None:
    for path, data in list(files.items())[1:]:
        digest = hashlib.sha256(data).hexdigest()
        recorded = [one.sha256 for one in provenance.inputs if one.name == path.name]
        if digest not in recorded:
            was = " or ".join(recorded) or "not recorded"
            found.differences.append(f"{path.name}: its SHA-256 is {digest}, and was {was}")
        found.checked.append(path.name)
    own = provenance.inputs[0]
    copy = folder / "inputs" / own.name
    if copy.is_file() and (digest := file_hash(copy)) != own.sha256:
        found.differences.append(f"{own.name}: its SHA-256 is {digest}, and was {own.sha256}")
    if not (folder / MANIFEST).is_file():
        found.notices.append(f"{MANIFEST} is no longer in the folder.")
    for name, digest in read_manifest(folder).items():
        if not (folder / name).is_file():
            found.notices.append(f"{name} is no longer in the folder.")
        elif file_hash(folder / name) != digest:
            found.differences.append(f"{name}: changed since netmend wrote it")


def _changed_software(provenance: Provenance, found: Verification) -> list[str]:
    then = {**provenance.versions, "platform": provenance.platform}
    now = versions() | drawing_versions() | {"platform": machine()}
    if changed := [name for name in now if then.get(name) != now[name]]:
        made, checked = (", ".join(f"{n} {one.get(n)}" for n in changed) for one in (then, now))
        found.notices.append(
            f"made with {made}, and checked with {checked}. "
            f"Figures may differ by {TOLERANCE:g} of their size."
        )
    return changed


def _compare_figures(
    file: Path, fresh: Result | Study, changed: list[str], found: Verification
) -> None:
    before = read_json(file)
    skipped = (*_NOT_COMPARED, *_OWN_TO_A_RELEASE) if "netmend" in changed else _NOT_COMPARED
    later = corrections_since(before)
    for difference in json_differences(before, json.loads(fresh.to_json()), skipped):
        # A study's key for a route's figure has dots of its own.
        keys = {str(key).rpartition(".")[2] for key in difference.path}
        if names := [correction.name for correction in later if keys & correction.keys]:
            causes = " or ".join(f'"{name}"' for name in names)
            found.corrected.append(f"{file.name}: {difference}, before the correction {causes}")
        else:
            found.differences.append(f"{file.name}: {difference}")


def _gist(notices: tuple[str, ...]) -> set[str]:
    return {_PLACE_IN_A_SCENARIO.sub("", notice) for notice in notices}


def _check_derived(
    folder: Path,
    stored: Result | Study,
    fresh: Result | Study,
    changed: list[str],
    found: Verification,
) -> None:
    """Make each other file again. A hash alone would not stop someone who edits the manifest."""
    writers = {**result_writers(fresh), **result_writers(fresh, "parquet")}
    writers |= report_writers(stored, ["html", "pdf", "xlsx"])
    with tempfile.TemporaryDirectory() as aside:
        for name, write in writers.items():
            if name.endswith(".json") or not (folder / name).is_file():
                continue
            write(Path(aside, name))
            old, new = (Path(home, name).read_bytes() for home in (folder, aside))
            is_html = name.endswith(".html")  # Its words depend on netmend's code alone.
            if old == new or (is_html and _PICTURES.sub(b"", old) == _PICTURES.sub(b"", new)):
                found.checked.append(name)
            elif changed and name.endswith((".csv", ".parquet")):
                tables = (read_stored_table(Path(home, name)) for home in (folder, aside))
                found.differences += (f"{name}: {cell}" for cell in table_differences(*tables))
                found.checked.append(name)
            elif "netmend" in changed or (changed and not is_html):
                found.unconfirmed.append(name)
            else:
                found.differences.append(f"{name}: not what these results give")
