"""Expands Qualtran's bloqs into gates, and each distinct bloq only once.

A bloq that frees a qubit claims that it is 0 by then, and so does the inverse of `And` once its value is taken out.
Such a qubit keeps a line of its own, which must end at 0, so that a check covers the claim. Only where that takes too
many lines are they reset and used again, and the inverse of `And` then measures its target, as it does on a device.
"""

from collections.abc import Iterator, Sequence
from importlib import import_module
from itertools import islice
from numbers import Integral
from typing import Any, NamedTuple

from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.formulas import total
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.limits import MAX_LINES
from qmddcheck.circuit.operations import RESET, H, X
from qmddcheck.circuit.subroutines import Operand, Subroutine, placed_calls
from qmddcheck.formats.objects import cirq_gates
from qmddcheck.formats.objects.builder import Builder, unsupported
from qmddcheck.formats.objects.synthesis import qubit_permutation
from qmddcheck.formats.qasm.refusals import check_gate_count, check_nesting
from qmddcheck.formats.qasm.standard import standard
from qmddcheck.formats.qasm.templates import Template, joined

_qualtran: Any = import_module("qualtran")
_attrs: Any = import_module("attrs")
_cirq: Any = import_module("cirq")
_GATES = {
    "XGate": "x",
    "YGate": "y",
    "ZGate": "z",
    "Hadamard": "h",
    "SGate": "s",
    "TGate": "t",
    "TwoBitSwap": "swap",
    "CNOT": "cx",
    "CYGate": "cy",
    "CZ": "cz",
    "CHadamard": "ch",
    "Toffoli": "ccx",
    "TwoBitCSwap": "cswap",
}
_REGROUPING = ("Split", "Join", "Partition", "Split2", "Join2", "Cast", "Identity")
# The gates that make each state from 0.
_STATES = {"Zero": (), "One": (X,), "Plus": (H,), "Minus": (X, H)}
_DISCARD = Gate(RESET, (0,))


class TooManyLines(Exception):
    """The bloq has more qubits than a circuit can have lines."""


class Routine(NamedTuple):
    """A bloq's gates. Its first lines take the left registers, flattened, with the most significant bits first."""

    template: Template
    inputs: int
    width: int
    # The lines on which the right registers end, flattened in the same way.
    outputs: Sequence[Line]
    # The further lines that are borrowed in any state. All others start at 0.
    borrowed: frozenset[Line] = frozenset()
    calls: Sequence[Subroutine] = ()


def _on_own_lines(template: Template, width: int) -> Routine:
    return Routine(template, width, width, range(width))


def elements(registers: Any) -> Iterator[tuple[Any, tuple[int, ...]]]:
    """Each register with each index of its shape, in Qualtran's order."""
    return ((register, index) for register in registers for index in register.all_idxs())


def word_name(register: Any, index: tuple[int, ...]) -> str:
    """What one element of a register is called. An array of single qubits is one register, and any other is several."""
    if register.bitsize == 1:
        return str(register.name) + "".join(f"[{place}]" for place in index)
    return "_".join([register.name, *map(str, index)])


def _as_subroutine(bloq: Any, routine: Routine) -> Routine:
    """The routine with the call of the whole of it before the calls that it makes."""
    if not routine.template.gates:
        return routine
    places = {line: place for place, line in enumerate(dict.fromkeys([*range(routine.inputs), *routine.outputs]))}
    sides = []
    for registers, lines in (
        (bloq.signature.lefts(), range(routine.inputs)),
        (bloq.signature.rights(), routine.outputs),
    ):
        rest = map(places.__getitem__, lines)
        sides.append({word_name(*each): [*islice(rest, each[0].bitsize)][::-1] for each in elements(registers)})
    operands = {name: Operand(sides[0].get(name, ()), sides[1].get(name, ())) for name in sides[0] | sides[1]}
    is_inverse = isinstance(bloq, _qualtran.Adjoint)
    bloq = bloq.subbloq if is_inverse else bloq
    fields = _attrs.asdict(bloq, recurse=False) if _attrs.has(type(bloq)) else {}
    arguments = {name: int(value) for name, value in fields.items() if isinstance(value, Integral)}
    is_inverse ^= bool(arguments.pop("uncompute", False))
    size = len(routine.template.gates)
    whole = Subroutine(type(bloq).__name__, 0, size, tuple(places), operands, arguments, is_inverse)
    return routine._replace(calls=[whole, *routine.calls])


def moved_to(routine: Routine, places: Sequence[Line]) -> Template:
    """The routine's gates, and then swaps that bring its outputs to these lines."""
    sources = dict(zip(places, routine.outputs, strict=True))
    vacated = sorted(set(routine.outputs) - sources.keys())
    sources |= zip(vacated, sorted(sources.keys() - set(routine.outputs)), strict=True)
    return joined([routine.template, qubit_permutation([sources.get(line, line) for line in range(routine.width)])])


