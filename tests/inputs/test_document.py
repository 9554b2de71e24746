import random
from collections import ChainMap

import pytest
import yaml

from simulator import InputError
from simulator.inputs.document import Cursor, parse_document, read_document
from simulator.inputs.overrides import with_override
from simulator.inputs.problems import Diagnostics


def parse(text):
    diagnostics = Diagnostics()
    root = parse_document(text, "s.yaml", diagnostics)
    diagnostics.raise_errors()
    return root


def test_merged_keys_give_way_and_keep_their_lines():
    root = parse("a: &usual\n  x: 1\n  y: 2\nb:\n  y: 3\n  <<: *usual\n")
    assert root["b"] == {"x": "1", "y": "3"}
    assert [Cursor("s.yaml", root, ("b", key)).place.line for key in "xyz"] == [2, 5, 4]


def test_an_override_changes_one_use_of_an_anchor():
    root = parse("a: &list [{x: 1}]\nb: *list\n")
    changed = with_override(root, "b[0].x", "[2, 3]", Diagnostics())
    assert changed == {"a": [{"x": "1"}], "b": [{"x": ["2", "3"]}]}
    assert root == {"a": [{"x": "1"}], "b": [{"x": "1"}]}


def test_tags_are_never_acted_on():
    assert parse("a: !!python/object/apply:print [x]") == {"a": ["x"]}


LAUGHS = "a0: &a0 x\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(12))
CHAIN = "a0: &a0 x\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(60))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: [1, 2\nc: 3\n", r"s.yaml:2: not valid YAML.*Close the list"),
        ("a:\n\tb: 1\n", r"s.yaml:2: not valid YAML.*Indent with spaces"),
        ("a: 1\nb: 'x\n\n", r"s.yaml:2: not valid YAML.*Close the quotation"),
        ("a: 1\nb: \x07\n", r"s.yaml:2: holds a control character"),
        ("a: 1\n---\nb: 2\n", r"s.yaml:3: a second document"),
        ("a: &loop [*loop]\n", r"s.yaml:1: no anchor &loop"),
        ("[" * 500 + "]" * 500, "nested too deeply"),
        pytest.param(CHAIN, "s.yaml:51: nested too deeply", id="through aliases"),
        (LAUGHS, "aliases expand too far"),
    ],
)
def test_broken_yaml_gets_a_line_and_a_remedy(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ending(write, encoding, ending):
    text = "a: &usual\n  bank: Société\nb:\n  <<: *usual\n  note: |\n    x\n    y\n"
    root = read_document(write(text.replace("\n", ending).encode(encoding)), Diagnostics())
    assert root["b"] == {"bank": "Société", "note": "x\ny"}
    assert root["b"].lines == {"bank": 2, "note": 5}


@pytest.mark.parametrize("seed", range(40))
def test_whatever_pyyaml_writes_is_read_back(seed):
    chance, made = random.Random(seed), []

    def word():
        return chance.choice(
            ["NO", "010", "9:30", "a: b", "#x", "é", "it's", "a\nb", "*a", "[", ""]
        )

    def value(depth):
        if depth > 3 or (depth and chance.random() < 0.3):
            return word()
        if made and chance.random() < 0.2:
            return chance.choice(made)  # Written as an alias.
        items = [value(depth + 1) for _ in range(chance.randint(1, 4))]
        made.append(chance.choice([items, {word(): item for item in items}]))
        return made[-1]

    document = value(0)
    flow, unicode = chance.choice([True, False, None]), chance.random() < 0.5
    assert parse(yaml.dump(document, default_flow_style=flow, allow_unicode=unicode)) == document


@pytest.mark.parametrize("seed", range(20))
def test_own_keys_beat_merged_ones_and_earlier_merges_beat_later(seed):
    chance, lines, wanted = random.Random(seed), [], {}
    for name in (f"m{number}" for number in range(6)):
        own = dict.fromkeys(chance.sample("abcde", 2), name)
        merged = chance.sample(list(wanted), min(len(wanted), 2))
        entries = [f"{key}: {name}" for key in own]
        entries.insert(chance.randrange(3), f"<<: [{', '.join(f'*{one}' for one in merged)}]")
        lines.append(f"{name}: &{name} {{{', '.join(entries)}}}")
        wanted[name] = dict(ChainMap(own, *(wanted[one] for one in merged)))
    assert parse("\n".join(lines)) == wanted
