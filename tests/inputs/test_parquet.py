import io
import random
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import polars as pl
import pytest

from simulator import InputError
from simulator.inputs.tables.parquet_footer import unpacked_size


def parquet(columns, **options):
    buffer = io.BytesIO()
    pl.DataFrame(columns).write_parquet(buffer, **options)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("cells", "texts"),
    [
        (pl.Series([7.0, float("nan"), 0.1 + 0.2, 1e16]), ["7", None, "0.3", "1" + "0" * 16]),
        (pl.Series([0.1], dtype=pl.Float32), ["0.1"]),
        (pl.Series([2**63 - 1]), [str(2**63 - 1)]),
        (
            pl.Series([Decimal("12345678901234567.890"), Decimal(50)]),
            ["12345678901234567.89", "50"],
        ),
        (pl.Series([" 007 ", "NA", ""], dtype=pl.Categorical), ["007", "NA", None]),
        (pl.Series([b"caf\xc3\xa9"]), ["café"]),
        (pl.Series([True]), ["true"]),
        (pl.Series([None]), [None]),
        (pl.Series([date(2026, 3, 2)]), ["2026-03-02"]),
        (pl.Series([time(9, 30, 0, 250)]), ["09:30:00.000250"]),
        (pl.Series([timedelta(milliseconds=2)]), ["2000us"]),
        (
            pl.Series([datetime(2026, 7, 1, 9)]).dt.replace_time_zone("Europe/Paris"),
            ["2026-07-01 09:00:00+02:00"],
        ),
    ],
)
def test_typed_columns_become_exact_text(read, cells, texts):
    table, _ = read(parquet({"from": "A", "to": "B", "x": cells}))
    assert table.columns["x"].to_list() == texts


def test_floats_keep_fifteen_digits_as_python_rounds_them(read):
    chance = random.Random(0)
    numbers = [chance.uniform(-1, 1) * 10 ** chance.randint(-3, 8) for _ in range(2000)]
    short = [float(f"{number:.12g}") for number in numbers]
    table, _ = read(parquet({"from": "A", "to": "B", "long": numbers, "short": short}))
    assert list(map(float, table.columns["short"])) == short
    assert list(map(float, table.columns["long"])) == pytest.approx(numbers, rel=1e-14)


def test_column_names_are_never_data(read):
    table, [notice] = read(parquet({"lender": ["A"], "borrower": ["B"], "__index_level_0__": [4]}))
    assert table.columns.rows() == [("A", "B")]
    assert "is taken to mean from and to" in notice
    with pytest.raises(InputError, match='has no column for "from" or "to"'):
        read(parquet({"kind": ["x"], "lender": ["A"], "borrower": ["B"]}))


def test_rows_count_from_one(read):
    with pytest.raises(InputError, match=r'^t.csv:2: no value for "to"'):
        read(parquet({"from": ["A", "B"], "to": ["B", None]}))


def test_lists_are_left_out_with_a_notice(read):
    table, [notice] = read(parquet({"from": ["A"], "to": ["B"], "tags": [["x", "y"]]}))
    assert (table.columns.columns, '"tags" holds' in notice) == (["from", "to"], True)


def test_a_file_with_no_rows(read):
    empty = pl.Series([], dtype=pl.String)
    assert len(read(parquet({"from": empty, "to": empty}))[0]) == 0


@pytest.mark.parametrize("group_size", [1000, 50_000])
def test_the_footer_gives_the_size_before_compression(group_size):
    columns = {f"c{n}": [f"{row:040}" for row in range(20_000)] for n in range(3)}
    plain = parquet(columns, compression="uncompressed", row_group_size=group_size)
    packed = parquet(columns, row_group_size=group_size)
    assert unpacked_size(packed) == pytest.approx(len(plain), rel=0.02)


@pytest.mark.parametrize("cut", [slice(-1), slice(40)])
def test_a_truncated_file_is_refused(read, cut):
    with pytest.raises(InputError, match="this Parquet file is damaged"):
        read(parquet({"from": ["A"], "to": ["B"]})[cut])
