"""Backward rewriting: a word starts as the weighted sum of its signals, and each signal gives way to its definition.

Within a full adder the products cancel, as s + 2c = x + y + z, so the polynomial stays small if one adder is finished
before the carry into it is opened. Signals are taken latest first, except that one whose readers are all gone is taken
at once if that adds no terms. Sources: Kaufmann, Biere and Kauers, "Verifying Large Multipliers by Combining SAT and
Computer Algebra"; Mahzoon, Grosse, Scholl and Drechsler, "Towards Formal Verification of Optimized and Industrial
Multipliers".
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.limits.polling import polled, tracked
from qmddcheck.logic.algebra import BitPlanes, Run
from qmddcheck.logic.patterns import in_quarters
from qmddcheck.logic.polynomials import (
    TERM_STEPS,
    UNIT,
    Monomial,
    Polynomial,
    combination,
    constant,
    cube,
    mask_of,
    product,
    word_of,
)
from qmddcheck.logic.xag import FALSE, TRUE, Signal, Xag
from qmddcheck.methods.rewriting import tuning
from qmddcheck.problem.problem import Problem

_EXPANSIONS_KEPT = 4096


class SweptNetlist(Xag):
    """A circuit as a netlist in which uncomputation has collapsed. Raises TooLarge if too little of it does.

    The nodes that a line holds at some time are the variables of the polynomials: node k + 1 is variable k, so that an
    input is numbered by its line. If such a node behaves like an earlier one on random inputs, their sum is expanded
    over GF(2). If that comes to 0 within a few steps, the earlier one takes its place.
    """

    def __init__(self, problem: Problem, gates: Sequence[Gate], budget: Budget) -> None:
        super().__init__(range(problem.width), budget)
        # What each line holds.
        self.lines = [problem.constants.get(line, signal) for line, signal in self.inputs.items()]
        bias = in_quarters(tuning.SWEEPING_LANES)
        self._algebra = BitPlanes(bias.lanes)
        # The values of the constant and of each variable, by node.
        self._planes = {0: 0} | {
            each >> 1: bias.plane(budget.random) for each in polled(self.lines, budget) if each > TRUE
        }
        self._replacements = {node: 2 * node for node in self._planes}
        # A plane and its complement are filed together, under the one that is false on the first input.
        self._lookalikes: defaultdict[int, list[Signal]] = defaultdict(list)
        for node, plane in self._planes.items():
            self._lookalikes[plane ^ self._algebra.true * (plane & 1)].append(2 * node ^ plane & 1)
        self._misses = 0
        self._expansion = lru_cache(_EXPANSIONS_KEPT)(self._expanded)
        for count, _ in enumerate(Run(self, self.lines).steps(tracked(gates, budget))):
            if self._misses > tuning.FREE_MISSES + count // 8:
                raise TooLarge("the circuit does not restore its lines in small steps")

    def flipped(self, target: Signal, factors: list[Signal]) -> Signal:
        signal = super().flipped(target, sorted(factors))
        if signal >> 1 not in self._replacements:
            plane = self._algebra.flipped(self._plane(target ^ signal & 1), list(map(self._plane, factors)))
            self._replacements[signal >> 1] = self._swept(signal >> 1, plane)
        return self._replacements[signal >> 1] ^ signal & 1

    def products(self, number: int) -> list[set[Signal]]:
        """The definition of a variable: one or two products of earlier variables, whose exclusive or it is."""
        is_and, a, b = self.nodes[number + 1]
        return [self._factors(a, b)] if is_and else [self._factors(a), self._factors(b)]

    def _factors(self, *signals: Signal) -> set[Signal]:
        factors, waiting = set(), list(signals)
        for signal in waiting:
            if signal >> 1 in self._planes:
                factors.add(signal)
            else:
                # A gate reads only lines, so any other operand is the product of its controls, or a part of that.
                waiting += self.nodes[signal >> 1][1:]
        return factors

    def _plane(self, signal: Signal) -> int:
        return self._planes[signal >> 1] ^ self._algebra.true if signal & 1 else self._planes[signal >> 1]

    def _swept(self, node: int, plane: int) -> Signal:
        """An earlier signal that is proved equal to the node, or else the node itself as a new variable."""
        flip = plane & 1
        lookalikes = self._lookalikes[plane ^ self._algebra.true * flip]
        for other in lookalikes[:1] + lookalikes[: -tuning.MOST_LOOKALIKES - 1 : -1][: len(lookalikes) - 1]:
            if self._are_equal(2 * node, other ^ flip):
                return other ^ flip
        self._misses += bool(lookalikes)
        self._planes[node] = plane
        lookalikes.append(2 * node ^ flip)
        return 2 * node

    def _expanded(self, number: int) -> list[Monomial] | None:
        """The terms of a variable's definition over GF(2). None if they are too many for a proof."""
        products = self.products(number)
        if 1 << max(map(_complements, products)) > tuning.TERMS_PER_PROOF:
            return None
        return [term for each in products for term in _product_of(each)]

    def _are_equal(self, a: Signal, b: Signal) -> bool:
        terms, work = _product_of([a]).keys() ^ _product_of([b]).keys(), 0
        while terms and work < tuning.WORK_PER_PROOF and len(terms) <= tuning.TERMS_PER_PROOF:
            latest = max(UNIT.union(*terms), default=-1)
            if latest < len(self.inputs):
                break
            if (expansion := self._expansion(latest)) is None:
                break
            holding, alone = [term for term in terms if latest in term], {latest}
            work += len(terms) + len(holding) * len(expansion)
            terms.difference_update(holding)
            for term in holding:
                rest = term - alone
                for part in expansion:
                    terms ^= {rest | part}
        self.budget.poll(10 + 2 * work)
        return not terms


