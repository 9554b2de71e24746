"""Text becomes numbers, durations and times. Each parser's ValueError says how to mend the text."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

from simulator.inputs.problems import excerpt

MICROSECOND = 1_000
MILLISECOND = 1_000 * MICROSECOND
SECOND = 1_000 * MILLISECOND
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
SECONDS_A_DAY = DAY // SECOND
YEAR = 365 * DAY

_UNITS = {
    spelling: length
    for length, spellings in {
        1: "ns",
        MICROSECOND: "us µs μs",
        MILLISECOND: "ms",
        SECOND: "s sec secs second seconds",
        MINUTE: "m min mins minute minutes",
        HOUR: "h hr hrs hour hours",
        DAY: "d day days",
        7 * DAY: "w week weeks",
        YEAR: "y year years",
    }.items()
    for spelling in spellings.split()
}
_LENGTHS = {"km": 1, "m": 0.001, "mi": 1.609344, "ft": 0.0003048}
_FLAGS = {
    spelling: value
    for value, spellings in {  # With those of PostgreSQL, of pandas, and of Excel in Europe.
        True: "true yes on y 1 t 1.0 wahr vrai verdadero vero waar",
        False: "false no off n 0 f 0.0 falsch faux falso onwaar",
    }.items()
    for spelling in spellings.split()
}

_NUMBER = r"(?:\d{1,30}(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,2})?"
_PART = re.compile(rf"({_NUMBER})\s*([a-zA-Zµμ]+)\s*")
_TIME = (
    r"(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d{1,9})?))?"
    r"\s*(?P<half>[ap]m)?"
)
_TIME_OF_DAY = re.compile(_TIME, re.IGNORECASE)
_DATE_AND_TIME = re.compile(
    rf"(?P<date>\d{{4}}-\d\d-\d\d)(?:[T ]\s*{_TIME}\s*(?P<zone>Z|[+-]\d\d(?::?\d\d)?)?)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class WallTime:
    """A time as a wall clock shows it, with its date and UTC offset where they are given."""

    since_midnight: int
    day: date | None = None
    utc_offset: timedelta | None = None
    zone: str | None = None  # Of a clock's start, such as Europe/Berlin.

    def isoformat(self) -> str:
        zone = None if self.utc_offset is None else timezone(self.utc_offset)
        midnight = datetime.combine(self.day or date.min, time(), zone)
        moment = midnight + timedelta(microseconds=self.since_midnight // MICROSECOND)
        return (moment if self.day else moment.time()).isoformat()


def is_number(text: str) -> bool:
    return re.fullmatch(rf"[+-]?{_NUMBER}", text) is not None


def parse_number(text: str) -> float:
    """Read `0.995`, `1e6` or `99.5%`."""
    digits = text.removesuffix("%").strip()
    if not is_number(digits):
        raise ValueError(f"{excerpt(text)} is not a number. Write it like 12, 0.995 or 99.5%.")
    return float(Decimal(digits) / (100 if text.endswith("%") else 1))


def parse_whole(text: str, least: int = 0) -> int:
    if is_number(text) and (value := Decimal(text)) == int(value) and value >= least:
        return int(value)
    raise ValueError(f"{excerpt(text)} will not do. Give a whole number, {least} or more.")


def quantity_parser(unit: str, least: float, most: float, what: str) -> Callable[[str], float]:
    """Return a parser of a number within bounds, which may be followed by its `unit`."""

    def parse(text: str) -> float:
        digits = text.lower().removesuffix(unit).strip()
        if not (is_number(digits) and least <= float(digits) <= most):
            raise ValueError(f"{excerpt(text)} will not do. Give {what}, from {least} to {most}.")
        return float(digits)

    return parse


def parse_flag(text: str) -> bool:
    if text.lower() not in _FLAGS:
        raise ValueError(f"{excerpt(text)} is neither true nor false. Write one of those.")
    return _FLAGS[text.lower()]


def parse_duration(text: str, bare_unit: int | None = None) -> int:
    """Read `90s`, `1.5h` or `1h 30m` as nanoseconds. A bare number needs `bare_unit`, or is 0."""
    if text.startswith("-"):
        raise ValueError(f"{excerpt(text)} is negative. Give a length of time, such as 30m.")
    if is_number(text):
        if bare_unit is None and Decimal(text):
            raise ValueError(f"{excerpt(text)} has no unit. Write {text}s, {text}m or {text}h.")
        return round(Decimal(text) * (bare_unit or 0))
    parts = _PART.findall(text)
    if any(unit == "M" for _, unit in parts):
        raise ValueError(f"{excerpt(text)} could be minutes or months. Use m, or days such as 30d.")
    if not parts or _PART.sub("", text) or any(unit.lower() not in _UNITS for _, unit in parts):
        raise ValueError(
            f"{excerpt(text)} is not a length of time. Write it like 2.5ms, 90s, 5m, 1h30m or 30d."
        )
    return round(sum(Decimal(number) * _UNITS[unit.lower()] for number, unit in parts))


def parse_latency(text: str, bare_unit: int | None = None) -> int:
    """Read a short duration, whose missing unit is unlikely to be hours."""
    if bare_unit is None and is_number(text) and Decimal(text) > 0:
        raise ValueError(f"{excerpt(text)} has no unit. Write {text}ms, {text}us or {text}ns.")
    return parse_duration(text, bare_unit)


def parse_length(text: str, bare_unit: float | None = None) -> float:
    """Read `70km`, `500m` or `40mi` as kilometres. A bare number needs `bare_unit`."""
    match = re.fullmatch(rf"({_NUMBER})\s*([a-z]*)", text.lower())
    if not match or not (unit := _LENGTHS.get(match[2]) if match[2] else bare_unit):
        raise ValueError(f"{excerpt(text)} is not a length. Write it like 70km or 45m.")
    return float(match[1]) * unit


def parse_wall_time(text: str) -> WallTime:
    """Read `9:30`, `16:30:15.5`, `2026-03-02` or `2026-03-02 09:30+01:00`."""
    if match := _TIME_OF_DAY.fullmatch(text) or _DATE_AND_TIME.fullmatch(text):
        try:
            return _wall_time(match.groupdict())
        except ValueError:
            pass
    raise ValueError(f"{excerpt(text)} is not a time. Write it like 09:30 or 2026-03-02 09:30.")


def parse_moment(text: str) -> WallTime | int:
    """Read a wall time, or an offset from the start in nanoseconds."""
    if re.search(r":|\d[-/]\d", text):
        return parse_wall_time(text)
    try:
        return parse_duration(text)
    except ValueError:
        raise ValueError(
            f"{excerpt(text)} is not a time. Write a clock time such as 09:30, "
            "or an offset from the start such as 90m."
        ) from None


def _wall_time(parts: dict[str, str | None]) -> WallTime:
    hour = int(parts["hour"] or 0)
    if half := parts["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + (12 if half.lower() == "pm" else 0)
    seconds = Decimal(parts["second"] or 0)
    since_midnight = hour * HOUR + int(parts["minute"] or 0) * MINUTE + int(seconds * SECOND)
    if since_midnight > DAY:
        raise ValueError
    day = parts.get("date")
    zone = parts.get("zone")
    return WallTime(
        since_midnight,
        date.fromisoformat(day) if day else None,
        datetime.fromisoformat(f"{day}T00:00{zone.upper()}").utcoffset() if zone else None,
    )


def to_seconds(nanoseconds: int) -> float:
    """Convert for output; whole seconds stay whole, so that JSON shows 5400 and not 5400.0."""
    whole, rest = divmod(nanoseconds, SECOND)
    return nanoseconds / SECOND if rest else whole
