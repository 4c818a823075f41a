import cmath

import pytest
from format_samples import SAMPLES, assert_refused

from qmddcheck.circuit.operations import H, X, Z
from qmddcheck.formats import parse


def mvl(body, radix=4):
    return f".radix {radix}\n.v a,b,c\nBEGIN\n{body}\nEND\n"


@pytest.mark.parametrize(
    ("word", "images"),
    [
        ("C1", (1, 2, 3, 0)),
        ("c7", (3, 0, 1, 2)),
        ("N", (3, 2, 1, 0)),
        ("D", (1, 0, 2, 3)),
        ("E", (0, 2, 1, 3)),
        ("P:2,0,1,3", (2, 0, 1, 3)),
    ],
)
def test_permutations(word, images):
    assert parse(mvl(f"{word} a"), "mvl").gates[0].operation.images == images


def test_fourier_and_clock():
    fourier, clock = (gate.operation.numbers for gate in parse(mvl("H a\nZ a", 3), "mvl").gates)
    root = cmath.exp(2j * cmath.pi / 3)
    assert fourier == pytest.approx([root ** (j * k) / 3**0.5 for k in range(3) for j in range(3)])
    assert clock == pytest.approx([root**j * (j == k) for k in range(3) for j in range(3)])


def test_radix_two_gives_the_binary_gates():
    assert [gate.operation for gate in parse(mvl("C1 a\nN a\nH a\nZ a", 2), "mvl").gates] == [X, X, H, Z]


def test_controls():
    first, second = parse(mvl("C1 c = 0,a,b\nC1 c=2,b=1,a"), "mvl").gates
    assert (first.controls, first.targets) == (((0, 3), (2, 0)), (1,))
    assert (second.controls, second.targets) == (((1, 1), (2, 2)), (0,))


def test_radix_and_constants():
    assert parse(".v a\nBEGIN\nEND", "mvl").radix == 3
    circuit = parse(SAMPLES["mvl"], "mvl")
    assert (circuit.radix, circuit.interface.constants) == (4, {2: 2})


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (mvl("", 1), 1, "from 2 to 64"),
        (mvl("", 65), 1, "from 2 to 64"),
        (mvl("C1 a=4,b"), 4, "from 0 to 3, not 4"),
        (mvl("C1 a=x,b"), 4, "expected a value"),
        (mvl("C1 a,b=3"), 4, "is a target"),
        (mvl("C1 a=1,a=2,b"), 4, "twice"),
        (mvl("C1 a,b\nC1 a,"), 5, "expected an operand"),
        (mvl("C a"), 4, "unknown gate"),
        (mvl("N2 a"), 4, "unknown gate"),
        (mvl("P:1,0 a"), 4, "each value from 0 to 3 once"),
        (mvl("P:1,1,2,3 a"), 4, "each value from 0 to 3 once"),
        (mvl("E a", 2), 4, "radix of 3 or more"),
    ],
)
def test_refused(text, line, cause):
    assert_refused(text, "mvl", line, cause)
