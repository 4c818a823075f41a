import contextlib
import math

import dense
import numpy as np
import pytest

import qmddcheck
from qmddcheck.formats.from_qiskit import from_qiskit
from qmddcheck.problem.parameters import with_values

qiskit = pytest.importorskip("qiskit")
from qiskit import qasm3  # noqa: E402
from qiskit.circuit import Parameter, ParameterVector, library  # noqa: E402
from qiskit.quantum_info import Operator, SparsePauliOp  # noqa: E402
from qiskit.transpiler import CouplingMap  # noqa: E402

X, Y, THETA = Parameter("x"), Parameter("y y"), ParameterVector("θ", 2)
ANSATZES = {
    "su2": library.efficient_su2(4, reps=2),
    "controlled": library.n_local(4, ["u"], ["crx", "cp"], reps=1),
    "features": library.zz_feature_map(4),
    "qaoa": library.qaoa_ansatz(
        SparsePauliOp(["ZZII", "IZIZ", "ZIZI"], [0.3712, 1, 0.123456789]), reps=2, flatten=False
    ),
    "fsim": library.excitation_preserving(4, mode="fsim", reps=1),
}


def assert_same_when_bound(circuit):
    values = {each: 0.2 + 0.13 * index % 0.7 for index, each in enumerate(circuit.parameters)}
    ours = with_values(from_qiskit(circuit), tuple((each.name, value) for each, value in values.items()))
    assert np.allclose(dense.unitary(ours), Operator(circuit.assign_parameters(values)).data, atol=1e-10)


@pytest.mark.parametrize(
    "angle",
    [X / (Y * 2), -(X**2), 2**X, X**Y, (X + Y).sin(), X.arcsin(), abs(X - 1), X.conjugate(), X - (Y - THETA[1]), X - X],
    ids=str,
)
def test_an_expression_means_what_it_does_in_qiskit(angle):
    circuit = qiskit.QuantumCircuit(2, global_phase=angle)
    circuit.cry(angle, 0, 1)
    circuit.rzx(math.pi - angle, 0, 1)
    assert_same_when_bound(circuit)


def test_a_complex_expression_is_refused():
    circuit = qiskit.QuantumCircuit(1)
    circuit.rx(1j * X, 0)
    with pytest.raises(qmddcheck.InputError, match="not real"):
        from_qiskit(circuit)


@pytest.mark.parametrize("name", ANSATZES)
def test_an_ansatz_equals_its_compilation_and_its_export(name):
    source = ANSATZES[name]
    assert_same_when_bound(source)
    device = {"basis_gates": ["rz", "sx", "x", "cz"], "coupling_map": CouplingMap.from_line(6), "seed_transpiler": 1}
    compiled = qiskit.transpile(source, **device, optimization_level=3)
    qmddcheck.assert_equivalent(source, compiled, strict_phase=True)
    qmddcheck.assert_equivalent(source, qmddcheck.parse(qasm3.dumps(compiled)), compiled=True)
    measured = source.measure_all(inplace=False)
    qmddcheck.assert_equivalent(measured, qiskit.transpile(measured, **device), compiled=True)
    last = compiled.parameters[-1]
    result = qmddcheck.check(source, compiled.assign_parameters({last: -last}))
    assert result.diagnosis[0].text.endswith(f"{last.name} is replaced by -{last.name}")


def test_an_evolution_that_does_not_commute_is_refused_however_short_it_looks():
    circuit = qiskit.QuantumCircuit(1)
    circuit.append(library.PauliEvolutionGate(SparsePauliOp(["X", "Z"], [2e-5, 2e-5]), X), [0])
    with pytest.raises(qmddcheck.InputError, match="do not commute"):
        from_qiskit(circuit)


def test_a_long_global_phase_is_read():
    """Renaming its parameters in Qiskit would take hours."""
    source = library.n_local(14, "p", "cp", reps=3, entanglement="linear")
    compiled = qiskit.transpile(source, basis_gates=["rz", "sx", "x", "ecr"], seed_transpiler=1)
    qmddcheck.assert_equivalent(source, compiled, strict_phase=True)


@pytest.mark.parametrize("name", ["sin", "p0", "2", "x + 1", "pi"])
def test_an_odd_name_is_read_rightly_or_refused(name):
    circuit = qiskit.QuantumCircuit(1)
    circuit.rx(2 * Parameter(name) + (X + 1).sin(), 0)
    with contextlib.suppress(qmddcheck.InputError) if not name.isidentifier() else contextlib.nullcontext():
        assert_same_when_bound(circuit)
