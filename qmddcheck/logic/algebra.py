"""The interface of a Boolean algebra, and the one loop that runs NOT and V gates over any of them.

A bit may be a machine word of many inputs, a node of a netlist, a decision diagram or a polynomial. Running the gates
on such bits is simulation, netlist construction or symbolic execution, by the same code.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Generic, TypeVar

from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.operations import V, X
from qmddcheck.limits.budget import Budget

Bit = TypeVar("Bit")

_GATES_PER_POLL = 1024
_LANES_PER_STEP = 4000


class Algebra(ABC, Generic[Bit]):
    """Boolean functions in some representation. Bits that are `==` must be the same function, but not the reverse.

    A subclass gives the two constants, `xor` and `both`, and overrides the rest where it has a better way.
    """

    false: Bit
    true: Bit

    @abstractmethod
    def xor(self, a: Bit, b: Bit, /) -> Bit:
        """The exclusive or of two bits."""

    @abstractmethod
    def both(self, a: Bit, b: Bit, /) -> Bit:
        """The conjunction of two bits."""

    def opposite(self, a: Bit, /) -> Bit:
        return self.xor(a, self.true)

    def all_of(self, factors: Sequence[Bit]) -> Bit:
        return reduce(self.both, factors) if factors else self.true

    def any_of(self, terms: Iterable[Bit]) -> Bit:
        return self.opposite(reduce(self.both, map(self.opposite, terms), self.true))

    def flipped(self, target: Bit, factors: list[Bit]) -> Bit:
        """The target of a NOT gate whose controls are these factors. The old target and the list may be used up."""
        return self.xor(target, factors[0] if len(factors) == 1 else self.all_of(factors))

    def factors(self, controls: Sequence[Control], values: list[Bit] | dict[Line, Bit]) -> list[Bit]:
        """For each control, the bit that is true where it is met."""
        factors = []
        for line, value in controls:
            factors.append(values[line] if value else self.opposite(values[line]))
        return factors

    def after_not(self, target: Bit, controls: Sequence[Control], values: list[Bit] | dict[Line, Bit]) -> Bit:
        """As `flipped`, from the gate's controls and the values of all lines."""
        return self.flipped(target, self.factors(controls, values))


class OnEdges(Algebra[int]):
    """Makes an algebra of two operations on numbered functions, among which 0 is false and `^ 1` is the complement."""

    false, true = 0, 1

    def __init__(self, xor: Callable[[int, int], int], both: Callable[[int, int], int]) -> None:
        self._xor, self._both = xor, both

    def xor(self, a: int, b: int) -> int:
        return self._xor(a, b)

    def both(self, a: int, b: int) -> int:
        return self._both(a, b)

    def opposite(self, a: int) -> int:
        return a ^ 1


class BitPlanes(Algebra[int]):
    """Truth values on many inputs at once. A plane is an integer whose bit k, or lane k, belongs to input k."""

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        self.false, self.true = 0, (1 << lanes) - 1

    def xor(self, a: int, b: int) -> int:
        return a ^ b

    def both(self, a: int, b: int) -> int:
        return a & b

    def opposite(self, a: int) -> int:
        return a ^ self.true

    def flipped(self, target: int, factors: list[int]) -> int:
        active = factors.pop() if factors else self.true
        for factor in factors:
            active &= factor
        return target ^ active

    def after_not(self, target: int, controls: Sequence[Control], values: list[int] | dict[Line, int]) -> int:
        """A list of the factors would cost as much as the operations on the planes do."""
        active = true = self.true
        for line, value in controls:
            plane = values[line] if value else values[line] ^ true
            active = plane if active is true else active & plane
        return target ^ active

    def run(self, gates: Sequence[Gate], planes: list[int] | dict[Line, int], budget: Budget) -> None:
        """Applies NOT gates to the planes of the lines, in place."""
        run = Run(self, planes)
        for start in range(0, len(gates), _GATES_PER_POLL):
            batch = gates[start : start + _GATES_PER_POLL]
            budget.poll(len(batch) * (1 + self.lanes // _LANES_PER_STEP))
            run.apply(batch)


class Run(Generic[Bit]):
    """Applies NOT and V gates with any controls to the values of the lines, which it changes in place.

    A qubit is V to some power applied to |0>, and V squared is NOT. The high bit of that power is the line's value,
    and the low bit is true where the line is in a superposition. A control must be classical, so the run is void on
    every input on which one of its `doubts` is true.
    """

    def __init__(self, algebra: Algebra[Bit], values: list[Bit] | dict[Line, Bit]) -> None:
        self.algebra, self.values = algebra, values
        self.doubts: list[Bit] = []
        # For the lines that V gates have acted on, the bits that are added to the power and are not yet in the value.
        self.pending: dict[Line, list[Bit]] = {}

    def apply(self, gates: Iterable[Gate]) -> None:
        deque(self.steps(gates), maxlen=0)

    def steps(self, gates: Iterable[Gate]) -> Iterator[Bit]:
        """Applies one gate at a time, and yields after each the value that its target had before."""
        algebra, values, pending, after_not = self.algebra, self.values, self.pending, self.algebra.after_not
        for operation, (target,), controls in gates:
            if pending:
                for line, _ in controls:
                    if line in pending and (doubt := self.settle(line)) != algebra.false:
                        self.doubts.append(doubt)
            before = values[target]
            if operation is X:
                values[target] = after_not(before, controls, values)
            else:
                self.apply_root(target, algebra.all_of(algebra.factors(controls, values)), inverse=operation is not V)
            yield before

    def apply_root(self, line: Line, active: Bit, inverse: bool) -> None:
        """Applies V or its inverse where `active` is true, by adding to the power with a carry or a borrow."""
        algebra, low = self.algebra, self.settle(line)
        carry = algebra.both(algebra.opposite(low) if inverse else low, active)
        self.values[line] = algebra.xor(self.values[line], carry)
        self.pending[line] = [algebra.xor(low, active)]

    def settle(self, line: Line) -> Bit:
        """Brings the line's value up to date, and takes out the bit that is true where it is in a superposition."""
        return self.pending.pop(line)[0] if line in self.pending else self.algebra.false
