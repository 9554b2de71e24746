"""A day on which the central system was halted closes late."""

from simulator.settlement.rules.rule import Day, Rule


class LateClose(Rule):
    def closing_time(self, day: Day) -> int:
        return day.late_close if day.was_halted else day.close
