import csv
from itertools import product
from pathlib import Path

import polars as pl
import pytest

from simulator import read_network
from simulator.report.csv_file import read_frame, write_csv, write_frames
from simulator.settlement.payments import PAYMENTS
from tests.support import links_of

TEXTS = ["".join(one) for size in (1, 2, 3) for one in product("'=+-@#\t\r\n1é,\"", repeat=size)]


def _by_rows(path, frame):
    write_csv(path, frame.columns, frame.rows())


@pytest.mark.parametrize("save", [_by_rows, lambda path, frame: write_frames(path, [frame])])
@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical])
def test_no_text_is_written_as_a_formula_and_all_reads_back(save, dtype):
    frame, path = pl.DataFrame({"=head": TEXTS, "'-é": TEXTS}), Path("t.csv")
    save(path, frame.cast(dtype))
    assert read_frame(path).equals(frame)
    with path.open(newline="", encoding="utf-8-sig") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    bare = {cell for cell in cells if cell[0] in "=+-@\t\r"}
    assert bare == {sign + digits for sign in "+-" for digits in ("1", "11", "1,")}


def test_payments_and_matrices_are_read_without_the_guard(read):
    write_csv(Path("m.csv"), ["from", "=A", "@B"], [["=A", 0, 1], ["@B", 0, 0]])
    assert links_of(read_network("m.csv")) == ["=A>@B"]
    table, _ = read("time,from,to,amount\n09:00,'=A,'t Hoen,5\n", PAYMENTS)
    assert table.columns.row(0) == ("09:00", "=A", "'t Hoen", "5")


def test_a_long_table_is_read_without_the_guard(read):
    table, _ = read("from,to\n" + "'=A,B\n" * 30_000)
    assert set(table.columns["from"]) == {"=A"}
