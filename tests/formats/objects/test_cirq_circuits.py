import random

import numpy as np
import pytest
from read_circuits import assert_same, matrix_of, outcomes_of
from sweeps import sweep

from qmddcheck import InputError, Verdict, check, parse
from qmddcheck.formats.objects import from_object

cirq = pytest.importorskip("cirq")
sympy = pytest.importorskip("sympy")

a, b, c = QUBITS = cirq.LineQubit.range(3)
t = sympy.Symbol("t")


def random_condition(rng, key):
    symbol, digits = sympy.Symbol(key), sympy.IndexedBase(key)
    relation = rng.choice([sympy.Eq, sympy.Ne, sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge])
    return rng.choice(
        [
            key,
            cirq.KeyCondition(cirq.MeasurementKey(key), 0),
            cirq.BitMaskKeyCondition(key, -1, rng.randrange(4), rng.random() < 0.5, rng.choice([None, 1, 2])),
            relation(symbol, rng.randrange(4)),
            sympy.Xor(digits[0], digits[1]),
            sympy.Or(sympy.Eq(symbol, 3), symbol < 1),
        ]
    )


def random_circuit(rng):
    ops, keys = [cirq.ry(rng.uniform(1, 2)).on(qubit) for qubit in QUBITS], []
    for step in range(14):
        gate = rng.choice([cirq.H, cirq.X**t, cirq.ry(2 * t + 1), cirq.CX, cirq.ISWAP**0.3, cirq.CCZ, cirq.reset])
        op = gate(*rng.sample(QUBITS, 1 if gate is cirq.reset else cirq.num_qubits(gate)))
        if step in (2, 7):
            keys.append(rng.choice("km"))
            op = cirq.measure(*rng.sample(QUBITS, 2), key=keys[-1], invert_mask=(rng.random() < 0.3,))
        elif keys and gate is not cirq.reset and rng.random() < 0.6:
            op = op.with_classical_controls(random_condition(rng, rng.choice(keys)))
        ops.append(op)
    return cirq.Circuit(ops, strategy=cirq.InsertStrategy.NEW)


def assert_runs_alike(circuit, runs=6):
    outcomes = outcomes_of(from_object(circuit), {"t": 0.37})
    for seed in range(runs):
        simulator = cirq.DensityMatrixSimulator(seed=seed, dtype=np.complex128, split_untangled_states=False)
        *_, last = simulator.simulate_moment_steps(circuit, {"t": 0.37})
        records = last._classical_data.records
        found = outcomes[tuple(bit for key in sorted(records, key=str) for bits in records[key] for bit in bits)]
        assert_same(found / found.trace(), last.density_matrix(), 1e-7)


@pytest.mark.parametrize("seed", sweep(range(30), 3))
def test_random_circuits_agree_with_the_simulator(seed):
    assert_runs_alike(random_circuit(random.Random(seed)))


def test_subcircuits_with_maps_and_repetitions():
    inner = cirq.FrozenCircuit(cirq.X(a) ** t, cirq.CX(a, b), cirq.global_phase_operation(1j))
    op = cirq.CircuitOperation(inner, repetitions=-3, qubit_map={a: c, b: a}, param_resolver={t: 2 * t})
    circuit = cirq.Circuit(op.controlled_by(b), op.with_tags("tag"))
    assert_same(matrix_of(from_object(circuit), {"t": 0.37}), cirq.unitary(cirq.resolve_parameters(circuit, {t: 0.37})))


@pytest.mark.parametrize("use_ids", [False, True])
def test_subcircuits_that_measure(use_ids):
    inner = cirq.FrozenCircuit(cirq.H(a), cirq.measure(a, key="m"), (cirq.Y(b) ** 0.3).with_classical_controls("m"))
    assert_runs_alike(cirq.Circuit(cirq.CircuitOperation(inner, repetitions=2, use_repetition_ids=use_ids)))


def test_a_pauli_measurement_leaves_the_eigenstate_that_it_reports():
    observable = -cirq.X(a) * cirq.Y(b)
    outcomes = outcomes_of(from_object(cirq.Circuit(cirq.Y(a) ** 0.3, cirq.measure_single_paulistring(observable))))
    assert [(outcomes[bit,] @ observable.matrix()).trace() for bit in (0, 1)] == pytest.approx([0.5, -0.5])


