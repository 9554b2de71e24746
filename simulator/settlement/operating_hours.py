"""When the system is open. All times are nanoseconds from the start of the run."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from simulator.graph.arrays import Counts, Integers, Mask


@dataclass(frozen=True, eq=False)
class OperatingHours:
    """Each day's opening and close, and its close if the central system was halted that day."""

    opens: Counts
    closes: Counts
    late_closes: Counts
    dates: tuple[str, ...]  # Such as 2026-03-02 or, on a clock with no dates, day 1.
    # When each time of day that a cut-off or a cycle names comes, on each day.
    moments: Mapping[int, Counts] = field(default_factory=dict)

    def take(self, days: slice) -> "OperatingHours":
        moments = {time: daily[days] for time, daily in self.moments.items()}
        return OperatingHours(
            self.opens[days], self.closes[days], self.late_closes[days], self.dates[days], moments
        )

    def from_start(self, start: int) -> "OperatingHours":
        """Count from a later start."""
        moments = {time: daily - start for time, daily in self.moments.items()}
        return OperatingHours(
            self.opens - start, self.closes - start, self.late_closes - start, self.dates, moments
        )

    def day_of(self, times: Counts) -> Integers:
        """Return the day that each time is in, or last follows. A close belongs to its own day."""
        if len(self.opens) == 1:
            return np.zeros(len(times), np.int64)
        days = np.maximum(self.opens.searchsorted(times, "right") - 1, 0)
        days[(days > 0) & (times == self.late_closes[days - 1])] -= 1
        return days

    def contain(self, times: Counts) -> Mask:
        """Say which times are within a day, or within its longest extension."""
        days = self.day_of(times)
        return (self.opens[days] <= times) & (times <= self.late_closes[days])
