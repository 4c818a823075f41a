"""Collects what an adapter finds in another tool's circuit, and makes a `Circuit` of it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.limits import MAX_LINES, MAX_RADIX
from qmddcheck.circuit.model import Circuit, Origin
from qmddcheck.formats.objects import synthesis
from qmddcheck.formats.objects.angles import Angles
from qmddcheck.formats.qasm.branching import Arm, Branching
from qmddcheck.formats.qasm.loops import Work
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import ignoring
from qmddcheck.formats.qasm.results import FALSE, TRUE, Truth
from qmddcheck.formats.qasm.templates import Template
from qmddcheck.formats.qasm.words import Integer, Words, from_bits

MOST_TABULATED_BITS = 12


class Builder:
    """Takes gates, measurements and resets in program order. Lines and classical bits go by their numbers.

    A condition is a `Truth`: `recorder.value` gives that of a bit, `logic` combines them, and `store` puts one in a
    bit. `words` has the arithmetic on numbers, and `branching` the control flow beyond `when`.
    """

    def __init__(self, name: str, format: str, lines: Iterable[str], radices: Sequence[int] = ()) -> None:
        self.name, self.format, self.lines = name, format, list(lines)
        # For each line, or empty if all are qubits.
        self.radices = radices if set(radices) - {2} else ()
        if len(self.lines) > MAX_LINES:
            raise _wrong_width()
        if not all(2 <= radix <= MAX_RADIX for radix in radices):
            raise InputError(f"the dimension of a qudit must be from 2 to {MAX_RADIX}")
        # The line of the file that is being read. For an object it counts the instructions that are `listed`.
        self.position = 0
        self._instruction: Callable[[int], str] | None = None
        self.angles = Angles()
        self.recorder, self.work = Recorder(lambda: self.position), Work()
        self.logic, self.branching = self.recorder.logic, Branching(self.recorder, self.work)
        self.words = Words(self.logic)
        # The bits that count as outputs, by name and in their declared order.
        self.bits: dict[str, int] = {}
        # The lines that the tool promises to start at 0.
        self.clean: set[Line] = set()
        # Plural nouns for what has no effect on the gates, such as "delays".
        self.ignored: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self._bit_count = 0

    def listed(self, instructions: Sequence[Any], text_of: Callable[[Any], str] = str) -> Iterator[Any]:
        """Goes through the outermost instructions of an object, so that a report can quote those at fault."""
        self._instruction = partial(_text_at, instructions, text_of)
        for self.position, instruction in enumerate(instructions, 1):
            yield instruction

    def add_line(self, name: str) -> Line:
        if len(self.lines) == MAX_LINES:
            raise _wrong_width()
        self.lines.append(name)
        return len(self.lines) - 1

    def reach_line(self, line: Line) -> None:
        """For a format that declares no qubits: adds the lines up to this one, which are named by their numbers."""
        while len(self.lines) <= line:
            self.add_line(f"q[{len(self.lines)}]")

    def add_bit(self, name: str | None = None) -> int:
        """A new classical bit, which holds 0. Without a name it is no output."""
        if name in self.bits:
            raise InputError(f"two classical bits are called '{name}'")
        if name is not None:
            self.bits[name] = self._bit_count
        self._bit_count += 1
        return self._bit_count - 1

    def apply(self, template: Template, lines: Sequence[Line]) -> None:
        if len(lines) > 1 and len(set(lines)) < len(lines):
            raise InputError("a gate has the same qubit twice")
        self.work.add_gates(len(template.gates))
        self.recorder.apply(template.placed(lines), template.phase, self.position)

    def measure(self, line: Line, bit: int | None) -> None:
        self.recorder.measure(line, bit, self.position)

    def reset(self, line: Line) -> None:
        self.recorder.reset(line, self.position)

    def discard(self, line: Line) -> None:
        """Throws away what a line holds at the end. Unlike `reset`, this never declares how an unused line starts."""
        self.recorder.condition = [{}]
        self.reset(line)
        self.recorder.condition = None

    def store(self, bit: int, value: Truth) -> None:
        recorder = self.recorder
        if recorder.condition is not None:
            value = self.logic.choice(tuple(recorder.condition), value, recorder.value(bit))
        recorder.assign(bit, value)

    def tabulated(self, table: Sequence[int], inputs: Sequence[Truth]) -> Truth:
        """The function with this truth table, in whose index the first input is the least significant bit."""
        if len(inputs) > MOST_TABULATED_BITS:
            raise InputError(f"a truth table has more than {MOST_TABULATED_BITS} inputs")
        if len(set(table)) == 1:
            return TRUE if table[0] else FALSE
        low, high = table[: len(table) // 2], table[len(table) // 2 :]
        change = self.tabulated([a ^ b for a, b in zip(low, high, strict=True)], inputs[:-1])
        return self.logic.parity(self.tabulated(low, inputs[:-1]), self.logic.all_of([inputs[-1], change]))

    def number(self, bits: Sequence[int]) -> Integer:
        """The natural number that these bits hold, of which the first is the least significant."""
        return from_bits([self.recorder.value(bit) for bit in bits])

    def when(self, holds: Truth, block: Callable[[], object]) -> None:
        """Whatever the block adds applies only where the condition holds."""
        self.branching.choose([Arm(holds, block)], None)

    def matrix(self, name: str, radices: Sequence[int], compute: Callable[[], Any]) -> Template:
        """Gates for a matrix whose first operand is the most significant. It is computed only if it is small enough."""
        import numpy

        synthesis.check_matrix_size(name, radices)
        matrix = numpy.asarray(compute(), dtype=complex)
        synthesis.check_unitary(name, matrix, radices)
        self.angles.decimals = self.angles.decimals or not numpy.isin(matrix, (0, 1, -1, 1j, -1j)).all()
        return synthesis.unitary(matrix, radices)

    def circuit(self, **interface: Any) -> Circuit:
        """The finished circuit. The keywords are further fields of its `Interface`."""
        if not self.lines:
            raise _wrong_width()
        if len(set(self.lines)) < len(self.lines):
            raise InputError(f"two qubits are called '{next(n for n in self.lines if self.lines.count(n) > 1)}'")
        circuit = self.recorder.circuit(self.name, self.format, self.lines, self.bits)
        if self.radices and circuit.interface.dynamic:
            raise InputError("a circuit with qudits can measure only at the end, and reset only at the start")
        causes = [ignoring(self.ignored), *self.warnings] if self.ignored else self.warnings
        return (circuit.with_radices(self.radices) if self.radices else circuit)._replace(
            interface=circuit.interface._replace(constants=dict.fromkeys(sorted(self.clean), 0), **interface),
            positions=circuit.positions if self.position and not self._instruction else (),
            origin=Origin(instruction=self._instruction, numbers=circuit.positions if self._instruction else ()),
            warnings=tuple(f"{self.name}: {cause}" for cause in causes),
            decimals=self.angles.decimals,
            parameters=tuple(self.angles.parameters),
        )


def _text_at(instructions: Sequence[Any], text_of: Callable[[Any], str], index: int) -> str:
    return text_of(instructions[index])


def natural_order(name: str) -> list[Any]:
    """A key for sorting by which x2 comes before x10."""
    return [int(part) if place % 2 else part for place, part in enumerate(re.split("([0-9]{1,18})", name))]


def _wrong_width() -> InputError:
    return InputError(f"the number of qubits must be from 1 to {MAX_LINES:,}")


def unsupported(name: object, reason: str) -> InputError:
    return InputError(f"'{name}' is not supported: {reason}")


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Makes the errors that are raised inside name the circuit."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, name, error.line, error.text) from None
