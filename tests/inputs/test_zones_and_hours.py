"""Elapsed hours, workbooks' epochs and time zones in a file of payments."""

from datetime import datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

HOUR = 3600
each_epoch = pytest.mark.parametrize(
    "epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904], ids=["1900", "1904"]
)


def scenario(clock, file="p.csv", more=""):
    return f"clock: {clock}\nsettlement: {{payments: {{file: {file}{more}}}, liquidity: 100%}}"


def hours(result, column="time"):
    return [seconds / HOUR for seconds in result.settlement.fates()[column]]


def save_workbook(epoch, rows, header=("time",)):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["sender", "receiver", "amount", *header])
    for row in rows:
        book.active.append(["A", "B", 1, *row])
    book.save("p.xlsx")


def payments(*cells, header="time"):
    return f"sender,receiver,amount,{header}\n" + "".join(f"A,B,1,{one}\n" for one in cells)


@each_epoch
def test_a_workbooks_elapsed_hours_keep_their_days(simulate, epoch):
    lengths = [9, 24, 33, 57, 24 * 70 + 0.5]
    save_workbook(epoch, [[timedelta(hours=length)] for length in lengths])
    assert hours(simulate(scenario("{duration: 80d}", "p.xlsx"))) == lengths


@each_epoch
def test_a_workbooks_dates_are_the_same_under_either_epoch(simulate, epoch):
    save_workbook(
        epoch,
        [[datetime(2026, 3, 2), time(9, 30)], [datetime(2026, 3, 3), time(0)]],
        ["date", "time"],
    )
    result = simulate(scenario("{start: 2026-03-02 08:00, duration: 2d}", "p.xlsx"))
    assert hours(result) == [1.5, 16]


@each_epoch
def test_a_deadline_past_midnight_falls_on_the_next_morning(simulate, epoch):
    save_workbook(epoch, [[time(23), timedelta(hours=25.5)]], ["time", "deadline"])
    assert hours(simulate(scenario("{start: 19:00, end: 07:00}", "p.xlsx")), "deadline") == [6.5]


@pytest.mark.parametrize(
    ("meaning", "expected"),
    [("hours", [1, 2.5, 47]), ("days", [24, 60, 1128]), ("spreadsheet", [24, 60, 1128])],
)
def test_numbers_can_count_hours_or_days(simulate, write, meaning, expected):
    write(payments(1, 2.5, 47), "p.csv")
    assert hours(simulate(scenario("{duration: 50d}", more=f", times: {meaning}"))) == expected


@pytest.mark.parametrize("in_a_column", [False, True])
@pytest.mark.parametrize(
    ("zone", "ahead"),
    [
        ("CET", 1),
        ("CEST", 2),
        ("EST", -5),
        ("JST", 9),
        ("UTC+5:30", 5.5),
        ("-0300", -3),
        ("Europe/Berlin", 2),
    ],
)
def test_a_zone_is_read_by_its_name_or_its_offset(simulate, write, zone, ahead, in_a_column):
    cell = f"2026-07-01 12:00:00{',' if in_a_column else ' '}{zone}"
    write(payments(cell, header="time,Time Zone" if in_a_column else "time"), "p.csv")
    assert hours(simulate(scenario("{start: 2026-07-01 00:00Z, duration: 1d}"))) == [12 - ahead]


def test_a_deadline_is_in_the_zone_of_its_row(simulate, write):
    rows = "2026-03-02 09:00,+02:00,10:00", "2026-03-02 09:00,+00:00,10:00"
    write(payments(*rows, header="time,timezone,deadline"), "p.csv")
    result = simulate(scenario("{start: 2026-03-02 00:00Z, duration: 1d}"))
    assert (hours(result), hours(result, "deadline")) == ([7, 9], [8, 10])


def test_one_zone_throughout_is_the_clocks_own(simulate, write):
    write(payments("09:00,CST", "10:00,CST", header="time,tz"), "p.csv")
    assert hours(simulate(scenario("{start: 08:00, end: 18:00}"))) == [1, 2]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("2026-03-02 09:00 CST", '"CST" is ambiguous: it can be UTC-6 or UTC-5 or UTC+8'),
        ("2026-03-02 09:00 QQT", "is not a UTC offset or a time zone"),
        ("2026-03-02 09:00 Europe/Atlantis", "is not a time zone"),
        ("2026-10-25 02:30 Europe/Berlin", "change at this time"),
    ],
)
def test_a_zone_that_leaves_the_time_open_is_an_error(errors, write, cell, words):
    write(payments(cell), "p.csv")
    [error] = errors(scenario("{duration: 1d}"))
    assert error.startswith("p.csv:2: time:")
    assert words in error


def test_a_payment_outside_the_clock_is_named_with_its_day(errors, write):
    write(payments("08:00,1", "08:00,2", header="time,day"), "p.csv")
    assert '"08:00 on day 2" is outside' in errors(scenario("{start: 08:00, end: 18:00}"))[0]
