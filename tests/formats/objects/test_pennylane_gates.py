import inspect

import numpy as np
import pytest
from read_circuits import assert_same, matrix_of

from qmddcheck import InputError
from qmddcheck.formats.objects import from_object, synthesis

qml = pytest.importorskip("pennylane")
WIRES = [2, 0, 3, 1]
ANGLES = (0.37, -1.21, 2.6)


def unitary(size):
    parts = np.random.default_rng(size).normal(size=(2, size, size))
    return np.linalg.qr(parts[0] + 1j * parts[1])[0]


def library():
    """The classes of PennyLane's operations on qubits, but for its templates."""
    modules = ("pennylane.ops.qubit", "pennylane.ops.op_math.controlled_ops", "pennylane.ops.identity")
    kinds = {kind for kind in vars(qml).values() if inspect.isclass(kind) and kind.__module__.startswith(modules)}
    return sorted((kind for kind in kinds if issubclass(kind, qml.operation.Operation)), key=lambda kind: kind.__name__)


def special():
    rot = qml.Rot(*ANGLES, 1)
    return [
        *[qml.Identity(WIRES), qml.GlobalPhase(0.3), qml.Barrier(WIRES), qml.WireCut(0), qml.MultiRZ(0.3, WIRES)],
        *[qml.PauliRot(0.3, "XIYZ", WIRES), qml.PauliRot(0.3, "I", 0), qml.PCPhase(0.3, 3, WIRES[:3])],
        *[qml.QubitUnitary(unitary(4), WIRES[:2]), qml.DiagonalQubitUnitary(np.exp(1j * np.arange(4)), WIRES[:2])],
        qml.ControlledQubitUnitary(unitary(2), WIRES[:3], control_values=[0, 1]),
        qml.MultiControlledX(WIRES, control_values=[0, 1, 1]),
        qml.IntegerComparator(2, geq=False, wires=WIRES[:3]),
        qml.SpecialUnitary(np.array(ANGLES), 0),
        qml.BlockEncode(np.array([[0.1, 0.2], [0.3, 0.4]]), WIRES[:2]),
        *[qml.adjoint(rot), qml.pow(rot, -2), qml.pow(rot, 0.3), qml.pow(qml.RX(5.0, 0), 0.5), qml.pow(qml.X(0), 0.5)],
        *[
            qml.ctrl(qml.GlobalPhase(0.3), [2, 0], [0, 1]),
            qml.ctrl(qml.QFT([3, 0]), 2),
            qml.prod(qml.H(0), qml.CY([1, 0])),
        ],
        *[qml.exp(qml.X(0) @ qml.Y(2), 0.3j), qml.evolve(qml.X(0) + qml.Z(0), 0.3), qml.s_prod(1j, qml.X(1))],
        qml.change_op_basis(qml.H(0), qml.CZ([1, 0])),
        *[
            qml.QFT(WIRES[:3]),
            qml.GroverOperator(WIRES[:3]),
            qml.Permute([3, 2, 0], WIRES[:3]),
            qml.FlipSign(2, [1, 0]),
        ],
        qml.StronglyEntanglingLayers(np.arange(9.0).reshape(1, 3, 3), WIRES[:3]),
        qml.AngleEmbedding(ANGLES, WIRES[:3]),
        qml.TrotterProduct(qml.X(0) + qml.Z(0) @ qml.Y(1), 0.3, n=2, order=2),
        qml.Adder(3, WIRES[:3]),
        qml.Select([qml.X(0), qml.H(1)], control=[2]),
    ]


def gates(angles=ANGLES):
    made = {type(op) for op in special()}
    plain = [kind for kind in library() if kind not in made and not issubclass(kind, qml.operation.StatePrepBase)]
    return [
        kind(*angles[: kind.num_params], wires=WIRES[: kind.num_wires])
        for kind in plain
        if kind is not qml.QubitDensityMatrix
    ]


def read(*ops):
    return from_object(qml.tape.QuantumScript([qml.Identity(range(4)), *ops]))


@pytest.mark.parametrize("widest", [8, 0], ids=["compared", "as if too wide to compare"])
def test_gates_have_the_matrices_that_pennylane_gives_them(widest, monkeypatch):
    monkeypatch.setattr(synthesis, "WIDEST_COMPARED", widest)
    for op in [*gates(), *special()]:
        expected = np.eye(16) if op.name in ("Barrier", "WireCut") else qml.matrix(op, wire_order=range(4))
        assert abs(matrix_of(read(op)) - expected).max() < 1e-9, op


def test_gates_with_symbols():
    symbols = pytest.importorskip("sympy").symbols("a b c")
    for op, plain in zip(gates(symbols), gates(), strict=True):
        if op.name in ("DoubleExcitationMinus", "DoubleExcitationPlus", "FermionicSWAP"):
            with pytest.raises(InputError, match="give its symbols values"):
                read(op)
            continue
        found = matrix_of(read(op), dict(zip("abc", ANGLES, strict=True)))
        assert abs(found - qml.matrix(plain, wire_order=range(4))).max() < 1e-9, op


def test_a_trainable_parameter():
    assert_same(matrix_of(read(qml.RX(qml.numpy.array(0.3), 1))), qml.matrix(qml.RX(0.3, 1), wire_order=range(4)))


@pytest.mark.parametrize(
    "op",
    [
        *[qml.BitFlip(0.1, 0), qml.AmplitudeDamping(0.1, 0), qml.QubitDensityMatrix(np.eye(2) / 2, 0)],
        *[qml.Projector([0], 0), qml.X(0) + qml.Z(0), qml.RX(np.array([0.1, 0.2]), 0), qml.BasisState([1], 0)],
        *[qml.TShift(0), qml.Displacement(0.1, 0.2, 0)],
    ],
    ids=lambda op: op.name,
)
def test_what_is_no_gate_on_qubits_is_refused_by_name(op):
    with pytest.raises(InputError, match=f"'{op.name}'"):
        read(op)
