"""Finding a table's header, or that it has none, without mistaking a row for it."""

import re
from collections.abc import Mapping, Sequence

import polars as pl

from simulator.inputs.problems import Diagnostics, Place, excerpt, refusal
from simulator.inputs.tables.grid import MOST_ROWS_ABOVE, SPACES, Grid
from simulator.inputs.tables.layout import Layout
from simulator.inputs.tables.placeholders import are_placeholders, are_row_numbers
from simulator.inputs.tables.splitting import split_line

_SAMPLE_ROWS = 1000
_ARROWS = ("->", "-->", "=>", "→", ">", "<-", "←", "-", "--", "–", "<->", "↔")
_NUMERIC = r"^[+-]?\.?\d[\d.,:/eE +-]*(?:[nuµm]?s)?$"  # Numbers, dates and latencies.
_ROW_NUMBERS = "the first column has no header, and is taken as the rows' numbers."


def find_header(
    grid: Grid, layout: Layout, file: str, diagnostics: Diagnostics
) -> tuple[list[str], Grid]:
    """Return headers that name every required column, and the rows under them."""
    for index in range(min(len(grid.cells), 1 if grid.has_header else MOST_ROWS_ABOVE)):
        cells = grid.row(index)
        if layout.is_header(cells) and (index == 0 or not _recurs(grid, index, cells, layout)):
            for title in range(index):
                if len(grid.row(title)) >= len(cells):
                    _note_title(grid, title, file, diagnostics)
            below = grid.from_row(index + 1)
            if _has_unnamed_row_numbers(below, len(cells), layout):
                diagnostics.notice(below.place(file, 0), _ROW_NUMBERS)
                return ["", *cells], below
            return cells, below
    if not len(grid.cells):
        return list(layout.required), grid

    width = grid.cells.width if grid.has_header else _usual_width(grid)
    if grid.preamble:
        commented = split_line(grid.preamble[-1], grid.separator)
        if layout.is_header(commented) and len(commented) >= width:
            return commented, grid
    if names := _header_of_data_frame(grid, layout, width, grid.place(file, 0), diagnostics):
        return names, grid.from_row(1)
    for _ in range(0 if grid.has_header else MOST_ROWS_ABOVE):
        if not _is_title(grid, layout, width):
            break
        _note_title(grid, 0, file, diagnostics)
        grid = grid.from_row(1)
    _check_names_with_spaces(grid, layout, file)
    return _without_known_header(grid, layout, width, grid.place(file, 0), diagnostics)


def _check_names_with_spaces(grid: Grid, layout: Layout, file: str) -> None:
    """`New York Oslo` is no link from New to York, if Oslo is an id in another row."""
    count = len(layout.required)
    if grid.separator != SPACES or grid.cells.width <= count or grid.widths().n_unique() == 1:
        return
    extra = grid.cells[:, count]
    ids = pl.concat(grid.cells[:, :count].get_columns())
    for row in (extra.is_in(ids.implode()) & ~extra.str.contains(_NUMERIC)).arg_true().head(1):
        raise refusal(
            grid.place(file, row),
            f"the rows differ in length, and {excerpt(' '.join(grid.row(row)))} seems to have a "
            "name with a space. Put such names in double quotes, or divide the cells by commas.",
        )


def with_positions_named(
    grid: Grid, layout: Layout, headers: Mapping[str, str], file: str, diagnostics: Diagnostics
) -> tuple[Grid, dict[str, str]]:
    """Give each column that is chosen by its position a header, and return the mapping to those."""
    if not (len(grid.cells) and any(header.isdecimal() for header in headers.values())):
        return grid, dict(headers)
    width = _usual_width(grid)
    top = 0 if grid.has_header else int((grid.widths() >= width).arg_true()[0])
    first = grid.row(top)
    is_header = (
        grid.has_header or bool(layout.locate(first)) or _is_words_above_numbers(grid.from_row(top))
    )
    is_numbered = are_placeholders(first) or are_placeholders(first[1:])  # As by pandas, from 0.
    positions = {
        column: int(header)
        for column, header in headers.items()
        if header.isdecimal() and not ((is_header or is_numbered) and header in first)
    }
    if not positions:
        return grid, dict(headers)
    names: list[str | None] = list(grid.cells.row(top) if is_header else [None] * grid.cells.width)
    for column, position in positions.items():
        if not 1 <= position <= len(names):
            message = f"no column {position} to use as {column}. Count them from 1 to {len(names)}."
            raise refusal(grid.place(file, top), message)
        names[position - 1] = f"{column} by position"
    if not is_header:
        diagnostics.notice(grid.place(file, top), "no header found, so this row is read as data.")
    named = {column: f"{column} by position" for column in positions}
    return grid.under_header(names, top, replaces=is_header), {**headers, **named}


def _is_words_above_numbers(grid: Grid) -> bool:
    return any(
        _numeric(column[1:]).mean() == 1 and not _numeric(column[:1]).all() for column in grid.cells
    )


def _header_of_data_frame(
    grid: Grid, layout: Layout, width: int, place: Place, diagnostics: Diagnostics
) -> list[str] | None:
    """pandas and R leave the index unnamed, and number the columns that have no names."""
    first = grid.row(0)
    required = list(layout.required)
    below = grid.from_row(1)
    named = first if first[0] else first[1:]
    has_index = len(named) == width - 1
    if not len(below.cells):
        return None
    if has_index and len(required) == 1 and layout.locate(named):
        is_numbered = are_row_numbers(below.cells[:, 0])
        if is_numbered and (first[0] or len(layout.locate(named)) < len(named)):
            # The ids may be under a header that is not known.
            return None
        if is_numbered:
            diagnostics.notice(place, "the first column has no header, and is taken as the ids.")
        return [*required, *named]
    if not are_placeholders(named) or len(named) < len(required):
        return None
    ids = below.cells[:, int(has_index) :][:, : len(required)]
    if first[0]:  # 0,1 and V1,V2 can be a link.
        is_like_ids = ids[:, 0].str.contains(rf"^{re.escape(first[0][:-1])}\d+$").any()
        if has_index or is_like_ids or _appears(first[: len(required)], ids):
            return None
    elif not (has_index and are_row_numbers(below.cells[:, 0])):
        return None
    _note_header_by_position(named, layout, place, diagnostics)
    index = [""] if has_index else []
    return [*index, *required, *[""] * (len(named) - len(required))]


