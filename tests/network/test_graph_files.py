"""GraphML, GML and JSON, as other tools and people write them."""

import json

import networkx as nx
import numpy as np
import pytest

from simulator import InputError, from_networkx, read_network, to_networkx
from tests.network.graphs import notices, refusal_of
from tests.support import links_of

AB = '<node id="A"/><node id="B"/>'


def graphml(body, keys="", graph='edgedefault="directed"'):
    return f"<graphml>{keys}\n<graph {graph}>\n{body}\n</graph></graphml>"


@pytest.fixture
def read(write):
    def read(content, **options):
        text = json.dumps(content) if isinstance(content, dict | list) else content
        return read_network(write(text, "g"), **options)

    return read


def test_a_default_fills_in_for_its_own_kind_of_element(read):
    keys = """
        <key id="k" for="node" attr.name="kind"><default>bank</default></key>
        <key id="l" for="edge" attr.name="Latency (us)"><default>5</default></key>
        <key id="r" attr.name="region"><default>north</default></key>
        <key id="x" for="node" attr.name="lat" attr.type="double"/>"""
    body = """<node id="A"><data key="k">hub</data><data key="x">NaN</data></node><node id="B"/>
        <edge source="A" target="B"/><edge source="B" target="A"><data key="l">7</data></edge>"""
    network = read(graphml(body, keys))
    assert {name: list(cells) for name, cells in network.node_attributes.items()} == {
        "kind": ["hub", "bank"],
        "lat": [None, None],
        "region": ["north", "north"],
    }
    assert list(network.latencies) == [5000, 7000]
    assert set(network.arc_attributes) == {"latency_us", "region"}


@pytest.mark.parametrize(
    ("default", "own", "links"),
    [
        ("directed", "", ["A>B", "B>A"]),
        ("undirected", "", ["A>B B>A", "A>B B>A"]),
        ("directed", 'directed="false"', ["A>B B>A", "B>A"]),
        ("undirected", 'directed="true"', ["A>B", "A>B B>A"]),
    ],
)
def test_an_edge_has_its_own_direction_or_the_graphs(read, default, own, links):
    body = f'{AB}<edge source="A" target="B" {own}/><edge source="B" target="A"/>'
    assert links_of(read(graphml(body, graph=f'edgedefault="{default}"'))) == links


def test_two_way_does_not_merge_the_parallel_edges_of_an_undirected_file(read):
    edges = "edge [source 1 target 2] edge [source 2 target 1]"
    assert read(f"graph [ {edges} ]", two_way=True).link_count == 2
    assert read(f"graph [ directed 1 {edges} ]", two_way=True).link_count == 1


def test_a_drawing_from_yed_gives_its_labels_and_not_its_boxes(read):
    def node(id_, label):
        shape = f'<y:Geometry height="30"/><y:NodeLabel>{label}<y:LabelModel/>\n</y:NodeLabel>'
        return f'<node id="{id_}"><data key="d"><y:ShapeNode>{shape}</y:ShapeNode></data></node>'

    inner = node("n0::n0", "First\nBank") + node("n0::n1", "Hub")
    line = '<data key="d"><y:Arrows source="none" target="none"/></data>'
    body = f'<node id="n0"><graph>{inner}</graph></node><edge source="n0::n0" target="n0::n1">'
    text = graphml(f"{body}{line}</edge>", '<key id="d" yfiles.type="nodegraphics"/>')
    assert "give --column node=label" in notices(read(text))
    network = read(text, columns={"node": "label"})
    assert (network.ids, links_of(network)) == (("First Bank", "Hub"), ["First Bank>Hub"])
    assert "whatever the arrows drawn on 1 edge" in notices(network)


@pytest.mark.parametrize(("declared", "actual"), [("KOI8-R", "koi8-r"), ("ISO-8859-1", "utf-8")])
def test_xml_is_decoded_as_it_says_unless_it_has_become_utf_8(read, declared, actual):
    text = f'<?xml version="1.0" encoding="{declared}"?>' + graphml('<node id="Банк"/>')
    assert read(text.encode(actual)).ids == ("Банк",)


def test_a_doctype_is_not_opened(read, write):
    write('<!ENTITY name "secret">', "names.dtd")
    doctype = '<!DOCTYPE graphml SYSTEM "names.dtd">'
    assert read(doctype + graphml(AB)).ids == ("A", "B")
    for use in ('<node id="A"><data key="k">&name;</data></node>', '<node id="A&name;"/>'):
        assert "g:3: a DOCTYPE's" in refusal_of(write(doctype + graphml(use), "g"))


