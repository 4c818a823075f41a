"""Parses the text of a Stim circuit into instructions and blocks, and checks each against its definition."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qmddcheck.circuit import loops
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.limits import MAX_GATES, MAX_GATES_IN_LOOPS, MAX_LINES, MAX_NESTING
from qmddcheck.circuit.loops import Loop, Part
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.source import Source
from qmddcheck.formats.statements import Statements
from qmddcheck.formats.stim.gates import ALIASES, DEFINITIONS, Action, Definition, Product, Targets

_BAD_ESCAPE = re.compile(r"\\(?![CrnB])")
UNITARY = (Action.ONE_QUBIT, Action.TWO_QUBIT, Action.PHASE)
_MEASURING = (Action.MEASURE, Action.MEASURE_AND_RESET)
_RECORDING = (*_MEASURING, Action.PAD, Action.HERALDED_NOISE)
_WITH_PROBABILITIES = (*_RECORDING, Action.NOISE)


class Qubit(NamedTuple):
    number: Line
    negated: bool


class Record(NamedTuple):
    # 1 for the latest measurement.
    age: int


class Sweep(NamedTuple):
    number: int


class Paulis(NamedTuple):
    """A product as it is written. A qubit may occur several times in it."""

    factors: Sequence[tuple[str, Line]]
    negated: bool


Target = Qubit | Record | Sweep | Paulis


class Instruction(NamedTuple):
    position: int
    # The key of its definition.
    name: str
    action: Action
    # For gates that move or phase Pauli products, and for measurements and resets, what each application acts on.
    products: Sequence[Product]
    targets: Sequence[Target]
    # The index of an observable.
    observable: int


@dataclass
class Block:
    position: int
    repetitions: int
    body: list["Instruction | Block"] = field(default_factory=list)
    # For one repetition: how many gates there are at least, and how many measurements and detectors.
    gates: int = 0
    bits: int = 0
    # Whether it has only gates on qubits, and whether it is a long loop that is listed once.
    is_unitary: bool = True
    is_kept: bool = False
    # How many more gates one repetition would have if the long loops in it were unrolled.
    saved: int = 0

    def list_into(self, instructions: list[Instruction]) -> list[Part]:
        """Appends the instructions, with those of a long loop only once, and returns the parts that they make."""
        start = len(instructions)
        if not self.is_kept and not self.saved:
            instructions += self.unrolled()
            return [range(start, len(instructions))]
        parts: list[Part] = []
        for item in self.body * (1 if self.is_kept else self.repetitions):
            if isinstance(item, Block):
                parts += item.list_into(instructions)
            else:
                parts.append(range(len(instructions), len(instructions) + 1))
                instructions.append(item)
        return [Loop(self.repetitions, parts)] if self.is_kept else parts

    def unrolled(self) -> Iterator[Instruction]:
        once = [each for item in self.body for each in (item.unrolled() if isinstance(item, Block) else (item,))]
        for _ in range(self.repetitions):
            yield from once


class Program(NamedTuple):
    """What has an effect without noise, and the qubits and sweep bits that any instruction mentions."""

    main: Block
    qubit_count: int
    sweeps: Sequence[int]


class Parser:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._statements = Statements(source, "stim", ("target_word",))
        self._open = [Block(1, 1)]
        self._known: dict[str, Target] = {}
        self._qubit_count = 0
        self._sweeps: set[int] = set()
        self._warned: set[str] = set()
        self._position = 0

    def program(self) -> Program:
        for number, text in self._statements.rows:
            self._position = number
            try:
                for part in self._statements.statement_tree(self._position, text).children:
                    self._take(part)
            except InputError as error:
                raise self._source.error(self._position, error.cause) from None
        if len(self._open) > 1:
            raise self._statements.cut_short(f"the '}}' of the REPEAT in line {self._open[-1].position}")
        return Program(self._open[0], self._qubit_count, sorted(self._sweeps))

    def _take(self, part: Any) -> None:
        if isinstance(part, str):
            self._close()
        elif part is not None and part.data == "block_start":
            tag, count = part.children
            _check_tag(tag)
            if not int(count):
                raise InputError("a block cannot be repeated 0 times")
            if len(self._open) > MAX_NESTING:
                raise InputError(f"nesting is deeper than {MAX_NESTING} levels")
            self._open.append(Block(self._position, int(count)))
        elif part is not None:
            self._instruction(*part.children)

    def _close(self) -> None:
        if len(self._open) == 1:
            raise InputError("this '}' closes no REPEAT")
        block = self._open.pop()
        if block.body:
            self._position = block.position
            size, outer = (block.gates + block.saved) * block.repetitions, self._open[-1]
            is_long = block.repetitions > 1 and size >= loops.LONG
            block.is_kept = self._source.keeps_loops and block.is_unitary and is_long
            gates = block.gates * (1 if block.is_kept else block.repetitions)
            outer.saved, outer.is_unitary = outer.saved + size - gates, outer.is_unitary and block.is_unitary
            if outer.saved > MAX_GATES_IN_LOOPS:
                raise InputError("the loops expand to more than 10^18 gates")
            self._add(block, gates, block.bits * block.repetitions)

    def _add(self, item: Instruction | Block, gates: int, bits: int) -> None:
        """Sizes are added up before anything is unrolled, so that a circuit beyond the limits is refused at once."""
        block = self._open[-1]
        block.body.append(item)
        block.gates += gates
        block.bits += bits
        if block.gates > MAX_GATES:
            raise InputError(f"the circuit expands to more than {MAX_GATES:,} gates")
        if block.bits > MAX_LINES:
            raise InputError(f"the circuit has more than {MAX_LINES:,} measurements and detectors")

    def _instruction(self, written: str, tag: str | None, listed: str | None, words: str | None) -> None:
        name = ALIASES.get(written.upper(), written.upper())
        if name not in DEFINITIONS:
            raise InputError(f"unknown gate {quoted(written)}")
        definition = DEFINITIONS[name]
        action = definition.action
        _check_tag(tag)
        arguments = _arguments(written, definition, listed)
        targets = self._targets(written, definition, words or "")
        if action in _WITH_PROBABILITIES and any(arguments):
            self._warn_once("noise is left out, here and wherever else the file has it")
        if tag and action in UNITARY:
            # Some simulators write a T gate as S[T].
            self._warn_once("tags are ignored, as in Stim, so a gate with a tag is read as the plain gate")
        observable = 0
        if action is Action.OBSERVABLE:
            if not 0 <= arguments[0] < MAX_LINES or arguments[0] % 1:
                raise InputError(f"the index of an observable must be an integer from 0 to {MAX_LINES - 1:,}")
            observable = int(arguments[0])
            if any(isinstance(target, Paulis) for target in targets):
                self._warn_once("the Pauli targets of observables are left out, as no run measures them")
                targets = [target for target in targets if isinstance(target, Record)]
        is_parity = action in (Action.DETECTOR, Action.OBSERVABLE)
        if action in (Action.NOISE, Action.ANNOTATION) or not (targets or is_parity):
            return
        products = _products(definition, targets) if action in (*_MEASURING, Action.RESET, Action.PHASE) else ()
        applications = len(targets) // 2 if definition.targets is Targets.PAIRS else len(targets)
        gates = max(applications, sum(len(product.factors) for product in products), 1)
        bits = applications if action in _RECORDING else action is Action.DETECTOR
        if action not in UNITARY or (action is Action.TWO_QUBIT and not all(type(each) is Qubit for each in targets)):
            self._open[-1].is_unitary = False
        self._add(Instruction(self._position, name, action, products, targets, observable), gates, bits)

    def _targets(self, name: str, definition: Definition, text: str) -> list[Target]:
        if "*" in text:
            text = "*".join([part.strip(" \t") for part in text.split("*")])
        words = text.split()
        targets = [self._known.get(word) or self._target(word) for word in words]
        for index, (word, target) in enumerate(zip(words, targets, strict=True)):
            if not _fits(definition, index, target):
                raise InputError(f"{name} takes {_wanted(definition)}, but not {quoted(word)} here")
        if definition.targets is Targets.PAIRS:
            if len(targets) % 2:
                raise InputError(f"{name} takes pairs of qubits, but has {len(targets)} targets")
            for word, a, b in zip(words[::2], targets[::2], targets[1::2], strict=True):
                if type(a) is type(b) and a[0] == b[0]:
                    raise InputError(f"{name} has {quoted(word)} twice in one pair")
        if definition.targets is not Targets.VALUES:
            qubits = [target.number for target in targets if isinstance(target, Qubit)]
            self._qubit_count = max(self._qubit_count, max(qubits, default=-1) + 1)
        return targets

    def _target(self, word: str) -> Target:
        tree: Any = self._statements.tree("target_word", word)
        target: Target
        if tree.data == "qubit":
            target = Qubit(_qubit(tree.children[1]), tree.children[0] is not None)
        elif tree.data == "record":
            target = Record(int(tree.children[0]))
            if not target.age:
                raise InputError("rec[-0] is no measurement; the latest one is rec[-1]")
        elif tree.data == "sweep":
            target = Sweep(int(tree.children[0]))
            self._sweeps.add(target.number)
        else:
            parts = [factor.children for factor in tree.children]
            factors = [(axis.upper(), _qubit(qubit)) for _, axis, qubit in parts]
            target = Paulis(factors, sum(negation is not None for negation, _, _ in parts) % 2 == 1)
            self._qubit_count = max(self._qubit_count, *[qubit + 1 for _, qubit in factors])
        self._known[word] = target
        return target

    def _warn_once(self, cause: str) -> None:
        if cause not in self._warned:
            self._warned.add(cause)
            self._source.warn(self._position, cause)


def _qubit(digits: str) -> Line:
    if int(digits) >= MAX_LINES:
        raise InputError(f"qubit {digits} is beyond the limit of {MAX_LINES:,} lines")
    return int(digits)


def _check_tag(tag: str | None) -> None:
    if tag and _BAD_ESCAPE.search(tag):
        raise InputError("in a tag, a backslash must be followed by C, r, n or B")


def _arguments(name: str, definition: Definition, listed: str | None) -> list[float]:
    try:
        # Stim reads an empty argument as 0.
        arguments = [float(each.strip() or 0) for each in listed[1:-1].split(",")] if listed else []
    except ValueError:
        raise InputError(f"the arguments of {name} must be numbers between commas") from None
    allowed = definition.arguments
    if len(arguments) not in allowed:
        count = f"{'at most ' * (len(allowed) > 1)}{allowed[-1]} argument{'s' * (allowed[-1] != 1)}"
        raise InputError(f"{name} takes {count} in parentheses, not {len(arguments)}")
    if definition.action in _WITH_PROBABILITIES and not all(0 <= each <= 1 for each in arguments):
        raise InputError(f"the arguments of {name} must be probabilities, from 0 to 1")
    return arguments


def _fits(definition: Definition, index: int, target: Target) -> bool:
    kind = definition.targets
    if isinstance(target, Qubit):
        if kind is Targets.VALUES:
            return target.number < 2 and not target.negated
        may_negate = definition.action in (*_MEASURING, Action.HERALDED_NOISE)
        return kind in (Targets.QUBITS, Targets.PAIRS) and (may_negate or not target.negated)
    if isinstance(target, Paulis):
        return kind is Targets.PRODUCTS or (kind is Targets.RECORDS_OR_PAULIS and len(target.factors) == 1)
    if definition.action is Action.TWO_QUBIT:
        # A bit can stand where the gate only reads the Z basis.
        return definition.axes[index % 2 :].startswith("Z")
    return isinstance(target, Record) and kind in (Targets.RECORDS, Targets.RECORDS_OR_PAULIS)


def _wanted(definition: Definition) -> str:
    takes_bits = definition.action is Action.TWO_QUBIT and "Z" in definition.axes
    return definition.targets.value + ", or a rec or sweep bit as the control" * takes_bits


def _products(definition: Definition, targets: Sequence[Any]) -> list[Product]:
    axes = definition.axes
    if definition.targets is Targets.PRODUCTS:
        return [_multiplied(target) for target in targets]
    if definition.targets is Targets.QUBITS:
        return [Product(((axes, qubit),), negated) for qubit, negated in targets]
    pairs = zip(targets[::2], targets[1::2], strict=True)
    return [Product(((axes[0], a.number), (axes[1], b.number)), a.negated != b.negated) for a, b in pairs]


def _multiplied(paulis: Paulis) -> Product:
    """Multiplies the factors that share a qubit, by XY = iZ and its cyclic shifts."""
    axes: dict[Line, str] = {}
    power_of_i = 2 * paulis.negated
    for axis, qubit in paulis.factors:
        earlier = axes.pop(qubit, None)
        if earlier is None:
            axes[qubit] = axis
        elif earlier != axis:
            (axes[qubit],) = set("XYZ") - {earlier, axis}
            power_of_i += 1 if earlier + axis in "XYZX" else -1
    if power_of_i % 2:
        raise InputError("a Pauli product must be Hermitian, which one such as X0*Z0 is not")
    return Product([(axis, qubit) for qubit, axis in axes.items()], power_of_i % 4 == 2)
