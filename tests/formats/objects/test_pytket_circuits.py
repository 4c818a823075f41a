import random

import numpy as np
import pytest
from read_circuits import assert_same, matrix_of, outcomes_of
from sweeps import sweep

from qmddcheck import InputError, Verdict, check, parse
from qmddcheck.formats.objects import from_object

tk = pytest.importorskip("pytket.circuit")
passes = pytest.importorskip("pytket.passes")
sympy = pytest.importorskip("sympy")
Architecture = pytest.importorskip("pytket.architecture").Architecture
CompilationUnit = pytest.importorskip("pytket.predicates").CompilationUnit
t = sympy.Symbol("t")


def random_circuit(rng, width=4, angle=t):
    circuit = tk.Circuit(width)
    for _ in range(16):
        a, b = rng.sample(range(width), 2)
        circuit.Ry(rng.random() + angle, a).add_gate(rng.choice([tk.OpType.CX, tk.OpType.CH, tk.OpType.SWAP]), [a, b])
    circuit.replace_SWAPs()
    return circuit


@pytest.mark.parametrize("seed", sweep(range(20), 3))
def test_random_circuits_agree_with_the_simulator(seed):
    """pytket simulates no measurement, so its state from before them gives their probabilities."""
    rng = random.Random(seed)
    circuit, order = random_circuit(rng), rng.sample(range(4), 4)
    numeric = circuit.copy()
    numeric.symbol_substitution({t: 0.37})
    assert_same(matrix_of(from_object(circuit), {"t": 0.37}), numeric.get_unitary())
    for bit, qubit in enumerate(order):
        circuit.add_bit(tk.Bit(bit))
        circuit.Measure(qubit, bit)
    read = from_object(circuit)
    assert not read.interface.dynamic
    chances = abs(numeric.get_statevector().reshape([2] * 4).transpose(order)) ** 2
    for bits, state in outcomes_of(read, {"t": 0.37}).items():
        assert state.trace() == pytest.approx(chances[bits])


def test_an_implicit_permutation_counts():
    swapped = tk.Circuit(3).H(0).SWAP(0, 1).SWAP(1, 2)
    implicit = swapped.copy()
    implicit.replace_SWAPs()
    assert check(swapped, implicit) and check(implicit, tk.Circuit(3).H(0)).verdict is Verdict.NOT_EQUIVALENT


@pytest.mark.parametrize("seed", sweep(range(4), 1))
@pytest.mark.parametrize("measured", [False, True])
def test_a_compilation_unit_has_its_maps_as_a_layout(seed, measured):
    source = random_circuit(random.Random(seed), angle=0)
    faulty = source.copy().SWAP(0, 1)
    unit = CompilationUnit(source.measure_all() if measured else source)
    ring = Architecture([(k, (k + 1) % 5) for k in range(5)])
    for each in (passes.FullPeepholeOptimise(), passes.DefaultMappingPass(ring), passes.CliffordSimp()):
        each.apply(unit)
    # The passes drop phases before a measurement.
    compare = "outputs" if measured else None
    assert check(source, unit, compare=compare)
    assert check(faulty.measure_all() if measured else faulty, unit, compare=compare).verdict is Verdict.NOT_EQUIVALENT


def test_a_qubit_that_routing_adds_is_no_input():
    source = tk.Circuit(2).H(0).CX(0, 1)
    unit = CompilationUnit(source)
    passes.RenameQubitsPass({tk.Qubit(0): tk.Node(0), tk.Qubit(1): tk.Node(3)}).apply(unit)
    passes.RoutingPass(Architecture([(0, 1), (1, 2), (2, 3)])).apply(unit)
    assert unit.circuit.n_qubits == 4 and check(source, unit)


def test_a_circuit_on_nodes_is_placed():
    source = tk.Circuit(3).H(0).CX(0, 1).T(1).CX(1, 2).CX(0, 2).Rx(0.3, 2)
    routed = source.copy()
    passes.DefaultMappingPass(Architecture([(4, 2), (2, 7)])).apply(routed)
    assert check(source, routed)
    assert not check(source.T(0), routed)


