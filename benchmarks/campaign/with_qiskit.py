"""Random circuits and pipelines for Qiskit."""

from collections.abc import Iterator
from functools import partial
from random import Random
from typing import Any

import drawing
import qiskit
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter, library
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, PassManager, generate_preset_pass_manager, passes
from simulation import Event

VERSION = qiskit.__version__
STANDARD = [gate for gate in library.get_standard_gate_name_mapping().values() if isinstance(gate, Gate)]
KINDS = [*STANDARD, *["unitary", "permutation", "controlled", "wrapped", "mcx", "mcp"] * 2]
COMMON = [gate for gate in STANDARD if gate.name in ("h", "x", "z", "s", "t", "sx", "cx", "cz", "swap", "rz", "rx")]
CONTROL_FLOW = ["if_else", "for_loop", "switch_case"]
BASES = (["rz", "sx", "x", "cx"], ["rz", "sx", "x", "ecr"], ["rz", "rx", "cz", "rzz"], ["u", "cx"], ["r", "rxx"])
# A name alone stands for the pass with its default settings. Those that a release lacks are left out.
PASSES = [
    partial(getattr(passes, name), **settings)
    for name, settings in (each if isinstance(each, tuple) else (each, {}) for each in [
        "CollectCliffords", "CollectLinearFunctions", "CommutativeCancellation", "CommutativeInverseCancellation",
        "CommutativeOptimization", "ContractIdleWiresInControlFlow", "Decompose", "ElidePermutations",
        "InverseCancellation", "Optimize1qGates", "Optimize1qGatesDecomposition", "OptimizeAnnotated",
        "OptimizeCliffordT", "OptimizeCliffords", "RemoveDiagonalGatesBeforeMeasure", "RemoveIdentityEquivalent",
        "RemoveResetInZeroState", "ResetAfterMeasureSimplification", "StarPreRouting", "SubstitutePi4Rotations",
        "TemplateOptimization", "Unroll3qOrMore", "UnrollForLoops", "Collect1qRuns", "CollectMultiQBlocks",
        "ConvertToPauliRotations", "LitinskiTransformation",
        ("CommutativeInverseCancellation", {"matrix_based": True}),
        ("CommutativeOptimization", {"matrix_max_num_qubits": 3}),
        ("CollectCliffords", {"do_commutative_analysis": True, "matrix_based": True}),
        ("CollectLinearFunctions", {"do_commutative_analysis": True, "split_layers": True}),
        ("ConsolidateBlocks", {"force_consolidate": True}),
        ("HighLevelSynthesis", {"basis_gates": ["u", "cx", *CONTROL_FLOW], "qubits_initially_zero": False}),
        ("Optimize1qGatesSimpleCommutation", {"basis": ["rz", "sx", "x"], "run_to_completion": True}),
        ("Split2QUnitaries", {"split_swap": True}),
        *[("UnitarySynthesis", {"basis_gates": basis}) for basis in BASES],
        *[("BasisTranslator", {"equivalence_library": SessionEquivalenceLibrary, "target_basis": basis + CONTROL_FLOW})
          for basis in BASES[:3]],
    ])
    if hasattr(passes, name)
]  # fmt: skip


def circuit(random: Random, length: int) -> QuantumCircuit:
    shape, kinds = drawing.shape(random), drawing.palette(random, KINDS) + random.sample(COMMON, 2)
    built, symbols = QuantumCircuit(shape.qubits, shape.qubits), list(map(Parameter, drawing.PARAMETERS))

    def angle() -> Any:
        if shape.has_parameters and random.random() < 0.4:
            return random.choice(symbols) * random.choice([1, -1, 2]) + random.choice([0, drawing.radians(random)])
        return drawing.radians(random)

    def add_gate() -> None:
        gate = _gate(random, random.choice(kinds), angle)
        if gate.num_qubits <= shape.qubits:
            built.append(gate, random.sample(range(shape.qubits), gate.num_qubits))

    for _ in range(length):
        qubit, bit = random.randrange(shape.qubits), random.randrange(2)
        kind = random.randrange(12) if shape.is_dynamic else None
        if kind in (0, 1):
            built.measure(qubit, bit)
        elif kind == 2:
            built.reset(qubit)
        elif kind in (3, 4):
            with built.if_test((bit, random.randrange(2))) as otherwise:
                add_gate(), add_gate()
            if kind == 4:
                with otherwise:
                    add_gate()
        elif kind == 5:
            with built.for_loop(range(2)):
                add_gate()
        else:
            add_gate()
    if shape.is_measured:
        built.measure(range(shape.qubits), random.sample(range(shape.qubits), shape.qubits))
    return built


