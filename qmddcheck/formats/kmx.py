"""Reads kickmix circuits: reversible arithmetic with phases, classical bits, and erasure by measurement.

The lines are the qubits, then the bits that are in a register, and then record lines for all other bits. A gate under a
condition becomes a controlled gate, and a bit is overwritten by resetting its line.
"""

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import repeat
from typing import NamedTuple

from qmddcheck.circuit.angles import PI, ZERO, principal
from qmddcheck.circuit.gates import Gate, Line, written
from qmddcheck.circuit.limits import MAX_GATES, MAX_LINES, MAX_NESTING
from qmddcheck.circuit.model import Circuit, Interface, Origin, Port
from qmddcheck.circuit.operations import RESET, SWAP, H, Operation, X, Z, operation
from qmddcheck.circuit.subroutines import Operand, Subroutine, outermost_first
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.kmx_syntax import Instruction, instructions_of
from qmddcheck.formats.source import Source

_OPERATIONS = {"X": X, "CX": X, "CCX": X, "Z": Z, "CZ": Z, "CCZ": Z, "SWAP": SWAP, "CSWAP": SWAP}
_OVERWRITING = ("HMR", "BIT_STORE0", "BIT_STORE1")
_METADATA = ("REGISTER", "APPEND_TO_REGISTER", "INFO_TAG", "DEBUG_PRINT")


class _Member(NamedTuple):
    """A qubit or a bit, by its letter and number."""

    kind: str
    number: int


def read_kmx(source: Source) -> Circuit:
    rows = source.text.split("\n")
    instructions = instructions_of(source, rows)
    qubit_count = _qubit_count(source, rows, instructions)
    registers = _registers(source, rows, instructions)
    members = dict.fromkeys(member for register in registers.values() for member in register)
    bits = {bit: line for line, bit in enumerate([n for kind, n in members if kind == "b"], qubit_count)}
    if not (width := qubit_count + len(bits)):
        raise source.error(None, "the circuit has no qubits")
    lines = {
        name: tuple([number if kind == "q" else bits[number] for kind, number in register])
        for name, register in registers.items()
    }
    labels = {line: f"{name}[{place}]" for name, register in lines.items() for place, line in enumerate(register)}
    constants = {line: 0 for line in range(width) if line not in labels}
    if not labels:
        source.warn(1, "there is no register, so every qubit is an input unless it is reset before its first use")
        constants = dict.fromkeys(_reset_first(instructions), 0)

    exposed = {*bits, *_read_outside_their_block(rows, instructions)}
    translation = _Translation(source, width, bits, set(constants), exposed)
    translation.read(rows, instructions)
    records = translation.width - width
    interface = Interface(
        inputs=tuple(Port(*port) for port in labels.items()) or None,
        constants=constants,
        records=records,
        dynamic=records > 0 or any(gate.operation is RESET for gate in translation.gates),
        registers=lines,
        classical_inputs=frozenset(bits.values()),
    )
    names = [f"q{number}" for number in range(qubit_count)] + [f"b{number}" for number in bits]
    circuit = Circuit(
        source.name,
        "kmx",
        2,
        (*names, *[f"record {number}" for number in range(records)]),
        translation.gates,
        interface,
        principal(translation.phase),
        translation.positions,
        tuple(source.warnings),
        source.decimals,
    )
    return circuit._replace(origin=Origin(subroutines=partial(_tagged_parts, source, circuit)))


def _tagged_parts(source: Source, circuit: Circuit) -> list[Subroutine]:
    """The parts between the tags `@enter:NAME` and `@exit:NAME`.

    A part has no declared operands, so they are the qubits that it uses, under the names that they have in the file. A
    later part of the same name and size takes the names of the first, in the order in which the qubits are first used.
    """
    rows = source.text.split("\n")
    tags = instructions_of(source, [row for row in rows if "INFO_TAG" in row])
    entered: list[tuple[str, int]] = []
    parts = []
    for position, tag in _in_order(rows, {row: each for row, each in tags.items() if each.name == "INFO_TAG"}):
        kind, _, name = (tag.text or "").partition(":")
        if kind == "@enter":
            entered.append((name, bisect_right(circuit.positions, position)))
        elif kind == "@exit" and entered and entered[-1][0] == name:
            parts.append(Subroutine(name, entered.pop()[1], bisect_right(circuit.positions, position), ()))
    operands: dict[tuple[str, int], dict[str, Operand]] = {}
    for index, part in enumerate(parts := outermost_first(parts)):
        gates = dict.fromkeys(circuit.gates[part.start : part.stop])
        used = [line for gate in gates for line, _ in (*gate.written_controls, *zip(gate.targets, repeat(1)))]
        places = {line: place for place, line in enumerate(filter(circuit.qubit_count.__gt__, dict.fromkeys(used)))}
        if (key := (part.name, len(places))) not in operands:
            groups = {circuit.lines[line]: (line,) for line in places} | {**circuit.interface.registers}
            named = {name: [places.get(line, -1) for line in lines] for name, lines in groups.items()}
            operands[key] = {name: Operand(each, each) for name, each in named.items() if -1 not in each}
        parts[index] = part._replace(lines=tuple(places), operands=operands[key])
    return parts


