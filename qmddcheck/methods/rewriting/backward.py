"""Backward rewriting: a word starts as the weighted sum of its signals, and each signal gives way to its definition.

Within a full adder the products cancel, as s + 2c = x + y + z, so the polynomial stays small if one adder is finished
before the carry into it is opened. Signals are taken latest first, except that one whose readers are all gone is taken
at once if that adds no terms. Sources: Kaufmann, Biere and Kauers, "Verifying Large Multipliers by Combining SAT and
Computer Algebra"; Mahzoon, Grosse, Scholl and Drechsler, "Towards Formal Verification of Optimized and Industrial
Multipliers".
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from qmddcheck.limits.budget import Budget, mask_bytes
from qmddcheck.methods.rewriting.netlist import Literal, Netlist
from qmddcheck.methods.rewriting.polynomials import (
    TERM_STEPS,
    UNIT,
    Monomial,
    Polynomial,
    TooLarge,
    combination,
    constant,
    mask_of,
    product,
    variable,
)

# How many terms replacing one signal may make, and how many factors of one gate may be complements.
_MOST_TERMS, _MOST_COMPLEMENTS = 8000, 10


def rewritten(netlist: Netlist, word: Sequence[Literal], budget: Budget) -> Polynomial:
    """The word as a polynomial of the inputs. Raises TooLarge."""
    budget.poll(0, 2 * mask_bytes(len(word)))
    mask = mask_of(word)
    start = combination([(1 << place, _of_literal(literal)) for place, literal in enumerate(word)], mask)
    return _Rewriting(netlist, start, mask, budget).finish()


def _of_literal(literal: Literal) -> Polynomial:
    if literal < 0:
        return constant(literal & 1)
    return {UNIT: 1, frozenset([literal >> 1]): -1} if literal & 1 else variable(literal >> 1)


class _Rewriting:
    def __init__(self, netlist: Netlist, start: Polynomial, mask: int, budget: Budget) -> None:
        self.netlist, self.mask, self.budget = netlist, mask, budget
        self.polynomial: Polynomial = {}
        self.occurrences: defaultdict[int, set[Monomial]] = defaultdict(set)
        self._add(start)
        # The signals still to be replaced, each with those that it reads; and how many of them read each.
        self.sources: dict[int, set[int]] = {}
        self.readers: Counter[int] = Counter()
        self._definitions: dict[int, Polynomial] = {}
        waiting = list(self.occurrences)
        while waiting:
            if (signal := waiting.pop()) not in self.sources:
                budget.poll(10)
                base, factors = netlist.definitions[signal - netlist.inputs]
                read = self.sources[signal] = {each >> 1 for each in (base, *factors) if each >> 1 >= netlist.inputs}
                self.readers.update(read)
                waiting += read

    def finish(self) -> Polynomial:
        for latest in sorted(self.sources, reverse=True):
            if latest in self.sources:
                affected = self._replace(latest, self._change(latest))
                while affected:
                    affected.remove(signal := max(affected))
                    if signal in self.sources and not self.readers[signal]:
                        change = self._change(signal)
                        if self._growth(change) <= 0:
                            affected |= self._replace(signal, change)
        return self.polynomial

    def _definition(self, signal: int) -> Polynomial:
        """Over the integers, x ^ y is x + y - 2xy."""
        if signal not in self._definitions:
            literal, factors = self.netlist.definitions[signal - self.netlist.inputs]
            if sum(factor & 1 for factor in factors) > _MOST_COMPLEMENTS:
                raise TooLarge("a gate has too many negative controls")
            base, added = _of_literal(literal), {frozenset([each >> 1 for each in factors if not each & 1]): 1}
            for factor in factors:
                if factor & 1:
                    added = product(added, _of_literal(factor), -1, self.budget)
            parts = [(1, base), (1, added), (-2, product(base, added, -1, self.budget))]
            self._definitions[signal] = combination(parts, -1)
        return self._definitions[signal]

    def _change(self, signal: int) -> Polynomial:
        """What replacing the signal would add."""
        holding = self.occurrences[signal]
        if not holding:
            return {}
        definition, alone = self._definition(signal).items(), {signal}
        if len(holding) * len(definition) > _MOST_TERMS:
            raise TooLarge("the polynomial grew too large")
        self.budget.poll(20 + 2 * TERM_STEPS * len(holding) * len(definition))
        change: Polynomial = {}
        for monomial in holding:
            rest, factor = monomial - alone, self.polynomial[monomial]
            change[monomial] = -factor
            for part, coefficient in definition:
                term = rest | part
                change[term] = change.get(term, 0) + factor * coefficient
        return change

    def _growth(self, change: Polynomial) -> int:
        polynomial, mask = self.polynomial, self.mask
        return sum(
            [bool(polynomial.get(term, 0) + step & mask) - (term in polynomial) for term, step in change.items()]
        )

    def _replace(self, signal: int, change: Polynomial) -> set[int]:
        """Returns the signals that may be worth taking now."""
        self._add(change)
        read = self.sources.pop(signal)
        self.readers.subtract(read)
        self._definitions.pop(signal, None)
        del self.occurrences[signal]
        return {each for each in read.union(*change) if each in self.sources and not self.readers[each]}

    def _add(self, change: Polynomial) -> None:
        polynomial, occurrences, inputs = self.polynomial, self.occurrences, self.netlist.inputs
        for term, step in change.items():
            old = polynomial.get(term, 0)
            if new := old + step & self.mask:
                polynomial[term] = new
                if not old:
                    for each in term:
                        if each >= inputs:
                            occurrences[each].add(term)
            elif old:
                del polynomial[term]
                for each in term:
                    if each >= inputs:
                        occurrences[each].remove(term)