class Routines:
    def __init__(self, builder: Builder) -> None:
        self._builder, self._cirq_gates = builder, cirq_gates.Gates(builder)
        self._reuses_lines = False
        self._routines: dict[Any, Routine] = {}
        self._decompositions: dict[Any, Any] = {}

    def reuse_lines(self) -> None:
        self._reuses_lines = True
        self._routines.clear()

    def routine(self, bloq: Any, depth: int = 0) -> Routine:
        check_nesting(depth)
        # Some of Cirq's gates are equal although their global phases differ.
        if type(bloq).__name__ == "CirqGateAsBloq" or isinstance(bloq, _qualtran.CompositeBloq):
            return self._expanded(bloq, depth)
        if bloq not in self._routines:
            self._routines[bloq] = self._expanded(bloq, depth)
        return self._routines[bloq]

    def _expanded(self, bloq: Any, depth: int) -> Routine:
        name, signature = type(bloq).__name__, bloq.signature
        if any(register.is_symbolic() for register in signature):
            raise unsupported(name, "the size of a register is a symbol")
        left, right = (sum(each.total_bits() for each in side) for side in (signature.lefts(), signature.rights()))
        if max(left, right) > MAX_LINES:
            raise TooManyLines
        if type(bloq).__module__.startswith("qualtran.") and (listed := self._listed(bloq, name, left, right)):
            return listed
        if (composite := self._decomposition(bloq)) is not None:
            return _as_subroutine(bloq, self._connected(composite, left, depth))
        is_modified = isinstance(bloq, _qualtran.Adjoint) or (hasattr(bloq, "ctrl_spec") and hasattr(bloq, "subbloq"))
        # Qualtran controls a decomposition part by part, so it also puts controls on `And` and on its inverse.
        if is_modified and (left == right or (hasattr(bloq, "ctrl_spec") and type(bloq.subbloq).__name__ == "And")):
            return self._modified(bloq, depth)
        if left != right:
            raise unsupported(name, "it has no decomposition, and is not unitary")
        try:
            return _on_own_lines(self._builder.matrix(name, [2] * left, bloq.tensor_contract), left)
        except (NotImplementedError, TypeError):
            raise unsupported(name, "it has neither a decomposition nor a matrix of numbers") from None

    def _listed(self, bloq: Any, name: str, left: int, right: int) -> Routine | None:
        if name in _GATES:
            template = standard(_GATES[name])
            return _on_own_lines(template.inverse() if getattr(bloq, "is_adjoint", False) else template, left)
        if name in _REGROUPING and not getattr(bloq, "allow_quantum_to_classical", False):
            return _on_own_lines(Template(()), left)
        if (state := name.removesuffix("State").removesuffix("Effect")) in _STATES:
            making = Template([Gate(action, (0,)) for action in _STATES[state]])
            return Routine(making, 0, 1, [0]) if right else self._freeing(making.inverse(), 1)
        match name:
            case "Allocate":
                return Routine(Template(()), 0, right, range(right), frozenset(range(right if bloq.dirty else 0)))
            case "Free":
                return Routine(Template(()), left, left, ()) if bloq.dirty else self._freeing(Template(()), left)
            case "And":
                return self._conjunction(bloq)
            case "Discard" | "DiscardQ":
                return Routine(Template([_DISCARD]), 1, 1, ())
            case "MeasureZ" | "MeasureX":
                # Discarding a copy leaves the qubit as classical as a bit.
                copying = [Gate(X, (1,), ((0, 1),)), Gate(RESET, (1,))]
                return Routine(Template([Gate(H, (0,))] * (name == "MeasureX") + copying), 1, 2, [0])
            case "GlobalPhase":
                return _on_own_lines(Template((), self._builder.angles.half_turns(bloq.exponent)), 0)
        gate = getattr(bloq, "cirq_gate", None)
        if gate is None or isinstance(gate, _qualtran.Bloq):
            return None
        return _on_own_lines(self._cirq_gates.template(gate.on(*_cirq.LineQubit.range(left))), left)

    def _freeing(self, template: Template, width: int) -> Routine:
        resets = [Gate(RESET, (line,)) for line in range(width)] * self._reuses_lines
        return Routine(joined([template, Template(resets)]), width, width, ())

    def _conjunction(self, bloq: Any) -> Routine:
        if not {bloq.cv1, bloq.cv2} <= {0, 1}:
            raise unsupported("And", "a control value is a symbol")
        first, second = int(bloq.cv1), int(bloq.cv2)
        toffoli = Template([Gate(X, (2,), ((0, first), (1, second)))])
        if not bloq.uncompute:
            return Routine(toffoli, 2, 3, range(3))
        if not self._reuses_lines:
            return Routine(toffoli, 3, 3, range(2))
        correction = standard("z").controlled([first, second], 1)
        return Routine(Template([Gate(H, (2,)), *correction.gates, Gate(RESET, (2,))]), 3, 3, range(2))

    def _decomposition(self, bloq: Any) -> Any:
        if isinstance(bloq, _qualtran.CompositeBloq):
            return bloq
        if type(bloq).__name__ == "QROAMCleanAdjointWrapper":
            # Qualtran gives no gates for its erasure by measurement, which must also undo the phases of the lookup.
            lookup = self._decomposition(bloq.qroam_clean)
            return None if lookup is None else lookup.adjoint()
        if bloq not in self._decompositions:
            try:
                self._decompositions[bloq] = bloq.decompose_bloq()
            except (_qualtran.DecomposeNotImplementedError, _qualtran.DecomposeTypeError):
                self._decompositions[bloq] = None
        return self._decompositions[bloq]

    def _modified(self, bloq: Any, depth: int) -> Routine:
        """The inverse or the controlled form of a bloq, where Qualtran has no decomposition of its own for that."""
        inner = self.routine(bloq.subbloq, depth + 1)
        template = moved_to(inner, range(len(inner.outputs)))
        if any(gate.operation is RESET for gate in template.gates):
            raise unsupported(type(bloq).__name__, f"'{type(bloq.subbloq).__name__}' in it measures or discards")
        if isinstance(bloq, _qualtran.Adjoint):
            return Routine(template.inverse(), inner.inputs, inner.width, range(inner.inputs), inner.borrowed)
        wanted = zip(bloq.ctrl_spec.qdtypes, bloq.ctrl_spec.cvs, strict=True)
        values = [int(bit) for dtype, array in wanted for value in array.flat for bit in dtype.to_bits(value)]
        count, template = len(values), template.controlled(values, inner.width)
        outputs, borrowed = range(count + len(inner.outputs)), frozenset(count + line for line in inner.borrowed)
        return Routine(template, count + inner.inputs, count + inner.width, outputs, borrowed)

    def _connected(self, composite: Any, inputs: int, depth: int) -> Routine:
        body = _Body(inputs, self._reuses_lines)
        # The lines of each soquet that is not yet used, by the number of its bloq, its register's name and its index.
        held: dict[tuple[int | None, str, tuple[int, ...]], list[Line]] = {}

        def give(number: int | None, registers: Any, lines: Sequence[Line]) -> None:
            rest = iter(lines)
            for register, index in elements(registers):
                held[number, register.name, index] = [next(rest) for _ in range(register.bitsize)]

        def take(registers: Any, connections: Any) -> list[Line]:
            origins = {(each.right.reg.name, each.right.idx): each.left for each in connections}
            found = [origins[register.name, index] for register, index in elements(registers)]
            return [line for at in found for line in held.pop((getattr(at.binst, "i", None), at.reg.name, at.idx))]

        give(None, composite.signature.lefts(), range(inputs))
        for instance, connections, _ in composite.iter_bloqnections():
            bloq = instance.bloq
            lines = body.call(self.routine(bloq, depth + 1), take(bloq.signature.lefts(), connections))
            give(instance.i, bloq.signature.rights(), lines)
        last = [each for each in composite.connections if each.right.binst is _qualtran.RightDangle]
        return body.routine(take(composite.signature.rights(), last))


