import random

import pytest
from lark import Lark, UnexpectedInput
from sweeps import sizes

from qmddcheck.formats import automata, grammar

GATE_LIST = ("statement", "gate_word", "operand")
STARTS = {
    "tfc": GATE_LIST,
    "real": GATE_LIST,
    "mvl": GATE_LIST,
    "qc": (*GATE_LIST, "angle"),
    "pla": ("statement", "rows"),
}
FLAT_RULES = [(name, rule) for name, starts in STARTS.items() for rule in starts if rule != "angle"]
PIECES = [
    *(".v", ".ol", ".inputs", ".version", ".begin", ".end", ".enddefine", ".e", "BEGIN", "end"),
    *("t3", "a", "b", "Rz", "é", "0", "12", "1.5", "1234567890", '"x y"', "(a)", "[f]", ":4", "=1", "^2"),
    *"  \t,,'+-*#:=()[]^|~.\"\n",
]


def by_lark(parser, rule, text):
    try:
        tree = parser.parse(text, start=rule)
    except UnexpectedInput:
        return None
    return tree.data, [(token.type, token.value) for token in tree.children if token is not None]


@pytest.mark.parametrize(("name", "rule"), FLAT_RULES)
@sizes("count", 300, 4000)
def test_an_automaton_reads_what_lark_reads(name, rule, count):
    generator = random.Random(f"{name} {rule}")
    parser, automaton = grammar.cached_parser(name, STARTS[name]), automata.automaton(name, STARTS[name], rule)
    accepted = 0
    for _ in range(count):
        text = generator.choice(["", "", " "]).join(generator.choices(PIECES, k=generator.randrange(7)))
        expected = by_lark(parser, rule, text)
        assert automaton.read(text) == expected, text
        accepted += expected is not None
    assert 0 < accepted < count


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('start: "(" start ")" | "a"', "not flat"),
        ('start: inner\ninner: "a"', "not flat"),
        ('start: "if" | NAME\nNAME: /[a-z]+/', "keyword"),
        ('start: "+" PLUS\nPLUS: "+"', "kept in one rule and dropped in another"),
    ],
)
def test_a_rule_that_an_automaton_cannot_follow_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        automata._explored(Lark(text, parser="lalr"), "start")
