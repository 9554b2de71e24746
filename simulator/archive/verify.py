"""Checking stored results: their inputs' hashes, their figures, and the files made from them."""

import hashlib
import json
import re
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from math import isclose
from pathlib import Path
from typing import Any

from simulator.archive.folder import MANIFEST, file_hash, read_manifest
from simulator.archive.outputs import RESOLVED, report_writers, result_writers
from simulator.archive.reload import gather_inputs
from simulator.archive.stored import read_json, read_results
from simulator.engine.provenance import Provenance, drawing_versions, machine, versions
from simulator.engine.result import Result
from simulator.inputs.problems import InputError, excerpt
from simulator.scenario.load import load_from
from simulator.scenario.model import Scenario
from simulator.study.records import Study

# Other libraries, or another processor, can round the last digits of a sum differently.
TOLERANCE = 1e-9

_NOT_COMPARED = ("netmend_version", "overrides", "inputs", "versions", "platform", "notices")
_PICTURES = re.compile(rb'(?s)<svg.*?</svg>|<script type="application/json">.*?</script>')
_PLACE_IN_A_SCENARIO = re.compile(r"[^:,]*\.ya?ml(?::\d+)?: | \(overridden\)")


@dataclass
class Verification:
    differences: list[str] = field(default_factory=list)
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

    before = read_json(file)
    now = json.loads(fresh.to_json())
    changed = _changed_software(stored.provenance, found)
    is_alike = "netmend" not in changed
    # The wording of notices and assumptions belongs to the release.
    skipped = _NOT_COMPARED if is_alike else (*_NOT_COMPARED, "assumptions")
    found.differences += (f"{file.name}: {one}" for one in _differences(before, now, "", skipped))
    if is_alike and _gist(stored.notices) != _gist(fresh.notices):
        found.differences.append(f"{file.name}: the notices differ")
    found.checked.append(file.name)
    if not found.differences:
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


def _differences(before: Any, now: Any, path: str, skipped: tuple[str, ...]) -> Iterator[str]:
    """A later release may add keys, so only those that were stored are compared."""
    if isinstance(before, dict) and isinstance(now, dict):
        is_record = path.rpartition(".")[2] not in ("participants", "routes", "attributes")
        for key in before if is_record else before | now:
            if not (is_record and key in skipped):
                within = f"{path}.{key}".removeprefix(".")
                yield from _differences(before.get(key), now.get(key), within, skipped)
    elif isinstance(before, list) and isinstance(now, list):
        if len(before) != len(now):
            yield f"{path} has {len(now):,} items, and had {len(before):,}"
        for number, (old, new) in enumerate(zip(before, now, strict=False)):
            yield from _differences(old, new, f"{path}[{number}]", skipped)
    elif before != now and not _is_close(before, now):
        new, old = (excerpt(str(one)).strip('"') for one in (now, before))
        yield f"{path} is {new}, and was {old}"


def _is_close(before: Any, now: Any) -> bool:
    kinds = {type(before), type(now)}
    is_real = float in kinds and kinds <= {int, float}
    return is_real and isclose(before, now, rel_tol=TOLERANCE, abs_tol=1e-12)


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
            elif "netmend" in changed or (changed and not is_html):
                found.unconfirmed.append(name)
            else:
                found.differences.append(f"{name}: not what these results give")