def _qubits(instruction: Instruction) -> tuple[int, ...]:
    return () if instruction.name == "DEBUG_PRINT" else instruction.operands[: instruction.kinds.count("q")]


def _qubit_count(source: Source, rows: list[str], instructions: Mapping[str, Instruction]) -> int:
    count = 0
    for row, instruction in instructions.items():
        if qubits := _qubits(instruction):
            count = max(count, max(qubits) + 1)
            if count > MAX_LINES:
                raise source.error(rows.index(row) + 1, f"there are more qubits than the limit of {MAX_LINES:,}")
            if len(set(qubits)) < len(qubits):
                raise source.error(rows.index(row) + 1, "a qubit occurs twice in this instruction")
    return count


def _registers(source: Source, rows: list[str], instructions: Mapping[str, Instruction]) -> dict[str, list[_Member]]:
    """The members of each register, least significant first. One without a name is called r0, r1 and so on."""
    members: dict[int, dict[_Member, None]] = {}
    named: dict[int, tuple[str, int]] = {}
    declaring = {row: each for row, each in instructions.items() if each.name.endswith("REGISTER")}
    for position, instruction in _in_order(rows, declaring):
        register = members.setdefault(number := instruction.operands[-1], {})
        if instruction.name == "APPEND_TO_REGISTER":
            member = _Member(instruction.kinds[0], instruction.operands[0])
            if member in register:
                raise source.error(position, f"{member.kind}{member.number} is already in r{number}")
            if len(register) == MAX_LINES:
                raise source.error(position, f"the register is longer than the limit of {MAX_LINES:,}")
            register[member] = None
        elif instruction.text:
            named[number] = instruction.text, position
    registers = {f"r{number}": members[number] for number in members if number not in named}
    for number, (name, position) in named.items():
        if registers.setdefault(name, members[number]) is not members[number]:
            raise source.error(position, f"another register is called {quoted(name)} too")
    names = [named[number][0] if number in named else f"r{number}" for number in sorted(members)]
    return {name: list(registers[name]) for name in names}


def _in_order(rows: list[str], instructions: Mapping[str, Instruction]) -> Iterator[tuple[int, Instruction]]:
    """Each of these instructions wherever it occurs, with the number of its line of text."""
    return ((position, instructions[row]) for position, row in enumerate(rows, 1) if row in instructions)


def _reset_first(instructions: Mapping[str, Instruction]) -> list[Line]:
    """The qubits whose first use is a reset that no condition can skip."""
    first: dict[Line, bool] = {}
    is_sure = True
    for instruction in instructions.values():
        is_sure &= instruction.name != "PUSH_CONDITION"
        for qubit in _qubits(instruction):
            first.setdefault(qubit, is_sure and instruction.name == "R" and instruction.condition is None)
    return [qubit for qubit, is_reset in first.items() if is_reset]


def _read_outside_their_block(rows: list[str], instructions: Mapping[str, Instruction]) -> set[int]:
    """The bits that are read after the end of the conditional block in which they were last overwritten.

    Only these must keep their value where a block is skipped. For a scratch bit that many blocks share, that value
    would be a function of all their conditions.
    """
    if not any(each.name == "PUSH_CONDITION" for each in instructions.values()):
        return set()
    found = set()
    # The bits that each open block has overwritten, and those whose last such block has ended.
    blocks: list[set[int]] = [set()]
    stale: set[int] = set()
    for _, (name, operands, _, condition, _) in _in_order(rows, instructions):
        if condition is not None and condition in stale:
            found.add(condition)
        if name == "PUSH_CONDITION":
            blocks.append(set())
        elif name == "POP_CONDITION" and len(blocks) > 1:
            stale |= blocks.pop()
        elif name in _OVERWRITING and condition is None:
            stale.discard(operands[-1])
            blocks[-1].add(operands[-1])
    return found


