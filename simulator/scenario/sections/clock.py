"""The clock of a run: wall times become nanoseconds from its start."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta

from simulator.inputs.document import Cursor
from simulator.inputs.problems import Diagnostics
from simulator.inputs.units import DAY, SECOND, WallTime
from simulator.scenario.schema.file import ClockSection


@dataclass(frozen=True)
class Clock:
    start: WallTime
    duration: int | None  # None: until the last event.

    def is_tomorrow(self, moment: WallTime | int) -> bool:
        """Say whether `moment` is a clock time that has passed on the day of the start."""
        undated = isinstance(moment, WallTime) and moment.day is None
        return undated and self.offset(moment) + self.start.since_midnight >= DAY

    def offset(self, moment: WallTime | int) -> int:
        """Return the time from the start. A clock time is its first occurrence from then on."""
        if isinstance(moment, int):
            return moment
        offset = moment.since_midnight - self.start.since_midnight
        if moment.day is None or self.start.day is None:
            return offset + DAY if offset < 0 else offset
        offset += (moment.day - self.start.day).days * DAY
        if moment.utc_offset is None:
            return offset
        if self.start.utc_offset is None:
            raise ValueError("this has a UTC offset, and clock.start has none. Give both one.")
        ahead = moment.utc_offset - self.start.utc_offset
        return offset - ahead // timedelta(seconds=1) * SECOND


def read_clock(
    section: ClockSection,
    moments: Iterable[WallTime | int | None],
    cursor: Cursor,
    diagnostics: Diagnostics,
) -> Clock:
    """Resolve the clock. A start with no date is the last one before any dated moment."""
    start = section.start or WallTime(0)
    dated = [one for one in (*moments, section.end) if isinstance(one, WallTime) and one.day]
    if start.day is None and dated:
        earliest = min(dated, key=lambda one: (one.day, one.since_midnight))
        assert earliest.day
        is_overnight = earliest.since_midnight < start.since_midnight and earliest.day > date.min
        day = earliest.day - timedelta(days=is_overnight)
        start = replace(start, day=day, utc_offset=earliest.utc_offset)
    clock = Clock(start, section.duration)
    if section.end is None:
        return clock

    place = (cursor / "end").place
    if section.duration is not None:
        diagnostics.error(place, "end and duration say the same thing. Keep one.")
    try:
        duration = clock.offset(section.end)
    except ValueError as error:
        diagnostics.error(place, str(error))
        return clock
    if section.end.day is None:
        return Clock(start, duration or DAY)
    if duration <= 0:
        diagnostics.error(place, "this is not after the start. Move one of them.")
        return clock
    return Clock(start, duration)
