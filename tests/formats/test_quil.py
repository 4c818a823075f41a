from random import Random

import numpy as np
import pytest
from dense import FIXED, PAULI_X, PAULI_Y, PAULI_Z, rotation, unitary
from qasm_texts import assert_close

from qmddcheck import InputError, check, formats, parse
from qmddcheck.formats.quil.gates import GATES

pytest.importorskip("quil")

A, B, C, D, E = ANGLES = 0.3, -1.1, 2.5, 0.7, 4.0


def e(radians):
    return np.exp(1j * radians)


def turn(axis, radians):
    return np.cos(radians / 2) * np.eye(len(axis)) - 1j * np.sin(radians / 2) * axis


def forked(low, high):
    return np.block([[low, 0 * low], [0 * low, high]])


def controlled(matrix):
    return forked(np.eye(len(matrix)), matrix)


def on_01_and_10(inner, last=1):
    matrix = np.diag([1, 1, 1, last]).astype(complex)
    matrix[1:3, 1:3] = inner
    return matrix


COS, SIN = np.cos(A / 2), np.sin(A / 2)
# By the specification and pyQuil, with the first qubit as the most significant.
MATRICES = {
    **{name.upper(): FIXED[name] for name in "xyzhst"},
    **{f"R{name.upper()}": turn(FIXED[name], A) for name in "xyz"},
    **{f"R{name.upper() * 2}": turn(np.kron(FIXED[name], FIXED[name]), A) for name in "xyz"},
    **{f"CPHASE{name}": np.diag(e(A * np.eye(4)[state])) for state, name in enumerate(["00", "01", "10", ""])},
    **dict.fromkeys(["XY", "PISWAP"], on_01_and_10(turn(PAULI_X, -A))),
    "I": np.eye(2),
    "PHASE": np.diag([1, e(A)]),
    "U": np.array([[COS, -e(C) * SIN], [e(B) * SIN, e(B + C) * COS]]),
    "CZ": controlled(PAULI_Z),
    "CNOT": controlled(PAULI_X),
    "CCNOT": controlled(controlled(PAULI_X)),
    "SWAP": on_01_and_10(PAULI_X),
    "CSWAP": controlled(on_01_and_10(PAULI_X)),
    "ISWAP": on_01_and_10(1j * PAULI_X),
    "PSWAP": on_01_and_10(e(A) * PAULI_X),
    "SQISW": on_01_and_10(rotation(PAULI_X, -0.5)),
    "FSIM": on_01_and_10(turn(PAULI_X, -A), e(B)),
    "PHASEDFSIM": on_01_and_10(
        e(-D) * np.array([[e(-B) * COS, 1j * e(C) * SIN], [1j * e(-C) * SIN, e(B) * COS]]), e(E - 2 * D)
    ),
}


def head(name, angles=ANGLES):
    count = GATES[name].parameters
    return f"{name}({', '.join(map(str, angles[:count]))})" if count else name


def matrix_of(gate, width, definitions=""):
    return unitary(parse(f"{definitions}\n{gate} {' '.join(map(str, reversed(range(width))))}", format="quil"))


def same(quil, width, body, **options):
    other = parse(f'OPENQASM 3; include "stdgates.inc"; qubit[{width}] q; {body}')
    result = check(parse(quil, format="quil"), other, **options)
    assert result.verdict.value != "undecided"
    return bool(result)


@pytest.mark.parametrize("name", GATES)
def test_each_standard_gate(name):
    assert_close(matrix_of(head(name), GATES[name].width), MATRICES[name])


@pytest.mark.parametrize("seed", range(5))
def test_random_programs_agree_with_the_matrices_of_the_package(seed):
    from quil.program import Program

    random, rows = Random(seed), []
    for name in random.choices(["X", "H", "T", "RX", "RY", "PHASE", "CNOT", "CPHASE01", "ISWAP", "CSWAP"], k=20):
        modifier = random.choice(["", "DAGGER ", "CONTROLLED "])
        qubits = random.sample(range(4), GATES[name].width + (modifier == "CONTROLLED "))
        rows.append(f"{modifier}{head(name, [random.uniform(0, 7)])} {' '.join(map(str, qubits))}")
    text = "\n".join(["I 3", *rows])
    assert_close(unitary(parse(text, format="quil")), Program.parse(text).to_unitary(4))


