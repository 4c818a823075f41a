"""Deferred circuits against a simulation that really branches at each measurement."""

import random

import numpy as np
import pytest
from dense import effects
from qasm_texts import assert_close, matrix, read
from sweeps import sweep

from qmddcheck.circuit.model import Port
from qmddcheck.sizes.resets import without_resets

WIDTH = 2
GATES = ("h q[{0}];", "t q[{0}];", "rz(1) q[{0}];", "ry(1) q[{0}];", "cx q[{0}], q[{1}];", "crz(2) q[{0}], q[{1}];")
GATES += ("swap q[{0}], q[{1}];", "gphase(1);", "negctrl @ u(0, 1, 2) q[{0}], q[{1}];")
CONDITIONS = {
    "c == 2": lambda bits: bits == (0, 1),
    "c != 1": lambda bits: bits != (1, 0),
    "c == 4": lambda bits: False,
    "c[0]": lambda bits: bits[0],
    "!c[1]": lambda bits: not bits[1],
    "c[1] == true && c[0] == 0": lambda bits: bits == (0, 1),
    "c": any,
}


def random_program(seed):
    """The text, and for each history of results its bits and the operator that led to it."""
    chooser = random.Random(seed)
    text, histories, written = [], [((0, 0), np.eye(2**WIDTH))], set()
    for step in range(9):
        first, second = (chooser.choice(GATES).format(*chooser.sample(range(WIDTH), 2)) for _ in range(2))
        kind = "measure" if step in (2, 4, 8) else chooser.choice(["gate", "if", "else"])
        if kind == "measure":
            qubit, bit = chooser.randrange(WIDTH), chooser.randrange(2)
            text.append(f"c[{bit}] = measure q[{qubit}];")
            written.add(bit)
            histories = [
                ((*bits[:bit], value, *bits[bit + 1 :]), np.diag(np.arange(2**WIDTH) >> qubit & 1 == value) @ operator)
                for bits, operator in histories
                for value in (0, 1)
            ]
            continue
        condition = chooser.choice(sorted(CONDITIONS))
        text.append(
            {"gate": first, "if": f"if ({condition}) {first}"}.get(kind)
            or f"if ({condition}) {{ {first} }} else {second}"
        )
        then, otherwise = matrix(first, WIDTH), matrix({"gate": first, "if": "", "else": second}[kind], WIDTH)
        histories = [(bits, (then if CONDITIONS[condition](bits) else otherwise) @ old) for bits, old in histories]
    return "\n".join(text), histories, sorted(written)


@pytest.mark.parametrize("seed", sweep(range(100), quick=20))
def test_outcomes_have_the_same_probability_on_every_input(seed):
    text, histories, written = random_program(seed)
    expected = np.zeros((2,) * len(written) + (2**WIDTH,) * 2, dtype=complex)
    for bits, operator in histories:
        expected[tuple(bits[bit] for bit in written)] += operator.conj().T @ operator
    circuit = without_resets(read(text, WIDTH))
    assert all(len(set(gate.lines)) == len(gate.lines) and min(gate.lines) >= 0 for gate in circuit.gates)
    assert len(circuit.positions) == len(circuit.gates)
    assert_close(effects(circuit)[:, : 2**WIDTH, : 2**WIDTH], expected.reshape(-1, 2**WIDTH, 2**WIDTH))


def test_outputs_follow_the_classical_bits():
    interface = read("bit d = measure q[1]; measure q[0] -> c[2]; c[0] = measure q[2];").interface
    assert interface.written == [Port(2, "c[0]"), Port(0, "c[2]"), Port(1, "d")]
    assert (interface.collapsed, interface.dynamic, interface.records) == ({0, 1, 2}, False, 0)


def test_controls_and_diagonal_gates_need_no_record():
    circuit = read("measure q[0] -> c[0]; t q[0]; cx q[0], q[1]; if (c == 1) x q[2];")
    assert circuit.interface.records == 0
    assert circuit.gates[-1] == read("cx q[0], q[2];").gates[0]


@pytest.mark.parametrize("after", ["h q[0];", "reset q[0];"])
def test_records_come_after_all_the_lines_of_the_file(after):
    circuit = read(f"measure q[0] -> c[0]; {after} qubit late;")
    assert (circuit.lines[3:], circuit.interface.records) == (("late", "record 0"), 1)
    assert circuit.gates[0].lines == (0, 4)


def test_a_dropped_result_still_decoheres():
    assert_close(effects(read("h q; measure q; h q; c = measure q;", 1))[0, :2, :2], np.eye(2) / 2)


def test_a_long_run_uses_its_records_again():
    circuit = read("for int k in [1:500] { h q[0]; c[0] = measure q[0]; if (c[0]) x q[1]; reset q[0]; }", 2)
    assert circuit.interface.records == 1
    assert len(set(circuit.gates)) == 5
