"""Payments as arrays, and the table that they are read from."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

import numpy as np
import polars as pl

from simulator.graph.arrays import Counts, Indices, Integers, Mask
from simulator.inputs.problems import Diagnostics, Place, counted, excerpt
from simulator.inputs.tables.layout import Layout
from simulator.inputs.tables.table import Table
from simulator.inputs.times.column import TimeColumn, read_times
from simulator.inputs.times.local import elapsed, shown
from simulator.inputs.units import DAY, SECOND, WallTime, is_number
from simulator.network.assemble import LINKS, between_known_nodes, positions
from simulator.network.model import Network
from simulator.settlement.money import Currency
from simulator.settlement.operating_hours import OperatingHours

PriorityOrder = Literal["ascending", "descending"]

_KINDS_OF_DATE = ("payment", "business", "settlement", "value", "trade", "intr")

PAYMENTS = Layout(
    required={
        "time": ["time", "timestamp", "datetime", "submitted", "submission_time", "intr_time"],
        "sender": LINKS.required["from"],
        "receiver": LINKS.required["to"],
        "amount": ["amount", "value", "sum", "payment_value", "amt"],
    },
    optional={
        "id": ["id", "payment_id", "transaction_id", "reference"],
        "date": ["date", "day", *(f"{kind}_date" for kind in _KINDS_OF_DATE)],
        "priority": ["priority"],
        "deadline": ["deadline", "deadline_time", "due"],
        "currency": [
            f"{kind}{word}{end}"
            for kind in ("", "payment", "settlement", "transaction", "txn", "amount")
            for word in ("currency", "ccy")
            for end in ("", "code")
        ],
        "timezone": ["timezone", "tz", "utc_offset"],
    },
    paired=("sender", "receiver"),
)
NO_DEADLINE = np.iinfo(np.int64).max

_PRIORITY_WORDS = {
    "highly urgent": -1,
    "urgent": 0,
    "high": 1,
    "normal": 2,
    "low": 3,
    "urgt": 0,
    "norm": 2,
}


@dataclass(frozen=True, eq=False)
class Payments:
    """In the order of arrival: by time, then priority, then position in the file."""

    times: Counts
    senders: Indices
    receivers: Indices
    amounts: Counts
    ranks: Integers  # Of their priorities; 0 goes first.
    deadlines: Counts
    rows: Integers  # Their positions in the file.
    ids: pl.Series | None  # In the file's order.

    @classmethod
    def in_order(
        cls,
        times: Counts,
        senders: Integers,
        receivers: Integers,
        amounts: Counts,
        ranks: Integers | None = None,
        deadlines: Counts | None = None,
        ids: pl.Series | None = None,
        numbers: Integers | None = None,
    ) -> "Payments":
        rows = times.argsort(kind="stable") if ranks is None else np.lexsort((ranks, times))
        return cls(
            times[rows],
            senders[rows].astype(np.uint32),
            receivers[rows].astype(np.uint32),
            amounts[rows],
            np.zeros(len(rows), np.uint8) if ranks is None else ranks[rows],
            np.full(len(rows), NO_DEADLINE) if deadlines is None else deadlines[rows],
            rows if numbers is None else numbers[rows],
            ids,
        )

    @classmethod
    def of_rows(cls, rows: pl.DataFrame, start: int = 0) -> "Payments":
        """Take some of what `read_payments` returned, with the times counted from `start`."""
        ranks = deadlines = None
        if "priority" in rows.columns:  # A payment with none goes last.
            ranks = rows["priority"].fill_null(np.inf).rank("dense").to_numpy()
        if "deadline" in rows.columns:
            deadlines = (rows["deadline"] - start).fill_null(NO_DEADLINE).to_numpy()
        return cls.in_order(
            rows["time"].to_numpy() - start,
            rows["sender"].to_numpy(),
            rows["receiver"].to_numpy(),
            rows["amount"].to_numpy(),
            ranks,
            deadlines,
            rows.get_column("id", default=None),
            rows["row"].to_numpy(),
        )

    def take(self, some: slice) -> "Payments":
        """Their ids are left out."""
        columns = {name: column[some] for name, column in vars(self).items() if name != "ids"}
        return Payments(**columns, ids=None)

    def __len__(self) -> int:
        return len(self.times)


def read_payments(
    table: Table,
    times: TimeColumn,
    network: Network,
    start: WallTime,
    hours: OperatingHours,
    why_outside: Callable[[int], str],
    currency: Currency,
    order: PriorityOrder,
    diagnostics: Diagnostics,
) -> pl.DataFrame | None:
    """Return a row of numbers for every payment, or report every bad one and return None."""
    errors_before = len(diagnostics.errors)
    ids = network.name_column(np.arange(len(network.ids)))
    ends = [positions(table.columns[end], ids) for end in ("sender", "receiver")]
    if any(end.dtype.kind == "f" for end in ends):  # Polars makes a missing position NaN.
        _report_strangers(table, ids, network, diagnostics)
    amounts = currency.read(table, "amount", diagnostics)
    offsets = times.offsets(start, diagnostics)
    outside = times.is_sound & ~hours.contain(offsets)
    for row in table.rows_to_report(pl.Series(outside), diagnostics):
        fault = f"{excerpt(_dated_time(table, row))} {why_outside(int(offsets[row]))}"
        diagnostics.error(table.place(row).under("time"), fault)
    deadlines = _deadlines(times, start, offsets, hours.opens[hours.day_of(offsets)], diagnostics)
    _check_the_rest(table, currency, diagnostics)
    priorities = _priorities(table, order, diagnostics)
    if len(diagnostics.errors) > errors_before:
        return None
    columns = {
        "time": offsets,
        "sender": ends[0].astype(np.uint32),
        "receiver": ends[1].astype(np.uint32),
        "amount": amounts,
        "priority": priorities,
        "deadline": deadlines,
        "id": table.columns.get_column("id", default=None),
    }
    return pl.DataFrame({name: column for name, column in columns.items() if column is not None})


def _dated_time(table: Table, row: int) -> str:
    cells = table.columns.row(row, named=True)
    day = re.sub(r"^(\d{1,4})$", r"day \1", cells.get("date") or "")
    return " on ".join(filter(None, [cells["time"], day]))


def _report(
    table: Table, is_faulty: Mask | pl.Series, column: str, fault: str, diagnostics: Diagnostics
) -> None:
    for row in table.rows_to_report(pl.Series(is_faulty), diagnostics):
        text = excerpt(table.columns[row, column])
        diagnostics.error(table.place(row).under(column), f"{text} {fault}")


def _report_strangers(
    table: Table, ids: pl.Series, network: Network, diagnostics: Diagnostics
) -> None:
    known = pl.concat([ids, pl.Series(sorted(network.outside_core), dtype=pl.String)])
    between_known_nodes(table, known, diagnostics, ("sender", "receiver"), "payment")
    for end in ("sender", "receiver"):
        for row in table.columns[end].is_in(sorted(network.outside_core)).arg_true():
            diagnostics.error(table.place(row), network.explain_missing(table.columns[row, end]))


def _check_the_rest(table: Table, currency: Currency, diagnostics: Diagnostics) -> None:
    """Say what would otherwise be passed over, or added up, in silence."""
    columns = table.columns
    known = {*PAYMENTS.required, *PAYMENTS.optional}
    unread = [name for name in columns.columns if name not in known]
    if len(table) and unread:
        message = f"not read: {', '.join(unread)}. To use one, map it with columns."
        diagnostics.notice(Place(table.place(0).file), message)
    for name in (one for one in unread if re.search("(?i)currency|ccy", one)):
        if columns[name].drop_nulls().n_unique() > 1:
            message = f'"{name}" has several currencies, and every amount is taken to be in one.'
            diagnostics.notice(Place(table.place(0).file), f"{message} If not, convert them.")
    if "currency" in columns and len(codes := columns["currency"].drop_nulls().str.to_uppercase()):
        own = (currency.code or codes[0]).upper()
        other = columns["currency"].str.to_uppercase() != own
        _report(
            table, other, "currency", f"is not {own}. Convert all to one currency.", diagnostics
        )
    doubts = {"its sender as its receiver": columns["sender"] == columns["receiver"]}
    if "id" in columns:
        doubts["the id of an earlier one"] = (
            columns["id"].is_not_null() & ~columns["id"].is_first_distinct()
        )
    for words, is_doubtful in doubts.items():
        if len(rows := is_doubtful.arg_true()):
            others = f", like {counted(len(rows) - 1, 'later one')}" if len(rows) > 1 else ""
            diagnostics.notice(
                table.place(rows[0]), f"this payment has {words}{others}. It is kept."
            )


def _deadlines(
    sent_at: TimeColumn, start: WallTime, sent: Counts, opens: Counts, diagnostics: Diagnostics
) -> pl.Series | None:
    """A clock time is its first occurrence from the hour of opening before the payment."""
    table = sent_at.table
    if "deadline" not in table.columns:
        return None
    times = read_times(table, "deadline", None, diagnostics)
    offsets = times.offsets(start, diagnostics)
    if start.day is None:
        fault = "has a date, and the payments have none. Give a clock time."
        _report(table, times.is_dated, "deadline", fault, diagnostics)
    if "timezone" in table.columns:  # A clock time is then in its own row's zone.
        ahead = (start.utc_offset or timedelta()) // timedelta(seconds=1) * SECOND
        offsets += ~times.is_dated * (ahead - sent_at.zones.fill_null(ahead).to_numpy())
    is_fixed = times.is_dated
    if not (sent_at.is_dated.any() or "date" in table.columns):  # 57:00 counts from the first day.
        is_fixed = is_fixed | (times.values > DAY)
    is_local = times.is_sound & ~is_fixed & ~(sent_at.is_zoned & ("timezone" in table.columns))
    local = (shown(start, one[is_local]) for one in (offsets, sent, opens))
    on_the_wall = elapsed(start, _after_the_opening(*local))
    offsets = np.where(is_fixed, offsets, _after_the_opening(offsets, sent, opens))
    offsets[is_local] = on_the_wall
    for row in (times.is_sound & (offsets < sent)).nonzero()[0][:1].tolist():
        diagnostics.notice(
            table.place(row), "this deadline is before its payment, so it is missed."
        )
    return pl.Series(offsets).set(pl.Series(~times.is_sound), None)


def _after_the_opening(times: Counts, sent: Counts, opens: Counts) -> Counts:
    opens = sent - (sent - opens) % DAY
    return opens + (times - opens) % DAY


def _priorities(table: Table, order: PriorityOrder, diagnostics: Diagnostics) -> pl.Series | None:
    """Return a number for each, of which the lowest goes first."""
    if "priority" not in table.columns:
        return None
    cells = table.columns["priority"]
    in_words = cells.str.to_lowercase().is_in(list(_PRIORITY_WORDS)).any()
    if not in_words and cells.n_unique() > 1:
        first = "lower" if order == "ascending" else "higher"
        diagnostics.notice(
            Place(table.place(0).file),
            f"a {first} priority number goes first. settlement.priority changes that.",
        )
    return table.convert("priority", _priority_parser(in_words, order), pl.Float64, diagnostics)


def _priority_parser(in_words: bool, order: PriorityOrder) -> Callable[[str], float]:
    def parse(text: str) -> float:
        if in_words and text.lower() in _PRIORITY_WORDS:
            return float(_PRIORITY_WORDS[text.lower()])
        if not in_words and is_number(text):
            return float(text) if order == "ascending" else -float(text)
        raise ValueError(
            f"{excerpt(text)} is no priority. Use numbers throughout, or urgent, high, normal, low."
        )

    return parse
