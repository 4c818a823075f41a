import inspect

import numpy as np
import pytest
from read_circuits import assert_same, matrix_of

from qmddcheck import InputError, check
from qmddcheck.formats.objects import from_object, synthesis

cirq = pytest.importorskip("cirq")
sympy = pytest.importorskip("sympy")

t, u = sympy.symbols("t u")
POINT = {"t": 0.37, "u": -1.21}
EIGEN = ["X", "Y", "Z", "H", "CX", "CY", "CZ", "CCX", "CCY", "CCZ", "XX", "YY", "ZZ", "Swap", "ISwap"]
EIGEN = [getattr(cirq, f"{name}PowGate") for name in EIGEN if hasattr(cirq, f"{name}PowGate")]


class Increment(cirq.ArithmeticGate):
    def registers(self):
        return [[2, 2, 2]]

    def with_registers(self, *registers):
        return self

    def apply(self, value):
        return value + 1


def with_angles(a, b):
    return [
        *[kind(exponent=a, global_shift=shift) for kind in EIGEN for shift in (0, -0.5, 0.3)],
        *[cirq.rx(a), cirq.ry(a + b), cirq.rz(a * b), cirq.ms(a), cirq.givens(a), cirq.riswap(a), cirq.cphase(a)],
        cirq.PhasedXPowGate(exponent=a, phase_exponent=b, global_shift=0.2),
        cirq.PhasedXZGate(x_exponent=a, z_exponent=b, axis_phase_exponent=0.3),
        cirq.PhasedISwapPowGate(phase_exponent=a, exponent=b),
        cirq.FSimGate(a, b),
        cirq.PhasedFSimGate(a, b, 0.3, 0.7, a + b),
        cirq.DiagonalGate([a, b, 0.1, 0.2, 0.3, 0.5, 0.8, 1.3]),
        cirq.TwoQubitDiagonalGate([a, b, 0.1, 0.2]),
        cirq.ThreeQubitDiagonalGate([a, b, 0.1, 0.2, 0.3, 0.5, 0.8, 1.3]),
        cirq.PauliInteractionGate(cirq.X, True, cirq.Y, False, exponent=a),
        cirq.PauliStringPhasorGate(cirq.DensePauliString("XYZ", coefficient=-1), exponent_neg=a, exponent_pos=b),
        cirq.PauliStringPhasorGate(cirq.DensePauliString("IY"), exponent_neg=a),
        cirq.PhaseGradientGate(num_qubits=3, exponent=a),
        cirq.ParallelGate(cirq.Y**a, 2),
        cirq.GlobalPhaseGate(1j**a),
        cirq.ControlledGate(cirq.GlobalPhaseGate(1j**a), control_values=[0]),
        cirq.ControlledGate(cirq.YY**a, control_values=cirq.SumOfProducts([[0, 1], [1, 0]])),
        cirq.ControlledGate(cirq.Y**a, control_values=[(0, 1), 0]),
        cirq.XPowGate(exponent=a, dimension=3),
        cirq.ZPowGate(exponent=a, dimension=4, global_shift=0.5),
        cirq.ControlledGate(cirq.XPowGate(exponent=a, dimension=3, global_shift=0.1), 1, [(0, 2)], [3]),
    ]


