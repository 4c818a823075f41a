"""Random circuits and pipelines for pytket."""

from collections.abc import Iterator
from functools import partial
from random import Random
from typing import Any

import drawing
import pytket
import sympy
from pytket import Circuit, OpType, passes
from pytket.architecture import Architecture
from pytket.circuit import CircBox, Op, PauliExpBox, QControlBox, Unitary1qBox, Unitary2qBox
from pytket.pauli import Pauli
from pytket.predicates import CompilationUnit
from simulation import Event

VERSION = pytket.__version__
# By how many qubits and how many angles they take.
GATES = {
    (1, 0): "X Y Z H S Sdg T Tdg V Vdg SX SXdg noop",
    (1, 1): "Rx Ry Rz U1 GPI GPI2",
    (1, 2): "U2 PhasedX",
    (1, 3): "U3 TK1",
    (2, 0): "CX CY CZ CH CV CVdg CSX CSXdg CS CSdg SWAP ECR ZZMax ISWAPMax Sycamore",
    (2, 1): "CRz CRx CRy CU1 ISWAP XXPhase YYPhase ZZPhase ESWAP PhaseGadget",
    (2, 2): "FSim PhasedISWAP NPhasedX",
    (2, 3): "CU3 TK2 AAMS",
    (3, 0): "CCX CSWAP BRIDGE CnX CnY CnZ",
    (3, 1): "XXPhase3 CnRy CnRx CnRz",
}
KINDS = [(name, *sizes) for sizes, names in GATES.items() for name in names.split()]
COMMON = [kind for kind in KINDS if kind[0] in ("H", "X", "Z", "S", "V", "CX", "CZ", "SWAP", "Rz", "Rx", "Ry")]
BOXES = ["matrix", "pauli", "controlled", "circuit"]
LINE = Architecture([(0, 1), (1, 2), (2, 3), (3, 4)])
BASES = ("CX Rz Rx", "CX Rz H", "ZZPhase PhasedX Rz", "TK2 TK1", "ECR Rz SX", "CZ U3", "ZZMax PhasedX Rz")
PLAIN = """CliffordPushThroughMeasures CliffordResynthesis CliffordSimp CnXPairwiseDecomposition CommuteThroughMultis
ComposePhasePolyBoxes DecomposeArbitrarilyControlledGates DecomposeMultiQubitsCX DecomposeSingleQubitsTK1 DelayMeasures
FullPeepholeOptimise GreedyPauliSimp GuidedPauliSimp KAKDecomposition NormaliseTK2 OptimisePhaseGadgets PauliSimp
PauliExponentials PauliSquash PeepholeOptimise2Q RebaseTket RemoveImplicitQubitPermutation RemoveRedundancies RxFromSX
SquashRzPhasedX SquashTK1 SynthesiseTK SynthesiseTket ThreeQubitSquash ZXGraphlikeOptimisation ZZPhaseToRz
CombineCondPass RemovePhaseOps ContextSimp"""


def _types(names: str) -> set[OpType]:
    return {getattr(OpType, name) for name in names.split()}


PASSES = [
    *[getattr(passes, name) for name in PLAIN.split() if hasattr(passes, name)],
    *[partial(passes.AutoRebase, _types(basis), allow_swaps=len(basis) % 2 == 0) for basis in BASES],
    *[partial(passes.AutoSquash, _types(basis)) for basis in ("Rz SX", "Rz Rx", "Rz PhasedX")],
    partial(passes.EulerAngleReduction, OpType.Rz, OpType.Ry),
    partial(passes.EulerAngleReduction, OpType.Rx, OpType.Rz, strict=True),
    partial(passes.FullPeepholeOptimise, target_2qb_gate=OpType.TK2),
    partial(passes.KAKDecomposition, OpType.TK2),
    partial(passes.SimplifyInitial, create_all_qubits=True),
    partial(passes.DefaultMappingPass, LINE, delay_measures=False),
    lambda: passes.SequencePass([passes.SynthesiseTK(), passes.NormaliseTK2(), passes.DecomposeTK2()]),
]


def circuit(random: Random, length: int) -> Circuit:
    shape, kinds = drawing.shape(random), drawing.palette(random, KINDS + BOXES * 2) + random.sample(COMMON, 3)
    built = Circuit(shape.qubits, shape.qubits)

    def angle() -> Any:
        if shape.has_parameters and random.random() < 0.4:
            return sympy.Symbol(random.choice(drawing.PARAMETERS)) * random.choice([1, -1, 2]) + random.randrange(3) / 2
        return drawing.half_turns(random)

    for _ in range(length):
        kind = random.randrange(10) if shape.is_dynamic else None
        if kind in (0, 1):
            built.Measure(random.randrange(shape.qubits), random.randrange(2))
        elif kind == 2:
            built.Reset(random.randrange(shape.qubits))
        else:
            condition = {"condition_bits": [random.randrange(2)], "condition_value": kind % 2} if kind in (3, 4) else {}
            *gate, width = _gate(random, random.choice(kinds), angle)
            if width <= shape.qubits:
                built.add_gate(*gate, random.sample(range(shape.qubits), width), **condition)
    for qubit in range(shape.qubits * shape.is_measured):
        built.Measure(qubit, qubit)
    return built