class _Body:
    """The gates and lines of a decomposition so far."""

    def __init__(self, inputs: int, reuses_lines: bool) -> None:
        self._inputs = self._width = inputs
        self._reuses_lines = reuses_lines
        self._gates: list[Gate] = []
        self._phases: list[Angle] = [ZERO]
        self._calls: list[Subroutine] = []
        self._borrowed: set[Line] = set()
        # The lines that have been reset.
        self._spare: list[Line] = []

    def call(self, routine: Routine, operands: list[Line]) -> list[Line]:
        """Adds a routine on these lines, and returns those of its outputs."""
        lines = operands + [self._fresh(line in routine.borrowed) for line in range(routine.inputs, routine.width)]
        start, outputs = len(self._gates), [lines[line] for line in routine.outputs]
        check_gate_count(start + len(routine.template.gates))
        self._gates += routine.template.placed(lines)
        self._phases.append(routine.template.phase)
        self._calls += placed_calls(routine.calls, start, lines)
        if self._reuses_lines:
            # A qubit that is freed as dirty is not reset, and must not be handed out as clean.
            last = {line: gate.operation for gate in self._gates[start:] for line in gate.targets}
            self._spare += sorted({line for line in last if last[line] is RESET} - set(outputs), reverse=True)
        return outputs

    def _fresh(self, is_borrowed: bool) -> Line:
        if self._spare and not is_borrowed:
            return self._spare.pop()
        if self._width == MAX_LINES:
            raise TooManyLines
        if is_borrowed:
            self._borrowed.add(self._width)
        self._width += 1
        return self._width - 1

    def routine(self, outputs: Sequence[Line]) -> Routine:
        template = Template(self._gates, total(self._phases))
        return Routine(template, self._inputs, self._width, outputs, frozenset(self._borrowed), self._calls)
