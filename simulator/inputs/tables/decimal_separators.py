"""Decimal marks and marks for thousands, which are decided for a column as a whole."""

import re
from collections.abc import Callable
from typing import TypeVar

import polars as pl

from simulator.inputs.problems import excerpt
from simulator.inputs.tables.dialect import DecimalMark, setting

Number = TypeVar("Number")

# Signs, currencies and units may stand around the digits. India groups them in twos.
_AROUND = r"[^\d.,]*"
_THOUSANDS = rf"^{_AROUND}[1-9]\d{{0,2}}(?:,\d\d)*(?:,\d{{3}})+(?:\.\d*)?{_AROUND}$"
_GROUPED_BY_POINTS = rf"^{_AROUND}[1-9]\d{{0,2}}(?:\.\d{{3}})+(?:,\d*)?{_AROUND}$"
_NUMERIC = r"^(?:[A-Z]{3})?[^\w.,]*[.,]?\d(?:[\d.,'\u2019 ]*\d)?(?:[eE][+-]?\d+)?[^\d.,]{0,8}$"


def looks_numeric(cells: pl.Series) -> pl.Series:
    return cells.str.contains(_NUMERIC).fill_null(False)


def could_be_thousands(mark: str) -> str:
    """Return the pattern of a number such as 1.234, whose one `mark` could mean either."""
    return rf"^{_AROUND}[1-9]\d{{0,2}}{re.escape(mark)}\d{{3}}{_AROUND}$"


def decimal_mark(cells: pl.Series) -> str | None:
    """Decide for the whole column; None where `1,234` could be either."""
    with_comma = cells.filter(cells.str.contains(",", literal=True))
    if not len(with_comma):
        twice = cells.filter(cells.str.count_matches(".", literal=True) > 1)
        return "," if twice.str.contains(_GROUPED_BY_POINTS).any() else "."
    if not with_comma.str.contains(_THOUSANDS).all():
        return ","
    with_point = cells.filter(cells.str.contains(".", literal=True))
    if with_comma.str.contains(",.*,").any():
        return "."
    if with_point.str.contains(could_be_thousands(".")).all():
        return None
    return "," if with_point.str.contains(_GROUPED_BY_POINTS).all() else "."


def number_parser(mark: str | None, parse: Callable[[str], Number]) -> Callable[[str], Number]:
    """Return `parse` for text that has this decimal `mark`, and maybe marks for thousands."""

    def convert(text: str) -> Number:
        text = text.replace("\uff0e", ".")  # It comes with full-width digits.
        if "," in text and mark is None:
            raise ValueError(
                f"the comma in {excerpt(text)} could mark decimals or thousands. "
                f"Write {text.replace(',', '.')} or {text.replace(',', '')}. "
                f"Or say which, as in {setting('decimal', 'comma')}."
            )
        if mark == "," and "." in text and not re.match(_GROUPED_BY_POINTS, text):
            raise ValueError(
                f"{excerpt(text)} has a point, but other rows a comma for decimals, "
                "or points for thousands. Use one mark."
            )
        digits = text.replace(".", "").replace(",", ".") if mark == "," else text.replace(",", "")
        ungrouped = re.sub(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))", "", digits)
        signed = re.sub(r"^\((.+)\)$|^(.*\d)-$", r"-\1\2", ungrouped)  # As accountants write.
        return parse(signed.replace("−", "-"))

    return convert


def with_points(cells: pl.Series, decimal: DecimalMark) -> pl.Series:
    """Rewrite numbers that have this `decimal` mark so that they can be read in one way only.

    A number that contradicts `decimal: point` keeps its comma.
    """
    cell = pl.col(cells.name)
    is_number = looks_numeric(cells)
    grouping, mark = (_GROUPED_BY_POINTS, ".") if decimal == "comma" else (_THOUSANDS, ",")
    ungrouped = cell.str.replace_all(mark, "", literal=True)
    plain = pl.when(cell.str.contains(grouping)).then(ungrouped).otherwise(cell)
    if decimal == "comma":
        plain = plain.str.replace(",", ".", literal=True)
    # Spare zeros would make 5.000 look like thousands again.
    plain = plain.str.replace(r"(\d)(?:\.000|(\.\d\d)0)(\D*)$", "${1}${2}${3}")
    return cells.to_frame().select(pl.when(is_number).then(plain).otherwise(cell)).to_series()