def _has_unnamed_row_numbers(rows: Grid, named: int, layout: Layout) -> bool:
    """R's write.table gives them no header. Only ids that are words show which column lacks one."""
    if rows.cells.width != named + 1 or len(rows.cells) < 2 or not layout.paired:
        return False
    is_wider = rows.cells[:, -1].is_not_null().any() and rows.is_delimited
    return (
        is_wider
        and are_row_numbers(rows.cells[:, 0])
        and not rows.cells[:, 1].str.contains(r"^[\d.]+$").any()
    )


def _is_title(grid: Grid, layout: Layout, width: int) -> bool:
    """Between spaces, `Bank A B` is no title, but a link from an id that holds a space."""
    first = grid.row(0)
    if len(first) == width or grid.dicts[0] or not _stands_alone(grid, layout):
        return False
    ids = grid.cells[1:, : len(layout.required)]
    return len(first) != width + 1 or not _appears(first[2:3], ids) or first[2].isdigit()


def _note_unlike_ends(grid: Grid, layout: Layout, place: Place, diagnostics: Diagnostics) -> None:
    """Numbers at one end of every link and words at the other are row numbers, or weights."""
    if layout.paired != tuple(layout.required) or grid.cells.width < 2:
        return
    if {_numeric(cells).mean() for cells in grid.cells[:_SAMPLE_ROWS, :2]} == {0, 1}:
        diagnostics.notice(
            place,
            f"with no header, {excerpt(', '.join(grid.row(0)[:2]))} is read as a link, though one "
            "column holds numbers and the other words. If that is wrong, add a header.",
        )


def _without_known_header(
    grid: Grid, layout: Layout, width: int, place: Place, diagnostics: Diagnostics
) -> tuple[list[str], Grid]:
    first = grid.row(0)
    required = list(layout.required)
    by_position = [*required, *[""] * (width - len(required))]
    if width > 2 and first[1:2] and first[1] in _ARROWS:
        raise refusal(place, f'"{first[1]}" would be read as an id. Write each link as from,to.')
    if not grid.has_header and (
        not _stands_alone(grid, layout) or _numeric(pl.Series(first[: len(required)])).any()
    ):
        _note_unlike_ends(grid, layout, place, diagnostics)
        if first == list(map(str, range(width))) and width > 1 and grid.separator == ",":
            shown = excerpt(",".join(first))
            message = f"{shown} is read as data, but may be the header that pandas writes."
            diagnostics.notice(place, f"{message} If so, call it {','.join(required)}.")
        return by_position, grid

    shown = excerpt(", ".join(first))
    example = ", ".join(f"{column}: …" for column in required)
    option = ", or --column from=…" if "from" in required else ""
    remedy = f"Call the header {','.join(required)}, or map it: columns: {{{example}}}{option}."
    known = layout.locate(first)
    is_header = grid.has_header or _is_words_above_numbers(grid)
    if known or (is_header and width > len(required)):
        missing = " or ".join(f'"{column}"' for column in required if column not in known)
        raise refusal(place, f"the header {shown} has no column for {missing}. {remedy}")
    if is_header:
        _note_header_by_position(first, layout, place, diagnostics)
        return by_position, grid.from_row(1)
    _note_unlike_ends(grid, layout, place, diagnostics)
    diagnostics.notice(
        place, f"no header found, so {shown} is read as data. If it is one: {remedy}"
    )
    return by_position, grid


def _usual_width(grid: Grid) -> int:
    width: int = grid.widths().mode().sort()[-1]
    return width


def _numeric(cells: pl.Series) -> pl.Series:
    return cells.drop_nulls().str.contains(_NUMERIC)


def _recurs(grid: Grid, index: int, cells: Sequence[str], layout: Layout) -> bool:
    """Say whether a row that reads like a header holds ids, as `source,target` can."""
    positions = [layout.locate(cells)[column] for column in layout.required]
    columns = grid.cells[:, positions]
    others = columns.filter(
        pl.any_horizontal(column != column[index] for column in columns.iter_columns())
    )
    return _appears(columns.row(index), others)


def _stands_alone(grid: Grid, layout: Layout) -> bool:
    """Say whether the first row shares no id with the rows under it, of which there are some."""
    ids = grid.cells[:, : len(layout.required)]
    return len(ids) > 1 and not _appears(ids.row(0), ids[1:])


def _appears(words: Sequence[str | None], cells: pl.DataFrame) -> bool:
    return any(column.is_in([word for word in words if word]).any() for column in cells)


def _note_header_by_position(
    header: list[str], layout: Layout, place: Place, diagnostics: Diagnostics
) -> None:
    shown = excerpt(", ".join(header))
    wanted = " and ".join(layout.required)
    diagnostics.notice(place, f"the header {shown} is taken to mean {wanted}.")


def _note_title(grid: Grid, index: int, file: str, diagnostics: Diagnostics) -> None:
    diagnostics.notice(
        grid.place(file, index),
        f"{excerpt(' '.join(grid.row(index)))} is taken as a title, and skipped.",
    )