def test_modifiers_apply_from_the_left():
    inner = [turn(PAULI_Y, -angle) for angle in (A, B, C, D)]
    assert_close(matrix_of(f"CONTROLLED FORKED DAGGER RY({A}, {B})", 3), controlled(forked(*inner[:2])))
    assert_close(matrix_of(f"FORKED CONTROLLED DAGGER RY({A}, {B})", 3), forked(*map(controlled, inner[:2])))
    twice = forked(forked(*inner[:2]), forked(*inner[2:]))
    assert_close(matrix_of(f"DAGGER FORKED FORKED RY({A}, {B}, {C}, {D})", 3), twice)


def test_definitions_by_matrix_permutation_and_pauli_sum():
    matrix = "DEFGATE G(%t):\n    cos(%t), -i*sin(%t)*cis(1) # a row\n\t-i*sin(%t)/exp(i), sqrt(1 - sin(%t)^2)"
    expected = np.array([[COS, -1j * SIN * e(1)], [-1j * SIN * e(-1), COS]])
    assert_close(matrix_of(f"CONTROLLED G({A}/2)", 2, matrix), controlled(expected))
    assert_close(matrix_of("P", 2, "DEFGATE P AS PERMUTATION:\n    1, 2, 0, 3"), np.eye(4)[[1, 2, 0, 3]])
    assert_close(matrix_of("X", 1, "DEFGATE X:\n    1, 0\n    0, i"), FIXED["s"])
    zx, yi = np.kron(PAULI_Z, PAULI_X), np.kron(PAULI_Y, np.eye(2))
    commuting = "DEFGATE G(%t) a b AS PAULI-SUM:\n    XZ(%t/2) b a\n    I(1) a"
    assert_close(matrix_of(f"G({A})", 2, commuting), e(-1) * turn(zx, A))
    other = "DEFGATE G a b AS PAULI-SUM:\n    ZX(0.3) a b\n    Y(0.4) a"
    assert_close(matrix_of("G", 2, other), turn(0.6 * zx + 0.8 * yi, 1))


def test_a_sequence():
    if not hasattr(pytest.importorskip("quil.instructions"), "DefGateSequence"):
        pytest.skip("this version of quil has no sequences")
    sequence = "DEFGATE G(%t) a b AS SEQUENCE:\n    H b\n    CONTROLLED RX(2*%t) a b"
    assert_close(matrix_of(f"G({A / 2})", 2, sequence), forked(FIXED["h"], turn(PAULI_X, A) @ FIXED["h"]))


def test_circuits_with_modifiers_labels_and_memory_as_operands():
    bell = "DEFCIRCUIT BELL(%t) a b:\n    RY(%t) a\n# a comment\n    CNOT a b\n"
    assert same(f"DAGGER BELL(0.5) 1 0\n{bell}", 2, "cx q[1], q[0]; ry(-0.5) q[1];", strict_phase=True)
    clear = "DECLARE m BIT\nDEFCIRCUIT CLEAR a b:\n    MEASURE a b\n    JUMP-UNLESS @end b\n    X a\n    LABEL @end\n"
    expected = "bit[1] m; measure q[0]; reset q[0]; m[0] = measure q[1]; reset q[1];"
    assert same(f"{clear}CLEAR 0 m\nCLEAR 1 m", 2, expected)
    assert not same(f"{clear}CLEAR 1 m\nCLEAR 0 m", 2, expected)


def test_real_memory_holds_parameters():
    text = "DECLARE a REAL\nDECLARE t REAL[2]\nRZ(2*a[0] + t[1]) 0\nRZ(-(a)) 0"
    assert parse(text).parameters == ("a", "t[1]")
    assert same("DECLARE a REAL\nRX(a/2) 0; RX(a/2 + pi) 0", 1, "input float a; rx(a) q; x q;")
    by_matrix = "DECLARE a REAL\nDEFGATE G(%t):\n    1, 0\n    0, cis(%t)\nG(a) 0"
    with pytest.raises(InputError, match="--bind a="):
        parse(by_matrix)
    assert_close(unitary(formats.parse(by_matrix, bind=(("a", A),))), MATRICES["PHASE"])


