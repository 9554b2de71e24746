"""The points in a settlement day at which a rule can act."""

from dataclasses import dataclass

from simulator.settlement.ledger import Ledger


@dataclass
class Day:
    opening: int
    close: int
    late_close: int
    was_halted: bool  # Whether the central system has been halted since the opening.
    time_halted: int = 0  # And for how long, up to the moment at which a rule is asked.


class Rule:
    """A rule overrides what it needs. All runs share it, so it keeps no state of its own."""

    def next_turn(self, day: Day, now: int) -> int | None:
        """Return the first time after `now` at which `take_turn` is to be called."""
        return None

    def take_turn(self, ledger: Ledger, now: int) -> None:
        pass

    def closing_time(self, day: Day) -> int:
        """Asked when the day is about to close. It stays open until the latest answer."""
        return day.close

    def before_close(self, ledger: Ledger, now: int) -> None:
        pass

    def after_close(self, ledger: Ledger, day: Day) -> None:
        pass
