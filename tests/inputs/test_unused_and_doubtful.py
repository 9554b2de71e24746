"""An unused column never causes a refusal, and what looks like a slip gets a message."""

import uuid

import polars as pl
import pytest

from simulator import InputError, measure, read_network
from tests.support import links_of

DAY = "clock: {duration: 1d}\nsettlement: {payments: {file: %s}}"
PAYMENT = {"time": ["09:00"], "sender": ["A"], "receiver": ["B"], "amount": [10]}


def test_a_repeated_header_matters_only_if_its_column_is_needed(simulate, errors, write):
    write("time,from,Account,to,Account,amount\n09:00,A,X,B,Y,10\n", "p.csv")
    assert simulate(DAY % "p.csv").settlement.value == 10
    by_position = simulate(DAY % "p.csv, columns: {sender: 3, receiver: 5}")
    assert by_position.network.ids == ("X", "Y")
    assert "give its position" in errors(DAY % "p.csv, columns: {sender: Account}")[0]
    assert "Count them from 1 to 6" in errors(DAY % "p.csv, columns: {sender: 7}")[0]


def test_columns_are_chosen_by_position_with_no_header_too(write):
    network = read_network(write("1,A,B\n2,B,C\n"), columns={"from": "3", "to": "2"})
    assert links_of(network) == ["B>A", "C>B"]


@pytest.mark.parametrize(
    "column",
    [
        pl.Series([uuid.UUID(int=2**127 + 255).bytes]),
        pl.Series([b"\xff\xfe"]),
        pl.Series([[1, 2]]),
        pl.Series([{"a": 1}]),
        pl.Series([None]),
        pl.Series([(1, 2)], dtype=pl.Array(pl.Int8, 2)),
    ],
    ids=["uuid", "bytes", "list", "struct", "null", "array"],
)
def test_an_unused_parquet_column_may_be_of_any_type(simulate, capfd, column):
    pl.DataFrame(PAYMENT | {"other": column}).write_parquet("p.parquet")
    assert simulate(DAY % "p.parquet").settlement.value == 10
    assert not capfd.readouterr().err


def test_a_needed_parquet_column_of_another_type_is_named(errors):
    pl.DataFrame(PAYMENT | {"amount": [[10]]}).write_parquet("p.parquet")
    assert '"amount" holds values of the type List' in errors(DAY % "p.parquet")[0]


def test_a_parquet_uuid_can_be_the_id(simulate):
    id_ = uuid.UUID(int=2**127 + 255)
    pl.DataFrame(PAYMENT | {"id": [id_.bytes]}).write_parquet("p.parquet")
    assert simulate(DAY % "p.parquet").settlement.fates()["id"].to_list() == [str(id_)]


def test_a_stated_decimal_mark_leaves_an_unused_column_alone(simulate, write):
    write("time;from;to;amount;note\n09:00;A;B;1.5;1,23\n", "p.csv")
    assert simulate(DAY % "p.csv, decimal: point").settlement.value == 1.5


@pytest.mark.parametrize("twin", ["Bank A.G.", "BANK-AG", "\uff22ank AG"])
def test_names_that_look_alike_get_a_notice_with_a_line(write, twin):
    [notice] = read_network(write(f"from,to\nBank AG,X\nX,{twin}\n")).notices
    assert (notice.line in (2, 3), "are different nodes" in notice.message) == (True, True)


def test_numbers_that_differ_by_a_mark_are_no_lookalikes(write):
    assert not read_network(write("from,to\n1.12,11.2\n-1,1\nT1-12,T11-2\n")).notices


def test_a_blank_balance_of_a_payer_gets_a_notice(load, write):
    write("id,balance\nB,5\nA,\nRELAY,\n", "nodes.csv")
    write("time,from,to,amount\n09:00,A,B,1\n", "p.csv")
    notices = map(str, load(DAY % "p.csv" + "\nnetwork: {nodes: nodes.csv}").notices)
    assert 'nodes.csv:3: "A" pays, and has a blank balance. It is taken as 0.' in notices


@pytest.mark.parametrize("content", ["", "from,to\n"])
def test_a_file_with_no_rows_is_named(load, write, content):
    write(content, "links.csv")
    notices = load("network: {nodes: [A, B], links: links.csv}").notices
    assert "links.csv: this file has no rows." in map(str, notices)


def test_a_pandas_header_above_numbers_gets_a_notice(write):
    [notice] = read_network(write("0,1\n1,2\n2,0\n")).notices
    assert (notice.line, "pandas" in notice.message) == (1, True)


def test_a_name_with_a_space_between_spaces_is_refused(write):
    with pytest.raises(InputError, match=r":2: the rows differ in length"):
        read_network(write("Oslo Rome {}\nNew York Oslo {}\nRome New York {}\n"))
    assert len(read_network(write("A B fibre\nB C\n")).ids) == 3


def test_links_to_a_node_with_no_coordinates_can_be_given_a_latency(write, netmend):
    write("id,lat,lon\nA,0,0\nB,0,1\nC,,\n", "net/nodes.csv")
    write("from,to\nA,B\nB,C\n", "net/links.csv")
    assert "--default-latency" in netmend("inspect", "net", "--distance", "latency").stderr
    network = read_network("net", default_latency="5ms")
    one_degree = 111.3195 / 299.7
    assert measure(network, distance="latency").finite_diameter == pytest.approx(5 + one_degree)
