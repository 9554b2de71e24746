"""Times that are bare numbers, such as 093000 or 46083.375. One meaning holds for a column."""

import re
from datetime import datetime, timedelta
from decimal import Decimal

import polars as pl

from simulator.inputs.problems import excerpt
from simulator.inputs.tables.dialect import TimeNumbers, setting
from simulator.inputs.times.dates import MOST_DAYS_ELAPSED, SERIAL_OF_EPOCH

BARE_NUMBER = r"^[0-9]{1,19}(?:[.,][0-9]{1,20})?(?:[eE]-0?[1-9])?$"
MEANINGS: dict[TimeNumbers, str] = {
    "hhmmss": "hours, minutes and seconds",
    "hhmm": "hours and minutes",
    "seconds": "seconds since midnight",
    "hours": "hours since the first midnight",
    "days": "days since the first midnight",
    "spreadsheet": "days, as a spreadsheet counts them",
    "unix": "Unix time, in UTC",
}

_SECONDS_IN = {"hours": 3_600, "days": 86_400}
_FRACTION = r"(?:[.,]\d+)?"
_HHMMSS = rf"^(?:(?:[01]?\d|2[0-3])[0-5]\d[0-5]\d|[0-5]?\d[0-5]\d|[0-5]?\d|240000){_FRACTION}$"
_STAMP = r"^(?:19|20)\d\d[01]\d[0-3]\d"  # YYYYMMDD
_USUAL_SERIALS = 32_874, 54_789  # The years 1990 to 2049.
_MOST_SERIAL_DAYS = 400  # Seconds since midnight are as large, but span far more.


def meaning_of(numbers: pl.Series, *, beside_compact_dates: bool) -> TimeNumbers | None:
    """Return what these numbers must mean, or None where that is open."""

    def each(pattern: str) -> bool:
        return numbers.str.contains(pattern).all()

    def some(pattern: str) -> bool:
        return numbers.str.contains(pattern).any()

    if each(r"^0(?:[.,]\d+)?$|^1$|[eE]-") and some(r"[.,]"):
        return "spreadsheet"
    if each(rf"{_STAMP}\d{{6}}{_FRACTION}$"):
        return "hhmmss"
    if each(rf"{_STAMP}\d{{4}}$"):
        return "hhmm"
    if each(rf"^1\d{{9}}(?:\d{{3}}){{0,3}}{_FRACTION}$"):
        return "unix"
    if each(r"^\d{4}$"):
        return "hhmm" if some("^0") else None
    # No day has 100,000 seconds, and only a clock has leading zeros.
    if some(rf"^\d{{6}}{_FRACTION}$") or (beside_compact_dates and some(r"^\d{5}$")):
        return "hhmmss" if each(_HHMMSS) or each(rf"^\d{{6}}{_FRACTION}$") else None
    values = numbers.str.replace(",", ".", literal=True).cast(pl.Float64).to_numpy()
    is_usual = _USUAL_SERIALS[0] <= values.min() and values.max() < _USUAL_SERIALS[1]
    if is_usual and some(r"[.,]0*[1-9]") and values.max() - values.min() <= _MOST_SERIAL_DAYS:
        return "spreadsheet"
    return None


def open_meaning(text: str) -> str:
    return (
        f"{excerpt(text)} is not a time, but a bare number. Write it like 09:30, or say what it "
        f"means, as in {setting('times', 'hhmmss')}. Choose from: {', '.join(MEANINGS)}."
    )


def spelt_out(text: str, meaning: TimeNumbers) -> str:
    """Write a bare number as a time, with its date where it has one."""
    number = Decimal(text.replace(",", "."))
    whole, _, fraction = f"{number:f}".partition(".")
    decimals = f".{fraction[:9]}" if fraction.strip("0") else ""
    try:
        if meaning == "spreadsheet":
            return _from_serial(number, len(fraction))
        if meaning in _SECONDS_IN:
            return _elapsed(number, len(fraction), _SECONDS_IN[meaning])
        if meaning == "unix":  # In seconds, or in thousandths and smaller parts of them.
            spare = max(len(whole) - 8, 0) // 3 * 3
            moment = datetime(1970, 1, 1) + timedelta(seconds=int(whole) // 10**spare)
            return f"{moment}.{(whole[len(whole) - spare :] + fraction or '0')[:9]}Z"
        if meaning == "seconds":
            return _clock(int(whole)) + decimals
        if meaning == "hhmm" and 0 < len(fraction) <= 2 and len(whole) <= 2:  # 9.30
            whole = whole + fraction.ljust(2, "0")
            decimals = ""
        digits = (f"{whole}00" if meaning == "hhmm" else whole).zfill(6)
        found = re.fullmatch(r"(\d{8})?(\d\d)([0-5]\d)([0-5]\d)", digits)
        if found and not (decimals and meaning == "hhmm"):
            return f"{found[1] or ''} {found[2]}:{found[3]}:{found[4]}{decimals}".strip()
    except OverflowError:
        pass
    raise ValueError(f"{excerpt(text)} is not a time in {MEANINGS[meaning]}. Write it like 09:30.")


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _seconds(number: Decimal, decimals: int, unit: int) -> tuple[int, int]:
    """Return seconds and thousandths. 0.39583 days is 09:30, to all the decimals that it shows."""
    seconds = number * unit
    is_whole = abs(seconds - round(seconds)) <= Decimal(unit) / 10**decimals / 2
    return divmod(round(seconds) * 1000 if is_whole else round(seconds * 1000), 1000)


def _elapsed(number: Decimal, decimals: int, unit: int) -> str:
    whole, thousandths = _seconds(number, decimals, unit)
    return f"{_clock(whole)}.{thousandths:03}"


def _from_serial(days: Decimal, decimals: int) -> str:
    if days < MOST_DAYS_ELAPSED:
        return _elapsed(days, decimals, _SECONDS_IN["days"])
    whole, thousandths = _seconds(days, decimals, _SECONDS_IN["days"])
    moment = datetime(1970, 1, 1) + timedelta(-SERIAL_OF_EPOCH, whole)
    return f"{moment}.{thousandths:03}"
