import random
from datetime import UTC, datetime, timedelta, timezone

import pytest

from simulator import InputError
from simulator.inputs.problems import Diagnostics
from simulator.inputs.times.column import read_times
from simulator.settlement.payments import PAYMENTS

EPOCH, MICROSECOND = datetime(1970, 1, 1), timedelta(microseconds=1)


@pytest.fixture
def moments(read):
    """Read cells of `time`, or of `time|date`. No date means 1970, and zones become UTC."""

    def moments(*cells, **settings):
        header = "sender|receiver|amount|time" + "|date" * ("|" in cells[0])
        text = "\n".join([header, *(f"A|B|1|{cell}" for cell in cells)])
        diagnostics = Diagnostics()
        times = read_times(read(text, PAYMENTS, **settings)[0], "time", "date", diagnostics)
        diagnostics.raise_errors()
        return [EPOCH + value // 1000 * MICROSECOND for value in times.values.tolist()]

    return moments


def random_moments(seed):
    chance = random.Random(seed)
    start = datetime(chance.randint(1995, 2032), chance.randint(1, 12), 13, 11, 11, 11)
    later = (timedelta(seconds=chance.randrange(300 * 86_400)) for _ in range(40))
    return [start, *(start + one for one in later)]


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%dT%H:%M:%S", "%Y/%m/%d %H:%M:%S", "%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p"),
        *("%d.%m.%y %H.%M.%S", "%d-%b-%y %H:%M:%S", "%B %d, %Y %H:%M:%S", "%d%b%Y:%H:%M:%S"),
        *("%Y%m%d %H%M%S", "%Y%m%dT%H%M%S", "%Y%m%d%H%M%S", "%a, %d %b %Y %H:%M:%S GMT"),
        *("%H%M%S|%Y%m%d", "%H:%M:%S|%d/%m/%Y", "%H:%M:%S|%m-%d-%Y", "%H:%M:%S,000|%Y-%m-%d 00:00"),
        "1899-12-30 %H:%M:%S|%d %B %Y",
    ],
)
def test_whatever_strftime_writes_is_read_back(moments, form):
    wanted = random_moments(form)
    assert moments(*(one.strftime(form) for one in wanted)) == wanted


@pytest.mark.parametrize("seed", range(3))
def test_numbers_that_stand_for_times(moments, seed):
    wanted = random_moments(seed)
    serials = [(one - datetime(1899, 12, 30)) / timedelta(days=1) for one in wanted]
    assert moments(*(f"{serial:.6f}" for serial in serials)) == wanted
    assert moments(*(f"{serial:.10f}".replace(".", ",") for serial in serials)) == wanted
    assert moments(*(f"{serial % 1:.9f}|{int(serial)}" for serial in serials)) == wanted
    assert moments(*(f"{int(f'{one:%H%M%S}')}|{one:%Y%m%d}" for one in wanted)) == wanted
    recent = [one for one in wanted if 2002 < one.year < 2033] or [datetime(2026, 3, 2)]
    for scale in (1, 1000, 10**9):
        stamps = (int(one.replace(tzinfo=UTC).timestamp()) * scale for one in recent)
        assert moments(*map(str, stamps)) == recent


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S.%f%z", "%H:%M:%S.%f %z|%d %b %Y", None])
def test_offsets_from_utc(moments, form):
    chance = random.Random(0)
    wanted = [one + chance.randrange(10**6) * MICROSECOND for one in random_moments(0)]
    zones = (timezone(timedelta(minutes=15 * chance.randint(-48, 56))) for _ in wanted)
    local = (one.replace(tzinfo=UTC).astimezone(next(zones)) for one in wanted)
    assert moments(*(one.strftime(form) if form else one.isoformat() for one in local)) == wanted


@pytest.mark.parametrize(
    ("cell", "settings", "wanted"),
    [
        ("02/03/2026 9:30", {"dates": "day-first"}, "2026-03-02 09:30"),
        ("9:30|02/03/2026", {"dates": "month-first"}, "2026-02-03 09:30"),
        ("930", {"times": "hhmm"}, "1970-01-01 09:30"),
        ("9.30", {"times": "hhmm"}, "1970-01-01 09:30"),
        ("34200", {"times": "hhmmss"}, "1970-01-01 03:42"),
        ("34200", {"times": "seconds"}, "1970-01-01 09:30"),
        ("46083", {"times": "spreadsheet"}, "2026-03-02"),
        ("900000000", {"times": "unix"}, "1998-07-09 16:00"),
    ],
)
def test_what_is_open_is_refused_until_its_setting_decides(moments, cell, settings, wanted):
    [key] = settings
    with pytest.raises(InputError, match=rf"^t.csv:2: .*file: …, {key}: "):
        moments(cell)
    assert moments(cell, **settings) == [datetime.fromisoformat(wanted)]


def test_seconds_since_midnight_are_not_taken_for_spreadsheet_days(moments):
    with pytest.raises(InputError, match="bare number"):
        moments("34200.5", "41000.25")


@pytest.mark.parametrize("cell", ["03/03/2026", "3.3.26", "3 March 2026"])
def test_a_date_that_reads_one_way_needs_no_setting(moments, cell):
    assert moments(cell) == [datetime(2026, 3, 3)]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["13/01/2026", "14/01/2026", "01/13/2026"], "4: time: .* dates are day-first"),
        (["9:00|30/02/2026"], '2: date: "30/02/2026" is not a date'),
        (["2026-02-30 09:00:00"], "is not a date"),
        (["1066-10-14 09:00:00"], "not between 1900 and 2199"),
        (["2026-03-02 23:61:00"], '"23:61:00" is not a time'),
        (["2026-03-02 09:00+25:00"], "is not a UTC offset"),
        (["09:00+01:00"], "a UTC offset needs a date"),
        (["093000", "096100"], '3: time: "096100" is not a time'),
    ],
)
def test_wrong_times_are_named(moments, cells, message):
    with pytest.raises(InputError, match=message):
        moments(*cells)


def test_noise_is_read_or_refused_with_its_line(moments):
    chance = random.Random(0)
    pieces = [*"0123456789.,:/+- TZe٣", "2026-03-02", "09:30", "Mar", "pm", "9" * 18]
    cells = ["".join(chance.choices(pieces, k=chance.randint(1, 6))) for _ in range(900)]
    for times in ("hhmmss", "hhmm", "seconds", "spreadsheet", "unix", None):
        with pytest.raises(InputError) as raised:
            moments(*cells, times=times, dates="day-first")
        assert all(problem.line for problem in raised.value.problems)


def test_one_column_of_dates_settles_the_order_of_another(load, write):
    write("time,sender,receiver,amount,deadline\n02/03/2026 9:00,A,B,1,13/03/2026 9:00\n", "p.csv")
    scenario = load("clock: {duration: 1d}\nsettlement: {payments: p.csv}")
    assert scenario.clock.start.isoformat() == "2026-03-02T00:00:00"
