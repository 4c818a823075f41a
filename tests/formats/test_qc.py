import math
from fractions import Fraction

import pytest
from format_samples import assert_refused, gate

from qmddcheck.circuit.model import Interface
from qmddcheck.formats import parse


def qc(body, header=""):
    return f".v a b c 0\n{header}BEGIN\n{body}\nEND\n"


def gates(body, header=""):
    return parse(qc(body, header), "qc").gates


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("H 0", gate("h", 3)),
        ("H a b", gate("h", 1, on=(0,))),
        ("Y a", gate("y", 0)),
        ("T a", gate("t", 0)),
        ("T* a b", gate("tdg", 1, on=(0,))),
        ("P a", gate("s", 0)),
        ("P* a", gate("sdg", 0)),
        ("S* a", gate("sdg", 0)),
        ("tof a", gate("x", 0)),
        ("Tof c a' b", gate("x", 1, on=(2,), off=(0,))),
        ("t3 a,b, c", gate("x", 2, on=(0, 1))),
        ("cnot b a", gate("x", 0, on=(1,))),
        ("Zd a b c", gate("z", 2, on=(0, 1))),
        ("cz a b", gate("z", 1, on=(0,))),
        ("swap c a b", gate("swap", 0, 1, on=(2,))),
        ("Rz(pi/2^3) a", gate("p", 0, parameters=[Fraction(1, 8)])),
        ("Rx( pi / 3 ) a", gate("u", 0, parameters=[Fraction(1, 3), Fraction(-1, 2), Fraction(1, 2), Fraction(1, 6)])),
        ("Ry*(pi/3) a", gate("ry", 0, parameters=[Fraction(-1, 3)])),
    ],
)
def test_gate_means_the_same_parsed_whole_and_by_words(row, expected):
    assert gates(f"{row}\n {row}") == [expected, expected]


@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("-3pi/2^4", Fraction(-3, 16)),
        ("2pi*3/2^5", Fraction(3, 16)),
        ("pi*3/2⁴", Fraction(3, 16)),
        ("0.7853981633974483", Fraction(1, 4)),
        ("2.5e-2", 0.025 / math.pi),
        ("0", Fraction(0)),
    ],
)
def test_angles(text, angle):
    (read,) = gates(f"Rz({text}) a")[0].operation.parameters
    assert (read, type(read)) == (angle, type(angle))


def test_repeated_line_in_z():
    circuit = parse(qc("Z a b c\nZ a b a"), "qc", "f")
    assert circuit.gates[1] == gate("z", 1, on=(0,))
    assert circuit.warnings == ("f:4: a line is repeated; the gate is read as Z a b",)


def test_semicolons_and_powers():
    circuit = parse(qc("H a; T^2 b; # H b; H c\nX^0 a\nT^2 b"), "qc")
    assert circuit.gates == [gate("h", 0)] + [gate("t", 1)] * 4
    assert list(circuit.positions) == [3, 3, 3, 5, 5]


def test_subcircuits():
    header = "BEGIN inner(a x)\nT a\ncnot a x\nEND inner\nBEGIN outer\ninner* c b\nEND\n"
    assert gates("outer^2", header) == [gate("x", 1, on=(2,)), gate("tdg", 2)] * 2


def test_own_subcircuit_wins_by_its_exact_name():
    assert gates("t a\nT a", "BEGIN t(x)\nH x\nEND\n") == [gate("h", 0), gate("t", 0)]


def test_lines_that_are_not_inputs_are_zero():
    assert parse(qc(""), "qc").interface == Interface(ordered=False)
    circuit = parse(qc("", ".i b 0\n"), "qc")
    assert (circuit.interface.constants, circuit.warnings) == ({0: 0, 2: 0}, ())


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (qc("wobble a"), 3, "unknown gate 'wobble'"),
        (qc("H"), 3, "at least 1 operand"),
        (qc("cnot a"), 3, "at least 2 operands"),
        (qc("t3 a b"), 3, "takes 3 operands"),
        (qc("tof a b a"), 3, "twice"),
        (qc("Z a' a"), 3, "twice"),
        (qc("Rz(pi) a b"), 3, "takes 1 operand"),
        (qc("U(pi) a"), 3, "only Rx, Ry and Rz"),
        (qc("Rz(1/2pi) a"), 3, "cannot read the angle"),
        (qc("Rz(pi/0) a"), 3, "divides by zero"),
        (qc("Rz(1e999) a"), 3, "too large"),
        (qc("Rz(1e999^999) a"), 3, "too many digits"),
        (qc("s a b", "BEGIN s(x)\nH x\nEND\n"), 6, "takes 1 operand"),
        (qc("s a", "BEGIN s(x)\ncnot a x\nEND\n"), 6, "also uses by name"),
        (qc("", "BEGIN s(x x)\nEND\n"), 2, "listed twice"),
        (qc("", "BEGIN s\nEND\n" * 2), 4, "already taken"),
        (qc("", "BEGIN s\ncz a b\nEND\nBEGIN cz(x y)\nEND\n"), 5, "defined before it is used"),
        (qc("cz a b") + "junk\nBEGIN cz(x y)\nEND\n", 6, "must come before"),
        (".v a\nBEGIN s\nEND\n", 3, "without BEGIN"),
    ],
)
def test_refused(text, line, cause):
    assert_refused(text, "qc", line, cause)
