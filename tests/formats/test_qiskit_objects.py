"""Control flow, and the gates for which Qiskit's own definition will not do."""

import itertools

import numpy as np
import pytest
from dense import unitary
from qasm_texts import assert_close, final_bits

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import parse
from qmddcheck.formats.from_qiskit import from_qiskit

pytest.importorskip("qiskit")
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import library
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_hermitian, random_unitary
from scipy.linalg import expm

from qmddcheck.formats.objects import synthesis


def holding(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


@pytest.mark.parametrize("pattern", list(itertools.permutations(range(4))))
def test_permutations(pattern):
    circuit = holding(library.PermutationGate(pattern))
    assert_close(unitary(from_qiskit(circuit)), Operator(circuit).data)


@pytest.mark.parametrize("seed", range(4))
def test_cliffords_which_have_no_phase(seed):
    clifford = random_clifford(3, seed)
    assert Operator(unitary(from_qiskit(holding(clifford)))).equiv(clifford.to_operator())


@pytest.mark.parametrize("width", [1, 2, 3])
@pytest.mark.parametrize("size", [1e-4, 1e-6, 1e-8])
def test_a_matrix_near_the_identity(width, size):
    expected = expm(1j * size * random_hermitian(2**width, seed=1).data)
    assert_close(unitary(from_qiskit(holding(library.UnitaryGate(expected)))), expected)


def test_any_matrix_can_be_built():
    expected = random_unitary(8, seed=2).data
    circuit = from_qiskit(QuantumCircuit(3))._replace(gates=synthesis.unitary(expected, [2] * 3).placed([2, 1, 0]))
    assert_close(unitary(circuit), expected)


@pytest.mark.parametrize("width", [9, 40])
def test_a_wide_evolution_is_not_taken_for_its_trotter_step(width):
    gate = library.PauliEvolutionGate(SparsePauliOp(["X" + "I" * (width - 1), "Z" * width]), 0.7)
    with pytest.raises(InputError, match="do not commute"):
        from_qiskit(holding(gate))


@pytest.mark.parametrize("labels", [["XI", "ZZ"], ["XIYI", "ZIZZ", "IIXY", "IIII"]])
def test_a_narrow_evolution_of_terms_that_do_not_commute_is_its_matrix(labels):
    terms = SparsePauliOp(labels, [0.3, -1.1, 0.5, 0.2][: len(labels)])
    circuit = from_qiskit(holding(library.PauliEvolutionGate(terms, 0.7)))
    assert_close(unitary(circuit), expm(-0.7j * terms.to_matrix()))
    assert "only approximates" in circuit.warnings[0]


def in_commuting_blocks(circuit):
    from qiskit.transpiler.passes.routing.commuting_2q_gate_routing import FindCommutingPauliEvolutions

    found = FindCommutingPauliEvolutions()(circuit)
    assert "commuting_2q_block" in found.count_ops()
    return found


@pytest.mark.parametrize("labels", [["IZZI", "ZIIZ", "ZZII"], ["XYII", "IYIZ"]])
def test_a_commuting_block_is_its_gates(labels):
    terms = SparsePauliOp(labels, [0.3, -1.1, 0.5][: len(labels)])
    blocks = in_commuting_blocks(holding(library.PauliEvolutionGate(terms, 0.7)))
    assert_close(unitary(from_qiskit(blocks)), expm(-0.7j * terms.to_matrix()))


def test_a_commuting_block_is_refused_where_its_gates_say_something_else():
    from qiskit.circuit import Parameter
    from qiskit.converters import circuit_to_dag
    from qiskit.transpiler.passes.routing.commuting_2q_gate_routing.commuting_2q_block import Commuting2qBlock

    blocks = in_commuting_blocks(holding(library.PauliEvolutionGate(SparsePauliOp(["IZZ"]), Parameter("t"))))
    assert from_qiskit(blocks).parameters == ("t",)
    with pytest.raises(InputError, match="still have"):
        from_qiskit(blocks.assign_parameters([0.5]))
    with pytest.raises(InputError, match="moved"):
        from_qiskit(QuantumCircuit(3).compose(blocks, [1, 2, 0]))
    chain, holder = QuantumCircuit(3), QuantumCircuit(3)
    chain.cx([0, 1], [1, 2])
    holder.append(Commuting2qBlock(circuit_to_dag(chain).op_nodes()), holder.qubits)
    with pytest.raises(InputError, match="do not commute"):
        from_qiskit(holder)


def test_a_wide_evolution_of_commuting_terms_is_exact():
    terms = SparsePauliOp(["XIIIIIIYI", "ZIIIIIIZZ", "IIIIIIIII"], [0.3, -1.1, 0.5])
    circuit = from_qiskit(holding(library.PauliEvolutionGate(terms, 0.7)))
    assert_close(unitary(circuit), expm(-0.7j * terms.to_matrix()))


def test_loops_and_boxes():
    circuit, expected = QuantumCircuit(2), QuantumCircuit(2)
    with circuit.for_loop(range(1, 6, 2)) as index, circuit.box():
        circuit.rx(index * 0.5, 1)
        circuit.cx(1, 0)
    for index in (1, 3, 5):
        expected.rx(index * 0.5, 1)
        expected.cx(1, 0)
    for found in (from_qiskit(circuit), parse(qasm3.dumps(circuit), "qasm")):
        assert_close(unitary(found), Operator(expected).data)


def test_switches_variables_and_expressions_agree_with_their_export():
    circuit = QuantumCircuit(6, 3)
    bits = circuit.cregs[0]
    circuit.measure(range(3), bits)
    odd = circuit.add_var("odd", expr.bit_xor(bits[0], expr.index(bits, 2)))
    with circuit.switch(bits) as case:
        with case(1, 6):
            circuit.x(3)
        with case(case.DEFAULT), circuit.if_test(expr.logic_or(odd, expr.less(bits, 3))):
            circuit.x(4)
    with circuit.if_test(expr.greater(expr.add(bits, expr.lift(3, types.Uint(3))), 4)):
        circuit.x(5)
    circuit.measure(range(3, 6), bits)
    for found in (from_qiskit(circuit), parse(qasm3.dumps(circuit), "qasm")):
        for value in range(8):
            rest = value not in (1, 6) and ((value ^ value >> 2) & 1 or value < 3)
            ends = final_bits(found, [value >> place & 1 for place in range(6)])
            assert list(ends.values()) == [value in (1, 6), rest, (value + 3) % 8 > 4]


def test_an_input_variable_is_refused():
    circuit = QuantumCircuit(1)
    with circuit.if_test(circuit.add_input("flag", types.Bool())):
        circuit.x(0)
    with pytest.raises(InputError, match="'flag'"):
        from_qiskit(circuit)


def test_a_transpiled_circuit_says_that_its_copies_lack_its_layout():
    source = QuantumCircuit(3)
    source.cry(1, 0, 2)
    routed = transpile(source, coupling_map=[[0, 1], [1, 2]], basis_gates=["u", "cx"], initial_layout=[2, 1, 0])
    circuit, export = from_qiskit(routed), parse(qasm3.dumps(routed), "qasm")
    assert (circuit.interface.source_qubits, export.interface.starts) == (3, None)
    assert np.isclose(abs(np.vdot(unitary(circuit), unitary(export))), 8)
