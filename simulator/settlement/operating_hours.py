"""When the system is open. All times are nanoseconds from the start of the run."""

from dataclasses import dataclass

import numpy as np

from simulator.graph.arrays import Counts, Integers, Mask
from simulator.inputs.units import DAY


@dataclass(frozen=True, eq=False)
class OperatingHours:
    """Each day's opening and close, and its close if the central system was halted that day."""

    opens: Counts
    closes: Counts
    late_closes: Counts

    @classmethod
    def throughout(cls, duration: int) -> "OperatingHours":
        return cls(np.array([0]), np.array([duration]), np.array([duration]))

    @classmethod
    def daily(cls, first_open: int, length: int, extension: int, duration: int) -> "OperatingHours":
        """Repeat every day from `first_open`, which may be before the start, within the run."""
        opens = np.arange(first_open, duration, DAY)
        opens = opens[opens + length > 0]
        return cls(
            *(np.clip(opens + span, 0, duration) for span in (0, length, length + extension))
        )

    def day_of(self, times: Counts) -> Integers:
        """Return the day that each time is in, or last follows. A close belongs to its own day."""
        if len(self.opens) == 1:
            return np.zeros(len(times), np.int64)
        days = np.maximum(self.opens.searchsorted(times, "right") - 1, 0)
        days[(days > 0) & (times == self.closes[days - 1])] -= 1
        return days

    def contain(self, times: Counts) -> Mask:
        days = self.day_of(times)
        return (self.opens[days] <= times) & (times <= self.closes[days])