def test_gml_may_repeat_labels_and_edges(read):
    network = read("""
        Creator "someone" # of the Zoo
        graph
        [
          node [ id 0 label "S&#227;o Paulo &amp; AT&T [1]" Latitude -23.5 Longitude -46.6 ]
          node [ id 1 label "None" pos 1 pos 2 graphics [ x 1.5 ] ]
          node [ id 2 label "None" Latitude NAN ]
          edge [ source 0 target 1 id "e1" ]
          edge [ source 0 target 1 ]
          edge [ source 1 target 2 directed 1 ]
        ]""")
    assert links_of(network) == ["0>1 1>0", "0>1 1>0", "1>2"]
    attributes = network.node_attributes
    assert list(attributes["label"]) == ["São Paulo & AT&T [1]", "None", "None"]
    assert (attributes["pos"][1], attributes["graphics"][1]) == ('["1", "2"]', '{"x": "1.5"}')
    assert (network.sites.lat[0], network.sites.lon[0], network.notices) == (-23.5, -46.6, ())
    assert 'g:6: the node "2" shares its id or its label' in refusal_of(
        "g", columns={"node": "label"}
    )


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": [{"id": "A"}, {"id": "B"}], "links": [{"source": "B", "target": "A"}]},
        {"nodes": [{"name": "B"}, {"name": "A"}], "links": [{"source": 0, "target": 1}]},
        {"nodes": [{"id": "A"}, {"id": "B"}], "links": [{"source": 1, "target": 0}]},
        {"nodes": ["A", "B"], "edges": [{"from": "B", "to": "A"}]},
        {"links": [{"source": {"id": "B", "x": 1}, "target": {"id": "A"}}]},
        {"elements": {"edges": [{"data": {"source": "B", "target": "A"}}]}},
        {"graph": {"nodes": {"A": {}, "B": {}}, "edges": [{"source": "B", "target": "A"}]}},
        [{"Sender": "B", "Receiver": "A"}],
        [["B", "A"]],
        '```json\n// From a chat\n[["B", "A"]]\n```\n',
    ],
)
def test_json_in_its_usual_shapes(read, document):
    network = read(document)
    assert (network.ids, links_of(network)) == (("A", "B"), ["B>A"])
    assert "does not say whether it is directed" in notices(network)


@pytest.mark.parametrize("key", ["id", "node"])
def test_numbers_that_are_ids_are_not_taken_for_positions(read, key):
    nodes = [{key: 1}, {key: 0}]
    assert links_of(read({"nodes": nodes, "links": [{"source": 0, "target": 1}]})) == ["0>1"]


def test_json_keeps_every_digit_of_a_balance(read):
    network = read('{"nodes": [{"id": "A", "balance": 12345678901234567.89}], "links": []}')
    assert network.node_attributes["balance"][0] == "12345678901234567.89"


def test_each_direction_of_a_channel_has_the_policy_of_the_node_that_it_leaves(read):
    channel = {"channel_id": "0", "node1_pub": "b", "node2_pub": "a", "capacity": "9"}
    policies = {"node1_policy": {"fee_base_msat": "1", "disabled": True}, "node2_policy": None}
    nodes = [{"pub_key": "a", "alias": "Al\0\0"}]
    network = read({"nodes": nodes, "edges": [channel | policies, channel]})
    assert links_of(network) == ["a>b b>a", "a>b b>a"]
    [arc] = network.arc_attributes["fee_base_msat"].is_not_null().arg_true()
    assert network.ids[network.tails[arc]] == "b"
    assert list(network.node_attributes["alias"]) == ["Al", None]
    assert "read as up: 2 channels" in notices(network)


def test_a_table_from_gephi_says_which_links_are_undirected(read):
    network = read("Source,Target,Type,Id\nA,B,Undirected,0\nB,C,Directed,1\n")
    assert links_of(network) == ["A>B B>A", "B>C"]


def test_an_attribute_can_stand_for_a_column(read):
    text = 'graph [ edge [ source 1 target 2 weight 2.5 latency "slow" from "x" ] ]'
    network = read(text, columns={"latency": "weight"})
    assert list(network.latencies) == [2_500_000] * 2
    assert set(network.arc_attributes) == {"latency", "original_latency", "original_from"}
    assert 'Did you mean "weight"?' in refusal_of("g", columns={"latency": "wieght"})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (graphml(f'{AB}\n<edge source="A" target="b"/>'), 'g:4: no node "b" for this link. Did'),
        (graphml(f'{AB}\n<node id="A"/>'), 'g:4: the node "A" is listed on line 3 already'),
        (graphml("<node/>"), "g:3: this node has no id"),
        ("\n\n" + graphml('<node id="A&B"/>'), "g:4: this XML is broken"),
        (graphml("<hyperedge/>"), "g:3: a hyperedge"),
        (graphml("</graph><graph>"), "g:3: a second graph"),
        (graphml("", graph='edgedefault="both"'), 'g:2: edgedefault is "both"'),
        ('<!DOCTYPE g [<!ENTITY a "aa">]>' + graphml(AB), "g:1: a DOCTYPE's definitions"),
        ('<?xml version="1.0"?><svg/>', "this is <svg> XML, not GraphML"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 ]\n]", "g:3: this link has no target"),
        ("graph [\nnode [ id 1 id 2 ]\n]", "g:2: id has several values"),
        ("graph [\nnode [ id 1\nnode [ id 2 ] ] ]", "g:2: this holds another node"),
        ("graph [\nnode [ id 1 ] ]\nnode [ id 2 ]", "g:3: this is outside the graph"),
        ("graph [\nnode [ id 1 ]\n", "g:1: this [ is never closed"),
        ('graph [\nnode [ id 1 label "x ]\n]', "g:2: cannot read"),
        ('{"nodes": ["A"],\n"links": [\n["A", "A"],\n["A", "B"]]}', 'g:4: links[1]: no node "B"'),
        ('{"links": [\n{"source": 1,}]}', "g:2: this JSON is broken"),
        ('{"links": [[1, 2]], "links": []}', 'the key "links" twice'),
        ('{"links": [[1, 2]], "edges": [[2, 3]]}', 'both "links" and "edges"'),
        ('{"nodes": []}', 'no list of "links" or "edges"'),
    ],
)
def test_a_fault_is_refused_with_its_line(write, content, message):
    assert message in refusal_of(write(content, "g"))


