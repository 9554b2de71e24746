"""Rows that people add around the data: units under the header, and a total at the foot."""

import re
from collections.abc import Collection, Sequence
from math import fsum, isclose

import polars as pl

from simulator.inputs.problems import Place, excerpt, refusal
from simulator.inputs.tables.decimal_separators import decimal_mark, looks_numeric, number_parser
from simulator.inputs.tables.layout import SCALES

_TOTAL = re.compile(  # With the words of Excel's pivot tables in Europe.
    r"(?i)(?:grand[ _]?|sub-?|eind)?(?:totals?|sum|summe|gesamt(?:ergebnis)?|totale|totaal|somme)"
    r"(?: g[eé]n[eé]ral| geral| complessivo)?\W*"
)
_NO_ID = re.compile(r"(?i)\W*(?:units?|id|text|name|string)?\W*")
_NO_UNIT = re.compile(r"(?i)[-–—]?|n/?a|nan")
# Currencies, degrees and forms of date, none of which scales a number.
_PLAIN = re.compile(
    rf"(?!{SCALES})[A-Z]{{3}}|"
    r"[€$£¥₹°]|(?i:deg(?:rees?)?|° ?[NE]|[ymdhs]{2,}(?:[-/.: T][ymdhs]+)*)"
)
_UNIT = re.compile(
    r"(?i)[nuµμm]?s|secs?|(?:milli|micro|nano)?seconds|m|mins?|minutes|h|hours|d|days"
    r"|km|mi|ft|[mg]hz|db"
)
_PREFIXES = {"milliseconds": "ms", "microseconds": "us", "nanoseconds": "ns"}
_SAMPLE_ROWS = 50


def is_total(label: str) -> bool:
    return _TOTAL.fullmatch(label) is not None


def is_total_row(columns: pl.DataFrame, ids: Sequence[str]) -> bool:
    """Say whether the last row is two of these: called a total, short of an id, and only sums."""
    if len(columns) < 2:
        return False
    last = columns.row(-1, named=True)
    above = columns[:-1]
    labels = [cell for cell in last.values() if cell and is_total(cell)]
    label = labels[0] if labels else None
    if label and any(label in above[name] for name in ids):
        return False
    others = [name for name in ids if last[name] != label]
    if not others:
        rest = {name: cell for name, cell in last.items() if cell and name not in ids}
        says_something = len(above) > 1 and re.search("[1-9]", "".join(rest.values()))
        return bool(says_something) and all(_is_summed(columns[name]) for name in rest)
    if label is None:
        return False
    return all(last[name] is None or _is_count(columns[name]) for name in others)


def units_row(columns: pl.DataFrame, ids: Sequence[str]) -> dict[str, str]:
    """Return each column's unit, if the first row has no ids and has words above numbers."""
    if len(columns) < 2:
        return {}
    first = columns.row(0, named=True)
    below = columns[1 : _SAMPLE_ROWS + 1]
    if not all(_NO_ID.fullmatch(first[name] or "") for name in ids):
        return {}
    if any(first[name] and first[name] in below[name] for name in ids):
        return {}
    units = {
        name: unit_in(cell)
        for name, cell in first.items()
        if cell and name not in ids and below[name].str.contains(r"^\W{0,2}\d").any()
    }
    if looks_numeric(pl.Series(list(units.values()), dtype=pl.String)).any():
        return {}
    # ID can be a node, whose - or NA is no unit.
    if any(re.search(r"\w", first[name] or "") for name in ids):
        stated = (unit for unit in units.values() if not _NO_UNIT.fullmatch(unit))
        return units if any(map(is_unit, stated)) else {}
    return units


def unit_in(cell: str) -> str:
    return cell.strip("[]() ").removeprefix("in ")


def is_unit(unit: str) -> bool:
    return bool(_UNIT.fullmatch(unit) or _PLAIN.fullmatch(unit))


def with_unit_suffixes(
    columns: pl.DataFrame, units: dict[str, str], known: Collection[str], place: Place
) -> pl.DataFrame:
    """Put its unit after each bare number of a `known` column, so that none is misread."""
    for name, unit in units.items():
        is_read = name in known or name.lower().startswith(("cost", "price"))
        if is_read and _UNIT.fullmatch(unit):
            suffix = _PREFIXES.get(unit.lower(), unit)
            columns = columns.with_columns(columns[name].str.replace(r"(\d)$", f"${{1}}{suffix}"))
        elif is_read and not (_PLAIN.fullmatch(unit) or _NO_UNIT.fullmatch(unit)):
            remedy = "Write the values in full, and delete this row."
            raise refusal(place.under(name), f"{excerpt(unit)} is no known unit. {remedy}")
    return columns


def _is_count(cells: pl.Series) -> bool:
    is_number = looks_numeric(cells)
    return bool(is_number[-1]) and not is_number[:-1].any()


def _is_summed(cells: pl.Series) -> bool:
    if not looks_numeric(cells[-1:]).all():
        return False
    numbers = cells.filter(looks_numeric(cells))
    parse = number_parser(decimal_mark(numbers) or ".", lambda text: float(text.strip("€$£¥₹ ")))
    try:
        *parts, total = map(parse, numbers)
        return isclose(fsum(parts), total, rel_tol=1e-6)
    except (ValueError, OverflowError):
        return False
