"""All that the engine knows of settlement. Times are nanoseconds from the start of the run."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from simulator.graph.arrays import Counts, Integers, Mask
from simulator.network.view import View
from simulator.settlement.participants import Participants

# Why a payment had not settled by a close. The first is for those that had.
REASONS = ("", "sender_down", "no_path", "withheld", "no_funds")
SENDER_DOWN, NO_PATH, WITHHELD, NO_FUNDS = range(1, 5)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What became of each payment and each account. Every figure is worked out from this."""

    settled_at: Counts  # Negative for a payment that did not settle.
    left_at: Counts  # When each payment stopped waiting.
    reasons: Integers
    is_direct: Mask  # Whether a failure held the payment back itself, and not through others.
    closes: Counts
    balances: Counts
    peak_use: Counts
    peak_surplus: Counts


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
