"""The settings that decide how a table is read, where its file leaves that open."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]
TimeNumbers = Literal["hhmmss", "hhmm", "seconds", "hours", "days", "spreadsheet", "unix"]
Spelling = Callable[[str, str], str]  # Of a setting, from its key and its value.


@dataclass(frozen=True)
class Dialect:
    """None leaves a matter to the file's content."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    times: TimeNumbers | None = None


FROM_CONTENT = Dialect()


def setting(key: str, value: str) -> str:
    """Show where a setting goes, for a message. A scenario is the one place that takes them all."""
    return f"a scenario's {{file: …, {key}: {value}}}"


def as_option(key: str, value: str) -> str:
    return f'--{key} "{value}"' if re.search(r"[^\w.-]", value) else f"--{key} {value}"


def as_argument(key: str, value: str) -> str:
    return f'{key}="{value}"'


def respelt(message: str, keys: Iterable[str], spell: Spelling) -> str:
    """Show each `setting` of these `keys` in the way of a caller that takes it too."""
    pattern = rf"a scenario's \{{file: …, ({'|'.join(keys)}): (.+?)\}}"
    return re.sub(pattern, lambda found: spell(found[1], found[2]), message)
