"""Dates as people write them. The order of day and month is decided for the whole table."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from simulator.inputs.problems import excerpt
from simulator.inputs.tables.dialect import DateOrder, setting

EPOCH = date(1970, 1, 1)
YEARS = range(1900, 2200)  # Whole nanoseconds then fit in 64 bits.
SERIAL_OF_EPOCH = 25_569  # A spreadsheet counts days from the end of 1899.
MOST_DAYS_ELAPSED = 3_650  # Fewer of those days are a length of time, and no date.

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {"sept": 9} | {
    name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, None)
}
_YEAR = r"(\d{4}|\d\d)"
_YEAR_FIRST = r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)"
_COMPACT = r"(\d{4})(\d\d)(\d\d)"
_YEAR_LAST = rf"(\d\d?)([-/.]) ?(\d\d?)[-/.] ?{_YEAR}"
_DAY_THEN_NAME = rf"(\d\d?)(?:st|nd|rd|th|\.)?[- /]?([A-Za-z]{{3,9}})\.?[- /]?{_YEAR}"
_NAME_THEN_DAY = rf"([A-Za-z]{{3,9}})\.?[- /](\d\d?)(?:st|nd|rd|th)?(?:, ?|[- /]){_YEAR}"
_WEEKDAY = r"(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? "

# Any of them, for finding where a date ends and its time begins.
DATE = re.sub(
    r"\((?!\?)",
    "(?:",
    f"({_WEEKDAY})?({_YEAR_FIRST}|{_YEAR_LAST}|{_COMPACT}|{_DAY_THEN_NAME}|{_NAME_THEN_DAY})",
)


def date_order(texts: Iterable[str]) -> DateOrder | None:
    """Return the order that most dates demand. With points, as in 02.03.2026, the day is first."""
    matches = [found for text in texts if (found := re.fullmatch(_YEAR_LAST, _bare(text)))]
    day_first = sum(int(found[1]) > 12 >= int(found[3]) for found in matches)
    month_first = sum(int(found[3]) > 12 >= int(found[1]) for found in matches)
    if day_first or month_first:
        return "day-first" if day_first >= month_first else "month-first"
    return "day-first" if matches and all(found[2] == "." for found in matches) else None


def is_open(text: str) -> bool:
    """Say whether `text` is one date with the day first, and another with the month first."""
    found = re.fullmatch(_YEAR_LAST, _bare(text))
    numbers = {int(found[1]), int(found[3])} if found else set()
    return len(numbers) == 2 and numbers <= set(range(1, 13))


def open_order(text: str) -> str:
    return (
        f"{excerpt(text)} could have the day or the month first, and no other date tells. "
        f"Say which, as in {setting('dates', 'day-first')}, or month-first."
    )


def parse_day(text: str, order: DateOrder) -> int:
    """Return the days since 1970."""
    try:
        day = _date(_bare(text), order)
    except (ValueError, KeyError):
        remedy = "Write it like 2026-03-02."
        if re.fullmatch(_YEAR_LAST, _bare(text)):
            remedy = f"This table's dates are {order}. {remedy}"
        raise ValueError(f"{excerpt(text)} is not a date. {remedy}") from None
    if day.year not in YEARS:
        raise ValueError(f"{excerpt(text)} is not between 1900 and 2199. Check the year.")
    return (day - EPOCH).days


def _bare(text: str) -> str:
    return re.sub(f"^{_WEEKDAY}", "", text)


def _date(text: str, order: DateOrder) -> date:
    if found := re.fullmatch(_YEAR_FIRST, text) or re.fullmatch(_COMPACT, text):
        return date(*map(int, found.groups()))
    if found := re.fullmatch(_YEAR_LAST, text):
        day, month = (found[1], found[3]) if order == "day-first" else (found[3], found[1])
        return date(_year(found[4]), int(month), int(day))
    if found := re.fullmatch(_DAY_THEN_NAME, text):
        return date(_year(found[3]), _MONTH_NUMBERS[found[2].lower()], int(found[1]))
    if found := re.fullmatch(_NAME_THEN_DAY, text):
        return date(_year(found[3]), _MONTH_NUMBERS[found[1].lower()], int(found[2]))
    if found := re.fullmatch(r"(\d{5})(?:[.,]0+)?", text):
        return EPOCH + timedelta(int(found[1]) - SERIAL_OF_EPOCH)
    raise ValueError


def _year(digits: str) -> int:
    if len(digits) == 4:
        return int(digits)
    return int(digits) + (2000 if int(digits) < 70 else 1900)
