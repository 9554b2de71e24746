"""Files are written aside, and moved into place only once all of them are whole."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from simulator.disk.signals import signals_held

Writers = Mapping[str, Callable[[Path], object]]


@contextmanager
def staging_folder(path: Path) -> Iterator[Path]:
    """Make `path` afresh, in place of what a killed process left there, and remove it afterwards.

    It is no temporary directory, whose files would keep their owner-only rights on Windows.
    """
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir(parents=True)
    try:
        yield path
    finally:
        shutil.rmtree(path, ignore_errors=True)


def write_aside(staging: Path, folder: Path, writers: Writers) -> None:
    """An error names the file as it would have been in `folder`."""
    for name, write in writers.items():
        try:
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            write(staging / name)
        except OSError as error:
            raise OSError(error.errno, error.strerror or str(error), str(folder / name)) from error


def write_together(folder: Path, writers: Writers) -> None:
    """Put these files into `folder`: all of them, or none."""
    with staging_folder(folder / f".partial-{next(iter(writers))}") as staging:
        write_aside(staging, folder, writers)
        with signals_held():
            move_all([(staging / name, folder / name) for name in writers])


def write_whole(path: Path, write: Callable[[Path], object]) -> None:
    write_together(path.parent, {path.name: write})


def move_all(moves: list[tuple[Path, Path]]) -> None:
    """Move all back if one is stuck, as when a spreadsheet has it open."""
    for done, (source, destination) in enumerate(moves):
        try:
            destination.parent.mkdir(parents=True, exist_ok=True)
            source.replace(destination)
        except OSError:
            for was_at, is_at in reversed(moves[:done]):
                is_at.replace(was_at)
            raise
