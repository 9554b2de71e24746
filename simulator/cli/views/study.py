"""A study's findings and rankings, for the terminal."""

from simulator.cli.terminal import console, facts, figure_table, show, text
from simulator.report.content.compose import extent
from simulator.report.content.study_findings import study_findings
from simulator.report.content.study_results import ranking_table
from simulator.report.model import ReportTable
from simulator.study.records import Study

_MOST_ROWS = 15
_WIDEST_NAME = 30
_STYLES = {"holds": "green", "breached": "bold red", "plain": "dim"}


def show_study(study: Study) -> None:
    about = [*extent(study), *["synthetic data"] * study.synthetic]
    show(text(study.name, "bold"), text(" · ".join(about), "dim"))
    for table in filter(None, (ranking_table(study, "variant"), ranking_table(study, "outage"))):
        _show_table(table)
    show("", facts((text(one.lead, _STYLES[one.tone]), one.text) for one in study_findings(study)))


def _show_table(table: ReportTable) -> None:
    """On a narrow terminal the last columns go, because a figure that is folded misleads."""
    rows = [
        [f"{rank.text:>2} {name.text}", *(c.text for c in rest)]
        for rank, name, *rest in table.page_rows(_MOST_ROWS)
    ]
    headings = table.headings[1:]
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
    widths[0] = min(widths[0], _WIDEST_NAME)
    count = len(headings)
    while count > 2 and (
        sum(widths[:count]) > console().width or headings[count - 1] == "95% from"
    ):
        count -= 1
    shown = figure_table(*map(text, headings[:count]))
    for column, width in zip(shown.columns[1:], widths[1:], strict=False):
        column.min_width = width - 2
    for row in rows:
        shown.add_row(*map(text, row[:count]))
    rest = f" These are {len(rows)} of {len(table.items):,}." * (len(rows) < len(table.items))
    show("", shown, text(table.note + rest, "dim"))
