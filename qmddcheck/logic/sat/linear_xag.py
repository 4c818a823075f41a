"""An XOR-AND graph that is hashed modulo linear maps, which by itself settles most rewrites of reversible circuits.

A function is an exclusive or of atoms, held as a bit mask: bit 0 is the constant 1, and the others are inputs and AND
nodes. So all rearrangements of CNOT and NOT gates give the same integer, which those of `logic/xag.py` do not, at the
price of memory that grows with the square of the nodes. The AND of two functions is taken modulo such rearrangements
too: f g, f (f ^ g) and (f ^ 1) g differ only by linear terms, and share one atom.
"""

from collections.abc import Iterable, Sequence

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget, mask_bytes
from qmddcheck.limits.polling import polled
from qmddcheck.logic.algebra import Algebra, Run
from qmddcheck.logic.xag import FALSE, TRUE

Function = int
# A line with more pending terms than this makes each V gate costly enough to look at the limits.
_FEW_TERMS = 64


class LinearXag(Algebra[Function]):
    false, true = FALSE, TRUE

    def __init__(self, inputs: Sequence[Line], budget: Budget) -> None:
        budget.poll(0, mask_bytes(len(inputs)))
        self.budget = budget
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

    def all_of(self, factors: Iterable[Function]) -> Function:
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
        return self.all_of((a, b))

    def opposite(self, a: Function) -> Function:
        return a ^ TRUE

    def flipped(self, target: Function, factors: list[Function]) -> Function:
        return self.representative(self.xor(target, factors[0] if len(factors) == 1 else self.all_of(factors)))

    def begin_circuit(self) -> None:
        """Is called when the functions of another circuit start to arrive."""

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


class LinearRun(Run[Function]):
    """Leaves the V gates on a line pending until it is read, so that their order does not matter."""

    def __init__(self, graph: LinearXag, values: list[Function]) -> None:
        super().__init__(graph, values)
        self.graph = graph
        graph.begin_circuit()

    def apply_root(self, line: Line, active: Function, inverse: bool) -> None:
        if inverse:
            # The inverse of V is NOT times V.
            self.values[line] = self.graph.flipped(self.values[line], [active])
        if active:
            self._add_term(line, active)

    def _add_term(self, line: Line, term: Function) -> None:
        """f + g + (f ^ g) is 2 (f | g): three V gates that make up a Toffoli gate become its AND."""
        graph, terms = self.graph, self.pending.setdefault(line, [])
        present = set(terms)
        if len(terms) > _FEW_TERMS:
            graph.budget.poll()
        for other in terms:
            third = other ^ term
            if third and third != other and third in present:
                terms.remove(other)
                terms.remove(third)
                either = graph.xor(graph.xor(other, term), graph.all_of((other, term)))
                self.values[line] = graph.flipped(self.values[line], [either])
                return
        terms.append(term)

    def settle(self, line: Line) -> Function:
        graph, low = self.graph, FALSE
        for term in polled(sorted(self.pending.pop(line)), graph.budget) if line in self.pending else ():
            self.values[line] = graph.xor(self.values[line], graph.all_of((low, term)))
            low = graph.xor(low, term)
        return low
