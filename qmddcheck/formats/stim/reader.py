"""Turns a Stim program into a circuit.

A measurement writes its outcome to a record line, which later gates only read. A Z measurement of a qubit that
nothing touches afterwards needs none, as the qubit keeps the outcome. A detector or an observable is the parity of
some of these lines, on one more line. Qubits and bits have the names that Stim's own OpenQASM export gives them.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from qmddcheck.circuit.angles import principal
from qmddcheck.circuit.gates import Gate, Line, inverted
from qmddcheck.circuit.limits import MAX_GATES, MAX_LINES
from qmddcheck.circuit.loops import Loop, Part, loops_in, moved
from qmddcheck.circuit.model import Bit, Circuit, Interface
from qmddcheck.circuit.operations import RESET, X, operation
from qmddcheck.formats.source import Source
from qmddcheck.formats.stim.gates import (
    DEFINITIONS,
    Action,
    Product,
    controlled,
    measuring_gates,
    phase_gates,
    to_z,
    two_qubit_gates,
)
from qmddcheck.formats.stim.parser import UNITARY, Instruction, Parser, Program, Qubit, Record, Sweep, Target


def read_stim(source: Source) -> Circuit:
    return _Reader(source, Parser(source).program()).circuit()


class _Reader:
    def __init__(self, source: Source, program: Program) -> None:
        self._source = source
        self._instructions: list[Instruction] = []
        # Their ranges are of instructions, and not yet of gates.
        self._parts = program.main.list_into(self._instructions)
        # A circuit needs a line, even if it only pads its record.
        self._names = [f"q[{qubit}]" for qubit in range(max(program.qubit_count, 1))]
        self._sweeps = {number: line for line, number in enumerate(program.sweeps, len(self._names))}
        self._names += [f"sweep[{number}]" for number in program.sweeps]
        self._width = len(self._names)
        self._gates: list[Gate] = []
        self._positions = array("i")
        self._position = self._eighths = 0
        # The line of each measurement, detector and observable, or None where it is always 0.
        self._bits: dict[str, list[Line | None]] = {"rec": [], "dets": [], "obs": []}
        self._labels: dict[str, str] = {}
        self._observables: defaultdict[int, list[Line]] = defaultdict(list)
        self._observable_positions: dict[int, int] = {}
        self._parities: dict[frozenset[Line], Line] = {}
        self._measured_at: dict[Line, int] = {}
        self._used: set[Line] = set()
        # The qubits that are reset before their first use, each with whether any gate came before.
        self._zeroed: dict[Line, bool] = {}
        # By the identity of a unitary instruction without feedback, its gates and global phase, for its repetitions.
        self._made: dict[int, tuple[list[Gate], int]] = {}

    def circuit(self) -> Circuit:
        changes = {id(each): _changed_qubits(each) for each in {id(each): each for each in self._instructions}.values()}
        last_change: dict[Line, int] = {}
        for index, instruction in enumerate(self._instructions):
            last_change.update(dict.fromkeys(changes[id(instruction)], index))
        # For each instruction, the number of gates before it and the global phase so far.
        starts, eighths = [], []
        for index, instruction in enumerate(self._instructions):
            starts.append(len(self._gates))
            eighths.append(self._eighths)
            self._position = instruction.position
            self._run(instruction, index, last_change)
            self._used |= changes[id(instruction)]
        starts.append(len(self._gates))
        self._eighths = _total(self._parts, [*eighths, self._eighths])
        for number in range(max(self._observables, default=-1) + 1):
            self._position = self._observable_positions.get(number, 0)
            self._add_bit("obs", "observable", self._parity(self._observables[number]))
        if loops_in(parts := moved(self._parts, starts)):
            self._source.parts = [*parts, range(starts[-1], len(self._gates))]
        records = self._width - len(self._names)
        if self._width > MAX_LINES:
            raise self._source.error(None, f"the qubits and sweep bits are more than {MAX_LINES:,} lines")
        return Circuit(
            name=self._source.name,
            format="stim",
            radix=2,
            lines=(*self._names, *[f"record {number}" for number in range(records)]),
            gates=self._gates,
            interface=self._interface(records),
            phase=principal(Fraction(self._eighths, 4)),
            positions=self._positions,
            warnings=tuple(self._source.warnings),
        )

    def _interface(self, records: int) -> Interface:
        measured_at = self._measured_at
        later = self._gates[min(measured_at.values(), default=len(self._gates)) :]
        start = len(self._gates) - len(later)
        return Interface(
            zeroed=frozenset(self._zeroed),
            zeroed_late=frozenset(qubit for qubit, is_late in self._zeroed.items() if is_late),
            bits=tuple(
                Bit(line, f"{name}[{index}]") for name, lines in self._bits.items() for index, line in enumerate(lines)
            ),
            collapsed=frozenset(measured_at),
            measured_at=measured_at,
            measures_early=any(
                measured_at.get(line, index + 1) <= index
                for index, gate in enumerate(later, start)
                for line, _ in gate.controls
            ),
            records=records,
            # Whatever is not unitary is compared as a channel, which is what Stim's flows describe.
            dynamic=bool(self._sweeps) or any(each.action not in UNITARY for each in self._instructions),
            derived=frozenset(name for name in self._labels if not name.startswith("rec")),
            bit_labels=self._labels,
            settings=frozenset(self._sweeps.values()),
        )

    def _run(self, instruction: Instruction, index: int, last_change: dict[Line, int]) -> None:
        action, targets = instruction.action, instruction.targets
        if action in UNITARY:
            gates, eighths = self._made.get(id(instruction)) or self._unitary(instruction)
            self._extend(gates)
            self._eighths += eighths
        elif action is Action.MEASURE:
            for product in instruction.products:
                qubit = _plainly_measured(product)
                if qubit is not None and last_change.get(qubit, -1) < index:
                    self._measured_at.setdefault(qubit, len(self._gates))
                    self._add_bit("rec", "measurement", qubit)
                else:
                    self._measure(product)
                if qubit is not None:
                    self._used.add(qubit)
        elif action in (Action.RESET, Action.MEASURE_AND_RESET):
            for product in instruction.products:
                self._reset(product, action is Action.MEASURE_AND_RESET)
        elif action in (Action.PAD, Action.HERALDED_NOISE):
            for target in targets:
                # Without noise a herald stays 0, and Stim does not invert it.
                self._measure(Product((), action is Action.PAD and target == Qubit(1, False)))
        elif action is Action.DETECTOR:
            self._add_bit("dets", "detector", self._parity(self._lines(targets)))
        else:
            self._observables[instruction.observable] += self._lines(targets)
            self._observable_positions[instruction.observable] = instruction.position

    def _unitary(self, instruction: Instruction) -> tuple[list[Gate], int]:
        definition, targets = DEFINITIONS[instruction.name], instruction.targets
        gates: list[Gate] = []
        if instruction.action is Action.PHASE:
            gates = [gate for product in instruction.products for gate in phase_gates(product, definition.eighths)]
            eighths = definition.eighths * sum(product.negated for product in instruction.products)
        elif instruction.action is Action.ONE_QUBIT:
            operations = [operation(name) for name in definition.operations]
            gates = [Gate(each, (qubit,)) for qubit in self._lines(targets) for each in operations]
            eighths = definition.eighths * len(targets)
        else:
            eighths = 0
            for a, b in zip(targets[::2], targets[1::2], strict=True):
                if isinstance(a, Qubit) and isinstance(b, Qubit):
                    gates += two_qubit_gates(instruction.name, a.number, b.number)
                else:
                    gates += self._feedback(definition.axes, a, b)
        if not any(isinstance(target, Record) for target in targets):
            self._made[id(instruction)] = gates, eighths
        return gates, eighths

    def _feedback(self, axes: str, a: Target, b: Target) -> list[Gate]:
        """A Pauli gate under a bit. A CZ gate between two bits does nothing."""
        controls = self._lines([target for target in (a, b) if not isinstance(target, Qubit)])
        return [
            controlled(axis, control, target.number)
            for axis, target in zip(axes, (a, b), strict=True)
            if isinstance(target, Qubit)
            for control in controls
        ]

    def _measure(self, product: Product) -> None:
        line = self._record_line() if product.factors or product.negated else None
        if line is not None:
            self._extend(measuring_gates(product, line))
        self._add_bit("rec", "measurement", line)

    def _reset(self, product: Product, measures: bool) -> None:
        ((axis, qubit),) = product.factors
        gates = to_z(axis, qubit) if measures else []
        if measures:
            record = self._record_line()
            gates.append(Gate(X, (record,), ((qubit, 1),)))
            if product.negated:
                gates.append(Gate(X, (record,)))
            self._add_bit("rec", "measurement", record)
        if measures or qubit in self._used:
            gates += _resetting_gates(axis, qubit)
        else:
            self._zeroed[qubit] = bool(self._gates)
            gates += _resetting_gates(axis, qubit)[1:]
        self._used.add(qubit)
        self._extend(gates)

    def _lines(self, targets: Iterable[Target]) -> list[Line]:
        """The lines that hold these qubits and bits, without the measurements that are always 0."""
        record, lines = self._bits["rec"], []
        for target in targets:
            if isinstance(target, Qubit):
                lines.append(target.number)
            elif isinstance(target, Sweep):
                lines.append(self._sweeps[target.number])
            elif isinstance(target, Record):
                if target.age > len(record):
                    cause = f"rec[-{target.age}] is before the first measurement; there are {len(record)} so far"
                    raise self._source.error(self._position, cause)
                if (line := record[-target.age]) is not None:
                    lines.append(line)
        return lines

    def _parity(self, lines: Sequence[Line]) -> Line | None:
        odd: set[Line] = set()
        for line in lines:
            odd ^= {line}
        if len(odd) < 2:
            return min(odd, default=None)
        key = frozenset(odd)
        if key not in self._parities:
            self._parities[key] = target = self._record_line()
            self._extend([Gate(X, (target,), ((line, 1),)) for line in sorted(odd)])
        return self._parities[key]

    def _record_line(self) -> Line:
        if self._width >= MAX_LINES:
            cause = f"the qubits, measurements and detectors need more than {MAX_LINES:,} lines"
            raise self._source.error(self._position, cause)
        self._width += 1
        return self._width - 1

    def _add_bit(self, register: str, noun: str, line: Line | None) -> None:
        index = len(self._bits[register])
        self._bits[register].append(line)
        self._labels[f"{register}[{index}]"] = f"{noun} {index}" + f" (line {self._position})" * bool(self._position)

    def _extend(self, gates: Sequence[Gate]) -> None:
        if len(self._gates) + len(gates) > MAX_GATES:
            raise self._source.error(self._position, f"the circuit expands to more than {MAX_GATES:,} gates")
        self._gates += gates
        self._positions.extend([self._position] * len(gates))


@lru_cache(maxsize=1 << 14)
def _resetting_gates(axis: str, qubit: Line) -> tuple[Gate, ...]:
    return Gate(RESET, (qubit,)), *inverted(to_z(axis, qubit))


def _plainly_measured(product: Product) -> Line | None:
    """The qubit, if measuring the product gives just its value."""
    is_plain = len(product.factors) == 1 and product.factors[0][0] == "Z" and not product.negated
    return product.factors[0][1] if is_plain else None


def _changed_qubits(instruction: Instruction) -> set[Line]:
    """The qubits that the instruction does more to than a plain measurement does."""
    if instruction.action in (Action.ONE_QUBIT, Action.TWO_QUBIT):
        return {target.number for target in instruction.targets if isinstance(target, Qubit)}
    measures = instruction.action is Action.MEASURE
    products = [each for each in instruction.products if not measures or _plainly_measured(each) is None]
    return {qubit for product in products for _, qubit in product.factors}


def _total(parts: Sequence[Part], so_far: Sequence[int]) -> int:
    """The sum over all passes of an amount, given its running total over the instructions as they are listed."""
    return sum(
        part.passes * _total(part.body, so_far) if isinstance(part, Loop) else so_far[part.stop] - so_far[part.start]
        for part in parts
    )
