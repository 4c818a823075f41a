"""Boolean functions and phases in one store.

A Boolean function f is held as the phase f / 2, so exclusive or is addition. It is written `2 * node + its value where
all variables are 0`, which makes 0 false, 1 true and `f ^ 1` the complement. A phase is written `2 * node`, and its
constant is the caller's to keep. Each operation takes at most the product of its operands' sizes.
"""

from typing import TypeAlias

from qmddcheck.methods.paths.graphs.store import Node, Store, Variable

Function: TypeAlias = int
Phase: TypeAlias = int

# The low bits of a key in the computed table. None is 0, which marks an empty entry.
BOTH, XOR, WEIGHTED, FIXED, ROUNDED, CONSTRAINED = range(1, 7)


class Functions(Store):
    def variable(self, variable: Variable) -> Function:
        return self._choice(variable, 0, 1)

    def top(self, f: Function) -> Variable:
        """-1 for a constant."""
        return self.variables[f >> 1]

    def height(self, f: Function) -> int:
        return self.rank(f >> 1)

    def parts(self, phase: Phase) -> tuple[Phase, Phase, int]:
        node = phase >> 1
        return self.lows[node] << 1, self.highs[node] << 1, self.weights[node]

    def xor(self, f: Function, g: Function) -> Function:
        return self._xor(f >> 1, g >> 1) << 1 | ((f ^ g) & 1)

    def both(self, f: Function, g: Function) -> Function:
        if f > g:
            f, g = g, f
        if f <= 1 or f >> 1 == g >> 1:
            return g if f in (1, g) else 0
        result = self._recall(f << 3 | BOTH, g, 0)
        if result >= 0:
            return result
        variable = self._higher(f >> 1, g >> 1)
        low = self.both(self._branch(f, variable, 0), self._branch(g, variable, 0))
        high = self.both(self._branch(f, variable, 1), self._branch(g, variable, 1))
        return self._remember(f << 3 | BOTH, g, 0, self._choice(variable, low, high))

    def weighted(self, phase: Phase, f: Function, weight: int) -> Phase:
        """The phase plus weight times f, but for the constant that this has where all variables are 0."""
        if f <= 1 or weight == 0:
            return phase
        if f & 1:
            f, weight = f ^ 1, self.turn - weight
        result = self._recall(f << 3 | WEIGHTED, phase, weight)
        if result >= 0:
            return result
        node = phase >> 1
        variable = self._higher(node, f >> 1)
        low, high, step = node, node, 0
        if self.variables[node] == variable:
            low, high, step = self.lows[node], self.highs[node], self.weights[node]
        upper = self._branch(f, variable, 1)
        low = self.weighted(low << 1, self._branch(f, variable, 0), weight) >> 1
        high = self.weighted(high << 1, upper, weight) >> 1
        result = self.make(variable, low, high, (step + weight * (upper & 1)) % self.turn) << 1
        return self._remember(f << 3 | WEIGHTED, phase, weight, result)

    def fixed(self, f: Function, variable: Variable, value: int) -> Function:
        """The cofactor, for a variable that is no input."""
        top = self.variables[f >> 1]
        if top <= variable:
            return self._branch(f, variable, value)
        result = self._recall(f << 3 | FIXED, variable, value)
        if result >= 0:
            return result
        low = self.fixed(self._branch(f, top, 0), variable, value)
        high = self.fixed(self._branch(f, top, 1), variable, value)
        return self._remember(f << 3 | FIXED, variable, value, self._choice(top, low, high))

    def constrained(self, f: Function, care: Function) -> Function:
        """f at the nearest point at which `care` holds (the generalised cofactor of Coudert and Madre)."""
        if f <= 1 or care <= 1:
            return f
        result = self._recall(f << 3 | CONSTRAINED, care, 0)
        if result >= 0:
            return result
        variable = self._higher(f >> 1, care >> 1)
        first = 0 if self._branch(care, variable, 0) else 1
        last = 1 if self._branch(care, variable, 1) else 0
        low = self.constrained(self._branch(f, variable, first), self._branch(care, variable, first))
        high = self.constrained(self._branch(f, variable, last), self._branch(care, variable, last))
        return self._remember(f << 3 | CONSTRAINED, care, 0, self._choice(variable, low, high))

    def rounded(self, phase: Phase) -> Function:
        """With each weight rounded to a multiple of half a turn."""
        if phase == 0:
            return 0
        result = self._recall(phase << 3 | ROUNDED, 0, 0)
        if result >= 0:
            return result
        node = phase >> 1
        odd = 1 if self.turn < 4 * self.weights[node] < 3 * self.turn else 0
        low = self.rounded(self.lows[node] << 1)
        high = self.rounded(self.highs[node] << 1)
        return self._remember(phase << 3 | ROUNDED, 0, 0, self._choice(self.variables[node], low, high ^ odd))

    def sample(self, f: Function, salt: int) -> int:
        """The value at a pseudo-random point, which the salt chooses."""
        while f > 1:
            variable = self.variables[f >> 1]
            f = self._branch(f, variable, self._bucket(variable * variable, salt, variable, salt) >> 5 & 1)
        return f

    def support(self, f: Function, least: Variable) -> list[Variable]:
        """The variables from `least` up that it depends on, the greatest first. `least` is no input."""
        found: set[Variable] = set()
        self.stamp += 1
        self._gather(f >> 1, least, found)
        return sorted(found, reverse=True)

    def _gather(self, node: Node, least: Variable, found: set[Variable]) -> None:
        if self.variables[node] >= least and self.marks[node] != self.stamp:
            self.marks[node] = self.stamp
            found.add(self.variables[node])
            self._gather(self.lows[node], least, found)
            self._gather(self.highs[node], least, found)

    def _xor(self, a: Node, b: Node) -> Node:
        if a == 0 or b == 0 or a == b:
            return a ^ b
        if self.rank(a) < self.rank(b) or (self.variables[a] == self.variables[b] and a < b):
            a, b = b, a
        result = self._recall(a << 3 | XOR, b, 0)
        if result >= 0:
            return result
        low, high, weight = b, b, 0
        if self.variables[a] == self.variables[b]:
            low, high, weight = self.lows[b], self.highs[b], self.weights[b]
        low = self._xor(self.lows[a], low)
        high = self._xor(self.highs[a], high)
        result = self.make(self.variables[a], low, high, self.weights[a] ^ weight)
        return self._remember(a << 3 | XOR, b, 0, result)

    def _higher(self, a: Node, b: Node) -> Variable:
        return self.variables[a if self.rank(a) > self.rank(b) else b]

    def _branch(self, f: Function, variable: Variable, value: int) -> Function:
        node = f >> 1
        if self.variables[node] != variable:
            return f
        if value:
            return self.highs[node] << 1 | ((f & 1) ^ (1 if self.weights[node] else 0))
        return self.lows[node] << 1 | (f & 1)

    def _choice(self, variable: Variable, low: Function, high: Function) -> Function:
        return self.make(variable, low >> 1, high >> 1, (self.turn >> 1) * ((low ^ high) & 1)) << 1 | (low & 1)
