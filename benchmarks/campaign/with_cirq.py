"""Random circuits and pipelines for Cirq."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from random import Random
from typing import Any

import cirq
import drawing
import networkx
import sympy
from simulation import Event

VERSION = cirq.__version__
POWERS = [
    *(cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.CZ, cirq.CX, cirq.SWAP, cirq.ISWAP),
    *(cirq.XX, cirq.YY, cirq.ZZ, cirq.CCZ, cirq.CCX),
]
KINDS = [
    *[lambda random, angle, gate=gate: gate ** angle() for gate in POWERS],
    *[lambda random, angle, gate=gate: gate for gate in (*POWERS, cirq.CSWAP, cirq.S, cirq.T, cirq.I)],
    lambda random, angle: cirq.ZPowGate(exponent=angle(), global_shift=random.choice([-0.5, 0.25])),
    lambda random, angle: cirq.XPowGate(exponent=angle(), global_shift=random.choice([-0.5, 0.25])),
    lambda random, angle: cirq.PhasedXPowGate(phase_exponent=angle(), exponent=random.choice([1, angle()])),
    lambda random, angle: cirq.PhasedXZGate(x_exponent=angle(), z_exponent=angle(), axis_phase_exponent=angle()),
    lambda random, angle: cirq.PhasedISwapPowGate(phase_exponent=angle(), exponent=angle()),
    lambda random, angle: cirq.FSimGate(drawing.radians(random), drawing.radians(random)),
    lambda random, angle: cirq.PhasedFSimGate(*[drawing.radians(random) for _ in range(5)]),
    lambda random, angle: cirq.MatrixGate(drawing.matrix(random, random.randint(1, 3))),
    lambda random, angle: cirq.DiagonalGate([drawing.radians(random) for _ in range(4)]),
    lambda random, angle: cirq.QubitPermutationGate(random.sample(range(3), 3)),
    lambda random, angle: cirq.PauliStringPhasorGate(cirq.DensePauliString(random.choices("IXYZ", k=2)), exponent_neg=angle()),  # noqa: E501
    lambda random, angle: (random.choice(POWERS[:8]) ** angle()).controlled(control_values=[random.randrange(2)]),
]  # fmt: skip
GATESETS = (cirq.CZTargetGateset(), cirq.CZTargetGateset(allow_partial_czs=True), cirq.SqrtIswapTargetGateset())
PLAIN = """align_left align_right drop_diagonal_before_measurement drop_empty_moments drop_negligible_operations
eject_phased_paulis eject_z expand_composite merge_single_qubit_gates_to_phased_x_and_z insertion_sort_transformer
merge_single_qubit_gates_to_phxz merge_single_qubit_moments_to_phxz stratified_circuit synchronize_terminal_measurements
add_dynamical_decoupling defer_measurements"""
PASSES = [
    *[getattr(cirq.transformers, name) for name in PLAIN.split() if hasattr(cirq.transformers, name)],
    *[partial(cirq.optimize_for_target_gateset, gateset=gateset) for gateset in GATESETS],
    partial(cirq.eject_z, eject_parameterized=True),
    partial(cirq.eject_phased_paulis, eject_parameterized=True),
    partial(cirq.merge_k_qubit_unitaries, k=2),
    partial(cirq.unroll_circuit_op, tags_to_check=None),
    partial(cirq.unroll_circuit_op_greedy_earliest, tags_to_check=None),
    partial(cirq.unroll_circuit_op_greedy_frontier, tags_to_check=None),
]


def circuit(random: Random, length: int) -> cirq.Circuit:
    shape, kinds = drawing.shape(random), drawing.palette(random, KINDS)
    qubits, built, keys = cirq.LineQubit.range(shape.qubits), cirq.Circuit(), []

    def angle() -> Any:
        is_free = shape.has_parameters and random.random() < 0.4
        return sympy.Symbol(random.choice(drawing.PARAMETERS)) if is_free else drawing.half_turns(random)

    def operations(count: int) -> list[Any]:
        gates = [random.choice(kinds)(random, angle) for _ in range(count)]
        fitting = [gate for gate in gates if gate.num_qubits() <= shape.qubits]
        return [gate.on(*random.sample(qubits, gate.num_qubits())) for gate in fitting]

    built.append(cirq.H(qubits[0]))
    for _ in range(length):
        kind = random.randrange(10) if shape.is_dynamic else None
        if kind in (0, 1):
            keys.append(f"m{len(keys)}")
            built.append(cirq.measure(random.choice(qubits), key=keys[-1], invert_mask=(random.random() < 0.2,)))
        elif kind == 2:
            built.append(cirq.reset(random.choice(qubits)))
        elif kind in (3, 4) and keys:
            built.append(each.with_classical_controls(random.choice(keys)) for each in operations(1))
        elif random.random() < 0.08:
            built.append(cirq.CircuitOperation(cirq.FrozenCircuit(operations(2)), repetitions=random.choice([1, 2])))
        else:
            built.append(operations(1))
    if shape.is_measured:
        built.append(cirq.measure(*qubits, key="all"))
    return built


def preset(random: Random) -> list[Any]:
    routing = [cirq.RouteCQC(networkx.path_graph(cirq.LineQubit.range(5)))] * random.randrange(2)
    return [partial(cirq.optimize_for_target_gateset, gateset=random.choice(GATESETS)), *routing, cirq.align_left]


def drawn(random: Random) -> list[Any]:
    return random.choices(PASSES, k=random.randint(1, 3))


def compiled(functions: list[Any], source: cirq.Circuit) -> tuple[cirq.Circuit, dict, dict]:
    output = source
    starts = ends = {qubit: qubit for qubit in sorted(source.all_qubits())}
    for function in functions:
        if isinstance(function, cirq.RouteCQC):
            output, starts, swaps = function.route_circuit(output)
            ends = {qubit: swaps[place] for qubit, place in starts.items()}
        else:
            output = function(output)
    return output, starts, ends


def events(whole: cirq.Circuit, values: dict[str, float]) -> Iterator[Event]:
    flat, uses = (
        cirq.unroll_circuit_op(cirq.resolve_parameters(whole, values), deep=True, tags_to_check=None),
        Counter(),
    )
    for op in flat.all_operations():
        keys = [(str(each.key), uses[str(each.key)], 0) for each in op.classical_controls]
        plain = op.without_classical_controls()
        if isinstance(plain.gate, cirq.MeasurementGate):
            uses[key := plain.gate.key] += 1
            for place, (qubit, is_inverted) in enumerate(zip(op.qubits, plain.gate.full_invert_mask(), strict=True)):
                yield Event([qubit], bit=(key, uses[key], place), is_inverted=is_inverted)
        else:
            matrix = None if isinstance(plain.gate, cirq.ResetChannel) else cirq.unitary(plain)
            yield Event(op.qubits, matrix, condition=lambda held, keys=keys: all(held[key] for key in keys))


def text(whole: cirq.Circuit) -> str:
    moments = ("; ".join(" ".join(repr(op).split())[:300] for op in moment) for moment in whole)
    return " | ".join(moments).replace("cirq.", "").replace("LineQubit", "q")