GATES = [
    *[gate for angles in ((0.37, -1.21), (1, 0.5), (-0.5, 3), (0.25, 2), (3, 1)) for gate in with_angles(*angles)],
    *[cirq.X, cirq.Y, cirq.Z, cirq.CSWAP, cirq.I, cirq.IdentityGate(2), cirq.WaitGate(cirq.Duration(nanos=1))],
    cirq.QuantumFourierTransformGate(3),
    cirq.QuantumFourierTransformGate(3, without_reverse=True) ** -1,
    cirq.QubitPermutationGate([1, 2, 0]),
    cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=1)),
    cirq.MatrixGate(cirq.testing.random_unitary(9, random_state=1), qid_shape=(3, 3)),
    cirq.DensePauliString("XIY", coefficient=1j),
    cirq.MutableDensePauliString("ZY", coefficient=-1),
    cirq.BooleanHamiltonianGate(["a", "b"], ["a ^ b", "a & b"], 0.3),
    cirq.UniformSuperpositionGate(5, 3),
    *cirq.SingleQubitCliffordGate.all_single_qubit_cliffords,
    cirq.CliffordGate.CNOT,
    cirq.circuits.qasm_output.QasmUGate(0.1, 0.2, 0.3),
    Increment(),
]
REFUSED = [
    *[cirq.amplitude_damp(0.1), cirq.generalized_amplitude_damp(0.1, 0.2), cirq.phase_damp(0.1), cirq.phase_flip(0.1)],
    *[cirq.bit_flip(0.1), cirq.depolarize(0.1), cirq.asymmetric_depolarize(0.1), cirq.X.with_probability(0.5)],
    cirq.KrausChannel.from_channel(cirq.bit_flip(0.1)),
    cirq.MixedUnitaryChannel.from_mixture(cirq.bit_flip(0.1)),
    cirq.StatePreparationChannel(np.array([0, 1])),
    cirq.DensePauliString("X", coefficient=2),
]


def holding(gate):
    qubits = cirq.LineQid.for_gate(gate)
    return cirq.Circuit(gate.on(*qubits), cirq.identity_each(*qubits or cirq.LineQubit.range(1)))


def test_every_gate_of_the_library_is_tried():
    library = {kind for kind in vars(cirq).values() if inspect.isclass(kind) and issubclass(kind, cirq.Gate)}
    tried = {base for gate in GATES + REFUSED for base in type(gate).__mro__}
    assert library - tried == {cirq.MeasurementGate, cirq.PauliMeasurementGate, cirq.ResetChannel}


def test_gates_have_the_matrices_that_cirq_gives_them():
    for gate in GATES:
        circuit = holding(gate)
        assert abs(matrix_of(from_object(circuit)) - cirq.unitary(circuit)).max() < 1e-9, repr(gate)


def test_gates_too_wide_to_compare_with_their_decompositions_have_those_matrices_too(monkeypatch):
    monkeypatch.setattr(synthesis, "WIDEST_COMPARED", 0)
    test_gates_have_the_matrices_that_cirq_gives_them()


def test_gates_with_symbols():
    for gate in with_angles(t, sympy.sin(u) / 2 + sympy.pi):
        circuit = holding(gate)
        expected = cirq.unitary(cirq.resolve_parameters(circuit, POINT))
        assert abs(matrix_of(from_object(circuit), POINT) - expected).max() < 1e-9, repr(gate)


@pytest.mark.parametrize("gate", REFUSED, ids=lambda gate: type(gate).__name__)
def test_what_is_not_unitary_is_refused_by_name(gate):
    with pytest.raises(InputError, match=f"'{type(gate).__name__}' is not supported"):
        from_object(holding(gate))


@pytest.mark.parametrize("parts", [[cirq.rz(np.pi / 2)], [cirq.T]], ids=["another phase", "another gate"])
def test_a_gate_means_its_matrix_whatever_its_decomposition(parts):
    class Own(cirq.testing.SingleQubitGate):
        def _unitary_(self):
            return np.diag([1, 1j])

        def _decompose_(self, qubits):
            return [part.on(*qubits) for part in parts]

    assert_same(matrix_of(from_object(holding(Own().controlled()))), np.diag([1, 1, 1, 1j]))


def test_a_subclass_is_not_taken_for_its_base():
    class XPowGate(cirq.XPowGate):
        def _eigen_components(self):
            return cirq.Z._eigen_components()

        def _apply_unitary_(self, args):
            return NotImplemented

    assert_same(matrix_of(from_object(holding(XPowGate()))), np.diag([1, -1]))


def test_clifford_and_t_gates_are_exact():
    a, b = cirq.LineQubit.range(2)
    result = check(
        cirq.Circuit(cirq.H(b), cirq.CZ(a, b), cirq.H(b), cirq.T(a), cirq.T(a)), cirq.Circuit(cirq.CX(a, b), cirq.S(a))
    )
    assert result and not result.tolerance