def _complements(factors: Iterable[Signal]) -> int:
    return sum([factor & 1 for factor in factors])


def _product_of(factors: Collection[Signal]) -> Polynomial:
    """The polynomial of a product of distinct signals, each a constant or a variable or its complement."""
    if FALSE in factors:
        return {}
    ones: list[int] = []
    zeros: list[int] = []
    for each in factors:
        if each != TRUE:
            (zeros if each & 1 else ones).append((each >> 1) - 1)
    return cube(ones, zeros)


def rewritten(netlist: SweptNetlist, word: Sequence[Line], budget: Budget) -> Polynomial:
    """The final value of the word on these lines, as a polynomial of the inputs. Raises TooLarge."""
    start = word_of([_product_of([netlist.lines[line]]) for line in word], budget)
    return _Rewriting(netlist, start, mask_of(word), budget).finish()


class _Rewriting:
    """One word's polynomial, with the terms in which each signal that is no input occurs."""

    def __init__(self, netlist: SweptNetlist, start: Polynomial, mask: int, budget: Budget) -> None:
        self.netlist, self.mask, self.budget = netlist, mask, budget
        self.inputs = len(netlist.inputs)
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
                operands = {(each >> 1) - 1 for factors in netlist.products(signal) for each in factors}
                read = self.sources[signal] = {each for each in operands if each >= self.inputs}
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
            products = self.netlist.products(signal)
            if max(map(_complements, products)) > tuning.MOST_COMPLEMENTS:
                raise TooLarge("a gate has too many negative controls")
            base, added, *_ = *map(_product_of, products), constant(0)
            parts = [(1, base), (1, added), (-2, product(base, added, -1, self.budget))]
            self._definitions[signal] = combination(parts, -1)
        return self._definitions[signal]

    def _change(self, signal: int) -> Polynomial:
        """What replacing the signal would add."""
        holding = self.occurrences[signal]
        if not holding:
            return {}
        definition, alone = self._definition(signal).items(), {signal}
        if len(holding) * len(definition) > tuning.TERMS_PER_REPLACEMENT:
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
        polynomial, occurrences, inputs = self.polynomial, self.occurrences, self.inputs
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
