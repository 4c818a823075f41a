"""Runs branches, loops and subroutines. A branch on measurements runs both ways, under conditions."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.parameters import Bindings
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.arithmetic import whole
from qmddcheck.formats.qasm.conditions import both, opposite
from qmddcheck.formats.qasm.declarations import Declarations
from qmddcheck.formats.qasm.expressions import Scope
from qmddcheck.formats.qasm.interpreter import Names
from qmddcheck.formats.qasm.loops import range_values
from qmddcheck.formats.qasm.refusals import DiscreetError, counted
from qmddcheck.formats.qasm.registers import Selected, listed
from qmddcheck.formats.qasm.results import Cube
from qmddcheck.formats.qasm.syntax import Node
from qmddcheck.formats.qasm.variables import TIMES, Datum, Type, Variable, converted, fitted, number_of
from qmddcheck.formats.qasm.words import Word, truth_of


class _Subroutine(NamedTuple):
    name: str
    arguments: Sequence[Node]
    result: Type | None
    body: Node
    scope: Names
    first_line: int
    is_included: bool


class _Frame:
    """A pass of a loop, or a call, that a jump can leave."""

    def __init__(self, condition: list[Cube] | None, subroutine: _Subroutine | None) -> None:
        self.condition, self.subroutine = condition, subroutine
        self.left_by = ""
        self.value: Datum | None = None


class _Jump(Exception):
    pass


class Flow(Declarations):
    def __init__(self, version: int, include: Callable[[str], None], bindings: Bindings) -> None:
        super().__init__(version, include, bindings)
        self._frames: list[_Frame] = []

    def _run_branch(self, scope: Scope, condition: Node, then: Node, otherwise: Node) -> None:
        self._choose(scope, [(self.calculator.datum(condition, scope), then)], otherwise)

    def _run_switch(self, scope: Scope, subject: Node, *cases: Node) -> None:
        value, tests, default, seen = self.calculator.datum(subject, scope), [], None, set()
        for *labels, block in (case.children for case in cases):
            holds: Datum = 0
            for label in [self.calculator.integer(label, scope) if label else None for label in labels or [None]]:
                if label in seen:
                    raise InputError("a switch has the same case twice")
                seen.add(label)
                if label is None:
                    default = block.children[0]
                else:
                    holds = self.calculator.combined("||", holds, self.calculator.combined("==", value, label))
            tests += [(holds, block.children[0])] if labels else []
        self._choose(scope, tests, default)

    def _choose(self, scope: Scope, tests: Sequence[tuple[Datum, Node]], otherwise: Node) -> None:
        """At most one of the tests holds. They are all read before any block can change a bit."""
        logic, taken = self.recorder.logic, []
        for test, block in tests:
            if not isinstance(test, Word) and whole(test):
                self._run_block(scope, block)
                return
            if isinstance(test, Word):
                taken.append((logic.cases(truth_of(logic, test)), block))
        if otherwise is not None and not taken:
            self._run_block(scope, otherwise)
            return
        if otherwise is not None:
            taken.append((opposite([cube for cubes, _ in taken for cube in cubes]), otherwise))
        outer = self.recorder.condition
        try:
            for cubes, block in taken:
                self.recorder.condition = cubes if outer is None else both(outer, cubes)
                self._run_block(scope, block)
        finally:
            self.recorder.condition = outer

    def _run_loop(self, scope: Scope, scalar: Node, name: Node, domain: Node, body: Node) -> None:
        if self.definition and name in self.definition.parameter_names:
            raise InputError(f"the loop variable {quoted(name)} hides a parameter")
        of_type = Type("int") if scalar is None else self.calculator.type_of(scalar, scope)
        with self._work.passes_over(self._loop_values(of_type, domain, scope)) as values:
            for value in values:
                if self._pass({**scope, name.value: value}, body) == "break":
                    break

    def _loop_values(self, of_type: Type, domain: Node, scope: Scope) -> Sequence[Any]:
        if domain.data == "span":
            return range_values(of_type.name, domain, self.calculator, scope)
        content = self._content(domain, scope, of_type)
        if domain.data == "set":
            if any(isinstance(each, list) for each in content):
                raise DiscreetError("a loop runs over single values")
            return [fitted(Type(of_type.name), number_of(each, {})) for each in content]
        if not isinstance(content, list | Word):
            raise DiscreetError("a loop runs over a range, a set, an array or bits")
        values = [Word((bit,)) for bit in content.bits] if isinstance(content, Word) else content
        return [self._holding(of_type, value) for value in values]

    def _holding(self, of_type: Type, value: Any) -> Variable:
        variable = Variable(of_type, self.recorder.condition)
        self._memory.write(variable, value)
        return variable

    def _run_repeat(self, scope: Scope, condition: Node, body: Node) -> None:
        while self.recorder.condition != []:
            holds = self.calculator.datum(condition, scope)
            if isinstance(holds, Word) and holds.constant is None:
                raise DiscreetError("'while' on a measured value is not supported: it has no fixed number of passes")
            if not whole(number_of(holds, {})):
                return
            self._work.add_open_step()
            if self._pass(scope, body) == "break":
                return

    def _pass(self, scope: Scope, body: Node) -> str:
        line = self.line
        with self._frame(None) as frame:
            self._run_block(scope, body)
        self.line = line
        return frame.left_by

    @contextmanager
    def _frame(self, subroutine: _Subroutine | None) -> Iterator[_Frame]:
        frame = _Frame(self.recorder.condition, subroutine)
        self._frames.append(frame)
        try:
            yield frame
        except _Jump:
            if not frame.left_by:
                raise
        finally:
            self._frames.pop()

    def _run_jump(self, scope: Scope, word: Node, *rest: Node) -> None:
        if word == "end":
            raise DiscreetError("'end' is not supported: every run must reach the end of the file")
        frames = [frame for frame in self._frames if frame.subroutine or word != "return"]
        if not frames or (frames[-1].subroutine and word != "return"):
            raise DiscreetError(f"'{word}' stands outside any {'subroutine' if word == 'return' else 'loop'}")
        frame, condition = frames[-1], self.recorder.condition
        if condition not in (frame.condition, [{}]):
            if condition == []:
                return
            raise DiscreetError(f"'{word}' under a condition on measurements is not supported")
        result = frame.subroutine.result if frame.subroutine else None
        if (result is None) != (len(rest) == 1):
            raise DiscreetError("'return' must give a value if, and only if, the subroutine declares one")
        if result and result.name not in TIMES:
            frame.value = converted(self.recorder.logic, result, self._value(rest[0], scope, result))
        frame.left_by = word.value
        raise _Jump

    def _run_subroutine(self, scope: Names, name: Node, arguments: Node, result: Node, block: Node) -> None:
        if name in self.calculator.subroutines:
            raise InputError(f"the subroutine {quoted(name)} is declared twice")
        returns = None if result is None else self.calculator.type_of(result, scope)
        subroutine = _Subroutine(
            name.value, arguments.children, returns, block.children[0], scope, self._first_line, bool(self._including)
        )
        self.calculator.subroutines[name.value] = partial(self._call_subroutine, subroutine)

    def _run_call(self, scope: Scope, head: Node, *operands: Node) -> None:
        name, *arguments = head.children
        is_subroutine = isinstance(name, str) and name in self.calculator.subroutines
        # Drafts of the specification, and some of its examples, call a subroutine as they would a gate.
        if is_subroutine and not self.definition and not (operands and name in self.library.gates):
            self.calculator.subroutines[name]([*arguments, *operands], scope)
        else:
            super()._run_call(scope, head, *operands)

    def _call_subroutine(self, subroutine: _Subroutine, given: Sequence[Node], scope: Scope) -> Datum | None:
        if len(given) != len(subroutine.arguments):
            raise InputError(
                f"{quoted(subroutine.name)} takes {counted(len(subroutine.arguments), 'argument')}, not {len(given)}"
            )
        if any(frame.subroutine for frame in self._frames):
            self._work.add_open_step()
        inner = dict(subroutine.scope)
        for argument, node in zip(subroutine.arguments, given, strict=True):
            name = next(child for child in argument.children if isinstance(child, str))
            inner[str(name)] = self._argument(argument, inner, node, scope)
        line, first_line, before = self.line, self._first_line, self.recorder.progress()
        self._first_line = subroutine.first_line
        try:
            with self._frame(subroutine) as frame:
                self._run_block(inner, subroutine.body)
        except InputError:
            if subroutine.is_included:
                raise DiscreetError(
                    "a subroutine from an included file is not valid, or not supported", line=line
                ) from None
            raise
        self.line, self._first_line = line, first_line
        self.recorder.attribute(before, line)
        return frame.value

    def _argument(self, argument: Node, inner: Scope, node: Node, scope: Scope) -> Any:
        """Qubits and arrays are passed by reference, and all else by value."""
        first, second = argument.children
        if "qubit" in argument.data:
            size = self._size(first if argument.data == "qubit_argument" else second, inner)
            qubits = listed(self.qubits.select(node, scope))
            if len(qubits) != (1 if size is None else size):
                raise InputError(
                    f"this argument takes {counted(1 if size is None else size, 'qubit')}, not {len(qubits)}"
                )
            return Selected("qubit", qubits[0] if size is None else qubits)
        if argument.data == "old_bit_argument":
            of_type = Type("bit", self._size(second, inner))
        elif first.data == "scalar":
            of_type = self.calculator.type_of(first, inner)
        elif isinstance(array := self.calculator.place(node, scope), list):
            return array
        else:
            raise InputError("this argument takes an array")
        if of_type.name in TIMES:
            return Variable(of_type, None)
        return self._holding(of_type, self._value(node, scope, of_type))