class _Translation:
    """Turns instructions into gates. `exposed` has the bits that must keep their value where a block is skipped."""

    def __init__(self, source: Source, width: int, bits: Mapping[int, Line], zeros: set[Line], exposed: set[int]):
        self.gates: list[Gate] = []
        self.positions = array("i")
        self.width = width
        self.phase = ZERO
        self._source, self._exposed, self._position = source, exposed, 1
        self._bits = dict(bits)
        # The lines that are certain to hold 0, on which a reset does nothing.
        self._zeros = zeros
        # The lines that hold the pushed conditions. Those in `_copies` are record lines of their own.
        self._stack: list[Line] = []
        self._copies: set[Line] = set()
        self._spare: list[Line] = []
        for line in bits.values():
            # A classical input is a qubit that has been measured.
            self._release(self._copy([line]))

    def read(self, rows: list[str], instructions: Mapping[str, Instruction]) -> None:
        # The gates of the lines of text that have occurred outside every block.
        known: dict[str, Gate] = {}
        gates, positions, zeros, stack = self.gates, self.positions, self._zeros, self._stack
        for position, row in enumerate(rows, 1):
            if stack or (gate := known.get(row)) is None:
                if (instruction := instructions.get(row)) is None or instruction.name in _METADATA:
                    continue
                self._position = position
                if (gate := self._gate_of(instruction)) is None:
                    self._carry_out(instruction)
                    continue
                if not stack:
                    known[row] = gate
            gates.append(gate)
            positions.append(position)
            zeros.difference_update(gate.targets)
        self._check_size()

    def _check_size(self) -> None:
        if len(self.gates) > MAX_GATES:
            raise self._source.error(self.positions[MAX_GATES], f"there are more gates than the limit of {MAX_GATES:,}")

    def _conditions(self, instruction: Instruction) -> list[Line]:
        own = [] if instruction.condition is None else [self._line_of(instruction.condition)]
        return list(dict.fromkeys(self._stack + own)) if self._stack else own

    def _gate_of(self, instruction: Instruction) -> Gate | None:
        """The gate, if the instruction is a unitary one on qubits."""
        action = self._rotation(instruction.text or "") if instruction.name == "Z_POW" else None
        if (action := action or _OPERATIONS.get(instruction.name)) is None:
            return None
        cut, qubits = -2 if action is SWAP else -1, instruction.operands
        controls = qubits[:cut]
        if self._stack or instruction.condition is not None:
            controls += tuple(self._conditions(instruction))
        return written(action, qubits[cut:], list(zip(controls, repeat(1))))

    def _rotation(self, exponent: str) -> Operation:
        """kickmix holds exponents in binary, so any other fraction is a rounded one."""
        angle = principal(Fraction(exponent))
        assert isinstance(angle, Fraction)
        is_exact = angle.denominator.bit_count() == 1 and angle.denominator.bit_length() <= 64
        self._source.decimals |= not is_exact
        return operation("p", angle if is_exact else float(angle))

    def _carry_out(self, instruction: Instruction) -> None:
        name, conditions = instruction.name, self._conditions(instruction)
        if name == "PUSH_CONDITION":
            assert instruction.condition is not None
            if len(self._stack) == MAX_NESTING:
                raise self._source.error(self._position, f"conditions nest deeper than the limit of {MAX_NESTING}")
            self._stack.append(self._line_of(instruction.condition))
        elif name == "POP_CONDITION":
            del self._stack[-1:]
        elif name == "NEG" and conditions:
            self._add(Z, conditions[-1], conditions[:-1])
        elif name == "NEG":
            self.phase += PI
        elif name == "R":
            self._clear(instruction.operands[0], conditions)
        else:
            self._write(instruction, conditions)
        for line in sorted(self._copies.difference(self._stack)):
            self._copies.remove(line)
            self._release(line)
        self._check_size()

    def _write(self, instruction: Instruction, conditions: list[Line]) -> None:
        bit = self._line_of(instruction.operands[-1])
        if bit in conditions:
            # A condition keeps the value that its bit had when it was pushed.
            self._copies.add(copy := self._copy([bit]))
            for lines in (conditions, self._stack):
                lines[:] = [copy if line == bit else line for line in lines]
        if instruction.name == "BIT_INVERT":
            self._add(X, bit, conditions)
            return
        is_private = instruction.condition is None and instruction.operands[-1] not in self._exposed
        on_bit = [] if is_private else conditions
        self._clear(bit, on_bit)
        if instruction.name == "BIT_STORE1":
            self._add(X, bit, on_bit)
        elif instruction.name == "HMR":
            measured = self._moved_out(instruction.operands[0], conditions) if conditions else instruction.operands[0]
            self._add(H, measured)
            self._add(X, bit, [*on_bit, measured])
            if conditions:
                self._release(measured)
            else:
                self._clear(measured, [])

    def _clear(self, line: Line, conditions: Sequence[Line]) -> None:
        if line in self._zeros:
            return
        if conditions:
            self._release(self._moved_out(line, conditions))
        else:
            self._add(RESET, line)
            self._zeros.add(line)

    def _moved_out(self, line: Line, conditions: Sequence[Line]) -> Line:
        """A record line that takes over the line's state where the conditions hold, and leaves 0 behind."""
        self._add(X, line, [copy := self._copy([*conditions, line])])
        return copy

    def _copy(self, factors: Sequence[Line]) -> Line:
        """A record line that holds the AND of these lines."""
        self._add(X, line := self._spare.pop() if self._spare else self._new_record(), factors)
        return line

    def _release(self, record: Line) -> None:
        self._clear(record, [])
        self._spare.append(record)

    def _line_of(self, bit: int) -> Line:
        if bit not in self._bits:
            self._bits[bit] = self._new_record()
        return self._bits[bit]

    def _new_record(self) -> Line:
        if self.width >= MAX_LINES:
            raise self._source.error(self._position, f"there are more qubits and bits than the limit of {MAX_LINES:,}")
        self._zeros.add(self.width)
        self.width += 1
        return self.width - 1

    def _add(self, action: Operation, target: Line, controls: Sequence[Line] = ()) -> None:
        self.gates.append(Gate(action, (target,), tuple([(line, 1) for line in sorted(controls)])))
        self.positions.append(self._position)
        self._zeros.discard(target)