def _gate(random: Random, kind: Any, angle: Any) -> Any:
    if not isinstance(kind, str):
        return kind.base_class(*[angle() for _ in kind.params])
    if kind == "unitary":
        return library.UnitaryGate(drawing.matrix(random, random.randint(1, 2)))
    if kind == "permutation":
        return library.PermutationGate(random.sample(range(3), 3))
    if kind in ("mcx", "mcp"):
        gate = library.MCXGate if kind == "mcx" else partial(library.MCPhaseGate, angle())
        return gate(count := random.randint(1, 3), ctrl_state=random.randrange(2**count))
    base = _gate(random, random.choice([gate for gate in STANDARD if 0 < gate.num_qubits < 3]), angle)
    if kind == "controlled":
        return base.control(1, ctrl_state=random.randrange(2), annotated=random.random() < 0.5)
    definition = QuantumCircuit(base.num_qubits, global_phase=drawing.radians(random))
    definition.append(base, definition.qubits)
    return definition.to_gate()


def preset(random: Random) -> PassManager:
    coupling = random.choice([None, CouplingMap.from_line(4), CouplingMap.from_ring(5, bidirectional=False)])
    basis = random.choice(BASES[:2] if coupling else BASES) + CONTROL_FLOW
    return generate_preset_pass_manager(
        random.randint(1, 3), basis_gates=basis, coupling_map=coupling, seed_transpiler=random.randrange(100)
    )


def drawn(random: Random) -> PassManager:
    return PassManager([random.choice(PASSES)() for _ in range(random.randint(2, 6))])


def compiled(manager: PassManager, source: QuantumCircuit) -> tuple[QuantumCircuit, dict, dict]:
    output = manager.run(source)
    starts = ends = range(source.num_qubits)
    if output.layout is not None:
        starts, ends = output.layout.initial_index_layout(True), output.layout.final_index_layout(True)
    return output, dict(enumerate(starts)), dict(enumerate(ends))


def events(whole: QuantumCircuit, values: dict[str, float]) -> Iterator[Event]:
    bound = whole.assign_parameters({each: values[each.name] for each in whole.parameters})
    return _events(bound, range(whole.num_qubits), range(whole.num_clbits), ())


def _events(block: QuantumCircuit, qubits: Any, bits: Any, wanted: tuple) -> Iterator[Event]:
    """`wanted` has the bits and values under which the block runs."""
    condition = lambda held: all(held[bit] == value for bit, value in wanted)  # noqa: E731
    for each in block.data:
        action, lines = each.operation, [qubits[block.find_bit(qubit).index] for qubit in each.qubits]
        own_bits = [bits[block.find_bit(bit).index] for bit in each.clbits]
        if action.name == "if_else":
            bit, value = bits[block.find_bit(action.condition[0]).index], int(action.condition[1])
            for arm, is_otherwise in zip(action.blocks, (0, 1), strict=False):
                yield from _events(arm, lines, own_bits, (*wanted, (bit, value ^ is_otherwise)))
        elif action.name == "for_loop":
            for _ in action.params[0]:
                yield from _events(action.blocks[0], lines, own_bits, wanted)
        elif action.name in ("measure", "reset"):
            yield Event(lines, bit=own_bits[0] if own_bits else None, condition=condition)
        elif action.name != "barrier":
            yield Event(lines[::-1], Operator(action).data, condition=condition)


def text(block: QuantumCircuit) -> str:
    def one(each: Any) -> str:
        action = each.operation
        inner = [
            f"{{{text(part)}}}" if isinstance(part, QuantumCircuit) else str(part).replace("\n", "")[:120]
            for part in getattr(action, "params", ())
        ]
        wires = [block.find_bit(wire).index for wire in (*each.qubits, *each.clbits)]
        return f"{getattr(action, 'base_op', action).name}({', '.join(inner)}) {wires}".replace("()", "")

    return "; ".join(map(one, block.data))
