"""Python's values become a document, as if they had been read from YAML."""

from collections.abc import Callable, Mapping, Sequence, Set
from datetime import date, time, timedelta
from numbers import Number
from os import PathLike, fspath
from typing import Any

import numpy as np

from simulator.inputs.document import NO_LINE, Key, YamlMapping, YamlSequence, key_name
from simulator.inputs.problems import Place, refusal
from simulator.inputs.text import normalised

_DEEPEST_NESTING = 50

# Given a value that YAML has no form for, and its path, this returns one that it has, or None.
Converter = Callable[[object, tuple[Key, ...]], object]


def document_of(
    value: object, place: Place, convert: Converter | None = None, path: tuple[Key, ...] = ()
) -> Any:
    """Return mappings, lists and text. Raises InputError for anything that is not data."""
    if len(path) > _DEEPEST_NESTING:
        raise refusal(place, "this is nested too deeply, or holds itself.")
    if convert and (converted := convert(value, path)) is not None:
        value = converted
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if (text := _scalar_text(value)) is not None:
        return text
    if isinstance(value, Mapping):
        entries = YamlMapping()
        for key, item in value.items():
            name = normalised(str(key))
            entries[name] = document_of(item, place, convert, (*path, name))
            entries.lines[name] = NO_LINE
        return entries
    if isinstance(value, Set):
        value = sorted(value, key=str)
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        items = YamlSequence()
        for position, item in enumerate(value):
            items.append(document_of(item, place, convert, (*path, position)))
            items.lines[position] = NO_LINE
        return items
    message = (
        f"a {type(value).__name__} cannot stand here. Give text, a number, a list or a mapping. "
        "Code of your own goes to run, under processes or measures."
    )
    raise refusal(Place(place.file, key=key_name(path)), message)


def _scalar_text(value: object) -> str | None:
    match value:
        case None:
            return ""
        case str():
            return normalised(value).strip()
        case bool() | np.bool_():
            return str(value).lower()
        case timedelta():
            return (
                f"{value // timedelta(microseconds=1)}us"
                if value.microseconds
                else f"{value // timedelta(seconds=1)}s"
            )
        case date() | time():
            return value.isoformat()
        case PathLike():
            return str(fspath(value))
        case Number():
            return str(value)
    return None