def test_nested_jumps_logic_and_halt():
    text = """DECLARE ro BIT[3]
        MEASURE 0 ro[0]; MEASURE 1 ro[1]
        JUMP-WHEN @then ro[0]
        H 2
        MOVE ro[2] 1
        JUMP @end
        LABEL @then
        JUMP-UNLESS @end ro[1]
        T 2
        LABEL @end
        X 2
        XOR ro[2] ro[1]
        NOT ro[2]
        JUMP-WHEN @go ro[2]
        HALT
        LABEL @go
        RESET 2"""
    start = "bit[3] ro; ro[0:1] = measure q[0:1]; if (!ro[0]) h q[2]; else if (ro[1]) t q[2]; x q[2];"
    assert same(text, 3, start + "ro[2] = ro[0] ^ ro[1]; if (ro[2]) reset q[2];")
    assert not same(text, 3, start + "ro[2] = ro[0] ^ ro[1]; reset q[2];")


def test_resets_positions_and_what_is_ignored():
    circuit = parse('PRAGMA INITIAL_REWIRING "NAIVE"\nRESET\n\nFENCE 0\nH 2 # c\nNOP\nDELAY 0 1.0\nX 0')
    assert (circuit.format, circuit.interface.zeroed, list(circuit.positions)) == ("quil", {0, 1, 2}, [5, 8])
    assert "delays" in circuit.warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("FOO 0", "unknown gate 'FOO'"),
        ("CAN(1,2,3) 0 1", "'CAN' is not supported"),
        ("CNOT 0 0", "twice"),
        ("CONTROLLED X 0", "takes 1 qubit, not 0"),
        ("RX 0", "takes 1 parameter"),
        ("RX(i) 0", "not a real number"),
        ("RX(-2^2) 0", "disagree"),
        ("RX(1/0) 0", "zero"),
        ("RX(theta) 0", "declared as REAL"),
        ("RX(%t) 0", "'%t'"),
        pytest.param(f"RX({'(' * 10**5}1{')' * 10**5}) 0", "2,000 characters", id="deep"),
        ("FORKED X 0 1", "FORKED"),
        ("X q", "number of a qubit"),
        ("X 999999999", "number of qubits"),
        ("X 99999999999999999999999", "cannot load"),
        ("X 0 $", "cannot load"),
        ("MEASURE 0 ro[1]", "declared as BIT"),
        ("LABEL @a; JUMP @a", "loop"),
        ('INCLUDE "other.quil"', "'INCLUDE'"),
        ('PRAGMA ADD-KRAUS X 0 "(1 0 0 1)"', "ADD-KRAUS"),
        ("ADD ro 1", "'ADD'"),
        ("WAIT", "'WAIT'"),
        ("G 0\nDEFGATE G:\n    1, 1\n    0, 1", "not a unitary"),
        ("G 0\nDEFGATE G AS PERMUTATION:\n    1, 1", "once"),
        ("G 0\nDEFCIRCUIT G a:\n    G a", "nest"),
        ("DAGGER G 0\nDEFCIRCUIT G a:\n    RESET a", "more than gates"),
        pytest.param(
            "G0 0\n" + "".join(f"DEFCIRCUIT G{k} a:\n    G{k + 1} a\n    G{k + 1} a\n" for k in range(60)),
            "gates",
            id="doubling",
        ),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse(f"DECLARE ro BIT\n{text}")
    assert caught.value.line == 2


def test_a_qubit_that_one_program_does_not_mention_is_an_input():
    controlled, plain = (parse(text, format="quil") for text in ("H 0\nCNOT 1 0", "H 0"))
    assert check(controlled, plain).verdict.value == "not equivalent"
    assert check(controlled, plain, inputs="q[0]")