def test_a_condition_reads_its_first_bit_as_the_least_significant():
    circuit = tk.Circuit(3, 2).H(0).H(1).Measure(0, 0).Measure(1, 1).X(2, condition_bits=[0, 1], condition_value=1)
    text = "OPENQASM 2.0; qreg q[3]; creg c[2]; h q[0]; h q[1]; measure q[0] -> c[0]; measure q[1] -> c[1];"
    assert check(circuit, parse(f"{text} if (c == 1) x q[2];"))
    assert check(circuit, parse(f"{text} if (c == 2) x q[2];")).verdict is Verdict.NOT_EQUIVALENT


def classical_circuits():
    """Circuits on two registers of three bits, each with what it makes of the value of `c`, as that of `c` and `d`."""
    c, d = tk.BitRegister("c", 3), tk.BitRegister("d", 3)

    def fresh():
        circuit = tk.Circuit(3, 3)
        circuit.add_c_register(d)
        return circuit

    yield fresh().add_c_and(c[0], c[1], d[0]).add_c_not(c[2], d[1]), lambda x: (x, (x & 3 == 3) + 2 * (x < 4))
    yield fresh().add_c_modifier([False, False, True, False], [c[0]], c[1]), lambda x: (x & ~(2 * (x & 1)), 0)
    yield fresh().add_c_predicate([False, True, False, False], [c[0], c[1]], d[0]), lambda x: (x, x & 3 == 1)
    yield fresh().add_c_transform([1, 2, 3, 0], [c[0], c[1]]), lambda x: (x & 4 | x + 1 & 3, 0)
    yield fresh().add_c_range_predicate(1, 3, list(c), d[0]), lambda x: (x, 1 <= x <= 3)
    yield (
        fresh().add_c_setbits([True, False], [d[0], c[2]]).add_c_copybits([c[1]], [d[1]]),
        lambda x: (x & 3, x & 2 | 1),
    )
    yield fresh().add_c_setreg(3, d).add_c_xor_to_registers(c, d, d), lambda x: (x, x ^ 3)
    yield fresh().add_c_setbits([True], [d[1]], condition=tk.reg_geq(c, 5)), lambda x: (x, 2 * (x >= 5))
    yield fresh().add_clexpr_from_logicexp(c ^ 6, list(d)), lambda x: (x, x ^ 6)
    yield fresh().add_clexpr_from_logicexp(c[0] | c[1] & c[2], [d[0]]), lambda x: (x, x & 1 or x == 6)


def test_classical_operations():
    for tail, function in classical_circuits():
        for value in range(8):
            circuit = tk.Circuit(3, 3)
            for k in range(3):
                circuit.Rx(value >> k & 1, k).Measure(k, k)
            circuit.append(tail)
            expected = tuple(register >> k & 1 for register in function(value) for k in range(3))
            assert list(outcomes_of(from_object(circuit))) == [expected], tail


def test_created_and_discarded_qubits():
    source = tk.Circuit(3, 2).CX(2, 0).H(0).CX(0, 1).T(2).Measure(0, 0).Measure(1, 1)
    source.qubit_create_all()
    source.qubit_discard_all()
    simplified = source.copy()
    passes.ContextSimp().apply(simplified)
    assert simplified.n_gates_of_type(tk.OpType.CX) == 0 and check(source, simplified)


def test_discarding_an_idle_qubit_does_not_hold_it_at_zero():
    idle = tk.Circuit(2).H(0)
    idle.qubit_discard(tk.Qubit(1))
    assert check(idle, tk.Circuit(2).H(0).CX(1, 0)).verdict is Verdict.NOT_EQUIVALENT


def test_resets_and_measurements_in_boxes():
    box = tk.CircBox(tk.Circuit(1, 1).H(0).Measure(0, 0).Reset(0))
    circuit = tk.Circuit(2, 2).add_gate(box, [1, 1]).H(0).add_gate(tk.OpType.Collapse, [0])
    outcomes = outcomes_of(from_object(circuit))
    assert set(outcomes) == {(0, 0), (0, 1)}
    assert_same(outcomes[0, 1], np.diag([0.25, 0, 0.25, 0]))


def test_what_cannot_be_modelled_is_refused_by_name():
    circuit = tk.Circuit(1)
    with pytest.raises(InputError, match="'RegAdd' is not supported"):
        c = circuit.add_c_register("c", 2)
        from_object(circuit.copy().add_clexpr_from_logicexp(c + 1, list(c)))
    with pytest.raises(InputError, match="'RNGNum' is not supported"):
        from_object(circuit.get_rng_num(circuit.add_c_register("r", 32)))
