"""Names such as days/*.csv. Only * and ? are special, so brackets in a name stay as they are."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

# Hidden files, and the lock that Excel keeps beside a workbook that is open.
_NEVER_MEANT = (".", "~$")


def is_pattern(text: str) -> bool:
    return "*" in text or "?" in text


def on_disk(pattern: Path) -> list[Path]:
    root = Path(pattern.anchor)
    return list(filter(Path.is_file, root.glob(_plain(str(pattern.relative_to(root))))))


def matching(pattern: Path, paths: Iterable[Path]) -> list[Path]:
    wanted = list(map(_plain, pattern.parts))
    found = (
        path
        for path in paths
        if len(path.parts) == len(wanted)
        and all(map(fnmatchcase, path.parts, wanted))
        and not path.name.startswith(_NEVER_MEANT)
    )
    return sorted(found, key=Path.as_posix)


def _plain(text: str) -> str:
    return re.sub(r"\*+", "*", text.replace("[", "[[]"))
