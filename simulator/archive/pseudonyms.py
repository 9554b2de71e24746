"""New names for a network's nodes, and the file that says who is who."""

import hashlib
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

import polars as pl

from simulator.disk.staging import write_whole
from simulator.inputs.problems import Diagnostics, Place, refusal
from simulator.inputs.tables.layout import Layout
from simulator.inputs.tables.reader import read_table
from simulator.report.csv_file import write_frames

_KEY = Layout({"id": ["id"], "pseudonym": ["pseudonym"]})


def pseudonyms(names: Iterable[str], secret: str, known: Mapping[str, str]) -> dict[str, str]:
    """Add to the `known` ones. Their order follows from `secret`, and not from the names'."""

    def shuffled(name: str) -> bytes:
        return hashlib.sha256(f"{secret}{name}".encode()).digest()

    fresh = sorted(set(names).difference(known), key=shuffled)
    most = len(fresh) + len(known)
    taken = {*known.values(), *fresh, *known}
    free = (f"P{number:0{max(len(str(most)), 3)}}" for number in range(1, 3 * most + 1))
    return {**known, **dict(zip(fresh, (new for new in free if new not in taken), strict=False))}


def read_key(path: Path | None) -> dict[str, str]:
    return dict(_key_table(path).select(*_KEY.required).rows())


def write_key(path: Path, nodes: Mapping[str, str]) -> None:
    """Add any new nodes, and keep the columns that someone has added."""
    table = _key_table(path)
    if not (new := sorted((id_, nodes[id_]) for id_ in nodes.keys() - set(table["id"]))):
        return
    if path.exists() and path.suffix.lower() != ".csv":
        raise refusal(
            Place(str(path)), "this key lacks some nodes. Save it as CSV, to be added to."
        )
    rows = pl.DataFrame(new, list(_KEY.required), orient="row")

    def write(aside: Path) -> None:
        write_frames(aside, [pl.concat([table, rows], how="diagonal")])
        if path.exists():  # Its owner may have shut others out.
            shutil.copymode(path, aside)

    write_whole(path.resolve(), write)


def _key_table(path: Path | None) -> pl.DataFrame:
    if path is None or not path.exists():
        return pl.DataFrame(schema=dict.fromkeys(_KEY.required, pl.String))
    diagnostics = Diagnostics()
    table = read_table(path, _KEY, diagnostics, {name: name for name in _KEY.required})
    for name in _KEY.required:
        for row in (~table.columns[name].is_first_distinct()).arg_true():
            diagnostics.error(table.place(row), f"this {name} is listed already. Keep one row.")
    diagnostics.raise_errors()
    return table.columns
