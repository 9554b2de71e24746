"""Each block of a report as the plain data that a page is set from."""

from typing import Any

from simulator.report.model import Block, Finding, Paragraph, ReportTable, figure_columns


def on_page(block: Block, most_rows: int) -> dict[str, Any]:
    if isinstance(block, Finding | Paragraph):
        return {"type": type(block).__name__.lower(), **vars(block)}
    if isinstance(block, ReportTable):
        rows = block.page_rows(most_rows)
        return {
            "type": "table",
            "title": block.title,
            "headings": block.headings,
            "rows": rows,
            "is_figure": figure_columns(rows),
            "note": block.page_note(len(rows)),
        }
    return {"type": "picture", "title": block.title, "caption": block.caption, **vars(block.draw())}
