"""A Qiskit gate means what `Operator` computes, whatever its name, class or attributes say."""

import numpy as np
import pytest
from dense import unitary
from qasm_texts import assert_close

import qmddcheck
from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.from_qiskit import from_qiskit

pytest.importorskip("qiskit")
from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate, Gate, library
from qiskit.quantum_info import Operator, SparsePauliOp, random_unitary

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:sp(lu|solve)")


def holding(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def custom(name="custom", width=2):
    inner = QuantumCircuit(width, global_phase=0.7, name=name)
    inner.ry(0.3, 0)
    inner.t(0)
    for line in range(1, width):
        inner.cx(0, line)
    return inner.to_gate()


def controlled(gate, controls=1, state=None):
    return gate.control(controls, ctrl_state=state, annotated=False)


def redefined(gate):
    gate = gate.to_mutable()
    gate.definition = custom(width=gate.num_qubits).definition
    return gate


class OwnMatrix(Gate):
    def __init__(self, width):
        super().__init__("own", width, [])
        self.definition = QuantumCircuit(width)

    def to_matrix(self):
        return -np.eye(2**self.num_qubits)


class OtherPermutation(library.PermutationGate):
    def __array__(self, dtype=None, copy=None):
        return np.eye(4, dtype=dtype)


GATES = {
    "controlled": lambda: controlled(custom()),
    "open controls": lambda: controlled(custom(), 2, 1),
    "controlled twice": lambda: controlled(controlled(custom(), 1, 0)),
    "controlled within controlled": lambda: controlled(holding(controlled(custom())).to_gate()),
    "named x": lambda: controlled(custom("x", 1)),
    "holds one named h": lambda: controlled(holding(custom("h", 1)).to_gate()),
    "holds one named swap": lambda: controlled(holding(custom("swap")).to_gate()),
    "holds an altered mcx": lambda: controlled(holding(redefined(library.MCXGate(3))).to_gate()),
    "other base gate": lambda: ControlledGate("c", 2, [], definition=custom().definition, base_gate=library.XGate()),
    "redefined": lambda: redefined(controlled(custom())),
    "mcx": lambda: library.MCXGate(3, ctrl_state=5),
    "gray code": lambda: library.MCXGrayCode(5),
    "mcphase": lambda: library.MCPhaseGate(0.3, 3),
    "mcry": lambda: controlled(library.RYGate(0.3), 3),
    "redefined mcx": lambda: redefined(library.MCXGate(3)),
    "redefined mcphase": lambda: redefined(library.MCPhaseGate(0.3, 2, ctrl_state=1)),
    "redefined ccx": lambda: redefined(library.CCXGate(ctrl_state=1)),
    "redefined rzx": lambda: redefined(library.RZXGate(0.3)),
    "one target": lambda: library.MCMTGate(library.SGate(), 2, 1),
    "controlled matrix": lambda: controlled(library.UnitaryGate(random_unitary(2, seed=1))),
    "matrix": lambda: library.UnitaryGate(random_unitary(4, seed=1)),
    "fourier": lambda: library.QFTGate(3),
    "evolution": lambda: library.PauliEvolutionGate(SparsePauliOp(["XY", "ZZ"], [0.3, 0.4]), 0.7),
    "annotated": lambda: controlled(custom()).reverse_ops().control(1, annotated=True),
}


@pytest.mark.parametrize("name", GATES)
def test_a_gate_and_its_reversal_mean_what_operator_computes(name):
    gate = GATES[name]()
    circuit = holding(gate)
    assert_close(unitary(from_qiskit(circuit)), Operator(circuit).data)
    # Only a gate whose definition has been built is reversed.
    if getattr(gate, "definition", None) is not None:
        for each in (holding(gate), holding(gate.reverse_ops())):
            assert_close(unitary(from_qiskit(each)), Operator(each).data)


@pytest.mark.parametrize(
    "gate", [gate for gate in library.get_standard_gate_name_mapping().values() if isinstance(gate, ControlledGate)]
)
def test_standard_gates_with_open_controls(gate):
    circuit = holding(gate.base_class(*[0.3 + index for index in range(len(gate.params))], ctrl_state=0))
    assert_close(unitary(from_qiskit(circuit)), Operator(circuit).data)


def test_a_controlled_gate_differs_from_its_reversal():
    circuit = holding(controlled(custom()))
    assert qmddcheck.check(circuit, circuit.reverse_ops()).verdict == "not equivalent"


def test_an_unaltered_controlled_gate_stays_short():
    wide = library.MCXGate(12)
    assert wide.definition is not None
    assert len(from_qiskit(holding(wide)).gates) == 1
    assert len(from_qiskit(holding(controlled(custom(), 9))).gates) == 4


@pytest.mark.parametrize("gate", [OwnMatrix(1), OwnMatrix(9), OtherPermutation([1, 0])])
def test_a_matrix_that_its_definition_does_not_confirm_is_refused(gate):
    with pytest.raises(InputError, match="definition"):
        from_qiskit(holding(gate))
