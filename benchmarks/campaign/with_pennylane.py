"""Random tapes and pipelines for PennyLane. A tape holds numbers, so none has a free parameter."""

from collections.abc import Iterator
from functools import partial
from random import Random
from typing import Any

import drawing
import pennylane as qml
from pennylane import transforms
from simulation import Event

VERSION = qml.__version__
NAMES = """X Y Z H S T SX CNOT CZ CY CH SWAP ISWAP SISWAP ECR CSWAP Toffoli CCZ RX RY RZ PhaseShift Rot U1 U2 U3 CRX
CRY CRZ CRot ControlledPhaseShift CPhaseShift00 CPhaseShift01 CPhaseShift10 IsingXX IsingYY IsingZZ IsingXY
PSWAP SingleExcitation SingleExcitationPlus SingleExcitationMinus FermionicSWAP DoubleExcitation OrbitalRotation"""
FIXED = [getattr(qml, name) for name in NAMES.split()]
KINDS = [*FIXED, *["matrix", "pauli", "multi", "mcx", "adjoint", "controlled", "power", "phase"] * 2]
COMMON = [qml.H, qml.X, qml.CNOT, qml.CZ, qml.SWAP, qml.RZ, qml.RX, qml.S]
PLAIN = """cancel_inverses commute_controlled merge_rotations single_qubit_fusion undo_swaps unitary_to_rot
combine_global_phases remove_barrier compile defer_measurements"""
PASSES = [
    *[getattr(transforms, name) for name in PLAIN.split() if hasattr(transforms, name)],
    partial(transforms.commute_controlled, direction="left"),
    partial(transforms.decompose, max_expansion=1, gate_set={"CNOT", "RX", "RZ", "GlobalPhase"}),
    partial(transforms.decompose, gate_set={"CNOT", "RX", "RY", "RZ", "GlobalPhase"}),
    partial(transforms.pattern_matching_optimization, pattern_tapes=[qml.tape.QuantumScript([qml.S(0), qml.S(0), qml.Z(0)])]),  # noqa: E501
]  # fmt: skip


def circuit(random: Random, length: int) -> Any:
    shape, kinds = drawing.shape(random), drawing.palette(random, KINDS) + random.sample(COMMON, 2)
    operations, results = [qml.H(0)], []
    for _ in range(length):
        wires = [*random.sample(range(shape.qubits), shape.qubits), *range(shape.qubits, 4)]
        kind = random.randrange(10) if shape.is_dynamic else None
        if kind in (0, 1):
            results.append(qml.measure(wires[0], reset=kind == 1))
            operations += results[-1].measurements
        else:
            gate = _gate(random, random.choice(kinds), wires)
            operations.append(qml.ops.Conditional(random.choice(results), gate) if kind in (2, 3) and results else gate)
    is_measured = shape.is_measured or shape.is_dynamic
    return qml.tape.QuantumScript(operations, [qml.probs(range(shape.qubits)) if is_measured else qml.state()])


def _gate(random: Random, kind: Any, wires: list[int]) -> Any:
    if not isinstance(kind, str):
        return kind(*[drawing.radians(random) for _ in range(kind.num_params)], wires=wires[: kind.num_wires])
    width = random.randint(1, 2)
    if kind == "matrix":
        return qml.QubitUnitary(drawing.matrix(random, width), wires[:width])
    if kind == "pauli":
        return qml.PauliRot(drawing.radians(random), "".join(random.choices("IXYZ", k=width)), wires[:width])
    if kind == "multi":
        return qml.MultiRZ(drawing.radians(random), wires[: width + 1])
    if kind == "mcx":
        return qml.MultiControlledX(wires[: width + 1], control_values=random.choices([0, 1], k=width))
    if kind == "phase":
        return qml.GlobalPhase(drawing.radians(random))
    base = _gate(random, random.choice([each for each in FIXED if each.num_wires == width]), wires)
    if kind == "controlled":
        return qml.ctrl(base, wires[width], control_values=random.randrange(2))
    return qml.adjoint(base) if kind == "adjoint" else qml.pow(base, random.choice([2, 3, -1]))


def preset(random: Random) -> list[Any]:
    return [transforms.commute_controlled, transforms.cancel_inverses, transforms.merge_rotations]


def drawn(random: Random) -> list[Any]:
    return random.choices(PASSES, k=random.randint(1, 3))


def compiled(functions: list[Any], source: Any) -> tuple[Any, dict, dict]:
    output = source
    for function in functions:
        (output,), _ = function(output.copy())
    return output, *[{wire: wire for wire in source.wires}] * 2


def events(tape: Any, values: dict[str, float]) -> Iterator[Event]:
    for op in tape.operations:
        if type(op).__name__.startswith("MidMeasure"):
            yield Event(op.wires, bit=("scratch", op))
            yield from [Event(op.wires)] * op.reset
        elif isinstance(op, qml.ops.Conditional):
            if op.wires:
                yield Event(op.wires, qml.matrix(op.base), condition=partial(_holds, op.meas_val))
        elif op.wires:
            yield Event(op.wires, qml.matrix(op))
    for place, wire in enumerate(tape.measurements[0].wires if tape.measurements else ()):
        yield Event([wire], bit=place)


def _holds(value: Any, held: Any) -> bool:
    return bool(value.processing_fn(*[held["scratch", each] for each in value.measurements]))


def text(tape: Any) -> str:
    return "; ".join(" ".join(repr(each).split())[:200] for each in (*tape.operations, *tape.measurements))
