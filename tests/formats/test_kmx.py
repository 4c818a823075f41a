"""The kickmix reader, against the Kraus model's own reading of the instruction set."""

from random import Random

import dense_channels as model
import pytest
from format_samples import assert_refused
from kraus_views import steps_of as gate_steps
from random_kickmix import random_rows, steps_of
from sweeps import sweep

import qmddcheck
from qmddcheck.circuit.errors import InputError

INCREMENT = """
APPEND_TO_REGISTER q2 r0  # the least significant bit
APPEND_TO_REGISTER q0 r0
\tAPPEND_TO_REGISTER q1 r0
REGISTER r0 "n"
INFO_TAG "q1 \\Qif\\Q \\P"
R q3
CCX q2 q0 q3
CX q3 q1
HMR q3 b0
CZ q2 q0 if b0
DEBUG_PRINT q9 b3 r0 if b0
CX q2 q0
X q2
"""


def verdict(circuit, specification):
    return qmddcheck.check(qmddcheck.parse(circuit), qmddcheck.parse(specification)).verdict


@pytest.mark.parametrize("seed", sweep(range(80), 15))
def test_random_programs_mean_what_the_instruction_set_says(seed):
    rng = Random(seed)
    rows = random_rows(rng, 3, 2, 14)
    head = ["APPEND_TO_REGISTER q0 r0", "APPEND_TO_REGISTER q1 r0", "R q2", "HMR q0 b0", "CX q1 q0"]
    circuit = qmddcheck.parse("\n".join(head + rows), format="kmx")
    read = model.View(gate_steps(circuit.gates), len(circuit.lines), (0, 1), frozenset(), (0, 1, 2))
    meant = model.View(steps_of(head[2:] + rows, 3), 4, (0, 1), frozenset(), (0, 1, 2))
    assert model.distance(read, meant, coherent=False) < 1e-9


def test_registers_are_words_and_other_qubits_start_at_zero():
    interface = qmddcheck.parse(INCREMENT).interface
    assert interface.registers == {"n": (2, 0, 1)}
    assert interface.constants == {3: 0}
    assert verdict(INCREMENT, "n := n + 1") == "equivalent"
    assert verdict(INCREMENT, "n := n - 1") == "not equivalent"
    assert verdict(INCREMENT.replace('REGISTER r0 "n"', ""), "r0 := r0 + 1") == "equivalent"


def test_a_declared_word_hides_the_register_and_may_list_its_bits():
    assert verdict(INCREMENT, "word n = n[0:1]\nword top = n[2]\nn := n + 1\ntop := top ^ (n == 3)") == "equivalent"


def test_two_circuits_pair_by_their_registers():
    other = 'APPEND_TO_REGISTER q0 r0\nAPPEND_TO_REGISTER q1 r0\nAPPEND_TO_REGISTER q2 r0\nREGISTER r0 "n"\n'
    assert verdict(INCREMENT, other + "CCX q0 q1 q2\nCX q0 q1\nX q0") == "equivalent"


def test_without_a_register_every_qubit_is_an_input():
    assert "no register" in qmddcheck.parse("CX q0 q1").warnings[0]
    assert verdict("CX q0 q1", "CX q1 q0") == "not equivalent"
    assert qmddcheck.parse("R q1\nR q2 if b0\nCX q0 q1\nR q0").interface.constants == {1: 0}


def test_a_name_that_is_no_register_is_refused_with_its_place():
    with pytest.raises(InputError, match="'m' is not a word, nor a register") as refusal:
        verdict(INCREMENT, "# a slip\nn := m + 1")
    assert refusal.value.line == 2


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("H q0", "no instruction 'H'"),
        ("cx q0 q1", "upper case"),
        ("Xq0", "no instruction 'Xq0'"),
        ("CX q0", "expected a qubit"),
        ("CX q0 q1 q2", "'q2'"),
        ("CX q0 q00", "occurs twice"),
        ("X b0", "expected a qubit"),
        ("X q0 if q1", "expected a bit"),
        ("PUSH_CONDITION", "expected 'if'"),
        ("Z_POW q0 1e-2", "exponent"),
        ('REGISTER r1 "a\\tb"', "escapes"),
        ('REGISTER r1 "r0"', "another register"),
        ("APPEND_TO_REGISTER q0 r0", "already in r0"),
        ("X q100000", "100,000"),
        pytest.param("X q" + "9" * 5000, "4,000 characters", id="long number"),
    ],
)
def test_errors_name_the_line_and_the_cause(row, cause):
    assert_refused(f"APPEND_TO_REGISTER q0 r0\nX q0\n{row}\n", "kmx", 3, cause)


@pytest.mark.parametrize(("control", "expected"), [(1, "equivalent"), (0, "not equivalent")])
@pytest.mark.parametrize(
    "other",
    [
        'OPENQASM 3.0; include "stdgates.inc"; qubit[1] a; qubit[1] b; cx a[0], b[0];',
        'OPENQASM 3.0; include "stdgates.inc"; qubit a; qubit b; cx a, b;',
        "APPEND_TO_REGISTER q0 r0\nAPPEND_TO_REGISTER q1 r1\nCX q0 q1",
    ],
)
def test_registers_pair_whatever_the_numbers_of_their_qubits(other, control, expected):
    head = 'APPEND_TO_REGISTER q1 r0\nREGISTER r0 "a"\nAPPEND_TO_REGISTER q0 r1\nREGISTER r1 "b"\n'
    circuit = f"{head}CX q{control} q{1 - control}"
    assert verdict(circuit, other) == verdict(other, circuit) == expected