def test_a_circuit_is_its_own_export():
    circuit = cirq.Circuit(cirq.H(a), cirq.CX(a, c), cirq.measure(c, a, key="m"))
    assert check(circuit, parse(circuit.to_qasm()))


def test_default_keys_pair_with_an_export_only_if_it_keeps_their_order():
    in_order, turned = (cirq.Circuit(cirq.X(a), cirq.Moment(cirq.measure_each(*each))) for each in ((a, b), (b, a)))
    assert check(in_order, parse(in_order.to_qasm())) and check(in_order, turned)
    with pytest.raises(InputError, match="numbered the keys"):
        check(parse(turned.to_qasm()), turned)


def test_measurements_that_exchange_keys_differ():
    first, second = (cirq.Circuit(cirq.X(a), cirq.measure(a, key=x), cirq.measure(b, key=y)) for x, y in ("km", "mk"))
    assert check(first, second).verdict is Verdict.NOT_EQUIVALENT


def test_a_clean_qubit_starts_at_zero():
    clean = cirq.ops.CleanQubit(0)
    assert check(cirq.Circuit(cirq.CZ(a, b)), cirq.Circuit(cirq.CCX(a, b, clean), cirq.Z(clean), cirq.CCX(a, b, clean)))


def test_qutrits_are_measured_at_the_end():
    qutrit, step = cirq.LineQid(0, 3), cirq.XPowGate(dimension=3)
    twice, back, once = (cirq.Circuit((step**k)(qutrit), cirq.measure(qutrit)) for k in (2, -1, 1))
    assert check(twice, back) and check(twice, once).verdict is Verdict.NOT_EQUIVALENT
    with pytest.raises(InputError, match="only at the end"):
        from_object(once + once)


def test_qubits_beside_qutrits():
    qutrit, shape = cirq.LineQid(1, 3), (2, 3)
    ops = [cirq.H(a), cirq.ControlledOperation([a], cirq.XPowGate(dimension=3, exponent=0.4)(qutrit))]
    ops += [cirq.Y(a).controlled_by(qutrit, control_values=[2]), cirq.global_phase_operation(1j).controlled_by(qutrit)]
    whole = cirq.MatrixGate(cirq.unitary(cirq.Circuit(ops)), qid_shape=shape)(a, qutrit)
    assert check(cirq.Circuit(ops), cirq.Circuit(whole), strict_phase=True)
    assert check(cirq.Circuit(ops[:-1]), cirq.Circuit(whole)).verdict is Verdict.NOT_EQUIVALENT
    assert check(cirq.Circuit(cirq.H(a)), cirq.Circuit(cirq.H(a), ops[1], ops[1] ** -1))


MEASURING = cirq.FrozenCircuit(cirq.measure(a, key="m"))


@pytest.mark.parametrize(
    ("op", "cause"),
    [
        (cirq.X(a).with_classical_controls("m"), "before it is measured"),
        (cirq.CircuitOperation(MEASURING, repeat_until=cirq.KeyCondition(cirq.MeasurementKey("m"))), "repeat_until"),
        (cirq.CircuitOperation(MEASURING, repetitions=10**9), "more than"),
        (cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(a), cirq.T(a)), repetitions=10**9), "more than"),
        (cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(a)), repetitions=t), "is a symbol"),
        (cirq.X(a) ** sympy.gamma(t), "'gamma' is not supported"),
        ([], "number of qubits"),
    ],
)
def test_refusals(op, cause):
    with pytest.raises(InputError, match=f"<Cirq circuit>: .*{cause}"):
        from_object(cirq.Circuit(op))


def test_the_qubits_of_deferred_measurements_start_at_zero():
    steps = cirq.measure(a, key="k"), cirq.X(b).with_classical_controls("k"), cirq.measure(b, key="m")
    assert check(cirq.Circuit(steps), cirq.defer_measurements(cirq.Circuit(steps)), compare="outputs")
