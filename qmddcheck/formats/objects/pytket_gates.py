"""What pytket's gates and boxes stand for: the matrix that `get_unitary` gives. Its angles are in half-turns."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

from qmddcheck.circuit.angles import HALF_PI, PI, Angle
from qmddcheck.formats.objects import synthesis
from qmddcheck.formats.objects.builder import Builder, unsupported
from qmddcheck.formats.qasm.dialects import exported
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.qasm.standard import standard
from qmddcheck.formats.qasm.templates import Template, conjugated, joined, placed

_SAME_NAME = (
    "X Y Z H S Sdg T Tdg SX SXdg Rx Ry Rz U1 U2 U3 CX CY CZ CH CS CSdg CSX CRx CRy CRz CU1 CU3 CCX SWAP CSWAP ECR"
)
_RENAMED = {"noop": "id", "Phase": "gphase", "PhasedX": "r", "XXPhase": "rxx", "YYPhase": "ryy", "ZZPhase": "rzz"}
_EXPORTED = {"GPI": "gpi", "GPI2": "gpi2", "TK2": "Rxxyyzz", "FSim": "fsim", "ISWAP": "xy", "ZZMax": "ZZ"}


def _exchange(angle: Angle) -> Template:
    return joined([exported("Rxxyyzz", angle / 2, angle / 2, angle / 2)], -angle / 4)


def _phased_iswap(phase: Angle, angle: Angle) -> Template:
    return conjugated(joined([standard("rz", phase), standard("rz", -phase, on=[1])]), exported("xy", angle))


# Each takes the gate's angles.
_FIXED_WIDTH: dict[str, Callable[..., Template]] = {
    **{name: partial(standard, name.lower()) for name in _SAME_NAME.split()},
    **{name: partial(standard, other) for name, other in _RENAMED.items()},
    **{name: partial(exported, other) for name, other in _EXPORTED.items()},
    "V": lambda: standard("rx", HALF_PI),
    "Vdg": lambda: standard("rx", -HALF_PI),
    "CV": lambda: standard("crx", HALF_PI),
    "CVdg": lambda: standard("crx", -HALF_PI),
    "CSXdg": lambda: standard("csx").inverse(),
    "BRIDGE": lambda: standard("cx", on=(0, 2)),
    "TK1": lambda last, middle, first: joined(
        [standard("u", middle, last - HALF_PI, first + HALF_PI)], -(first + last) / 2
    ),
    "AAMS": lambda theta, first, second: exported("ms", first, second, theta),
    "PhasedXX": lambda theta, phase: exported("ms", phase, phase, theta),
    "XXPhase3": lambda angle: joined(standard("rxx", angle, on=pair) for pair in combinations(range(3), 2)),
    "ISWAPMax": lambda: exported("xy", PI),
    "PhasedISWAP": _phased_iswap,
    "ESWAP": _exchange,
    "Sycamore": lambda: exported("fsim", HALF_PI, Fraction(1, 6)),
}


def _under_controls(name: str, width: int, *angles: Angle) -> Template:
    return standard(name, *angles).controlled([1] * (width - 1), 1)


def _on_each(width: int, *angles: Angle) -> Template:
    return joined(standard("r", *angles, on=[line]) for line in range(width))


# Each takes the number of qubits, and then the angles.
_ANY_WIDTH: dict[str, Callable[..., Template]] = {
    **{f"Cn{name}": partial(_under_controls, name.lower()) for name in ("X", "Y", "Z", "Rx", "Ry", "Rz")},
    "NPhasedX": _on_each,
    "TwinPhasedX": _on_each,
    "PhaseGadget": lambda width, angle: synthesis.pauli_rotation(enumerate("Z" * width), angle),
    "Barrier": lambda _width: Template(()),
}
# pytket gives these the matrix of their circuit, so there is nothing to compare that with.
_DEFINED_BY_CIRCUIT = ("CircBox", "CustomGate", "ConjugationBox")


class Gates:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder

    def template(self, op: Any, width: int, depth: int) -> Template:
        """The gates of an operation on so many qubits."""
        check_nesting(depth)
        kind, turns = op.type.name, self._builder.angles.half_turns
        if kind in _FIXED_WIDTH:
            return _FIXED_WIDTH[kind](*map(turns, op.params))
        if kind in _ANY_WIDTH:
            return _ANY_WIDTH[kind](width, *map(turns, op.params if kind != "Barrier" else ()))
        if kind == "QControlBox":
            values = [int(value) for value in op.get_control_state_bits()]
            return self.template(op.get_op(), width - len(values), depth + 1).controlled(values, width - len(values))
        if kind in ("Unitary1qBox", "Unitary2qBox", "Unitary3qBox", "ExpBox"):
            return self._builder.matrix(kind, [2] * width, op.get_unitary)
        if kind.endswith("AssertionBox") or not hasattr(op, "get_circuit"):
            raise unsupported(kind, "it is no gate, and has no circuit of gates")
        circuit = op.get_circuit()
        template = self._expanded(circuit, depth)
        if kind in _DEFINED_BY_CIRCUIT or width > synthesis.WIDEST_COMPARED or op.free_symbols():
            return template
        phase = synthesis.phase_between(op.get_unitary(), circuit.get_unitary())
        return self._builder.matrix(kind, [2] * width, op.get_unitary) if phase is None else joined([template], phase)

    def _expanded(self, circuit: Any, depth: int) -> Template:
        line_of = {qubit: line for line, qubit in enumerate(circuit.qubits)}
        parts = []
        for command in circuit.get_commands():
            lines = [line_of[qubit] for qubit in command.qubits]
            parts.append(placed(self.template(command.op, len(lines), depth + 1), lines))
        return joined([*parts, implicit_swaps(circuit)], self._builder.angles.half_turns(circuit.phase))


def final_places(circuit: Any) -> Sequence[int]:
    """For each qubit, where the implicit permutation puts it after the last command."""
    line_of, ends = {qubit: line for line, qubit in enumerate(circuit.qubits)}, circuit.implicit_qubit_permutation()
    return [line_of[ends[qubit]] for qubit in line_of]


def implicit_swaps(circuit: Any) -> Template:
    return synthesis.qubit_permutation(final_places(circuit)).inverse()
