"""Delimited text becomes rows of cells. The separator is found from the content."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import accumulate

import polars as pl

from simulator.inputs.problems import Place, refusal
from simulator.inputs.sizes import MOST_CELLS, MOST_COLUMNS, check_lines, check_shape
from simulator.inputs.tables.cells import blank
from simulator.inputs.tables.grid import COMMENT, SPACES, Grid
from simulator.inputs.tables.layout import Layout
from simulator.inputs.tables.other_formats import refuse_other_formats

UNDIVIDED = "\0"  # The file has one column.

_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 100_000
_FEWEST_CHARACTERS_FOR_POLARS = 100_000
_MOST_TIDY_COLUMNS = 1000
_NETWORKX_DICT = r"[\s,;|](\{(?:'.*)?\})\s*$"
_TRAILING_COMMENT = r"\s#\s[^\"]*$"

_text = pl.col("text")


def split_grid(text: str, file: str, layout: Layout) -> Grid:
    refuse_other_formats(text, file, layout)
    line_count = text.count("\n") + (not text.endswith("\n"))
    check_shape(line_count, 1, Place(file))
    check_lines(text, file)
    is_header = layout.is_header
    one_column_will_do = len(layout.required) == 1
    if grid := _tidy_grid(text, line_count, is_header):
        return grid

    lines = pl.DataFrame({"text": text.split("\n")}).with_row_index("line", offset=1)
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text)  # Excel's hint.
    lines = lines[1:] if declared else lines
    is_content = _text.str.contains(r"^\s*[^\s#]") & ~_text.str.contains(COMMENT)
    content = lines.lazy().filter(is_content).head(_SAMPLE_LINES).collect()
    first = content["line"][0] if len(content) else len(lines) + 2
    above = lines.filter(pl.col("line") < first)["text"].str.strip_chars("#% \t")

    sample = content["text"].str.replace(_NETWORKX_DICT, "").to_list()
    separator = declared[1] if declared else _find_separator(sample, is_header, one_column_will_do)
    # Under a header, and between commas, braces are a cell like any other.
    has_dicts = separator in (SPACES, "\t") or content["text"].str.contains(_NETWORKX_DICT).all()
    rows = _split_lines(lines.filter(pl.col("line") >= first), separator, file, has_dicts=has_dicts)
    widths = rows["cells"].list.len()
    width = 1
    if (widest := widths.arg_max()) is not None:
        width = widths[widest]
        check_shape(len(rows), width, Place(file, rows["line"][widest]), int(widths.sum()))
    cells = rows.select(
        pl.col("cells")
        .list.get(position, null_on_oob=True)
        .str.strip_chars()
        .replace("", None)
        .alias(f"column_{position + 1}")
        for position in range(width)
    )
    grid = Grid(cells, rows["line"], rows["dict"], [line for line in above if line], separator)
    return grid.without_empty_rows()


def _tidy_grid(text: str, line_count: int, is_header: Callable[[list[str]], bool]) -> Grid | None:
    """Let Polars read a long file that has a header and then one row a line, as most do."""
    if len(text) < _FEWEST_CHARACTERS_FOR_POLARS or any(mark in text for mark in '"#%`{'):
        return None
    sample = text[:_FEWEST_CHARACTERS_FOR_POLARS].split("\n")[:_SAMPLE_LINES]
    separator = _find_separator(sample, is_header, one_column_will_do=False)
    header = split_line(sample[0], separator)
    if separator == SPACES or not is_header(header):
        return None
    # A header far wider than its rows is for the slow way, which checks the table's shape.
    width = text.count(separator, 0, text.find("\n")) + 1
    if width > _MOST_TIDY_COLUMNS or line_count * width > min(MOST_CELLS, 2 * len(text)):
        return None
    try:
        cells = pl.read_csv(
            text.encode(), has_header=False, separator=separator, infer_schema=False
        )
    except pl.exceptions.PolarsError:  # A row is too long, and the slow way can say which.
        return None
    if len(cells) != line_count:
        return None
    if not text.isascii() or any(mark in text for mark in " \t\v\f".replace(separator, "")):
        cells = cells.select(pl.all().str.strip_chars().replace("", None))
    lines = pl.int_range(1, len(cells) + 1, dtype=pl.UInt32, eager=True)
    grid = Grid(
        cells, lines, blank(len(cells)), [], separator, is_tidy=True, may_be_guarded="'" in text
    )
    return grid.without_empty_rows()


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = line.replace("\t", " ").strip()
    if '"' not in line and separator != SPACES:
        return [cell.strip() for cell in line.split(separator)] if line else []
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _find_separator(
    sample: list[str], is_header: Callable[[list[str]], bool], one_column_will_do: bool
) -> str:
    starts = accumulate(map(len, sample), initial=0)
    sample = [line for line, at in zip(sample, starts, strict=False) if at < _SAMPLE_CHARACTERS]
    rows = {mark: [split_line(line, mark) for line in sample] for mark in _SEPARATORS + SPACES}
    widths = {mark: Counter(len(row) for row in rows[mark] if len(row) > 1) for mark in rows}
    common = [mark for mark in rows if widths[mark].total() * 2 >= len(sample) > 0]
    if one_column_will_do and SPACES in common and not _is_spaced_table(rows[SPACES], is_header):
        common.remove(SPACES)
    # A header settles it, even where other marks are frequent inside the cells.
    for mark in common:
        if any(len(row) > 1 and is_header(row) for row in rows[mark]):
            return mark
    if not (marks := [mark for mark in common if mark != SPACES]):
        return UNDIVIDED if one_column_will_do else SPACES
    best = max(marks, key=lambda mark: max(widths[mark].values()))
    tabs_mixed_with_spaces = (
        best == "\t" and widths[best].total() < len(sample) and len(widths[SPACES]) == 1
    )
    return SPACES if tabs_mixed_with_spaces else best


def _is_spaced_table(rows: list[list[str]], is_header: Callable[[list[str]], bool]) -> bool:
    """Tell columns from a list of names such as `Bank of A`."""
    same_width = len(set(map(len, rows))) == 1
    distinct = len({row[0] for row in rows}) == len(rows)
    return is_header(rows[0]) and same_width and distinct


def _split_lines(
    lines: pl.DataFrame, separator: str, file: str, *, has_dicts: bool
) -> pl.DataFrame:
    lines = lines.with_columns(comment=_text.str.contains(COMMENT), dict=pl.lit(None, pl.String))
    if has_dicts:
        lines = lines.with_columns(
            text=_text.str.replace(_NETWORKX_DICT, ""), dict=_text.str.extract(_NETWORKX_DICT)
        )
    if separator == SPACES:
        lines = lines.with_columns(
            text=_text.str.replace(_TRAILING_COMMENT, "").str.replace_all(r"[ \t]+", " ")
        ).with_columns(text=_text.str.strip_chars(), comment=_text.str.contains(r"^\s*(?:#|% )"))
    plain = lines.filter(~pl.col("comment"))
    if not plain["text"].str.contains('"', literal=True).any():
        long = plain.filter(_text.str.len_bytes() >= MOST_COLUMNS)
        for line, text in long.select("line", "text").iter_rows():
            check_shape(1, text.count(separator) + 1, Place(file, line))
        return plain.select("line", "dict", cells=_text.str.split(separator))
    records = pl.DataFrame(
        list(_quoted_records(lines, separator, file)),
        schema={"line": pl.UInt32, "dict": pl.String, "cells": pl.String},
        orient="row",
    )
    return records.with_columns(pl.col("cells").str.split(UNDIVIDED))


def _quoted_records(
    lines: pl.DataFrame, separator: str, file: str
) -> Iterator[tuple[int, str | None, str]]:
    """Parse with the csv module, which is slower but knows quotation marks."""
    opening: tuple[int, str | None] | None = None  # The line on which this record starts.
    unclosed = "a quotation mark opens here and never closes. Close it, or delete it."

    def feed() -> Iterator[str]:
        nonlocal opening
        for line, text, comment, attributes in lines.iter_rows():
            if opening or not comment:
                opening = opening or (line, attributes)
                yield text + "\n"
        if opening:
            raise csv.Error

    try:
        for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True):
            assert opening
            yield *opening, UNDIVIDED.join(cells)
            opening = None
    except csv.Error as error:
        if "field limit" in str(error):
            most = f"{csv.field_size_limit():,} characters"
            unclosed = f"a cell here is over {most}. Close its quotation mark, or shorten it."
        raise refusal(Place(file, opening[0] if opening else None), unclosed) from None
