"""What is kept of a file once it has been read, so that a run can say and prove what it used."""

import hashlib
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class OnDisk:
    """Stands for the bytes of a file where a scenario has too many to hold them all."""

    path: str
    size: int
    sha256: str

    def __len__(self) -> int:
        return self.size


Kept = bytes | OnDisk

MOST_BYTES_HELD = 64 * 2**20  # Beyond this, a series of files is left on the disk.


def left_on_disk(path: Path, content: bytes) -> Kept:
    """A pipe cannot be read twice, and a table from Python has no file."""
    if not path.is_file():
        return content
    return OnDisk(str(path.resolve()), len(content), sha256_of(content))


def sha256_of(content: Kept) -> str:
    return content.sha256 if isinstance(content, OnDisk) else hashlib.sha256(content).hexdigest()
