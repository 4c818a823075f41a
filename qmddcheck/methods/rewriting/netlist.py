"""A circuit as a netlist in which uncomputation has collapsed.

Each gate makes a signal: the target's last one, plus the product of the controls', modulo 2. If it behaves like an
earlier signal on random inputs, their sum is expanded over GF(2), the latest signal first. If that comes to 0 within
a few steps they are equal, and the earlier one takes its place. So a line that is restored is seen to be restored.
"""

from collections.abc import Sequence

from qmddcheck.circuit.gates import Gate
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.methods.rewriting.polynomials import UNIT, Monomial, TooLarge
from qmddcheck.problem.problem import Problem

# Twice the number of a signal, plus 1 for its complement. The inputs are numbered by their lines.
Literal = int
# Signal -1 is the constant 0.
FALSE, TRUE = -2, -1

_LANES = 1024
_EVERY = (1 << _LANES) - 1
_MOST_TERMS, _MOST_WORK = 64, 1500
_MOST_LOOKALIKES = 3
_FREE_MISSES = 200


class Netlist:
    def __init__(self, problem: Problem, gates: Sequence[Gate], budget: Budget) -> None:
        """Raises TooLarge if most of what looks equal cannot be proved so."""
        self.budget = budget
        self.inputs = problem.width
        # For each signal that is no input, a literal and the factors of the product that is added to it.
        self.definitions: list[tuple[Literal, tuple[Literal, ...]]] = []
        # What each line holds.
        self.lines = [FALSE + problem.constants[k] if k in problem.constants else 2 * k for k in range(problem.width)]
        self._planes = {-1: 0} | {line: self._random_plane() for line in polled(range(problem.width), budget)}
        self._lookalikes: dict[int, list[Literal]] = {}
        self._made: dict[tuple[Literal, tuple[Literal, ...]], Literal] = {}
        self._misses = 0
        for literal in [FALSE, *[each for each in self.lines if each >= 0]]:
            plane = self._plane(literal)
            self._lookalikes.setdefault(plane ^ _EVERY * (plane & 1), []).append(literal ^ plane & 1)
        lines = self.lines
        for count, (_, (target,), controls) in enumerate(gates):
            factors = {lines[line] ^ 1 - value for line, value in controls} - {TRUE}
            if not factors:
                lines[target] ^= 1
            elif FALSE not in factors:
                lines[target] = self._signal(lines[target] & ~1, tuple(sorted(factors))) ^ lines[target] & 1
            if self._misses > _FREE_MISSES + count // 8:
                raise TooLarge("the circuit does not restore its lines in small steps")

    def _random_plane(self) -> int:
        """A quarter of the inputs lean to 1 and a quarter to 0, which tells more of the rare signals apart."""
        bits, quarter = self.budget.random.getrandbits, _LANES // 4
        ones, zeros = (bits(quarter) | bits(quarter) | bits(quarter) for _ in range(2))
        return (bits(_LANES) | ones) & ~(zeros << quarter)

    def _plane(self, literal: Literal) -> int:
        return self._planes[literal >> 1] ^ _EVERY if literal & 1 else self._planes[literal >> 1]

    def _signal(self, base: Literal, factors: tuple[Literal, ...]) -> Literal:
        self.budget.poll(15)
        definition = base, factors
        if definition in self._made:
            return self._made[definition]
        plane = _EVERY
        for factor in factors:
            plane &= self._plane(factor)
        plane ^= self._plane(base)
        signal, flipped = self.inputs + len(self.definitions), plane & 1
        self.definitions.append(definition)
        lookalikes = self._lookalikes.setdefault(plane ^ _EVERY * flipped, [])
        for other in lookalikes[:1] + lookalikes[:0:-1][:_MOST_LOOKALIKES]:
            if self._are_equal(2 * signal, other ^ flipped):
                self.definitions.pop()
                literal = other ^ flipped
                break
        else:
            self._misses += bool(lookalikes)
            literal, self._planes[signal] = 2 * signal, plane
            lookalikes.append(literal ^ flipped)
        self._made[definition] = literal
        return literal

    def _are_equal(self, a: Literal, b: Literal) -> bool:
        terms, work = _terms([a]) ^ _terms([b]), 0
        while terms and work < _MOST_WORK and len(terms) <= _MOST_TERMS:
            latest = max(UNIT.union(*terms), default=-1)
            if latest < self.inputs:
                break
            base, factors = self.definitions[latest - self.inputs]
            if 1 << sum(factor & 1 for factor in factors) > _MOST_TERMS:
                break
            expansion, alone = _terms([base]) ^ _terms(factors), {latest}
            holding = [term for term in terms if latest in term]
            work += len(terms) + len(holding) * len(expansion)
            terms.difference_update(holding)
            for term in holding:
                rest = term - alone
                for part in expansion:
                    terms ^= {rest | part}
        self.budget.poll(10 + 2 * work)
        return not terms


def _terms(factors: Sequence[Literal]) -> set[Monomial]:
    """Of a product of distinct literals, over GF(2)."""
    if FALSE in factors or any(factor ^ 1 in factors for factor in factors):
        return set()
    terms = {frozenset([factor >> 1 for factor in factors if not factor & 1])}
    for factor in factors:
        if factor & 1 and factor != TRUE:
            terms |= {term | {factor >> 1} for term in terms}
    return terms
