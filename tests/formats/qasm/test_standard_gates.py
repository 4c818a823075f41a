import numpy as np
import pytest
from qasm_texts import assert_close, matrix, read

from qmddcheck.formats.qasm.standard import ANY_CONTROLS, STANDARD

library = pytest.importorskip("qiskit.circuit.library")
Operator = pytest.importorskip("qiskit.quantum_info").Operator

ANGLES = (0.37, -1.21, 2.53, 0.81)
QISKIT_NAMES = {"CX": "cx", "U": "u", "phase": "p", "cphase": "cp", "c3sqrtx": "c3sx", "rc3x": "rcccx"}


def qiskit_matrix(name):
    angles = ANGLES[: STANDARD[name].parameters]
    if name == "gphase":
        return np.exp(1j * np.array([angles]))
    special = {"u0": library.IGate(), "c3x": library.C3XGate(), "c4x": library.C4XGate()}
    gate = special.get(name) or library.get_standard_gate_name_mapping()[QISKIT_NAMES.get(name, name)].base_class(
        *angles
    )
    return Operator(gate).data


def call(name, width, modifiers=""):
    arguments = ",".join(map(str, ANGLES[: STANDARD[name].parameters]))
    return f"{modifiers} {name}({arguments}) {','.join(f'q[{k}]' for k in range(width))};"


@pytest.mark.parametrize("name", sorted(STANDARD))
def test_matrix_with_its_phase_plain_inverted_squared_and_controlled(name):
    expected, width = qiskit_matrix(name), STANDARD[name].width
    idle = np.eye(1 if width else 2)
    for modifiers, power in ("", 1), ("inv @", -1), ("pow(3) @", 3), ("pow(-2) @", -2):
        assert_close(
            matrix(call(name, width, modifiers), width or 1), np.kron(idle, np.linalg.matrix_power(expected, power))
        )
    for modifier, active in ("ctrl @", np.diag([0, 1])), ("negctrl @", np.diag([1, 0])):
        controlled = np.kron(expected, active) + np.kron(np.eye(len(expected)), np.eye(2) - active)
        assert_close(matrix(call(name, width + 1, modifier), width + 1), controlled)


def test_every_unitary_gate_of_qiskit_is_known():
    assert set(library.get_standard_gate_name_mapping()) - set(STANDARD) == {
        "global_phase",
        "delay",
        "reset",
        "measure",
    }


@pytest.mark.parametrize("name", sorted(ANY_CONTROLS))
def test_gates_with_any_number_of_controls(name):
    is_not = name.startswith("mcx")
    expected = Operator(library.MCXGate(3) if is_not else library.MCPhaseGate(0.4, 3)).data
    assert_close(matrix(f"{name}{'' if is_not else '(0.4)'} q[0], q[1], q[2], q[3];", 4), expected)


@pytest.mark.parametrize(
    ("statement", "kind", "controls"),
    [
        ("ccx q[2], q[0], q[1];", "x", ((0, 1), (2, 1))),
        ("cz q[2], q[0];", "z", ((2, 1),)),
        ("cswap q[1], q[0], q[2];", "swap", ((1, 1),)),
        ("cu1(0.1) q[1], q[0];", "p", ((1, 1),)),
        ("u2(0, pi) q[0];", "u", ()),
        ("sx q[0];", "v", ()),
        ("negctrl @ ctrl @ x q[2], q[0], q[1];", "x", ((0, 1), (2, 0))),
        ("ctrl @ gphase(0.1) q[1];", "p", ()),
    ],
)
def test_gates_keep_their_most_specific_kind(statement, kind, controls):
    (gate,) = read(statement).gates
    assert (gate.operation.name, gate.controls) == (kind, controls)
