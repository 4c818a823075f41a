import numpy as np
import pytest
from read_circuits import assert_same, matrix_of

from qmddcheck import InputError
from qmddcheck.formats.objects import from_object, synthesis

tk = pytest.importorskip("pytket.circuit")
sympy = pytest.importorskip("sympy")
pauli = pytest.importorskip("pytket.pauli")
tableau = pytest.importorskip("pytket.tableau")
I, X, Y, Z = pauli.Pauli.I, pauli.Pauli.X, pauli.Pauli.Y, pauli.Pauli.Z  # noqa: E741
Op, OpType = tk.Op, tk.OpType
SYMBOLS = sympy.symbols("a b c")
NUMBERS = (0.37, -1.21, 2.6)
POINT = dict(zip("abc", NUMBERS, strict=True))
# They stand for no gate. Those that can be commands are tried in test_pytket_circuits.py.
NO_GATES = {
    *("Measure", "Reset", "Collapse", "Conditional", "Barrier", "Label", "Branch", "Goto", "Stop", "Create", "Discard"),
    *("SetBits", "CopyBits", "MultiBit", "RangePredicate", "ClExpr", "ExplicitPredicate", "ExplicitModifier"),
    *("ClassicalTransform", "Input", "Output", "ClInput", "ClOutput", "CliffBox", "JobShotNum"),
    *[name for name in OpType.__members__ if name.startswith(("RNG", "WASM"))],
}


def holding(op, *parameters):
    """A circuit of just this operation, on the most qubits that it takes up to three; None if it takes other angles."""
    for width in (3, 2, 1, 0):
        try:
            return tk.Circuit(3).add_gate(op, *parameters, [2, 0, 1][:width])
        except (RuntimeError, ValueError, IndexError):
            pass
    return None


def plain_gates(angles):
    names = [name for name in OpType.__members__ if name not in NO_GATES and not name.endswith(("Box", "CustomGate"))]
    for name in names:
        tries = (holding(OpType[name], list(angles[:count])) for count in range(4))
        yield name, next(circuit for circuit in tries if circuit is not None)


def unitary(size):
    parts = np.random.default_rng(size).normal(size=(2, size, size))
    return np.linalg.qr(parts[0] + 1j * parts[1])[0]


def boxes_with_angles(a, b):
    inner = tk.Circuit(3).Rx(a, 0).CX(0, 1).T(2).add_phase(b)
    own = sympy.Symbol("own")
    definition = tk.CustomGateDef.define("own", tk.Circuit(2).CRy(own, 0, 1).add_phase(own), [own])
    turn, other = Op.create(OpType.Ry, a), Op.create(OpType.Ry, b)
    return [
        tk.CircBox(inner),
        tk.CustomGate(definition, [a]),
        tk.QControlBox(tk.CircBox(tk.Circuit(1).Rz(a, 0).add_phase(b)), 2, [False, True]),
        tk.PauliExpBox([X, I, Y], a),
        tk.PauliExpPairBox([X, Z], a, [Y, Z], b),
        tk.PauliExpCommutingSetBox([([X, X], a), ([Z, Z], b)]),
        tk.TermSequenceBox([([X, Y], a), ([Z, I], b)]),
        tk.ConjugationBox(tk.CircBox(tk.Circuit(1).Rx(a, 0)), other),
        tk.MultiplexorBox([([False, True], turn), ([True, True], other)]),
        tk.MultiplexedRotationBox([([False, True], turn), ([True, True], other)]),
        tk.PhasePolyBox(tk.Circuit(2).CX(0, 1).Rz(a, 1)),
    ]


def boxes():
    h, t = Op.create(OpType.H), Op.create(OpType.T)
    cycle = {(False, False): (False, True), (False, True): (True, True), (True, True): (False, False)}
    return [
        *boxes_with_angles(*NUMBERS[:2]),
        *[tk.Unitary1qBox(unitary(2)), tk.Unitary2qBox(unitary(4)), tk.Unitary3qBox(unitary(8))],
        tk.ExpBox(unitary(4) + unitary(4).conj().T, 0.3),
        tk.ToffoliBox([*cycle.items(), ((True, False), (True, False))], tk.ToffoliBoxSynthStrat.Matching),
        tk.MultiplexedU2Box([([False], h), ([True], t)]),
        tk.MultiplexedU2Box([([False], h), ([True], t)], False),
        tk.MultiplexedTensoredU2Box([([False], [h, t]), ([True], [t, h])]),
        tk.StatePreparationBox(unitary(4)[0]),
        tk.DiagonalBox(np.exp(1j * np.arange(8) ** 2)),
        tableau.UnitaryTableauBox(tableau.UnitaryTableau(tk.Circuit(2).H(0).CX(0, 1).S(1))),
    ]


def refused():
    return [
        tk.Circuit(2).add_assertion(tk.ProjectorAssertionBox(np.diag([1, 0])), [0]),
        tk.Circuit(2).add_assertion(tk.StabiliserAssertionBox(["X"]), [0], 1),
        tk.Circuit(1).add_gate(
            tk.DummyBox(1, 0, tk.ResourceData({}, tk.ResourceBounds(0, 1), {}, tk.ResourceBounds(0, 1))), [0]
        ),
    ]


def at_point(circuit):
    circuit = circuit.copy()
    circuit.symbol_substitution(dict(zip(SYMBOLS, NUMBERS, strict=True)))
    return circuit


@pytest.mark.parametrize("angles", [NUMBERS, (0.5, 1, -0.25), SYMBOLS], ids=["numbers", "exact", "symbols"])
def test_gates_have_the_matrices_that_pytket_gives_them(angles):
    for name, circuit in plain_gates(angles):
        assert abs(matrix_of(from_object(circuit), POINT) - at_point(circuit).get_unitary()).max() < 1e-9, name


@pytest.mark.parametrize("widest", [8, 0], ids=["compared", "as if too wide to compare"])
def test_boxes_have_the_matrices_that_pytket_gives_them(widest, monkeypatch):
    monkeypatch.setattr(synthesis, "WIDEST_COMPARED", widest)
    for box in boxes():
        circuit = holding(box)
        assert abs(matrix_of(from_object(circuit)) - circuit.get_unitary()).max() < 1e-9, box.type


def test_boxes_with_symbols():
    for box, plain in zip(boxes_with_angles(*SYMBOLS[:2]), boxes_with_angles(*NUMBERS[:2]), strict=True):
        assert_same(matrix_of(from_object(holding(box)), POINT), holding(plain).get_unitary())


def test_a_box_keeps_its_implicit_permutation():
    """So do its own `get_unitary` and `DecomposeBoxes`, but not the `get_unitary` of a circuit that holds it."""
    inner = tk.Circuit(3).H(0).SWAP(0, 1).SWAP(1, 2).T(2)
    inner.replace_SWAPs()
    for box in (tk.CircBox(inner), tk.QControlBox(tk.CircBox(inner))):
        assert_same(
            matrix_of(from_object(tk.Circuit(box.n_qubits).add_gate(box, range(box.n_qubits)))), box.get_unitary()
        )


def test_boxes_without_a_matrix_are_refused_by_name():
    for circuit in refused():
        with pytest.raises(InputError, match=f"'{circuit.get_commands()[0].op.type.name}' is not supported"):
            from_object(circuit)


def test_every_type_of_operation_is_tried():
    tried = {name for name, _ in plain_gates(NUMBERS)} | {box.type.name for box in boxes()}
    assert tried | {each.get_commands()[0].op.type.name for each in refused()} | NO_GATES == set(OpType.__members__)
