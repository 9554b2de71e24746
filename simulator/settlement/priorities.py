"""Priorities, in words or in numbers. Each has a level, and the lowest level goes first."""

from dataclasses import dataclass
from typing import Literal

import polars as pl

from simulator.inputs.problems import Diagnostics, Place, excerpt
from simulator.inputs.tables.table import Table
from simulator.inputs.units import is_number

PriorityOrder = Literal["ascending", "descending"]

URGENT = "urgent"
NORMAL = "normal"
WORDS = {"highly urgent": -1, URGENT: 0, "high": 1, NORMAL: 2, "low": 3, "urgt": 0, "norm": 2}


@dataclass(frozen=True)
class PriorityScale:
    order: PriorityOrder = "ascending"
    in_words: bool | None = None  # None where no payment has a priority.
    urgent_number: str | None = None  # The least priority that is urgent, where they are numbers.

    @property
    def urgent(self) -> float:
        """The level up to which a payment is urgent."""
        if self.in_words is False and self.urgent_number is None:
            return -float("inf")
        return self.level_of(URGENT)

    @property
    def remedy(self) -> str:
        if self.in_words is False:
            return "Give one of their numbers, or say which is urgent, as in settlement.urgent: 1."
        return "Give urgent, high, normal or low."

    def level_of(self, text: str) -> float:
        """Raises ValueError."""
        word = text.lower()
        if word == URGENT and self.in_words is False and self.urgent_number:
            text = self.urgent_number
        if word in WORDS and self.in_words is not False:
            return float(WORDS[word])
        if is_number(text) and not self.in_words:
            return float(text) if self.order == "ascending" else -float(text)
        raise ValueError(
            f"{excerpt(text)} is no priority. Use numbers throughout, or urgent, high, normal, low."
        )

    def name_of(self, level: float) -> str:
        if level == float("inf"):
            return "none"
        if self.in_words:
            return next(word for word, own in WORDS.items() if own == level)
        return f"{(level if self.order == 'ascending' else -level) + 0:g}"


def are_words(cells: pl.Series) -> bool:
    return cells.drop_nulls().unique().str.to_lowercase().is_in(list(WORDS)).any()


def read_levels(table: Table, order: PriorityOrder, diagnostics: Diagnostics) -> pl.Series | None:
    if "priority" not in table.columns:
        return None
    cells = table.columns["priority"]
    scale = PriorityScale(order, are_words(cells))
    if not scale.in_words and cells.n_unique() > 1:
        first = "lower" if order == "ascending" else "higher"
        diagnostics.notice(
            Place(table.place(0).file),
            f"a {first} priority number goes first. settlement.priority changes that.",
        )
    return table.convert("priority", scale.level_of, pl.Float64, diagnostics)