def _gate(random: Random, kind: Any, angle: Any) -> tuple:
    """The arguments of `add_gate`, and the number of qubits."""
    if not isinstance(kind, str):
        return getattr(OpType, kind[0]), [angle() for _ in range(kind[2])], kind[1]
    width = random.randint(1, 2)
    if kind == "matrix":
        return (Unitary1qBox if width == 1 else Unitary2qBox)(drawing.matrix(random, width)), width
    if kind == "pauli":
        return PauliExpBox(random.choices([Pauli.I, Pauli.X, Pauli.Y, Pauli.Z], k=width + 1), angle()), width + 1
    name, angles, width = _gate(random, random.choice([each for each in KINDS if each[1] == width]), angle)
    box = CircBox(Circuit(width).add_gate(name, angles, list(range(width))).add_phase(drawing.half_turns(random)))
    return (QControlBox(box, 1, random.randrange(2)), width + 1) if kind == "controlled" else (box, width)


def preset(random: Random) -> Any:
    optimisation = random.choice([passes.SynthesiseTket, passes.FullPeepholeOptimise])()
    routing = [passes.DefaultMappingPass(LINE, delay_measures=False), passes.SynthesiseTket()] * random.randrange(2)
    last = [passes.AutoRebase(_types(random.choice(BASES))), passes.RepeatPass(passes.RemoveRedundancies())]
    return passes.SequencePass([passes.DecomposeBoxes(), optimisation, *routing, *last], strict=False)


def drawn(random: Random) -> Any:
    """Many passes take only some gates, so most pipelines begin by rebasing."""
    first = [passes.DecomposeBoxes(), passes.AutoRebase(_types(random.choice(BASES[:2])))][
        : random.choice([0, 1, 1, 2])
    ]
    return passes.SequencePass([*first, *[random.choice(PASSES)() for _ in range(random.randint(1, 3))]], strict=False)


def compiled(pass_: Any, source: Circuit) -> tuple[Circuit, dict, dict]:
    pass_.apply(unit := CompilationUnit(source))
    starts, ends = ({qubit: places[qubit] for qubit in source.qubits} for places in (unit.initial_map, unit.final_map))
    return unit.circuit, starts, ends


def events(whole: Circuit, values: dict[str, float]) -> Iterator[Event]:
    bound = whole.copy()
    bound.symbol_substitution({sympy.Symbol(name): value for name, value in values.items()})
    bound.replace_implicit_wire_swaps()
    for command in bound.get_commands():
        yield from _events(command.op, command.args, ())


def _events(op: Op, units: list, wanted: tuple) -> Iterator[Event]:
    condition = lambda held: all(held[bit] == value for bit, value in wanted)  # noqa: E731
    kind = op.type.name
    if kind == "Conditional":
        own = [(bit, op.value >> place & 1) for place, bit in enumerate(units[: op.width])]
        yield from _events(op.op, units[op.width :], (*wanted, *own))
    elif kind in ("Measure", "Reset"):
        yield Event(units[:1], bit=units[1] if units[1:] else None, condition=condition)
    elif kind == "SetBits":
        yield Event((), update=lambda _: dict(zip(units, op.values, strict=True)), condition=condition)
    elif kind == "CopyBits":
        pairs = list(zip(units, units[len(units) // 2 :], strict=False))
        yield Event((), update=lambda held: {new: held[old] for old, new in pairs}, condition=condition)
    elif kind == "ExplicitModifier" and op.get_name() == "XOR":
        yield Event((), update=lambda held: {units[1]: held[units[0]] ^ held[units[1]]}, condition=condition)
    elif kind == "ExplicitPredicate" and op.get_name() == "NOT":
        yield Event((), update=lambda held: {units[1]: 1 - held[units[0]]}, condition=condition)
    elif kind == "CircBox":
        inner = op.get_circuit()
        places = dict(zip([*inner.qubits, *inner.bits], units, strict=True))
        inner.replace_implicit_wire_swaps()
        for command in inner.get_commands():
            yield from _events(command.op, [places[unit] for unit in command.args], wanted)
    elif kind not in ("Barrier", "Phase"):
        alone = Circuit(len(units)).add_gate(op, list(range(len(units))))
        yield Event(units, alone.get_unitary(), condition=condition)


def text(whole: Circuit) -> str:
    moved = {ours: theirs for ours, theirs in whole.implicit_qubit_permutation().items() if ours != theirs}
    return " ".join(map(str, whole.get_commands())) + f" implicitly {moved}" * bool(moved)
