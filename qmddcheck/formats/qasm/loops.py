"""The values of a constant loop, and a count of work that stops a huge one before it has run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.qasm.expressions import Calculator, Scope
from qmddcheck.formats.qasm.refusals import DiscreetError, check_gate_count
from qmddcheck.formats.qasm.registers import span_parts
from qmddcheck.formats.qasm.syntax import Node

MAX_LOOP_PASSES = 2_000_000
MAX_OPEN_STEPS = 100_000
MAX_CELLS = 2_000_000
# A loop of fewer passes is simply run pass by pass.
FEWEST_FOLDED_PASSES = 8


def range_values(type_name: str, domain: Node, calculator: Calculator, scope: Scope) -> range:
    first, step, last = span_parts(domain, calculator, scope)
    if first is None or last is None:
        raise InputError("a loop's range needs both its ends")
    if type_name not in ("int", "uint"):
        raise InputError("a loop over a range needs a variable of type int or uint")
    return range(calculator.integer(first, scope), calculator.integer(last, scope) + step // abs(step), step)


def count_of(values: range) -> int:
    """The length, which `len` gives only if it fits a machine word."""
    return (values[-1] - values[0]) // values.step + 1 if values else 0


class Work:
    """Counts as if every pass of the running loops were as long as the present one."""

    def __init__(self) -> None:
        self._repeats = 1
        self._passes = 0
        self._gates = self._cells = self._open_steps = 0

    def add_gates(self, count: int) -> None:
        self._gates += count
        check_gate_count(max(self._gates, count * self._repeats))

    def add_cells(self, count: int) -> None:
        """Bits and elements of arrays, which a loop can declare again and again."""
        self._cells += count
        if max(self._cells, count * self._repeats) > MAX_CELLS:
            raise DiscreetError(f"more than {MAX_CELLS:,} local bits and elements of arrays are declared")

    def add_open_step(self) -> None:
        """A pass of `while`, or a call within a subroutine. How many there will be cannot be told beforehand."""
        self._open_steps += 1
        if self._open_steps > MAX_OPEN_STEPS:
            raise DiscreetError(f"'while' loops and nested subroutines run more than {MAX_OPEN_STEPS:,} times")

    @contextmanager
    def passes_over(self, values: Sequence[Any]) -> Iterator[Iterator[Any]]:
        outer = self._repeats
        self._repeats *= len(values[: MAX_LOOP_PASSES + 1])
        self._check_passes(1)
        try:
            yield self._counted(values)
        finally:
            self._repeats = outer

    def _counted(self, values: Sequence[Any]) -> Iterator[Any]:
        for value in values:
            passes, gates = self._passes, self._gates
            self._passes += 1
            yield value
            self._check_passes(self._passes - passes)
            check_gate_count((self._gates - gates) * self._repeats)

    def _check_passes(self, each_time: int) -> None:
        if max(self._passes, each_time * self._repeats) > MAX_LOOP_PASSES:
            raise DiscreetError(f"the loops run more than {MAX_LOOP_PASSES:,} times")
