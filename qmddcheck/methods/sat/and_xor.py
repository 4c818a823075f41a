"""Boolean functions as an AND-XOR graph in which equal structure is found at once.

A function is an exclusive or of atoms, held as a bit mask: bit 0 is the constant 1, and the others are inputs and AND
nodes. So all rearrangements of CNOT and NOT gates give the same integer. The AND of two functions is taken modulo such
rearrangements too: f g, f (f ^ g) and (f ^ 1) g differ only by linear terms, and share one atom.
"""

from collections.abc import Iterable, Mapping

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import V, X
from qmddcheck.limits.polling import paced, reserve
from qmddcheck.logic.algebra import Algebra

Function = int
FALSE, TRUE = 0, 1
_FEW_TERMS = 64


class Graph(Algebra[Function]):
    false, true = FALSE, TRUE

    def __init__(self, inputs: Iterable[Line]) -> None:
        self.inputs = {line: 2 << index for index, line in enumerate(inputs)}
        self._next_atom = 2 << len(self.inputs)
        self._atoms: dict[tuple[Function, ...], Function] = {}
        # How each function without the constant was first made: the factors of an atom, or the two terms of a sum.
        self.products: dict[Function, tuple[Function, ...]] = {}
        self.sums: dict[Function, tuple[Function, Function]] = {}
        # Those functions in the order they were made.
        self.history: list[Function] = []

    def xor(self, a: Function, b: Function) -> Function:
        total = a ^ b
        if a > TRUE and b > TRUE:
            key = total & ~TRUE
            if key & key - 1 and key not in self.sums:
                self.sums[key] = a & ~TRUE, b & ~TRUE
                self.history.append(key)
        return total

    def conjunction(self, factors: Iterable[Function]) -> Function:
        distinct = set(factors)
        distinct.discard(TRUE)
        if len(distinct) <= 1:
            return distinct.pop() if distinct else TRUE
        if FALSE in distinct:
            return FALSE
        if len(distinct) == 2:
            return self._pair(*distinct)
        return FALSE if any(each ^ TRUE in distinct for each in distinct) else self._atom(tuple(sorted(distinct)))

    def both(self, a: Function, b: Function) -> Function:
        return self.conjunction((a, b))

    def begin_circuit(self) -> None:
        """Told when the functions of another circuit start to arrive."""

    def representative(self, function: Function) -> Function:
        """An equal function to use from here on."""
        return function

    def _pair(self, f: Function, g: Function) -> Function:
        a, b = f & ~TRUE, g & ~TRUE
        if a == b:
            return FALSE
        low, middle, high = sorted((a, b, self.xor(a, b)))
        product = self._atom((low, middle))
        if high in (a, b):
            product = self.xor(product, min(a, b))
        linear = self.xor(b if f & TRUE else FALSE, a if g & TRUE else FALSE)
        return self.xor(product, linear) ^ (f & g & TRUE)

    def _atom(self, factors: tuple[Function, ...]) -> Function:
        atom = self._atoms.get(factors)
        if atom is None:
            atom = self._atoms[factors] = self._next_atom
            self._next_atom <<= 1
            self.products[atom] = factors
            self.history.append(atom)
        return atom


class Run:
    """The lines of a circuit of NOT and V gates. Each is V to the power 2 high + (the sum of its pending terms)."""

    def __init__(self, graph: Graph, width: int, constants: Mapping[Line, int]) -> None:
        self.graph = graph
        self.high = [graph.inputs.get(line, constants.get(line, FALSE)) for line in range(width)]
        self.pending: list[list[Function]] = [[] for _ in range(width)]
        # Functions that are true where a control is in a superposition, which would void the whole run.
        self.doubts: set[Function] = set()

    def apply(self, gates: Iterable[Gate]) -> None:
        graph, high, pending = self.graph, self.high, self.pending
        graph.begin_circuit()
        for operation, (target,), controls in gates:
            factors = []
            for line, value in controls:
                if pending[line]:
                    self.doubts.add(self.settle(line))
                factors.append(high[line] if value else high[line] ^ TRUE)
            active = factors[0] if len(factors) == 1 else graph.conjunction(factors)
            if operation is not V:
                # V+ is NOT times V.
                high[target] = graph.representative(graph.xor(high[target], active))
            if operation is not X and active:
                self._add_term(target, active)

    def _add_term(self, line: Line, term: Function) -> None:
        """f + g + (f ^ g) is 2 (f | g): three V gates that spell a Toffoli gate become its AND."""
        graph, terms = self.graph, self.pending[line]
        present = set(terms)
        if len(terms) > _FEW_TERMS:
            reserve()
        for other in terms:
            third = other ^ term
            if third and third != other and third in present:
                terms.remove(other)
                terms.remove(third)
                either = graph.xor(graph.xor(other, term), graph.conjunction((other, term)))
                self.high[line] = graph.representative(graph.xor(self.high[line], either))
                return
        terms.append(term)

    def settle(self, line: Line) -> Function:
        """Add up a line's pending terms, and return the low bit: true where the line is in a superposition."""
        graph, low = self.graph, FALSE
        for term in paced(sorted(self.pending[line])) if self.pending[line] else ():
            self.high[line] = graph.xor(self.high[line], graph.conjunction((low, term)))
            low = graph.xor(low, term)
        self.pending[line] = []
        return low
