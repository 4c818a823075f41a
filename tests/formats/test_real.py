from fractions import Fraction

import pytest
from format_samples import SAMPLES, assert_refused, gate

from qmddcheck.circuit.model import Interface, Port
from qmddcheck.formats import parse


def real(body, header=""):
    return f".variables a b c d\n{header}.begin\n{body}\n.end\n"


def module(name, variables, body, header=""):
    return f".module {name}\n.variables {variables}\n{header}.begin\n{body}\n.end\n"


def gates(body, header=""):
    return parse(real(body, header), "real").gates


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("t3 d -a b #@ note=1", gate("x", 1, on=(3,), off=(0,))),
        ("t a b", gate("x", 1, on=(0,))),
        ("f3 -c a b", gate("swap", 0, 1, off=(2,))),
        ("p c a b", gate("peres", 2, 0, 1)),
        ("pi c a b", gate("peresdg", 2, 0, 1)),
        ("v a b", gate("v", 1, on=(0,))),
        ("V+ a b", gate("vdg", 1, on=(0,))),
        ("v+2 a b", gate("vdg", 1, on=(0,))),
        ("v2+ a b", gate("vdg", 1, on=(0,))),
        ("H1 a", gate("h", 0)),
        ("S2 a b", gate("s", 1, on=(0,))),
        ("z3 a b c", gate("z", 2, on=(0, 1))),
        ("Q2:4 a b", gate("p", 1, on=(0,), parameters=[Fraction(1, 4)])),
        ("RY1:-2 a", gate("ry", 0, parameters=[Fraction(-1, 2)])),
        ("Rx:7 a", gate("rx", 0, parameters=[Fraction(1, 7)])),
        ("RZ:2.5 a", gate("rz", 0, parameters=[Fraction(2, 5)])),
    ],
)
def test_gate_means_the_same_parsed_whole_and_by_words(row, expected):
    assert gates(f"{row}\n {row}") == [expected, expected]


def test_interface():
    inputs, outputs = (Port(0, "a.0"), Port(1, "b"), Port(2, "ü")), (Port(2, "sum"), Port(3, "carry"))
    assert parse(SAMPLES["real"], "real").interface == Interface(inputs, {3: 0}, outputs, labelled=True)


def test_labels_decide_nothing_and_may_be_quoted():
    interface = parse(real("", '.inputs 0 1 "x y" "#"  # note\n'), "real").interface
    assert [port.name for port in interface.inputs] == ["0", "1", "x y", "#"]
    assert [port.name for port in interface.outputs] == list("abcd")
    assert (interface.constants, interface.labelled) == ({}, False)


def test_groupings_declare_no_interface():
    assert parse(real("", ".inputbus x a b\n.outputbus y c\n.state s c d 2\n"), "real").interface == Interface()


@pytest.mark.parametrize("header", [".constants --\n", ".garbage ------\n", ".inputs x\n", ".outputs v w x y z\n"])
def test_wrong_length_that_misplaces_nothing_warns(header):
    circuit = parse(real("", header), "real")
    ports = tuple(map(Port, range(4), "abcd"))
    assert circuit.interface == Interface(ports, {}, ports)
    assert len(circuit.warnings) == 1


@pytest.mark.parametrize(("body", "name"), [("t x y z\nt x y", "peres"), ("t2 x y\nt3 y x z", "peresdg")])
def test_standard_definition_is_one_gate(body, name):
    header = f".define p x y z\n.cost 4\n.description any 'text'\n{body}\n.enddefine\n"
    assert gates("p d a b", header) == [gate(name, 3, 0, 1)]


@pytest.mark.parametrize("word", ["p", "P", "p3"])
def test_own_definition_wins(word):
    header = ".define p x y z\nt x y z\nt y x\n.enddefine\n"
    assert gates(f"{word} d a b", header) == [gate("x", 1, on=(0, 3)), gate("x", 3, on=(0,))]


def test_modules_nest_and_take_controls():
    outer = module("outer", "x y", "inner y x\nh1 x", module("inner", "p q", "t2 -p q"))
    circuit = parse(real("t1 a\nouter -d c a", outer), "real")
    assert circuit.gates == [gate("x", 0), gate("x", 2, off=(0, 3)), gate("h", 2, off=(3,))]
    assert list(circuit.positions) == [14, 15, 15]


def test_module_does_not_capture_a_built_in_gate():
    assert gates("t2 a b\nt c", module("t", "x", "h1 x")) == [gate("x", 1, on=(0,)), gate("h", 2)]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (real("t2 a -b"), 3, "is a target"),
        (real("t3 a b"), 3, "takes 3 operands"),
        (real("t2 a,b"), 3, "takes 2 operands"),
        (real("p a b c d"), 3, "takes 3 operands"),
        (real("t+ a"), 3, "unknown gate"),
        (real("Q2 a b"), 3, "needs an angle"),
        (real("Q1:0 a"), 3, "pi/0"),
        (real("H1:2 a"), 3, "take an angle"),
        (real(".enddefine"), 3, "expected a gate or .end"),
        (real("", ".numvars 3\n"), 1, "4 names, but .numvars says 3"),
        (real("", ".numvars many\n"), 2, "takes a number"),
        (real("", ".constants --0\n"), 2, "3 marks for 4 lines"),
        (real("", ".garbage 1----\n"), 2, "5 marks for 4 lines"),
        (real("", ".constants -x--\n"), 2, "not 'x'"),
        (real("", '.inputs "a b c d\n'), 2, "expected"),
        (real("", ".inputbus x a e\n"), 2, "'e' is not a declared line"),
        (real("", ".speed 3\n"), 2, "unknown directive"),
        (real("", ".module m other.real\n"), 2, "in another file"),
        (real("", ".module\n"), 2, "needs a name"),
        (real("", ".define g\n"), 2, "needs the gate's lines"),
        (real("", ".define g x\nt x\n"), 4, "expected a gate or .enddefine"),
        (real("", ".define g x\nt a\n.enddefine\n"), 3, "'a' is not a declared line"),
        (real("", module("m", "x", "m x")), 5, "unknown gate 'm'"),
        (real("", module("m", "x", "") * 2), 7, "already taken"),
        (real("m a", module("m", "x y", "")), 8, "at least 2 operands"),
        (real("m a a", module("m", "x y", "")), 8, "twice"),
        (".variables a -a\n.begin\n.end", 1, "cannot name a line"),
        (".variables a\nt1 a\n", 2, "expected a directive or .begin"),
        (".variables a\n.begin\nt1 a", 3, "without .end"),
    ],
)
def test_refused(text, line, cause):
    assert_refused(text, "real", line, cause)