@pytest.mark.parametrize("depth", [101, 1_000_000])
@pytest.mark.parametrize(
    ("start", "opening", "closing"),
    [("<graphml>", "<a>", "</a>"), ("graph ", "[ a ", "]"), ("", "[", "]")],
)
def test_deep_nesting_is_refused(write, depth, start, opening, closing):
    assert "more than 100 deep" in refusal_of(write(start + opening * depth + closing * depth))


def test_very_many_different_attributes_are_refused(write):
    nodes = [{"id": number, f"a{number}": 1} for number in range(10_001)]
    assert "100,000,000 cells" in refusal_of(write(json.dumps({"nodes": nodes, "links": []})))


def test_a_scenario_adds_balances_to_the_nodes_of_a_graph_file(write, simulate, errors):
    keys = '<key id="b" for="node" attr.name="Balance"><default>1</default></key>'
    write(graphml(f'{AB}<node id="C"/><edge source="A" target="B"/>', keys), "g.xml")
    write("time,sender,receiver,amount\n09:00,A,B,30\n", "payments.csv")
    text = """
        clock: {start: 08:00, end: 18:00}
        network: {links: g.xml, nodes: [{id: A, balance: 100}]}
        settlement: {payments: payments.csv}
    """
    banks = json.loads(simulate(text).to_json())["settlement"]["participants"]
    assert [banks[bank]["closing_balance"] for bank in "AB"] == ["70.00", "31.00"]
    assert errors(text.replace("id: A", "id: a")) == [
        's.yaml:2: network.nodes[0]: no node "a" in g.xml. Did you mean "A"?'
    ]


@pytest.mark.parametrize(
    ("table", "regions"), [("id,REGION\n2,west\n1,\n", ["north", "west"]), ("id\n", ["north"] * 2)]
)
def test_a_table_of_nodes_wins_where_it_gives_a_value(read, write, table, regions):
    text = 'graph [ node [ id 1 Region "north" ] node [ id 2 Region "north" ] ]'
    attributes = read(text, nodes=write(table)).node_attributes
    assert {name: list(cells) for name, cells in attributes.items()} == {"Region": regions}


def test_a_scenario_may_name_one_graph_file_for_nodes_and_links(write, load):
    write('graph [ node [ id 1 label "A" ] node [ id 2 label "B" ] edge [source 1 target 2] ]', "g")
    assert links_of(load("network: {nodes: g, links: g}").network) == ["1>2 2>1"]
    named = load("network: {links: {file: g, columns: {node: label}}}")
    assert links_of(named.network) == ["A>B B>A"]


def test_a_graph_file_without_nodes_cannot_stand_for_them(write, errors):
    write('[["A", "B"]]', "g")
    assert errors("network: {nodes: g, links: g}") == [
        "g: this file lists no nodes. Name a table of them."
    ]


def test_nodes_of_a_networkx_graph_become_text_and_must_stay_apart():
    graph = nx.DiGraph([((0, 1), np.int64(2))])
    graph.nodes[2].update(balance=np.float64(1.5), hub=np.True_, gap=float("nan"))
    network = from_networkx(graph)
    assert links_of(network) == ["(0, 1)>2"]
    assert to_networkx(network).nodes["2"] == {"balance": 1.5, "hub": True}
    graph.add_node("2")
    with pytest.raises(InputError, match="and '2' are both \"2\" as text"):
        from_networkx(graph)


def test_only_what_a_number_holds_exactly_goes_to_networkx_as_one(read):
    network = read("from,to,code,sum,count,id\nA,B,007,12345678901234.567,3,1\n")
    [(*_, attributes)] = to_networkx(network).edges(data=True)
    assert attributes == {"code": "007", "sum": "12345678901234.567", "count": 3, "id": "1"}
