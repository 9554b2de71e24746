"""The files that a run or a study leaves in its folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

from simulator.archive.folder import Writers, is_untouched, read_manifest
from simulator.engine.json_text import json_pieces
from simulator.engine.result import Result
from simulator.report.content.compose import compose
from simulator.report.csv_file import write_frame
from simulator.report.geojson import write_geojson
from simulator.report.settlement_tables import write_fates, write_participants
from simulator.report.tables import write_repairs, write_steps
from simulator.study.records import Study

Format = Literal["html", "pdf", "xlsx"]
TableFormat = Literal["csv", "parquet"]

RESULT = "result.json"
STUDY = "study.json"
RESOLVED = "resolved.yaml"
CHECKPOINT = "unfinished-runs.jsonl"

# Those that are known before the work is done, and so can be checked before it starts.
RUN_FILES = ("steps.csv", "repairs.csv", "report.html", RESOLVED, RESULT)
STUDY_FILES = ("runs.csv", "runs.parquet", "report.html", RESOLVED, STUDY)


def result_writers(results: Result | Study, table: TableFormat = "csv") -> Writers:
    """The JSON comes last, so where it exists, the other files are there and belong to it."""
    writers: dict[str, Callable[[Path], object]] = {}
    if isinstance(results, Study):
        writers[f"runs.{table}"] = partial(_write_runs, results)
    else:
        tables = {"steps.csv": write_steps, "repairs.csv": write_repairs}
        if results.settlement:
            tables |= {"fates.csv": write_fates, "settlement.csv": write_participants}
        if results.network.sites:
            tables["network.geojson"] = write_geojson
        writers |= {name: partial(write, results) for name, write in tables.items()}
    writers |= report_writers(results, ["html"])
    return writers | {
        STUDY if isinstance(results, Study) else RESULT: partial(_write_json, results)
    }


def report_writers(results: Result | Study, formats: list[Format]) -> Writers:
    return {f"report.{kind}": partial(_write_report, results, kind) for kind in formats}


def untouched_reports(folder: Path) -> list[Format]:
    own = read_manifest(folder)
    kinds = list[Format](["pdf", "xlsx"])
    return [k for k in kinds if is_untouched(folder / f"report.{k}", own.get(f"report.{k}"))]


def _write_report(results: Result | Study, kind: Format, path: Path) -> None:
    """Only the format that is asked for loads its library."""
    if kind == "html":
        from simulator.report.formats.html import write_html as write
    elif kind == "pdf":
        from simulator.report.formats.pdf import write_pdf as write
    else:
        from simulator.report.formats.xlsx import write_xlsx as write
    write(compose(results), path)


def _write_json(results: Result | Study, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(json_pieces(results))


def _write_runs(study: Study, path: Path) -> None:
    if path.suffix == ".csv":
        write_frame(path, study.table())
    else:
        study.table().write_parquet(path)
