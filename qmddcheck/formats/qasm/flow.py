"""Runs branches, loops and subroutines."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.parameters import Bindings
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.declarations import Declarations
from qmddcheck.formats.qasm.expressions import Scope
from qmddcheck.formats.qasm.interpreter import Names
from qmddcheck.formats.qasm.loops import FEWEST_FOLDED_PASSES, count_of, range_values
from qmddcheck.formats.qasm.memory import Variable, chosen_bits, type_of
from qmddcheck.formats.qasm.promotions import Dialect
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.registers import Selected, listed
from qmddcheck.formats.qasm.results import Truth
from qmddcheck.formats.qasm.syntax import Node
from qmddcheck.formats.qasm.values import INT, TIMES, Datum, Type, Typed

if TYPE_CHECKING:
    from qmddcheck.formats.qasm.branching import Arm, Block, Branching


class _Subroutine(NamedTuple):
    name: str
    arguments: Sequence[Node]
    result: Type | None
    body: Node
    scope: Names
    first_line: int
    is_included: bool


class Flow(Declarations):
    def __init__(
        self, version: int, dialect: Callable[[], Dialect], include: Callable[[str], None], bindings: Bindings
    ) -> None:
        super().__init__(version, dialect, include, bindings)
        # For each call that is running, where it keeps the value that it returns, if it returns one.
        self._results: list[Variable | None] = []

    @cached_property
    def _branching(self) -> "Branching":
        """Most files have no control flow, and start-up is most of a small check."""
        from qmddcheck.formats.qasm.branching import Branching

        return Branching(self.recorder, self._work)

    def _arm(self, condition: Truth, scope: Scope, body: Node) -> "Arm":
        from qmddcheck.formats.qasm.branching import Arm

        return Arm(condition, partial(self._run_block, scope, body))

    def _block(self, scope: Scope, body: Node) -> "Block | None":
        return None if body is None else partial(self._run_block, scope, body)

    def _holds(self, condition: Node, scope: Scope) -> Truth:
        return self._operators.truth(self.calculator.datum(condition, scope))

    def _run_branch(self, scope: Scope, condition: Node, then: Node, otherwise: Node) -> None:
        arm = self._arm(self._holds(condition, scope), scope, then)
        self._branching.choose([arm], self._block(scope, otherwise), self._tests_bits(condition, scope))

    def _run_switch(self, scope: Scope, subject: Node, *cases: Node) -> None:
        value, arms, default, seen = self.calculator.datum(subject, scope), [], None, set()
        for *labels, block in (case.children for case in cases):
            matches = []
            for label in [self.calculator.integer(label, scope) if label else None for label in labels or [None]]:
                if label in seen:
                    raise InputError("a switch has the same case twice")
                seen.add(label)
                if label is None:
                    default = block.children[0]
                else:
                    matches.append(self._operators.truth(self._operators.binary("==", value, label)))
            if matches:
                arms.append(self._arm(self.recorder.logic.any_of(matches), scope, block.children[0]))
        self._branching.choose(arms, self._block(scope, default), self._tests_bits(subject, scope))

    def _tests_bits(self, test: Node, scope: Scope) -> bool:
        """Whether a test reads a global register. Its blocks are part of the circuit even before that is measured."""
        names = (node.children[0] for node in test.iter_subtrees() if node.data == "name")
        return any(name in self.bits.declared and name not in scope for name in names)

    def _run_loop(self, scope: Scope, scalar: Node, name: Node, domain: Node, body: Node) -> None:
        if self.definition and name in self.definition.parameter_names:
            raise InputError(f"the loop variable {quoted(name)} hides a parameter")
        of_type, line = INT if scalar is None else self.calculator.type_of(scalar, scope), self.line
        values = self._loop_values(of_type, domain, scope)

        def run_pass(value: Datum) -> bool:
            """Tells whether the pass has left all variables as they were."""
            assignments = self._assignments
            with self._branching.region("continue"):
                self._run_block({**scope, name.value: self._holding(of_type, value)}, body)
            self.line = line
            return self._assignments == assignments

        with self._branching.region("break"):
            if isinstance(values, range) and self._are_passes_alike(values, name, body):
                if self._repeat(count_of(values), partial(run_pass, values[0])):
                    # The last value has to fit the variable's type too.
                    self._holding(of_type, values[-1])
                    return
                values = values[1:]
            with self._work.passes_over(values) as passes:
                for value in passes:
                    run_pass(value)

    def _are_passes_alike(self, values: range, name: Node, body: Node) -> bool:
        """Whether there are many passes, and the body does not use the loop's variable."""
        is_long = self._may_fold and count_of(values) >= FEWEST_FOLDED_PASSES
        return is_long and all(node.children[0] != name for node in body.find_data("name"))

    def _loop_values(self, of_type: Type, domain: Node, scope: Scope) -> Sequence[Datum]:
        if domain.data == "span":
            return range_values(of_type.name, domain, self.calculator, scope)
        content = self._content(domain, scope, of_type)
        if isinstance(content, Typed) and content.type.name in ("bit", "angle"):
            bits = self._operators.bits(content)
            return [chosen_bits(bits, place) for place in range(len(bits))]
        if not isinstance(content, list):
            raise DiscreetError("a loop runs over a range, a set, an array or bits")
        if any(isinstance(each, list) for each in content):
            raise DiscreetError("a loop runs over single values")
        return content

    def _holding(self, of_type: Type, value: Datum) -> Variable:
        variable = Variable(of_type, self.recorder.condition)
        self._memory.write(variable, value)
        return variable

    def _run_repeat(self, scope: Scope, condition: Node, body: Node) -> None:
        line = self.line

        def run_pass() -> None:
            self._run_block(scope, body)
            self.line = line

        self._branching.repeat("while", partial(self._holds, condition, scope), run_pass)

    def _run_jump(self, scope: Scope, word: Node, *rest: Node) -> None:
        if word == "end":
            raise DiscreetError("'end' is not supported: every run must reach the end of the file")
        self._branching.check_jump(word.value)
        if word == "return":
            result = self._results[-1]
            if (result is None) != (len(rest) == 1):
                raise DiscreetError("'return' must give a value if, and only if, the subroutine declares one")
            if result and result.type.name not in TIMES:
                self._memory.write(result, self._value(rest[0], scope, result.type))
        self._branching.jump(word.value)

    def _run_subroutine(self, scope: Names, name: Node, arguments: Node, result: Node, block: Node) -> None:
        if name in self.calculator.subroutines:
            raise InputError(f"the subroutine {quoted(name)} is declared twice")
        returns = None if result is None else self.calculator.type_of(result, scope)
        # Global qubits stay in sight, which the specification does not promise, but Amazon Braket's programs rely on.
        seen = {
            name: meaning
            for name, meaning in scope.items()
            if isinstance(meaning, Datum) or (isinstance(meaning, Selected) and meaning.noun == "qubit")
        }
        subroutine = _Subroutine(
            name.value, arguments.children, returns, block.children[0], seen, self._first_line, bool(self._including)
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
        """Gives the value that is returned, or None if some run can end without one."""
        if self._results:
            self._work.add_open_step()
        arguments = self._arguments(subroutine, given, scope)
        inner = subroutine.scope | arguments
        line, first_line, before, hidden = self.line, self._first_line, self.recorder.progress(), self.calculator.hidden
        self._first_line, self.calculator.hidden = subroutine.first_line, (self.variables, self.bits.declared)
        result = subroutine.result and Variable(subroutine.result, self.recorder.condition)
        self._results.append(result)
        try:
            with self._branching.region("return"):
                self._run_block(inner, subroutine.body)
                result = None
        except InputError:
            if subroutine.is_included:
                raise DiscreetError(
                    "a subroutine from an included file is not valid, or not supported", line=line
                ) from None
            raise
        self._results.pop()
        self.line, self._first_line, self.calculator.hidden = line, first_line, hidden
        self.recorder.attribute(before, line)
        if self.call_log:
            self.call_log.add_subroutine(subroutine.name, arguments, before)
        return result.value if result else None

    def _arguments(self, subroutine: _Subroutine, given: Sequence[Node], scope: Scope) -> Names:
        """What each argument of a subroutine stands for in its body."""
        if len(given) != len(subroutine.arguments):
            raise InputError(
                f"{quoted(subroutine.name)} takes {counted(len(subroutine.arguments), 'argument')}, not {len(given)}"
            )
        arguments: Names = {}
        inner, qubits = dict(subroutine.scope), list[int]()
        for argument, node in zip(subroutine.arguments, given, strict=True):
            name = next(child for child in argument.children if isinstance(child, str))
            meaning = inner[str(name)] = arguments[str(name)] = self._argument(argument, inner, node, scope)
            qubits += listed(meaning.selection) if isinstance(meaning, Selected) else ()
        if len(set(qubits)) < len(qubits):
            raise InputError("a subroutine cannot be given one qubit twice")
        return arguments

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
        else:
            return self._array_argument(self.calculator.type_of(first.children[0], inner), node, scope)
        if of_type.name in TIMES:
            return Variable(of_type, None)
        return self._holding(of_type, self._value(node, scope, of_type))

    def _array_argument(self, element: Type, node: Node, scope: Scope) -> list[Any]:
        array = self.calculator.place(node, scope)
        if not isinstance(array, list):
            raise InputError("this argument takes an array")
        found = type_of(array)
        if found != element and not found.name == element.name == "float":
            raise InputError(f"this argument takes an array of {element}, not of {found}")
        return array
