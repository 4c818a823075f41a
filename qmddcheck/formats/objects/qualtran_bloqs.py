"""A Qualtran bloq as a circuit whose lines are named after its registers, so that a `.spec` can use those as words."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.limits import MAX_LINES
from qmddcheck.circuit.model import Circuit, Origin, Port
from qmddcheck.circuit.operations import RESET
from qmddcheck.circuit.subroutines import placed_calls
from qmddcheck.formats.objects.builder import Builder, reading
from qmddcheck.formats.objects.qualtran_routines import Routine, Routines, TooManyLines, elements, moved_to, word_name


def from_bloq(bloq: Any) -> Circuit:
    name = type(bloq).__name__
    with reading(name):
        builder = Builder(name, "qualtran", ())
        routine = _routine(builder, bloq)
        # A register that is on both sides has the same lines on both. Each is numbered from its least significant bit.
        lines = {label: builder.add_line(label) for label in dict.fromkeys(_labels(bloq.signature, False))}
        starts, ends = (
            [lines[label] for label in _labels(side, True)]
            for side in (bloq.signature.lefts(), bloq.signature.rights())
        )
        # The routine's own line for an output may as well be the register's, unless it is borrowed.
        places, taken = dict(enumerate(starts)), set(starts)
        for line, end in zip(routine.outputs, ends, strict=True):
            if line not in places and line not in routine.borrowed and end not in taken:
                places[line] = end
        for name_of_helpers, is_borrowed in (("_work", False), ("_borrowed", True)):
            helpers = [line for line in range(routine.width) if (line in routine.borrowed) == is_borrowed]
            for k, line in enumerate([line for line in helpers if line not in places]):
                places[line] = builder.add_line(f"{name_of_helpers}[{k}]")
        order = [places[line] for line in range(routine.width)]
        inputs = taken | {order[line] for line in routine.borrowed}
        builder.clean.update(set(range(len(builder.lines))) - inputs)
        outputs = [order[line] for line in routine.outputs]
        whole = Routine(routine.template._replace(gates=routine.template.placed(order)), 0, len(builder.lines), outputs)
        template = moved_to(whole, ends)
        builder.recorder.apply(template.gates, template.phase, 0)
        # An array of single qubits is a register by the names of its lines, and no number.
        words = [(word, labels) for word, labels in _words(bloq.signature) if "[" not in word]
        circuit = builder.circuit(
            # Otherwise an input that the other circuit lacks would be held at 0.
            inputs=tuple(Port(line, builder.lines[line]) for line in sorted(inputs)),
            registers={word: tuple(map(lines.__getitem__, labels)) for word, labels in words},
            dynamic=any(gate.operation is RESET for gate in template.gates),
        )
    return circuit._replace(origin=Origin(subroutines=partial(placed_calls, routine.calls[1:], 0, order)))


def _routine(builder: Builder, bloq: Any) -> Routine:
    routines = Routines(builder)
    try:
        return routines.routine(bloq)
    except TooManyLines:
        routines.reuse_lines()
    builder.warnings["it allocates so many qubits that freed ones are reset, and not checked to be 0"] = None
    try:
        return routines.routine(bloq)
    except TooManyLines:
        raise InputError(f"the bloq needs more than {MAX_LINES:,} qubits at once") from None


def _labels(registers: Sequence[Any], is_descending: bool) -> list[str]:
    """The names of the registers' lines. Qualtran itself has the most significant bit of a number first."""
    return [label for _, labels in _words(registers) for label in (labels[::-1] if is_descending else labels)]


def _words(registers: Sequence[Any]) -> Iterator[tuple[str, list[str]]]:
    """The name of each element of the registers, with those of its lines from the least significant on."""
    for register, index in elements(registers):
        word = word_name(register, index)
        yield word, [word] if register.bitsize == 1 else [f"{word}[{bit}]" for bit in range(register.bitsize)]
