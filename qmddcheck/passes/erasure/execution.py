"""Runs one circuit on all inputs and all outcomes at once, and keeps the NOT gates that act when every outcome is 0."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.operations import RESET, H, X, Z
from qmddcheck.limits.budget import GATE_STEPS
from qmddcheck.logic.xag import FALSE, TRUE, Signal
from qmddcheck.passes.decomposition import FLIP, FRAME, HADAMARD, SHIFT, Decomposer
from qmddcheck.passes.erasure.gadgets import NOT_ERASURE
from qmddcheck.passes.erasure.phases import Phases
from qmddcheck.passes.erasure.values import ONE, Term, Value, Values, times, variable
from qmddcheck.passes.errors import Unsuitable

_GATES_PER_POLL = 1024


class Outcome(NamedTuple):
    """Where a variable comes from."""

    side: int
    # The index of the Hadamard gate. None for the unread outcome of a line that is discarded.
    gate: int | None


class Shared(NamedTuple):
    """What the executions of both circuits work on."""

    values: Values
    # The first circuit's phase less the second's.
    phases: Phases
    decomposer: Decomposer
    # By the numbers of their variables.
    outcomes: list[Outcome]
    # The numbers of the lines that are not in use yet.
    fresh: Iterator[Line]


class Execution:
    def __init__(self, shared: Shared, side: int, starts: Sequence[Signal]) -> None:
        self._shared, self._side = shared, side
        self._values, self._xag = shared.values, shared.values.xag
        # Each line when every outcome is 0, and the whole value of those that depend on outcomes.
        self._bases = list(starts)
        self._dependent: dict[Line, Value] = {}
        # The NOT gates that give each line its base, and the signal that each leaves on its target.
        self.gates: list[Gate] = []
        self.results: list[Signal] = []
        # For each of those gates, the index of the given gate that it stands for.
        self.indices = array("q")
        # How many fresh lines have taken a value that could not be uncomputed.
        self.spare_lines = 0
        # For each line, the last gate that found it at 0.
        self._origins: dict[Line, Gate] = {}
        # The outcomes that nothing has read yet, each with the condition under which its Hadamard gate applied.
        self._unread: dict[int, Value] = {}

    def value(self, line: Line) -> Value:
        known = self._dependent.get(line)
        return Value(self._bases[line]) if known is None else Value(self._bases[line], known.pure, known.mixed)

    def run(self, gates: Iterable[tuple[int, Gate]]) -> None:
        """Applies gates that come with their indices. Raises Unsuitable."""
        for count, (index, gate) in enumerate(gates):
            if not count % _GATES_PER_POLL:
                self._xag.budget.poll(GATE_STEPS * _GATES_PER_POLL)
            operation, (target,), controls = gate
            if operation is X:
                self._flip(gate)
            elif operation is Z:
                self._shared.phases.negate(self._product((*controls, (target, 1))))
            elif operation is H:
                self._hadamard(target, controls, index)
            elif operation is RESET:
                self.discard(target)
                self._clear(target)
            else:
                self._apply_moves(gate, index)
            while len(self.indices) < len(self.gates):
                self.indices.append(index)

    def discard(self, line: Line) -> None:
        """Leaves the line to the environment, which then knows its value."""
        if not self.read(line):
            outcome = variable(self._new_outcome(None))
            self._shared.phases.negate([(times(form, outcome), signal) for form, signal in self.value(line).terms])

    def read(self, line: Line) -> bool:
        """Notes the outcome that the line's value tells, given the earlier ones. False if it tells of the input."""
        self._bases[line] = self._values.simplified(self._bases[line])
        if not (value := self.value(line)).ignores_input:
            return False
        if value.pure and (latest := max(map(max, value.pure))) in self._unread:
            rest = self._values.both(self._unread[latest], Value(FALSE, value.pure ^ variable(latest)))
            if not any(latest in monomial for monomial in rest.pure):
                del self._unread[latest]
        return True

    def finish(self) -> None:
        """Raises Unsuitable unless every outcome was read, since otherwise its two branches could interfere."""
        if self._unread:
            raise Unsuitable(NOT_ERASURE)

    def _new_outcome(self, gate: int | None) -> int:
        self._shared.outcomes.append(Outcome(self._side, gate))
        return len(self._shared.outcomes) - 1

    def _product(self, controls: Sequence[Control]) -> list[Term]:
        """The terms whose sum is 1 where all controls hold."""
        values, dependent = self._values, self._dependent
        signal = self._base_product([control for control in controls if control[0] not in dependent])
        factors = [(line, wanted) for line, wanted in controls if line in dependent]
        if not factors or not signal:
            return [(ONE, signal)]
        if len(factors) == 1:
            # By far the most common case is one condition on outcomes.
            line, wanted = factors[0]
            if self._bases[line] ^ wanted == TRUE and not dependent[line].mixed:
                return [(dependent[line].pure, signal)]
        product = values.all_of([self.value(line) if on else values.opposite(self.value(line)) for line, on in factors])
        return [(form, self._xag.both(signal, each)) for form, each in product.terms]

    def _flip(self, gate: Gate) -> None:
        _, (target,), controls = gate
        bases = self._bases
        for line, _ in controls:
            if line in self._dependent:
                self._add(target, [term for term in self._product(controls) if term[0] is not ONE])
                break
        if change := self._base_product(controls):
            if not (base := bases[target]):
                self._origins[target] = gate
            bases[target] = base = self._xag.xor(base, change)
            self.gates.append(gate)
            self.results.append(base)

    def _base_product(self, controls: Iterable[Control]) -> Signal:
        product = TRUE
        for line, wanted in controls:
            factor = self._bases[line] ^ wanted ^ 1
            product = factor if product == TRUE else self._xag.both(product, factor)
        return product

    def _add(self, line: Line, terms: Iterable[Term]) -> None:
        """Adds terms that are 0 when every outcome is."""
        value = self._values.plus(self._dependent.pop(line, self._values.false), terms)
        if value.pure or value.mixed:
            self._dependent[line] = value

    def _clear(self, line: Line) -> None:
        self._dependent.pop(line, None)
        self._clear_base(line)

    def _clear_base(self, line: Line) -> None:
        """Uncomputes the line by the gate that computed it if that still fits, and else moves its value aside."""
        base, origin = self._bases[line], self._origins.get(line)
        if base <= TRUE:
            clearing = [Gate(X, (line,))] * base
        elif origin is not None and self._base_product(origin.controls) == base:
            clearing = [origin]
        else:
            spare = next(self._shared.fresh)
            self.spare_lines += 1
            self.gates.append(Gate(X, (spare,), ((line, 1),)))
            self.results.append(base)
            clearing = [Gate(X, (line,), ((spare, 1),))]
        self.gates += clearing
        self.results += [FALSE] * len(clearing)
        self._bases[line] = FALSE

    def _hadamard(self, line: Line, controls: Sequence[Control], index: int) -> None:
        """Where the controls hold, the line takes a new outcome m for its value v, and the phase gains m v."""
        values = self._values
        condition = values.plus(values.false, self._product(controls)) if controls else values.true
        if not condition.ignores_input:
            raise Unsuitable(NOT_ERASURE)
        if condition == values.false:
            return
        outcome = variable(number := self._new_outcome(index))
        self._unread[number] = condition
        erased = values.both(condition, self.value(line)) if controls else self.value(line)
        self._shared.phases.negate([(times(form, outcome), signal) for form, signal in erased.terms])
        taken = [(times(form, outcome), TRUE) for form, _ in condition.terms]
        self._add(line, [term for term in erased.terms if term[0] is not ONE] + taken)
        if condition.base:
            self._clear_base(line)

    def _apply_moves(self, gate: Gate, index: int) -> None:
        operation, (target,), controls = gate
        for kind, amount in self._shared.decomposer.decomposed(operation, bool(controls)).moves:
            if kind == FLIP:
                self._flip(gate._replace(operation=X))
            elif kind == HADAMARD:
                self._hadamard(target, (), index)
            else:
                factors = [*controls * (kind != FRAME), *[(target, 1)] * (kind != SHIFT)]
                self._shared.phases.rotate(self._product(factors), -amount if self._side else amount)
