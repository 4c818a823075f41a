"""One trial: build a draft, compile it, and check the compiler's output against it."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from enum import Enum
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.checking.placement.grounds import Ground
from qmddcheck.checking.result import Result
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit, Port
from qmddcheck.circuit.parameters import Bindings
from qmddcheck.limits.budget import Budget, OutOfBudget, limit_reached
from qmddcheck.methods.findings import Verdict
from qmddcheck.reducing.drafts import Draft, Editor

# A standard gate, or a composite one, on fewer qubits than these is compiled without ancillas.
_WIDE_GATE, _WIDE_COMPOSITE = 4, 3
_BORROWED = (
    "the output is right if the qubits that a wide gate can borrow start at 0, as compilers may assume; "
    "list the inputs to rule that out"
)


class Ending(Enum):
    """How a trial ends. Only the first counts as the fault."""

    WRONG = "wrong"
    RIGHT = "right"
    UNDECIDED = "undecided"
    CRASHED = "crashed"
    HUNG = "hung"
    # The compiler's output cannot be read, or cannot be compared with its input.
    UNREADABLE = "unreadable"
    # The draft is no valid circuit, so the compiler was not called.
    INVALID = "invalid"


class Outcome(NamedTuple):
    ending: Ending
    cause: str = ""
    result: Result | None = None
    # What the compiler wrote, if it is a command and got the draft wrong.
    output: bytes | None = None
    compile_seconds: float = 0.0

    @property
    def is_proof(self) -> bool:
        """Whether the output is wrong under any placement, or under the one that the compiler states."""
        placement = self.result.placement if self.result is not None else None
        return self.ending is Ending.WRONG and not (placement and placement.ground == Ground.PINNED.value)


class Allowance(NamedTuple):
    """The seconds that the two halves of a trial may take."""

    compiling: float = math.inf
    checking: float = math.inf


class CompilerError(Exception):
    """A compiler has failed in a way that the message describes in full."""


class _Step(NamedTuple):
    lines: Sequence[int]
    is_wide: bool


class Trial(NamedTuple):
    editor: Editor
    compile: Callable[[Any], Any]
    read_input: Callable[[Any], Circuit]
    read_output: Callable[[Any], Circuit]
    options: Options

    def run(self, draft: Draft, seconds: float, compiling: Callable[[], AbstractContextManager[object]]) -> Outcome:
        """The check may take the `seconds`. The compiler runs inside `compiling()`, which sees to its time limit."""
        try:
            candidate = self.editor.build(draft)
            # It is read first, since a compiler may change what it is given.
            source = self.read_input(candidate)
        except Exception as error:  # each tool has errors of its own for what it will not build
            return Outcome(Ending.INVALID, _described(error))
        started = time.monotonic()
        try:
            with compiling():
                output = self.compile(candidate)
        except OutOfBudget as limit:
            return Outcome(Ending.HUNG, limit_reached(limit))
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # a panic in Rust is no Exception, and neither is sys.exit
            return Outcome(Ending.CRASHED, _described(error))
        spent = time.monotonic() - started
        try:
            compiled = self.read_output(output)
        except (InputError, TypeError) as error:
            return Outcome(Ending.UNREADABLE, str(error))
        try:
            is_source = draft == self.editor.whole
            result = self.compare(source, compiled, seconds, is_source=is_source)
            may_borrow = result.verdict is Verdict.NOT_EQUIVALENT and self.options.compiled and not self.options.inputs
            if may_borrow and (idle := _borrowable(source, self._steps(draft, source))):
                result = self.compare(_with_zeros(source, idle), compiled, seconds, is_source=is_source)
                if result:
                    return Outcome(Ending.UNDECIDED, _BORROWED, result)
        except InputError as error:
            return Outcome(Ending.UNREADABLE, str(error))
        if result.verdict is Verdict.NOT_EQUIVALENT:
            return Outcome(Ending.WRONG, "", result, output if isinstance(output, bytes) else None, spent)
        return Outcome(Ending.RIGHT if result else Ending.UNDECIDED, result.reason or "", result)

    def _steps(self, draft: Draft, source: Circuit) -> Iterator[_Step]:
        """Qiskit synthesises a composite gate as a whole, so its own instructions count, and not the gates read."""
        if source.format not in ("qiskit", "qpy"):
            yield from (_Step(tuple(gate.lines), len(gate.lines) >= _WIDE_GATE) for gate in source.gates)
            return
        line_of = {wire: line for line, wire in enumerate(draft.wires) if wire < self.editor.qubits}
        for address in draft.addresses:
            instruction = self.editor.at(address)
            if getattr(instruction.operation, "name", None) == "barrier":
                continue
            lines = [line_of[wire] for wire in instruction.wires if wire in line_of]
            is_composite = len(lines) == _WIDE_COMPOSITE and bool(self.editor.expansion_at(address))
            yield _Step(lines, is_composite or len(lines) >= _WIDE_GATE)

    def compare(
        self, source: Circuit, compiled: Circuit, seconds: float, *, is_source: bool = False, diagnose: bool = False
    ) -> Result:
        # A parameter that was given a value may have gone with its gates.
        gone = [] if is_source else Bindings(self.options.bind).unknown([*source.parameters, *compiled.parameters])
        bind = tuple([(name, value) for name, value in self.options.bind if name not in gone])
        options = self.options._replace(bind=bind, workers=1, diagnose=diagnose)
        budget = Budget(seconds if seconds < math.inf else None, options.max_memory, options.seed)
        return check(source, compiled, options, budget)


def _borrowable(source: Circuit, steps: Iterable[_Step]) -> set[int]:
    """The qubits that a wide gate need not wait for. A compiler may put that gate first, and take them for clean.

    Removing gates makes more of them, so a search that counted this as a fault would drift to it.
    """
    # For each line, a mask of the lines in its causal past.
    pasts = [1 << line for line in range(len(source.lines))]
    awaited = -1
    for lines, is_wide in steps:
        past = reduce(or_, [pasts[line] for line in lines], 0)
        for line in lines:
            pasts[line] = past
        if is_wide:
            awaited &= past
    return {line for line in range(source.qubit_count) if not awaited >> line & 1} - source.interface.constants.keys()


def _with_zeros(source: Circuit, lines: set[int]) -> Circuit:
    interface = source.interface
    ports = interface.inputs
    if ports is None:
        ports = tuple([Port(line, name) for line, name in enumerate(source.lines[: source.qubit_count])])
    constants = {**interface.constants, **dict.fromkeys(lines, 0)}
    inputs = tuple([port for port in ports if port.line not in constants])
    return source._replace(interface=interface._replace(inputs=inputs, constants=constants))


def _described(error: BaseException) -> str:
    return str(error) if isinstance(error, CompilerError | InputError) else f"{type(error).__name__}: {error}"
