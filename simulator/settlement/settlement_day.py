"""Real-time gross settlement: each day opens, runs under its rules, and closes."""

from collections.abc import Iterator, Sequence

from simulator.network.view import View
from simulator.settlement.ledger import Ledger
from simulator.settlement.mechanism import Outcome
from simulator.settlement.participants import Participants
from simulator.settlement.routing import find_obstacles
from simulator.settlement.rules.rule import Day, Rule
from simulator.settlement.system import SettlementSystem


class GrossSettlement:
    """The Mechanism that settles payments one by one, as soon as funds and a path allow."""

    def __init__(self, system: SettlementSystem, rules: Sequence[Rule]) -> None:
        self.participants = Participants(system.accounts)
        self._system = system
        self._rules = rules
        self._ledger = Ledger(system, self.participants)
        self._is_halted = False
        self._day: Day | None = None
        self._halts_counted_until = 0

    def timetable(self) -> Iterator[int]:
        hours = self._system.hours
        days = zip(
            hours.opens.tolist(), hours.closes.tolist(), hours.late_closes.tolist(), strict=True
        )
        for opening, close, late_close in days:
            yield opening
            self._day = Day(opening, close, late_close, was_halted=self._is_halted)
            self._halts_counted_until = opening
            yield from self._run_day(self._day)

    def advance(self, until: int) -> None:
        self._ledger.advance(until)

    def update(self, now: int, view: View) -> None:
        operator = self._system.operator
        self._count_halt(now)
        self._is_halted = operator is not None and view.is_halted(operator)
        if self._day and self._is_halted:
            self._day.was_halted = True
        obstacles = find_obstacles(self._system, view, self.participants)
        self._ledger.obstruct(now, obstacles, self.participants.delays())

    def outcome(self) -> Outcome:
        return self._ledger.outcome()

    def _count_halt(self, now: int) -> None:
        if self._day and self._is_halted:
            self._day.time_halted += now - self._halts_counted_until
        self._halts_counted_until = now

    def _run_day(self, day: Day) -> Iterator[int]:
        self._ledger.advance(until=day.opening)
        self._ledger.open(day.opening)
        now = day.opening
        close = day.close
        while now < close:
            yield from self._run_until(close, day, now)
            now = close
            self._count_halt(now)
            close = max([close, *(rule.closing_time(day) for rule in self._rules)])
        for rule in self._rules:
            rule.before_close(self._ledger, now)
        self._ledger.close(now, day.late_close)
        for rule in self._rules:
            rule.after_close(self._ledger, day)

    def _run_until(self, end: int, day: Day, now: int) -> Iterator[int]:
        while now < end:
            turns = [rule.next_turn(day, now) for rule in self._rules]
            now = min([end, *(turn for turn in turns if turn is not None)])
            yield now
            self._ledger.advance(until=now + 1)
            for rule, turn in zip(self._rules, turns, strict=True):
                if turn == now:
                    rule.take_turn(self._ledger, now)
