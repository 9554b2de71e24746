"""All that the engine knows of settlement. Times are nanoseconds from the start of the run."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from simulator.graph.arrays import Counts, Integers, Mask
from simulator.network.view import View
from simulator.settlement.cut_history import CutHistory
from simulator.settlement.participants import Participants

# Why a payment had not settled by a close. The first is for those that had.
REASONS = ("", "sender_down", "no_path", "withheld", "no_funds", "after_close")
SENDER_DOWN, NO_PATH, WITHHELD, NO_FUNDS, AFTER_CLOSE = range(1, 6)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What became of each payment and each account. Every figure is worked out from this."""

    settled_at: Counts  # Negative for a payment that did not settle.
    left_at: Counts  # When each payment stopped waiting.
    reasons: Integers
    is_direct: Mask  # Whether a failure held the payment back itself, other than by a cut.
    funds_left: Counts  # What its account had just after it settled.
    cuts: CutHistory
    closes: Counts
    # Each of these has a row for each day, and a column for each account.
    opening_funds: Counts
    closing_balances: Counts
    peak_use: Counts
    peak_surplus: Counts
    shortfalls: Counts

    def of_day(self, day: int, payments: slice) -> "Outcome":
        """`payments` are those that fell due on that day."""
        by_payment = ("settled_at", "left_at", "reasons", "is_direct", "funds_left")
        parts = {
            name: column[payments if name in by_payment else slice(day, day + 1)]
            for name, column in vars(self).items()
            if name != "cuts"
        }
        return Outcome(cuts=self.cuts, **parts)


class Mechanism(Protocol):
    """One run of a settlement system. It lags behind the clock, and catches up when told to."""

    @property
    def participants(self) -> Participants:
        """The effects of failures change these, after a call of `advance`."""

    def timetable(self) -> Iterator[int]:
        """Yield each time at which it has work of its own, such as a close. It is resumed then."""

    def advance(self, until: int) -> None:
        """Take in the payments that arrive before `until`."""

    def update(self, now: int, view: View) -> None:
        """Go on from `now` with the network and the participants as they are."""

    def outcome(self) -> Outcome:
        """Return what became of the payments, once the timetable has ended."""
